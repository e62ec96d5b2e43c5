"""An id belongs to its sender and its content."""

import shutil
from datetime import datetime

import pytest

import misa
from misa.live.event_ids import IdTakenError
from tests.support.floors import whole_floor
from tests.support.released import RELEASED
from tests.support.sawmill import MONDAY, export, sawmill, token
from tests.support.serving import Client, refusal, served

TUESDAY = "2099-03-03"


@pytest.fixture
def plant(tmp_path):
    return misa.Plant(sawmill(tmp_path))


@pytest.fixture
def send(tmp_path, plant):
    """Sends rows of an id, a moment and a quantity of the first step."""

    def send(*rows, **options):
        lines = "".join(f"{id},progress,A/P/10,{time},{count}\n" for id, time, count in rows)
        (tmp_path / "rows.csv").write_text(f"id,event,operation,time,quantity\n{lines}")
        return plant.report(tmp_path / "rows.csv", **options)

    return send


def made(plant):
    return whole_floor(plant).pieces["A/P/10"].good


def test_the_same_again_is_a_repeat_and_other_content_is_refused(plant):
    at = f"{MONDAY} 09:00"
    plant.progress("A/P/10", 1, at=at, id="7")
    plant.replan(at="2099-04-01")
    assert plant.progress("A/P/10", 1.0, at=datetime(2099, 3, 2, 9), id="7").repeated
    for quantity, moment in [(2, at), (1, f"{MONDAY} 09:30")]:
        with pytest.raises(IdTakenError, match="in event 2"):
            plant.progress("A/P/10", quantity, at=moment, id="7")
    assert made(plant) == 1


def test_an_id_is_free_on_another_day(plant):
    for day in (MONDAY, TUESDAY, MONDAY, TUESDAY):
        plant.progress("A/P/10", 0.5, at=f"{day} 09:00", id="1")
    assert made(plant) == 1


def test_each_token_has_its_own_ids_but_shares_random_ones(tmp_path, plant):
    path, fields = tmp_path / "plant.db", {"operation": "A/P/10", "at": f"{MONDAY} 09:00"}
    secrets = token(path, "floor"), token(path, "floor")
    with served(path) as server:
        for secret in secrets:
            with Client(server.url, secret) as client:
                assert not client.apply("progress", quantity=0.5, id="1", **fields)["repeated"]
                assert refusal(client.event("finish", id="1", **fields)) == (409, "id")
                client.apply("progress", quantity=0.25, id="5f" * 16, **fields)
    assert made(plant) == 1.25


def test_a_file_under_an_id_is_known_by_what_it_holds(tmp_path, plant):
    orders = misa.read(tmp_path / "tables")
    plant.add(orders, prefix="N", id="night")
    assert plant.add(misa.read(tmp_path / "tables"), prefix="N", id="night").repeated
    (tmp_path / "tables/orders.csv").write_text(export()["orders.csv"].replace(",2,", ",3,"))
    with pytest.raises(IdTakenError):
        plant.add(misa.read(tmp_path / "tables"), prefix="N", id="night")


def test_rows_without_ids_count_once_in_files_that_overlap(plant, send):
    first, second = ("", f"{MONDAY} 08:30:10", 0.25), ("", f"{MONDAY} 08:30:20", 0.25)
    send(first, first)
    assert send(first, first, sender="another").repeated
    assert made(plant) == 0.5
    send(second)
    send(first, first, first, second)
    assert made(plant) == 1
    plant.undo()
    assert made(plant) == 0.75
    assert not send(first, first, first).repeated


def test_a_terminal_may_count_its_rows_from_one_each_day(plant, send):
    monday, tuesday = (1, f"{MONDAY} 09:00", 0.5), (1, f"{TUESDAY} 09:00", 0.5)
    send(monday)
    send(monday, tuesday)
    assert send(tuesday).repeated
    with pytest.raises(IdTakenError, match="row 2"):
        send((1, f"{TUESDAY} 10:00", 0.5))
    assert made(plant) == 1


def test_a_row_is_known_in_another_spelling(tmp_path, plant, send):
    send(("007", f"{MONDAY} 09:00", 1), ("", f"{MONDAY} 09:10", 0.5))
    saved = (tmp_path / "rows.csv").read_text().replace("007", "7.0").replace("A/P", "a/p")
    (tmp_path / "rows.csv").write_text(saved)
    assert plant.report(tmp_path / "rows.csv").repeated


def test_the_ids_of_a_released_file_are_still_known(tmp_path):
    plant = misa.Plant(shutil.copy(RELEASED / "plant-version-2.db", tmp_path))
    with plant._journal.records() as records:
        [(id,)] = records.connection.execute("SELECT min(id) FROM event_ids")
    assert plant.replan(id=id, sender="a tablet").repeated
