"""The rules of a real shop in JSON."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

import jsonschema
import pytest

import misa
from misa.io.formats.json_instance.json_instance import decode, encode
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.flat_views import JobView as Job
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.flat_views import StepView as Step
from misa.model.master_data import Machine, Resource
from misa.model.modes import Mode
from misa.model.transitional import flat_instance
from tests.io.formats.json_instance.test_json_instance import RULED, SAMPLE, SCHEMA
from tests.support.shops import random_shop

VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


def door():
    """The sample, part by part. Tick 0 is a Friday's first hour, which is hour 96 of its week."""
    press = Calendar(((104, 112), (8, 16)), None, ((24, 32), (36, 48)), ((32, 36),))
    welder = "operator", ("welding", "fitting"), Calendar(((106, 114), (126, 134)))
    pair = "Welder", "fitting"
    return flat_instance(
        ("Hall",),
        ((0,),),
        (
            Machine("Press", 0, press),
            *(Machine(name, 0) for name in ("Bench #1", "Bench #2", "Coater", "(wait)")),
        ),
        (Product("Door", due=8 * 24),),
        (Job("leaf", 0),),
        (
            Operation("press", 0, ((0, 8),)),
            Operation("fit", 0, ((1, 2), (2, 2)), (0,)),
            Operation("coat", 0, ((3, 48),), (1,)),
            Operation("dry", 0, ((4, 6),), (1,)),
        ),
        Clock(datetime(2027, 3, 5), timedelta(hours=1)),
        resources=(
            Resource("Welder #1", *welder),
            Resource("Welder #2", *welder),
            Resource("Learner", "operator", ("fitting",)),
            Resource("Die", "tool"),
        ),
        steps=(
            Step((Mode(0, 8, ("welding",), ("Die",), 2),), transfer=Fraction(1, 4)),
            Step((Mode(1, 2, pair), Mode(2, 2, pair), Mode(2, 5, ("Learner",))), 3, "never"),
            Step(),
            Step(),
        ),
        vendors=(3, 4),
        timing="late",
        buffer=2,
    )


def test_a_version_2_file_is_read_as_it_is_meant():
    assert misa.read(RULED) == door()
    VALIDATOR.validate(json.loads(RULED.read_bytes()))


def test_random_shops_come_back_equal_and_fit_the_schema():
    for seed, instance in enumerate([door(), *map(random_shop, range(40))]):
        data = encode(instance)
        assert decode(data, "x") == instance
        if seed < 10:
            VALIDATOR.validate(json.loads(data))


def test_an_instance_without_the_rules_is_written_as_version_1_has_it():
    assert encode(misa.read(SAMPLE)) == SAMPLE.read_bytes()


@pytest.mark.parametrize(
    "change",
    [
        {"timing": "late"},
        {"buffer": 1},
        {"resources": (Resource("Die", "tool"),)},
        {"steps": (Step(wait_after=1),)},
        {"steps": (Step(at_break="runs on"),)},
        {"steps": (Step(transfer=Fraction(1, 3)),)},
        {"steps": (Step((Mode(0, 5), Mode(0, 6))),)},
        {"vendors": (0,)},
        {"machines": (Machine("M", 0, Calendar(extra=((1, 2),))),)},
    ],
    ids=str,
)
def test_any_one_rule_makes_it_version_2(change):
    parts = (Machine("M", 0),), (Product("P"),), (Job("J", 0),), (Operation("O", 0, ((0, 5),)),)
    instance = replace(flat_instance(("S",), ((0,),), *parts), **change)
    assert json.loads(encode(instance))["version"] == 2
    assert decode(encode(instance), "x") == instance


def test_vendors_come_back_wherever_they_stand_among_the_machines():
    machines = Machine("Plater", 1), Machine("Saw", 0), Machine("Idle", 0), Machine("Coater", 0)
    operations = Operation("dip", 0, ((0, 5), (3, 4))), Operation("cut", 0, ((1, 2),))
    parts = ("A", "B"), ((0, 1), (1, 0)), machines, (Product("P"),), (Job("J", 0),), operations
    for vendors in ((0, 2, 3), (3, 2, 0)):
        instance = flat_instance(*parts, vendors=vendors)
        assert decode(encode(instance), "x") == instance


def test_a_transfer_may_be_a_number():
    assert decode(RULED.read_text().replace('"10/40"', "0.25"), "x") == door()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"late"', '"lazy"', "The choices: early, late."),
        ('"never"', '"stop"', "The choices: pause, never, runs on."),
        ('"kind": "tool"', '"kind": "die"', "The choices: operator, tool."),
        ('"places": 2', '"places": 0', "machines[1].places: Expected `int` >= 1"),
        ('"name": "Die"', '"name": "Learner"', 'duplicate resource name "Learner"'),
        ('"name": "Die"', '"name": "Welder #2"', 'duplicate resource name "Welder #2"'),
        ('"name": "Die"', '"name": "Press"', "a machine has the same name"),
        ('"name": "Die"', '"name": "Die; 7"', 'without ";"'),
        ('"operator": "welding"', '"operator": "weldng"', '"weldng". Did you mean "welding"?'),
        ('"tool": "Die"', '"tool": ["Die", "Die"]', 'needs 2 of the tool "Die" at once'),
        ('"operator": "Learner"', '"operator": "Die"', 'unknown operator or skill "Die"'),
        ('"machine": "Bench #2"', '"machine": "Bench #3"', 'unknown machine "Bench #3"'),
        ('"per_batch": 2', '"per_batch": 9', "longer than the whole duration"),
        ('"10/40"', '"0/40"', "above 0 and below 1"),
        ('"10/40"', "10", "above 0 and below 1"),
        ('{"Press": 8},', '{"Press": 8}, "at_break": "never",', "it must never pause"),
        ('{"Press": 8},', '{"Press": 8}, "lead_time": 1,', "just one of"),
        ('"wait_after": 3', '"tool": "Die"', "in each way"),
        (', "lead_time": 48', "", 'a "vendor" needs a "lead_time"'),
        ('"lead_time": 48', '"lead_time": 48, "tool": "Die"', "holds no operator or tool"),
        ('"Coater"', '"Press"', "has the name of a machine"),
        ('"Coater"', '"Bench"', "has the name of a machine"),
        ('"2027-03-06T12:00"', '"2027-03-06T07:00"', "an extra shift ends at"),
    ],
)
def test_a_fault_is_reported_with_its_line(old, new, cause):
    text = RULED.read_text()
    line = text.count("\n", 0, text.index(old)) + 1
    with pytest.raises(misa.InputError) as refusal:
        decode(text.replace(old, new), "plant.json")
    assert cause in str(refusal.value)
    # A fault of an operation as a whole is at its first line.
    whole = '"welding"' in old or '"tool":' in old or "per_batch" in old
    assert str(refusal.value).startswith(f"plant.json, line {line - whole}: ")


def test_a_mistyped_year_of_an_extra_shift_is_named(tmp_path, caplog):
    (path := tmp_path / "plant.json").write_text(
        RULED.read_text().replace("2027-03-06T", "2207-03-06T")
    )
    misa.read(path)
    assert 'line 7, "extra_shifts" of machine "Press": this lies 180 years' in caplog.text
