"""What each event does to the facts of a floor, before any plan is made."""

from dataclasses import replace

import pytest

from misa.floor.events.amendment import Amendment
from misa.floor.events.arrival import Arrival
from misa.floor.events.extra_shift import ExtraShift
from misa.floor.events.holds import Cancellation, OrderHold, Resumption
from misa.floor.events.master_data_edits import KeptRows, MasterDataEdits
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.pins import Pinning, Releasing
from misa.floor.events.reopening import Reopening
from misa.floor.events.report_batch import ReportBatch, ReportLine
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.events.splitting import Split
from misa.floor.state.floor import Stage, Work
from misa.model.calendar import Calendar
from misa.model.errors import InputError
from misa.model.master_data import Machine, Resource
from misa.model.setups import Setup
from tests.support.floors import chains, floor_of


@pytest.fixture
def floor():
    """At 2, A1 is presumed to run on M0 until 4. A2 follows on M1, and B1 on M0."""
    instance = chains(("A", 0, 9, [{0: 4}, {1: 4}]), ("B", 0, 9, [{0: 3, 1: 5}]))
    return floor_of(instance, 2, A1=(0, 0, 4, Stage.PRESUMED), A2=(1, 4, 8), B1=(0, 4, 7))


def tell(floor, *events):
    """The notes."""
    notes = []
    for event in events:
        event.take_effect(floor, notes)
    return notes


def test_a_start_on_another_machine_takes_the_time_of_that_machine(floor):
    assert Start("B1", 1, "M1").apply(floor, []) == "B1 started on M1 at 1"
    assert floor.work["B1"] == Work(1, 1, 6, Stage.STARTED)


def test_a_start_ends_what_was_half_done_on_its_machine(floor):
    assert tell(floor, Start("B1", 2)) == ['"A1" is taken to have ended when "B1" started']
    assert floor.work["A1"].end == 2


def test_a_start_finishes_its_predecessor_and_reopening_takes_both_back(floor):
    before = floor.work["A1"]
    tell(floor, Start("A2", 2))
    assert floor.work["A1"] == Work(0, 0, 2, Stage.FINISHED)
    tell(floor, Reopening("A2"))
    assert (floor.work["A1"], floor.begun("A2")) == (before, False)


def test_an_overrun_adds_working_time(floor):
    tell(floor, Breakdown("M0", 5, 7), Overrun("A1", by=3))
    assert floor.work["A1"] == Work(0, 0, 9, Stage.STARTED)


def test_without_quantities_the_share_that_remains_sets_the_end(floor):
    tell(floor, PartQuantity("A1", 2, quantity=1, remaining=3))
    assert (floor.work["A1"].end, floor.pieces["A1"].good) == (2 + 3, 1)


def test_an_open_outage_ends_when_the_machine_is_back(floor):
    tell(floor, Breakdown("M1", 1))
    assert floor.down() == {1: 1}
    tell(floor, Recovery("M1", 2))
    assert floor.outages == {(1, 1): 2}


def test_an_extra_shift_lets_running_work_end_earlier(floor):
    floor.plant = floor.plant.with_calendars({0: Calendar(((0, 3),), 10)})
    floor.work["A1"] = Work(0, 0, 11, Stage.STARTED)
    tell(floor, ExtraShift(("M0",), 3, 6))
    assert floor.work["A1"].end == 4


def test_several_terms_change_as_one_event(floor):
    event = Amendment("A", due=12, weight=2, material=6)
    assert event.apply(floor, []) == "A is due 12 and has weight 2 and has its material from 6"
    order = floor.orders["A"]
    assert (order.due, order.weight, [one.release for one in order.operations]) == (12, 2, [0, 6])
    assert (event.disturbs(), Amendment("A", due=12).disturbs()) == (True, False)


def test_release_frees_a_pin_or_a_held_order(floor):
    tell(floor, Pinning("B1", "M1", 9), OrderHold("A"))
    assert (floor.pins, floor.work["B1"][:3]) == ({"B1": (1, 9)}, (1, 9, 14))
    assert list(floor.blocked()) == ["A"]
    tell(floor, Releasing("B1"), Releasing("A"))
    assert floor.pins == floor.blocked() == {}


def test_running_work_outlasts_its_cancelled_order(floor):
    (note,) = tell(floor, Cancellation("A"))
    assert floor.orders["A"].cancelled
    assert note.startswith('"A1" is running, and keeps its machine')


def test_the_lots_of_a_split_share_its_time(floor):
    tell(floor, Split("A2", share="1/4"))
    lots = [(one.shortest_duration, one.after) for one in floor.orders["A"].operations[1:]]
    assert lots == [(1, ("A1",)), (3, ("A1",))]


def test_new_orders_bring_their_operators(floor):
    grown = replace(floor.plant, resources=(Resource("Ann", "operator"),))
    orders = list(chains(("C", 2, 9, [{0: 1}])).orders)
    notes = tell(floor, Arrival(orders, MasterDataEdits.between(floor.plant, grown)))
    assert (notes, floor.plant, [*floor.orders]) == (["new to the plant: Ann"], grown, [*"ABC"])


def test_edits_of_master_data_hold_only_the_rows_that_are_new(floor):
    rows = tuple(Setup("a", family, 1) for family in "bcd")
    first, last = Setup("", "x", 2), Setup("x", "a", 3)
    old = replace(floor.plant, machines=(Machine("M0", 0, setups=rows), Machine("M1", 0)))
    changed = Machine("M0", 0, setups=(first, *rows[1:], last))
    new = replace(old, machines=(changed, old.machines[1], Machine("M2", 0)), objective="makespan")
    edits = MasterDataEdits.between(old, new)
    setups = {at: edit.setups for at, edit in edits.machines}
    assert setups == {0: (first, KeptRows(1, 2), last), 2: ()}
    assert edits.applied_to(old) == new


def test_a_file_of_reports_is_applied_in_order_of_time(floor):
    lines = ReportLine(Finish("B1", 2), 2, 2), ReportLine(Start("B1", 1, "M1"), 1, 3)
    tell(floor, ReportBatch("floor.csv", lines))
    assert floor.work["B1"] == Work(1, 1, 2, Stage.FINISHED)


def test_a_refused_report_is_located_by_its_row(floor):
    with pytest.raises(InputError) as caught:
        tell(floor, ReportBatch("floor.csv", (ReportLine(Start("Z9", 1), 1, 4),)))
    assert (caught.value.issue.location, caught.value.issue.field) == (
        "floor.csv, row 4",
        "operation",
    )


@pytest.mark.parametrize(
    ("event", "code", "field"),
    [
        (Cancellation("Z"), "unknown-name", "order"),
        (Resumption("A"), "wrong-state", "order"),
        (Amendment("A", quantity=3), "no-quantities", "quantity"),
        (Start("B1", 1, "M7"), "unknown-name", "machine"),
        (Overrun("A2", by=1), "wrong-state", "operation"),
        (Overrun("A1"), "missing-argument", "until"),
        (PartQuantity("A1", 2, 1), "no-quantities", "remaining"),
        (Breakdown("M0", 5), "missing-argument", "until"),
        (Breakdown("M0", 2, 1), "ends-too-early", "until"),
        (Pinning("A2", "M0"), "impossible-pin", "machine"),
        (Pinning("A2", start=1), "impossible-pin", "start"),
        (Pinning("A1"), "wrong-state", "operation"),
        (Split("B", pieces=1), "no-quantities", "share"),
        (ExtraShift(("M0",), 3, 6), "no-effect", "names"),
    ],
)
def test_a_refusal_has_a_code_and_blames_a_field(floor, event, code, field):
    with pytest.raises(InputError) as caught:
        tell(floor, event)
    assert (caught.value.issue.code, caught.value.issue.field) == (code, field)
