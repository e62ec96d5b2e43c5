"""Version 3: all that an instance holds beyond what decides its plan."""

import copy
import dataclasses
import json
import pickle
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

import misa
from misa.example import example_instance
from misa.io.formats.json_instance import decode, encode
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.entered import Entered
from misa.model.instance import Export, Instance, Listing
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode, Rate
from misa.model.order import Operation, Order, Pin, Rules, Size, StepProgress, Withheld
from misa.model.record import Record
from misa.model.samples import Learning, Samples
from misa.model.setups import ANY_FAMILY, Setup
from tests.io.formats.json_instance.test_json_rules import VALIDATOR, one_step
from tests.support import sawmill
from tests.support.samples import with_machine, with_operation, with_order


def everything():
    """Each field of the model has a value other than its default somewhere in here."""
    hours = Calendar(((0, 20),), 24, ((50, 60),), ((20, 22),))
    setups = Setup("steel", "brass", 2, "sawing", True), Setup(ANY_FAMILY, "steel", 1)
    machines = (
        Machine("Saw", 1, hours, setups, "steel", centres=("Cutting",), efficiency=Fraction(4, 5)),
        Machine("Mill", 0, centres=(), ratios=(0.5, 1.75), load_capacity=12.5),
        Machine("Plater", 0, vendor=True, spread=0.6),
    )
    crew = Resource("Ann", "operator", ("sawing",), hours), Resource("Jig", "tool")
    clock = Clock(datetime(2027, 3, 1), timedelta(hours=1), "Europe/Berlin")
    days = Calendar(((0, 120),), None, ((24, 48),), ((120, 144),))
    shops = ("A", "B"), ((0, 1), (2, 0))
    learning = Learning((("Mill", Samples(3, (0.5, 1.0, 2.0))),))
    plant = MasterData(*shops, machines, crew, clock, "makespan", "late", 3, days, 0.2, learning)
    rate = Rate(3600, 1800.5, 4)
    saw = Operation(
        "saw",
        "shaft",
        (
            Mode(0, 6, ("sawing",), ("Jig",), 1, rate, attention=0.5),
            Mode(1, 7, per_batch=1, rate=Rate(per_piece=60), setters=("sawing",)),
        ),
        family="brass",
        release=1,
        pin=Pin(0, 4),
        rules=Rules(2, "runs on", Fraction(1, 3), wait_in_working_days=True),
        size=Size(8, "Shaft", "10", 2, 20, 0.9),
        progress=StepProgress("running", 2, 10, machine_guessed=True),
        release_from_start=True,
        texts=(("Note", "deburr"),),
        spread=0,
    )
    plate = Operation(
        "plate", "shaft", (Mode(2, 9, rate=Rate(32400)),), ("saw",), size=Size(10, "Shaft", "20")
    ).replace(rules=Rules(lead_in_working_days=True), after_orders=("Spare", "Gone"))
    fitting = Mode(1, 1, rate=rate), Mode(0, 2, rate=Rate(7200))
    fit = Operation("fit", "pump", fitting, ("plate",), size=Size(4.5, "Pump", "10")).replace(
        rules=Rules(hand_over=False, longest_wait=0, load_per_piece=2.5)
    )
    pump = Order(
        "Pump",
        (saw, plate, fit),
        arrival=1,
        due=40,
        weight=2.5,
        output_shop=0,
        quantity=5,
        covered=0.5,
        texts=(("Customer", "Acme"), ("Note", "rush")),
        steps_left_out=(("cast", StepProgress("done", 10, 10)),),
        jobs_left_out=(("seal", "in stock"),),
    )
    label = Operation("label", "top", (Mode(1, 0),))
    spare = Order("Spare", (label, label.replace(name="pack", same_machine_as="label")))
    withheld = (Withheld(pump.replace(name="Second pump"), "blocked", ("Tube",)),)
    export = Export(False, True, '[settings]\n"time unit" = "h"\n', (("Old", "closed"),), withheld)
    export = export.replace(not_started=("Spare",), lacks=("tools",))
    export = export.replace(patterns=(("Days", ("Mill",)),))
    jobs = ("Spare", "top"), ("Pump", "shaft"), ("Pump", "pump")
    return Instance(
        plant, (pump, spare), export, Listing(("fit", "label", "pack", "saw", "plate"), jobs)
    )


def fields_in(value):
    """Each field of each record within a value: its class, its name, and whether it is set."""
    if isinstance(value, Record):
        given = zip(
            reversed(value.__struct_fields__), reversed(value.__struct_defaults__), strict=False
        )
        defaults = dict.fromkeys(value.__struct_fields__, dataclasses.MISSING) | dict(given)
    elif dataclasses.is_dataclass(value):
        defaults = {field.name: field.default for field in dataclasses.fields(value)}
    elif hasattr(value, "_fields"):
        defaults = dict.fromkeys(value._fields, dataclasses.MISSING) | value._field_defaults
    else:
        for part in value if isinstance(value, tuple) else ():
            yield from fields_in(part)
        return
    for name, default in defaults.items():
        yield type(value).__name__, name, getattr(value, name) != default
        yield from fields_in(getattr(value, name))


def test_the_sample_uses_each_field_of_the_model():
    """If this fails, give the new field a value in `everything`, and a place in the JSON."""
    found = list(fields_in(everything()))
    unused = {one[:2] for one in found} - {one[:2] for one in found if one[2]}
    # Only a live plant has such orders, and an instance refuses them. Only a reading for a sync
    # has faulty ones. Only a live plant learns from reports, and corrects its times.
    learnt = {("Learning", name) for name in ("reported", "corrections", "overruled_spread")}
    learnt.add(("Mode", "correction"))
    # Only a live plant has what a planner entered, lends it to a sync, and keeps the tables.
    learnt |= {("Entered", name) for name in Entered.__struct_fields__}
    learnt |= {("MasterData", "entered"), ("Export", "lent"), ("Instance", "_tables")}
    assert unused == {("Order", "held"), ("Order", "cancelled"), ("Export", "faulty"), *learnt}


def test_a_file_a_copy_and_a_pickle_keep_everything():
    instance, data = everything(), encode(everything())
    assert decode(data, "x") == instance
    assert pickle.loads(pickle.dumps(instance)) == copy.deepcopy(instance) == instance
    VALIDATOR.validate(json.loads(data))


def test_the_example_comes_back_equal():
    assert decode(encode(example_instance()), "x") == example_instance()


@pytest.mark.parametrize(
    "instance",
    [
        with_machine(one_step(), "M", centres=()),
        with_machine(one_step(), "M", setups=(Setup(ANY_FAMILY, ANY_FAMILY, 3),)),
        with_order(one_step(), "P", covered=1),
        with_order(one_step(), "P", jobs_left_out=(("K", "done"),)),
        with_operation(one_step(), "O", release_from_start=True),
        with_operation(one_step(), "O", modes=(Mode(0, 5, rate=Rate(5)), Mode(0, 6))),
        with_order(with_operation(one_step(), "O", texts=(("A", "x"),)), "P", texts=(("A", "y"),)),
        dataclasses.replace(one_step(), export=Export(has_progress=True)),
    ],
)
def test_any_one_of_these_makes_it_version_3(instance):
    assert json.loads(encode(instance))["version"] == 3
    assert decode(encode(instance), "x") == instance


def test_a_general_setup_is_one_row():
    rows = json.loads(encode(everything()))["machines"][0]["setups"]
    assert rows == [
        {"from": "steel", "to": "brass", "time": 2, "operator": "sawing", "needs_parts": True},
        {"from": None, "to": "steel", "time": 1},
    ]


def test_an_empty_family_is_no_general_one():
    document = json.loads(encode(with_operation(one_step(), "O", family="")))
    document["machines"][0]["setups"] = [{"from": "a", "to": "", "time": 4}]
    instance = decode(json.dumps(document), "x")
    assert instance.plant.setup_time(0, "a", instance.operations[0].family) == 4
    assert instance.plant.setup_time(0, "a", "b") == 0


def test_a_plant_made_from_json_takes_another_quantity(tmp_path):
    for name, text in sawmill.export().items():
        (tmp_path / name).write_text(text)
    misa.write(misa.read(tmp_path), path := tmp_path / "plant.json")
    plant = misa.Plant.create(tmp_path / "plant.db", misa.read(path), algorithm="greedy")
    plant.change("B", quantity=7)
    plan = plant.schedule()
    hour = timedelta(hours=1) // plan.instance.clock.tick
    # Each step takes an hour a piece.
    assert [(row.end - row.start) / hour for row in plan if row.product == "B"] == [7, 7]


@pytest.mark.parametrize(
    ("old", "new", "code", "field", "cause"),
    [
        ('"usage"', '"usge"', "unknown-field", "usge", 'Did you mean "usage"?'),
        ('"load"', '"laod"', "unknown-field", "laod", 'Did you mean "load"?'),
        ('"has_start"', '"has_strt"', "unknown-field", "has_strt", 'Did you mean "has_start"?'),
        ('"stage": "running"', '"stag": 1', "unknown-field", "stag", 'Did you mean "stage"?'),
        ('"rates": {"Mill"', '"rates": {"Mil"', "bad-input", "rates", "the same machines"),
        ('"listing": ["fit", ', '"listing": [', "bad-input", "listing", "each operation once"),
        ('"pieces": 4.5', '"pieces": -1', "bad-instance", "size", 'operation "fit": its pieces'),
        ("32400", "-1", "bad-instance", "modes", "each part of a rate must be a number from 0 up"),
        (', "rate": {"per_batch": 32400}', "", "bad-instance", "modes", "needs a rate"),
    ],
)
def test_a_fault_is_an_issue_with_its_line(old, new, code, field, cause):
    text = encode(everything()).decode()
    line = text.count("\n", 0, text.index(old)) + 1
    with pytest.raises(misa.InputError) as refusal:
        decode(text.replace(old, new), "plant.json")
    (issue,) = refusal.value.issues
    assert (issue.code, issue.field, issue.location) == (code, field, f"plant.json, line {line}")
    assert cause in issue.message
