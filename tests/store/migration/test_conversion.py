"""Files of versions 1 and 2 answer as they did. Release 8e16809 recorded the expected answers."""

import json
import sqlite3
from contextlib import closing

import pytest

import misa
from misa.model.errors import StoreError
from misa.model.setups import Setup
from misa.store.file import transaction
from misa.store.tokens import Tokens
from misa.views.load import present_load
from tests.support import old_plants
from tests.support.floors import whole_floor
from tests.support.plant_files import altered, copied
from tests.support.released import RELEASED

NAMES = "plant-version-1", "plant-version-1-then-2", "plant-version-2"
EXPORT = RELEASED / "plant-version-2-export"


def recorded(name="plant-version-2"):
    return json.loads((RELEASED / f"{name}.json").read_text(encoding="utf-8"))


def without_new_keys(found, expected):
    """An answer may gain fields after a release."""
    if isinstance(found, dict) and isinstance(expected, dict):
        return {key: without_new_keys(found[key], expected[key]) for key in found.keys() & expected}
    if isinstance(found, list) and isinstance(expected, list) and len(found) == len(expected):
        return list(map(without_new_keys, found, expected))
    return found


@pytest.mark.parametrize("upgraded", [False, True])
@pytest.mark.parametrize("name", NAMES)
def test_every_answer_is_that_of_the_release(tmp_path, name, upgraded):
    path, expected = copied(tmp_path, name), recorded(name)["answers"]
    if upgraded:
        with transaction(path, write=True) as connection:
            connection.execute("UPDATE events SET time = time")
    assert (path.read_bytes() != (RELEASED / path.name).read_bytes()) == upgraded
    found = old_plants.answers(path, present_load)
    for event, plans in enumerate(zip(found.pop("plans"), expected.pop("plans"), strict=True), 1):
        assert plans[0] == plans[1], f"event {event}"
    # An order that the release had closed by presumption stays closed, and awaits no report.
    status = expected["status"]
    if closed := {order["name"] for order in status.get("presumed_finished", ())}:
        status["presumed_finished"] = []
        status["overdue"] = [one for one in status["overdue"] if one["order"] not in closed]
    assert without_new_keys(found, expected) == expected


@pytest.mark.parametrize("name", NAMES)
def test_each_old_event_can_be_undone(tmp_path, name):
    assert old_plants.after_undos(copied(tmp_path, name), tmp_path) == recorded(name)["undos"]


def test_pieces_and_rates_still_give_the_times_of_a_new_quantity(tmp_path):
    times = old_plants.times_after_new_quantity(copied(tmp_path), tmp_path, "D")
    assert times == recorded()["times"]


def test_ids_and_tokens_keep_their_effect(tmp_path):
    plant = misa.Plant(path := copied(tmp_path))
    now = plant.status().time
    assert plant.start("A/Shaft/10", at=now, id="report 1").repeated
    # An undo has freed this id.
    assert not plant.cancel("D", at=now, id="a mistake").repeated
    with transaction(path) as connection:
        assert list(Tokens(connection).roles().values()) == ["planner"]


def test_the_last_export_is_read_with_the_remembered_map(tmp_path):
    plant = misa.Plant(copied(tmp_path))
    synced = plant.sync(EXPORT, at=plant.status().time)
    # The planner's quantity of F stays. The remake gets the mill that its step has had since the
    # old version's last sync. The tables bring the spread that the old file did not have.
    assert recorded()["changes"] == [["quantity", "F", "11 to 9"]]
    assert synced.changes == (
        ("routing changed", "A/Shaft/20 (extra 1)", ""),
        ("spread", "the plant", "30%"),
    )


def test_setups_are_general_rows_again_and_centres_belong_to_their_machines(tmp_path):
    plant = misa.Plant(copied(tmp_path))
    first = {one.name: one for one in whole_floor(plant, 1).plant.machines}
    assert first["Saw"].setups == (Setup("steel", "alu", 15), Setup("", "", 30))
    assert first["Mill 2"].setups == (Setup("", "brass", 60), Setup("", "", 30))
    assert (first["Mill 2"].centres, first["Bench"].centres) == (("Cutting", "Milling"), ())
    floor = whole_floor(plant)
    # Saturday's extra shifts. Those of Bench and Bo on Monday are the plant's own.
    assert floor.listed_shifts == {"Saw": ((7560, 7800),), "Ada": ((7560, 7920),)}
    assert [floor.plant.name_of(number) for number in floor.down()] == ["Jig #2"]


def test_a_change_that_was_never_spelled_out_stays_free_if_its_families_met(tmp_path):
    """The saw could run steel and brass from the start, and tin never."""
    path = copied(tmp_path)
    with closing(sqlite3.connect(path)) as connection, connection:
        plant = json.loads(connection.execute("SELECT layout FROM plant").fetchone()[0])
        saw = plant["machines"][0]
        saw["setups"].remove({"from": "steel", "to": "brass", "time": 30})
        connection.execute("UPDATE plant SET layout = ?", (json.dumps(plant),))
    first = whole_floor(misa.Plant(path), 1).plant
    changes = ("steel", "brass"), ("brass", "steel"), ("steel", "tin")
    assert [first.setup_time(0, *change) for change in changes] == [0, 30, 30]


@pytest.mark.parametrize(
    "script",
    [
        "DROP TABLE crews",
        "DELETE FROM plant",
        "DELETE FROM orders WHERE id = 1",
        "UPDATE events SET time = 'noon'",
        "UPDATE layouts SET layout = substr(layout, 1, 300)",
        'UPDATE plant SET layout = replace(layout, \'"shop": "Hall"\', \'"shop": "Yard"\')',
        "UPDATE versions SET routing = '[0,null,[],[[\"A\",0,[[0,1]],[],null,0]]]'",
        "UPDATE versions SET steps = '[]'",
        "UPDATE versions SET further = '{\"colour\":1}'",
        "UPDATE versions SET carried = CAST(x'ff' AS TEXT)",
        "UPDATE facts SET key = '-99' || key WHERE field = 'listed_shifts'",
        "UPDATE outages SET machine = -99",
    ],
)
def test_damage_is_told_and_the_file_is_left_alone(tmp_path, script):
    data = (path := altered(copied(tmp_path), script)).read_bytes()
    with pytest.raises(StoreError) as raised:
        misa.Plant(path).hold("F", at="2027-03-01 09:30")
    assert (raised.value.issue.code, path.read_bytes()) == ("damaged-file", data)
