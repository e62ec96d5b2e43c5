import json
from datetime import datetime
from importlib.resources import files
from pathlib import Path

import jsonschema
import pytest

import misa
from misa.io.formats.json_instance import decode, encode, layout
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from tests.support.plants import random_instance
from tests.support.samples import full_instance, with_machine, with_order

SCHEMA = json.loads(files("misa.io").joinpath("instance.schema.json").read_text())
SAMPLE = Path(__file__).parent / "samples" / "instance_v1.json"
RULED = SAMPLE.with_name("instance_v2.json")


def meaning(schema):
    """Versions of msgspec differ in the indent of descriptions and the order of alternatives."""

    def settled(part):
        if isinstance(part.get("description"), str):
            part["description"] = part["description"].split()
        part.get("anyOf", []).sort(key=lambda choice: json.dumps(choice, sort_keys=True))
        return part

    return json.loads(json.dumps(schema), object_hook=settled)


def test_the_published_schema_is_the_one_that_the_reader_enforces():
    """To renew the file: json.dumps(layout.schema(), indent=2)."""
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    assert meaning(layout.schema()) == meaning(SCHEMA)


def test_random_instances_come_back_equal_and_fit_the_schema():
    validator = jsonschema.Draft202012Validator(SCHEMA)
    for seed in range(40):
        instance = random_instance(seed)
        data = encode(instance)
        assert decode(data, "x") == instance
        validator.validate(json.loads(data))


def test_a_version_1_file_stays_readable():
    assert misa.read(SAMPLE) == full_instance()
    jsonschema.validate(json.loads(SAMPLE.read_bytes()), SCHEMA)


def test_whole_numbers_may_have_a_point():
    floats = json.loads(SAMPLE.read_bytes(), parse_int=float)
    assert decode(json.dumps(floats), "x") == full_instance()


@pytest.mark.parametrize(
    "kind",
    sorted(
        SCHEMA["$defs"].keys()
        - {"Actuals", "Export", "Rate", "Size", "StepProgress", "Withheld", "WorkingDays"}
    ),
)
def test_a_misspelt_field_of_any_object_gets_that_objects_nearest(kind):
    fields, marked = SCHEMA["$defs"][kind], []

    def misspell(value):
        if not marked and set(fields["required"]) <= set(value) <= set(fields["properties"]):
            marked.append(fields["required"][0])
            value[f"{marked[0]}x"] = 1
        return value

    text = json.dumps(json.loads(SAMPLE.read_bytes(), object_hook=misspell))
    if kind in ("ExtraShift", "Resource", "Way"):
        marked.clear()
        text = json.dumps(json.loads(RULED.read_bytes(), object_hook=misspell))
    with pytest.raises(misa.InputError, match=f'Did you mean "{marked[0]}"'):
        decode(text, "x")


def test_awkward_times_come_back_equal():
    instance = full_instance()
    week = Calendar(((10_000, 20_080), (0, 10_080)), None, ((5, 2**40),))
    clock = Clock(datetime(2027, 10, 31, 2, 30, fold=1), timezone="Europe/Berlin")
    awkward = with_machine(instance._with_plant(clock=clock), "=Oven", calendar=week)
    awkward = with_order(awkward, "Pump", due=-60)
    assert decode(encode(awkward), "x") == awkward


def test_a_short_file_may_leave_out_the_way_back_and_the_jobs():
    text = """{"version": 1, "start": "2027-03-01", "shops": ["A", "B"],
        "transport": {"A": {"B": 4}}, "machines": [{"name": "M", "shop": "B"}],
        "products": [{"name": "P", "due": "2027-03-02"}],
        "operations": [{"name": "cut", "product": "P", "job": "J", "machines": {"M": 5}}]}"""
    instance = decode(text.encode("utf-16"), "x")
    assert instance.transport == ((0, 4), (4, 0))
    assert instance.products[0].due == 2 * 24 * 60


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 4', "Install a newer MISA"),
        ('"misa-instance"', '"misa-schedule"', "this is no instance"),
        ('"weight"', '"wieght"', 'unknown field "wieght". Did you mean "weight"?'),
        ('"weight": 2.5', '"weight": "high"', "products[0].weight: Expected"),
        ('"weight": 2.5', '"weight": 2.5001', "more than three decimals"),
        ('{"007": 0}', '{"07": 0}', 'operation "label": unknown machine "07". Did you mean "007"?'),
        ('{"007": 0}', '{"007": -1}', "a time is negative"),
        ('"after": ["pour"]', '"after": ["test"]', "cycle: fit -> test -> fit"),
        ('"after": ["pour"]', '"after": ["poor"]', 'unknown operation "poor"'),
        ('"name": "test"', '"name": "fit"', 'duplicate operation name "fit"'),
        ('"Fri 22:00"', '"22:00"', "needs a day and a time"),
        ('"Europe/Berlin"', '"Berlin"', "unknown time zone"),
        ("2027-11-02T00:00:00", "2027-11-02T00:00:01", "whole tick"),
        ("2027-11-02T00:00:00+01:00", "02/11/2027", "must be a date such as"),
        ('{"Gießerei": 90}', '{"Foundry": 90}', 'unknown shop "Foundry"'),
    ],
)
def test_a_fault_is_reported_with_its_line(old, new, cause):
    text = SAMPLE.read_text(encoding="utf-8")
    line = text.count("\n", 0, text.index(old)) + 1
    with pytest.raises(misa.InputError) as refusal:
        decode(text.replace(old, new).encode(), "plant.json")
    assert str(refusal.value).startswith(f"plant.json, line {line}: ")
    assert cause in str(refusal.value)


@pytest.mark.parametrize("text", ["[]", "{}", '{"version": 1}', '{"version": true}', "[" * 9999])
def test_other_json_is_refused(text):
    with pytest.raises(misa.InputError, match=r"^x"):
        decode(text, "x")


def small_document(*operations, **machine):
    entries = [{"product": "P", "job": "J", "machines": {"M": 2}, **one} for one in operations]
    document = {
        "version": 3,
        "shops": ["S"],
        "machines": [{"name": "M", "shop": "S", **machine}],
        "products": [{"name": name} for name in sorted({one["product"] for one in entries})],
        "operations": entries,
    }
    return json.dumps(document)


@pytest.mark.parametrize(("before", "after", "setups"), [("a", "b", 0), (None, None, 3 + 3)])
def test_an_empty_family_is_set_up_for_as_any_other(before, after, setups):
    steps = {"name": "x", "family": "a"}, {"name": "y", "family": "", "after": ["x"]}
    row = {"from": before, "to": after, "time": 3}
    text = small_document(*steps, setups=[row], initial_family="")
    assert misa.solve(decode(text, "x.json"), algorithm="greedy").objective == 2 + 2 + setups


def test_of_two_predecessors_from_another_order_the_first_in_the_file_is_blamed():
    text = small_document(
        {"name": "x"}, {"name": "y", "product": "Q", "after": ["x"]}, {"name": "z", "after": ["y"]}
    )
    with pytest.raises(misa.InputError, match='operation "y": its predecessor "x"'):
        decode(text, "x.json")
