"""When an old file is upgraded, and that no crash or other process can come between."""

import multiprocessing
import os
import shutil
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

import misa
from misa.model.errors import StoreError
from misa.store import file as store
from misa.store.migration import stand_in
from tests.support.floors import one_machine, places, whole_floor
from tests.support.plant_files import altered, copied, value_of

FORK = multiprocessing.get_context("fork")
NOW = "2027-03-01 09:30"
# Megabytes that the upgrade has no use for, as with setups that are spelled out.
PADDING = "UPDATE layouts SET layout = layout || printf('%500000s', '')"


def version(path):
    return value_of(path, "PRAGMA user_version")


def test_a_plant_of_version_1_opens_and_runs_on(tmp_path):
    plant = misa.Plant(path := copied(tmp_path, "plant-version-1"))
    status, history = plant.status(), plant.history()
    states = [(order.name, order.state) for order in status.orders]
    assert states == [("A", "late"), ("B", "blocked")]
    assert (status.time, status.closed_orders, status.pinned) == (5, 1, ("A2",))
    assert status.outages == (("M1", 5, None),)
    assert places(plant) == {"A1": ("M0", 0, 3), "A2": ("M0", 20, 22), "B1": ("M1", 0, 10)}
    plans = [plant.schedule(event=event) for event in range(1, 8)]
    plant.up("M1", at=7)
    assert (version(path), places(misa.Plant(path))["B1"]) == (3, ("M1", 0, 12))
    assert plant.history()[:7] == history
    assert [plant.schedule(event=event) for event in range(1, 8)] == plans


def test_nothing_but_a_stored_event_upgrades_a_file(tmp_path):
    path = copied(tmp_path, "plant-version-1")
    data, plant = path.read_bytes(), misa.Plant(path)
    assert plant.status(at=50).event == 7
    assert plant.quote(one_machine(("Q", 0, 99, [1]), clock=plant.clock)).offers
    assert plant.dispatch(at=6, dry_run=True)
    assert plant.undo(dry_run=True).withdrawn == (7,)
    assert plant.finish("A1", at=3, id="report 1").repeated
    with pytest.raises(misa.InputError, match="unknown machine"):
        plant.down("M9", at=6)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (data, [path])
    assert len(plant.history()) == 7


def test_a_read_only_file_opens_and_refuses_events(tmp_path, monkeypatch):
    # SQLite falls back to this mode where it may not write. Root may write to any file.
    usual = store._address
    monkeypatch.setattr(store, "_address", lambda path: usual(path).replace("mode=rw", "mode=ro"))
    plant = misa.Plant(copied(tmp_path))
    with pytest.raises(StoreError, match="read-only"):
        plant.hold("F", at=NOW)
    assert plant.status().event == 21


def test_a_file_is_converted_once_until_it_changes(tmp_path, monkeypatch):
    conversions, usual = [], stand_in.convert
    monkeypatch.setattr(stand_in, "convert", lambda *both: conversions.append(usual(*both)))
    plant = misa.Plant(path := copied(tmp_path))
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: plant.status().event, range(8))) == {21}
    assert len(conversions) == 1
    # As if the old release had stored an event within the same tick of the file system's clock.
    status = path.stat()
    altered(path, "UPDATE events SET recorded = '2027-01-01T00:00:00+00:00' WHERE number = 21")
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert (plant.history()[-1].recorded.year, len(conversions)) == (2027, 2)


def test_an_upgrade_gives_the_space_back(tmp_path):
    path = altered(copied(tmp_path), PADDING)
    assert path.stat().st_size > 2_000_000
    misa.Plant(path).hold("F", at=NOW)
    assert value_of(path, "PRAGMA freelist_count") == 0
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("name", ["plant-version-1", "plant-version-2"])
def test_an_upgrade_that_is_killed_at_any_point_loses_nothing(tmp_path, name):
    def upgrade(path, statements):
        def connect(*arguments, usual=store._connect):
            connection = usual(*arguments)
            # Without a cache, the file itself is changed long before the commit.
            connection.execute("PRAGMA cache_size = 0")
            connection.set_trace_callback(count_down)
            return connection

        def count_down(statement):
            # Of the rows that go into one table, the first stands for all.
            if (kind := statement.split("(")[0]) not in seen and not kind.startswith("SELECT"):
                seen.add(kind)
                if len(seen) > statements:
                    os.kill(os.getpid(), signal.SIGKILL)

        plant, seen = misa.Plant(path), set()
        store._connect = connect
        plant.undo()

    original = copied(tmp_path, name)
    if name.endswith("2"):
        altered(original, PADDING)
    plant, data = misa.Plant(original), original.read_bytes()
    history, floor, outcomes = plant.history(), whole_floor(plant), set()
    for statements in count(0, 3):
        path = shutil.copy(original, tmp_path / "killed.db")
        writer = FORK.Process(target=upgrade, args=(path, statements))
        writer.start()
        writer.join()
        touched, plant = path.read_bytes() != data, misa.Plant(path)
        assert whole_floor(plant, len(history)) == floor
        assert value_of(path, "PRAGMA integrity_check") == "ok"
        if version(path) == 3:
            assert plant.history()[-1].description.startswith(f"withdrew event {len(history)}")
        else:
            assert plant.history() == history
            outcomes.add("taken back" if touched else "untouched")
        if writer.exitcode != -signal.SIGKILL:
            break
    assert (writer.exitcode, version(path), outcomes) == (0, 3, {"untouched", "taken back"})


def test_the_next_event_gives_back_the_space_that_a_killed_upgrade_has_left(tmp_path):
    def upgrade():
        store._give_back_space = lambda _: os.kill(os.getpid(), signal.SIGKILL)
        misa.Plant(path).hold("F", at=NOW)

    path = altered(copied(tmp_path), PADDING)
    writer = FORK.Process(target=upgrade)
    writer.start()
    writer.join()
    assert (writer.exitcode, path.stat().st_size > 2_000_000) == (-signal.SIGKILL, True)
    assert misa.Plant(path).resume("F", at=NOW).event == 23
    assert path.stat().st_size < 200_000


def test_writers_that_race_for_the_upgrade_all_store_their_events(tmp_path):
    def write(order):
        plant = misa.Plant(path)
        start.wait()
        plant.change(order, weight=7, at=NOW)

    path, start = copied(tmp_path), FORK.Barrier(4)
    writers = [FORK.Process(target=write, args=(order,)) for order in "BDF"]
    for writer in writers:
        writer.start()
    reader = misa.Plant(path)
    start.wait()
    while any(writer.is_alive() for writer in writers):
        status = reader.status()
        assert sum(order.weight == 7 for order in status.orders) == status.event - 21
    assert [writer.exitcode for writer in writers] == [0, 0, 0]
    assert [order.name for order in reader.status().orders if order.weight == 7] == ["B", "D", "F"]


def test_a_fault_in_the_conversion_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    monkeypatch.setattr(
        stand_in, "convert", lambda _, new: new.execute("SELECT colour FROM events")
    )
    with pytest.raises(sqlite3.OperationalError):
        misa.Plant(copied(tmp_path))
