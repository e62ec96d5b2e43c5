"""The rules of a real shop in JSON."""

import json
from datetime import datetime, timedelta
from fractions import Fraction

import jsonschema
import pytest

import misa
from misa.io.formats.json_instance import decode, encode
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from tests.io.formats.json_instance.test_json_instance import RULED, SAMPLE, SCHEMA
from tests.support.samples import with_machine, with_operation
from tests.support.shops import random_shop

VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)


def door():
    """The sample, part by part. Tick 0 is a Friday's first hour, which is hour 96 of its week."""
    press = Calendar(((104, 112), (8, 16)), None, ((24, 32), (36, 48)), ((32, 36),))
    welder = "operator", ("welding", "fitting"), Calendar(((106, 114), (126, 134)))
    pair = "Welder", "fitting"
    plant = MasterData(
        ("Hall",),
        ((0,),),
        (
            Machine("Press", 0, press),
            *(Machine(name, 0) for name in ("Bench #1", "Bench #2")),
            *(Machine(name, 0, vendor=True) for name in ("Coater", "(wait)")),
        ),
        (
            Resource("Welder #1", *welder),
            Resource("Welder #2", *welder),
            Resource("Learner", "operator", ("fitting",)),
            Resource("Die", "tool"),
        ),
        Clock(datetime(2027, 3, 5), timedelta(hours=1)),
        timing="late",
        buffer=2,
    )
    pressing = (Mode(0, 8, ("welding",), ("Die",), 2),)
    fitting = Mode(1, 2, pair), Mode(2, 2, pair), Mode(2, 5, ("Learner",))
    operations = (
        Operation("press", "leaf", pressing, rules=Rules(transfer=Fraction(1, 4))),
        Operation("fit", "leaf", fitting, ("press",), rules=Rules(3, "never")),
        Operation("coat", "leaf", (Mode(3, 48),), ("fit",)),
        Operation("dry", "leaf", (Mode(4, 6),), ("fit",)),
    )
    return Instance(plant, (Order("Door", operations, due=8 * 24),))


def one_step():
    plant = MasterData(("S",), ((0,),), (Machine("M", 0),))
    return Instance(plant, (Order("P", (Operation("O", "J", (Mode(0, 5),)),)),))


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
    "instance",
    [
        one_step()._with_plant(timing="late"),
        one_step()._with_plant(buffer=1),
        one_step()._with_plant(resources=(Resource("Die", "tool"),)),
        with_operation(one_step(), "O", rules=Rules(wait_after=1)),
        with_operation(one_step(), "O", rules=Rules(at_break="runs on")),
        with_operation(one_step(), "O", rules=Rules(transfer=Fraction(1, 3))),
        with_operation(one_step(), "O", modes=(Mode(0, 5), Mode(0, 6))),
        with_machine(one_step(), "M", vendor=True),
        with_machine(one_step(), "M", calendar=Calendar(extra=((1, 2),))),
    ],
)
def test_any_one_rule_makes_it_version_2(instance):
    assert json.loads(encode(instance))["version"] == 2
    assert decode(encode(instance), "x") == instance


def test_vendors_come_back_wherever_they_stand_among_the_machines():
    homes = {"Plater": 1, "Saw": 0, "Idle": 0, "Coater": 0}
    machines = tuple(Machine(name, shop, vendor=name != "Saw") for name, shop in homes.items())
    dip = Operation("dip", "J", (Mode(0, 5), Mode(3, 4)))
    order = Order("P", (dip, Operation("cut", "J", (Mode(1, 2),))))
    instance = Instance(MasterData(("A", "B"), ((0, 1), (1, 0)), machines), (order,))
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
        ('{"Press": 8},', '{"Bench": 8, "Bench #1": 7},', 'machine "Bench #1" is listed twice'),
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
