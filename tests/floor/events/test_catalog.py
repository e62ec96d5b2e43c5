"""The declarations of events, and what is derived from them."""

import inspect
import subprocess
import sys
from datetime import date, datetime, timedelta
from fractions import Fraction

import numpy as np
import pytest

import misa
from misa.floor.events import catalog
from misa.floor.events.amendment import Amendment
from misa.floor.events.extra_shift import ExtraShift
from misa.floor.events.outage_reports import Breakdown
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.pins import Releasing
from misa.floor.events.report_batch import ReportBatch, ReportLine
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.scope import Scope
from misa.floor.events.splitting import Split
from misa.model.clock import Clock
from misa.store.encoding import decoded, encoded

HOURS = Clock(datetime(2099, 3, 2), timedelta(hours=1))


@pytest.mark.parametrize("name", catalog.commands())
def test_a_method_of_plant_has_the_parameters_that_its_event_declares(name):
    _, *parameters, options = inspect.signature(getattr(misa.Plant, name)).parameters.values()
    assert options.kind == options.VAR_KEYWORD
    assert [(one.name, one.kind != one.KEYWORD_ONLY, one.default) for one in parameters] == [
        (field, argument.positional, inspect.Parameter.empty if required else default)
        for field, argument, required, default in catalog.commands()[name].parameters()
    ]


def test_the_floor_may_send_the_documented_reports():
    reports = {name for name, kind in catalog.kinds().items() if kind.role == "floor"}
    assert reports == {"start", "finish", "progress", "overrun", "reopen", "down", "up"}


@pytest.mark.parametrize(
    ("given", "event"),
    [
        (
            {"order": "A", "due": date(2099, 3, 3), "material": "2099-03-03"},
            Amendment("A", due=48, material=24),
        ),
        ({"order": "A", "weight": np.int64(2)}, Amendment("A", weight=2)),
        ({"machine": "M0", "since": None}, Breakdown("M0", 7)),
        ({"names": ["M0; M1", "M2"], "until": 9}, ExtraShift(("M0", "M1", "M2"), 7, 9)),
        ({"operation": "A1", "by": timedelta(hours=2)}, Overrun("A1", by=2)),
        ({"operation": "A1", "remaining": 0}, PartQuantity("A1", 7, remaining=0)),
        ({"name": "A", "share": Fraction(1, 4)}, Split("A", share=0.25)),
    ],
)
def test_given_values_become_plain_data_that_can_be_stored(given, event):
    made = type(event).of(given, HOURS, 7)
    assert made == event == decoded(encoded(made), catalog.any_entry())


def test_the_stored_form_has_the_command_and_the_fields_by_name():
    stored = '{"type":"finish","operation":"A1","time":5,"machine":"M1"}'
    assert encoded(Finish("A1", 5, "M1")) == stored


@pytest.mark.parametrize(
    ("field", "value"), [("due", "soon"), ("material", 2**40), ("weight", True), ("quantity", "7")]
)
def test_a_value_that_cannot_be_read_blames_its_field(field, value):
    with pytest.raises(misa.InputError) as caught:
        Amendment.of({"order": "A", field: value}, HOURS, 0)
    assert caught.value.issue.field == field


def test_the_scope_follows_from_the_arguments():
    assert Amendment("A", due=3).scope() == Scope({"A"}, set())
    assert Start("A1", 4, "M0").scope() == Scope(set(), {"A1"}, 4)
    assert Releasing("A").scope() == Scope({"A"}, {"A"})
    lines = ReportLine(Start("A1", 4), 4, 2), ReportLine(Breakdown("M0", 3), 3, 3)
    assert ReportBatch("floor.csv", lines).scope() == Scope((), {"A1"}, 3)


def test_the_commands_are_made_without_pydantic():
    code = "import sys, misa.cli.plant; sys.exit('pydantic' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
