"""Orders from instance JSON behave as they do from the tables that it was written from."""

import pytest

import misa
from tests.support.floors import create, whole_floor
from tests.support.tables import RULED, save_folder


def week(folder, as_json):
    """The floor and the answer after each event."""

    def source(name, orders):
        tables = RULED | {"orders": f"order,item,quantity,due\n{orders}"}
        path = save_folder(folder / name, tables)
        if as_json:
            misa.write(misa.read(path), path := folder / f"{name}.json")
        return path

    folder.mkdir()
    first = misa.read(source("first", "A,P,4,2027-03-05\nB,P,4,2027-03-09"))
    plant = create(folder, first, at=0, respond_iterations=50)
    updates = [
        plant.change("A", quantity=7),
        plant.add(misa.read(source("new", "C,P,3,2027-03-12"))),
        plant.split("C", pieces=1),
        plant.sync(source("later", "A,P,7,2027-03-05\nB,P,6,2027-03-08\nC,P,3,2027-03-12")),
    ]
    operation = whole_floor(plant).orders["B"].operations[0].name
    updates.append(plant.progress(operation, 1, scrap=1))
    return [(update, whole_floor(plant, update.event)) for update in updates]


@pytest.fixture(autouse=True)
def before_the_start(monkeypatch):
    """So the computer's clock never moves the plant."""
    monkeypatch.setattr("misa.live.plant_time.wall_time", lambda clock: clock.date(-1))


def test_a_plant_is_made_added_to_and_synced_from_json_as_from_tables(tmp_path):
    from_json = week(tmp_path / "json", as_json=True)
    assert from_json == week(tmp_path / "tables", as_json=False)
    assert from_json[0][0].description == "A has quantity 7 (was 4)"
    assert ("quantity", "B", "4 to 6") in from_json[3][0].changes
