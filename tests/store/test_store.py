"""The plant's file against crashes, a full disk, other processes and strangers."""

import multiprocessing
import random
import resource
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from itertools import count
from pathlib import Path

import pytest

import misa
from misa.floor.events.scope import Scope
from misa.floor.state.floor import Work
from misa.model.errors import StoreError
from misa.model.master_data import Machine
from misa.store import file as store
from misa.store import schema
from misa.store.records import Records
from tests.support.floors import create, one_machine, whole_floor
from tests.support.plant_files import altered, save

FORK = multiprocessing.get_context("fork")
PATIENCE = 120


def add(plant, name):
    """An event that writes to every table that an order has."""
    return plant.add(one_machine((name + "-", 0, 5, [1, 2])), id=name)


def whole_events(path):
    """The ids of the events in a plant, each of which must be there with its order and plan."""
    plant = misa.Plant(path)
    plan, history = plant.schedule(), plant.history()
    names = [product.name[:-1] for product in plan.instance.products]
    assert [event.description for event in history[1:]] == [f"{name}- arrived" for name in names]
    assert len(plan) == 2 * len(names)
    assert misa.check(plan.instance, plan) == []
    assert [order.finish for order in plant.status().orders] == list(plan.finishes)
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        assert sorted(connection.execute("SELECT id FROM receipts")) == sorted(zip(names))
    return names


@pytest.fixture
def path(tmp_path):
    create(tmp_path, one_machine(), respond_iterations=0)
    return tmp_path / "plant.db"


def test_no_acknowledged_event_is_lost_when_the_process_is_killed(tmp_path, path):
    def write(target, acknowledge):
        plant = misa.Plant(target)
        for number in count():
            add(plant, f"E{number}")
            acknowledge.send(f"E{number}")

    draw = random.Random(0)
    for round_ in range(50):
        target = shutil.copy(path, tmp_path / f"{round_}.db")
        received, acknowledge = FORK.Pipe(duplex=False)
        writer = FORK.Process(target=write, args=(target, acknowledge))
        writer.start()
        assert received.poll(PATIENCE)
        # Every other round waits for the journal, so that the kill falls within a transaction.
        deadline = time.monotonic() + 1
        while round_ % 2 and not Path(f"{target}-journal").exists() and time.monotonic() < deadline:
            pass
        time.sleep(draw.random() * (0.002 if round_ % 2 else 0.04))
        writer.kill()
        writer.join()
        acknowledged = []
        while received.poll():
            acknowledged.append(received.recv())
        assert whole_events(target) in (acknowledged, [*acknowledged, f"E{len(acknowledged)}"])
        add(misa.Plant(target), f"E{len(acknowledged)}")
        assert len(whole_events(target)) == len(acknowledged) + 1


@pytest.mark.parametrize("room", [-40_000, 0, 5000])
def test_a_full_disk_refuses_the_event_and_loses_nothing(path, room):
    def write(results):
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        limit = path.stat().st_size + room
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
        plant = misa.Plant(path)
        for number in range(500):
            try:
                add(plant, f"E{number}")
            except misa.InputError as error:
                return results.send((number, str(error)))
        return None

    received, results = FORK.Pipe(duplex=False)
    writer = FORK.Process(target=write, args=(results,))
    writer.start()
    writer.join()
    assert received.poll()
    acknowledged, message = received.recv()
    assert "the disk is full" in message
    assert len(whole_events(path)) == acknowledged
    assert add(misa.Plant(path), f"E{acknowledged}").event == acknowledged + 2


def test_two_writers_and_a_reader_at_once(path):
    def write(side):
        plant = misa.Plant(path)
        for number in range(15):
            add(plant, f"{side}{number}")
            add(plant, f"both{number}")

    writers = [FORK.Process(target=write, args=(side,)) for side in "LR"]
    for writer in writers:
        writer.start()
    reader = misa.Plant(path)
    while any(writer.is_alive() for writer in writers):
        status, plan = reader.status(), reader.schedule()
        assert len(status.orders) == status.event - 1
        assert misa.check(plan.instance, plan) == []
        time.sleep(0.01)
    assert [writer.exitcode for writer in writers] == [0, 0]
    expected = {f"{side}{number}" for side in ("L", "R", "both") for number in range(15)}
    assert sorted(whole_events(path)) == sorted(expected)


def test_an_event_writes_only_what_it_changed(tmp_path):
    plant = create(tmp_path, one_machine(*((f"P{n}-", 0, 10**6, [3] * 10) for n in range(100))))
    size = (tmp_path / "plant.db").stat().st_size
    for number in range(20):
        plant.change(f"P{number}-", weight=2)
    assert (tmp_path / "plant.db").stat().st_size - size <= 8192


def test_init_never_overwrites_and_leaves_nothing_behind(tmp_path, path):
    data = path.read_bytes()
    with pytest.raises(misa.InputError, match="never overwritten"):
        misa.Plant.create(path, one_machine())
    with pytest.raises(misa.InputError, match="before the start"):
        misa.Plant.create(tmp_path / "other.db", one_machine(), at=-1)
    with pytest.raises(misa.InputError, match="cannot be written"):
        misa.Plant.create(tmp_path / "no" / "other.db", one_machine())
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (data, [path])


def test_a_name_taken_during_init_is_not_overwritten_either(tmp_path):
    target = tmp_path / "plant.db"
    with pytest.raises(misa.InputError, match="never overwritten"), store.creation(target):
        target.write_text("theirs")
    assert target.read_text() == "theirs"


def test_files_that_are_no_plant_are_refused_and_left_alone(tmp_path, path):
    with closing(sqlite3.connect(tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE events (x)")
    (tmp_path / "text").write_text("order,item\n" * 99)
    (tmp_path / "empty").touch()
    (tmp_path / "cut").write_bytes(path.read_bytes()[:9000])
    causes = {"other.db": "not a plant", "text": "not a plant", "empty": "not a plant"}
    for name, cause in {**causes, "cut": "damaged"}.items():
        data = (tmp_path / name).read_bytes()
        with pytest.raises(misa.InputError, match=cause):
            misa.Plant(tmp_path / name)
        assert (tmp_path / name).read_bytes() == data
    with pytest.raises(misa.InputError, match="does not exist"):
        misa.Plant(tmp_path / "absent.db")
    assert not (tmp_path / "absent.db").exists()


def test_a_newer_plant_is_refused(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute(f"PRAGMA user_version = {schema.VERSION + 1}")
    with pytest.raises(misa.InputError, match="Upgrade"):
        misa.Plant(path)


@pytest.mark.parametrize(
    "script",
    [
        "DROP TABLE terms",
        "ALTER TABLE events DROP COLUMN live",
        "DELETE FROM settings",
        "DELETE FROM master_values",
        "DELETE FROM master_changes WHERE field = 'shop'",
        "DELETE FROM moves",
        "UPDATE master_changes SET field = 'colour' WHERE field = 'buffer'",
        "UPDATE versions SET record = substr(record, 1, 30)",
        "UPDATE versions SET record = 'text'",
        "UPDATE moves SET differences = x'00'",
        "UPDATE operations SET stage = 9",
        "UPDATE operations SET machine = 9",
        "UPDATE events SET summary = '{'",
        "INSERT INTO outages VALUES (1, 1, 'resources', 0, 0, NULL)",
    ],
)
def test_damaged_rows_are_told_as_damage(path, script):
    def read_all():
        plant = misa.Plant(path)
        return plant.status(), plant.schedule(event=1), plant.undo(dry_run=True), plant.history()

    add(misa.Plant(path), "A")
    read_all()
    altered(path, script)
    with pytest.raises(StoreError) as raised:
        read_all()
    assert (raised.value.issue.code, raised.value.issue.location) == ("damaged-file", str(path))


@pytest.mark.parametrize("query", ["SELECT colour FROM events", "INSERT INTO moves VALUES (1, 1)"])
def test_a_wrong_statement_of_ours_is_not_blamed_on_the_file(path, query):
    with pytest.raises(sqlite3.Error), store.transaction(path, write=True) as connection:
        connection.execute(query)


def test_the_data_of_an_event_comes_back_as_it_was_given(tmp_path, path):
    plant, data = misa.Plant(path), '{"note": "Börse"}'
    floor = whole_floor(plant)
    save(plant, floor, floor, data)
    save(plant, floor, floor)
    with store.transaction(path) as connection:
        assert [Records(connection).event_data(event) for event in (2, 3)] == [data, None]


def test_any_difference_between_two_floors_is_stored(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 9, [1, 2]), ("B", 0, 9, [3])))
    floors = [whole_floor(plant)]

    def step(orders, work, **fields):
        after = replace(floors[-1], orders={one.name: one for one in orders}, work=work, **fields)
        save(plant, floors[-1], after)
        floors.append(after)
        with plant._journal.records() as records:
            assert records.floor(plant._journal.plant, Scope(after.orders)) == after
            assert records.order_count() == len(orders)

    shorter, other = one_machine(("A", 2, 7, [5]), ("B", 0, 9, [3, 4])).orders
    wider = replace(floors[0].plant, machines=(*floors[0].plant.machines, Machine("New", 0)))
    step([shorter], {"A1": Work(1, 2, 7)}, plant=wider, map="[orders]\n")
    step([shorter.replace(held=True), other], {"B1": Work(0, 0, 3), "B2": Work(0, 3, 7)})
    step([other.replace(name="A", arrival=2, due=7)], {"B1": Work(0, 2, 5), "B2": Work(0, 5, 9)})
    step([], {}, plant=floors[0].plant, map="")
    assert [whole_floor(plant, event) for event in range(1, 6)] == floors


def test_an_event_that_shifts_4000_operations_takes_under_10_kb(tmp_path):
    orders = ((f"P{n}-", 0, None, [3] * 100) for n in range(40))
    plant, draw = create(tmp_path, one_machine(*orders), algorithm="greedy"), random.Random(0)
    floor, size = whole_floor(plant), (tmp_path / "plant.db").stat().st_size
    for _ in range(5):
        shifts = draw.choices([1, 2, 3, 17, 40, 41, 480, 960], k=4000)
        work = {
            name: old._replace(start=old.start + shift, end=old.end + shift)
            for (name, old), shift in zip(floor.work.items(), shifts, strict=True)
        }
        save(plant, floor, floor := replace(floor, work=work))
    assert (tmp_path / "plant.db").stat().st_size - size < 5 * 10_000
    assert whole_floor(plant) == floor
