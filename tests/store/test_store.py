"""The plant's file against crashes, a full disk, other processes and strangers."""

import multiprocessing
import os
import random
import resource
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from itertools import count
from pathlib import Path

import pytest

import misa
from misa.floor.state.floor import Work
from misa.model.flat_views import StepView as Step
from misa.model.master_data import Machine, Resource
from misa.model.modes import Mode
from misa.model.transitional import replace
from misa.store import file as store
from misa.store import schema
from misa.store.records import Head, Scope
from tests.support.floors import create, one_machine, places, whole_floor
from tests.support.released import RELEASED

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
        assert sorted(connection.execute("SELECT id FROM event_ids")) == sorted(zip(names))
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


def test_a_plant_of_version_1_opens_and_runs_on(tmp_path):
    """Every release must pass this with the file as it is."""
    plant = misa.Plant(shutil.copy(RELEASED / "plant-version-1.db", tmp_path))
    status = plant.status()
    assert [(order.name, order.state) for order in status.orders] == [
        ("A", "late"),
        ("B", "blocked"),
    ]
    assert (status.time, status.closed_orders, status.pinned) == (5, 1, ("A2",))
    assert status.outages == (("M1", 5, None),)
    assert places(plant) == {"A1": ("M0", 0, 3), "A2": ("M0", 20, 22), "B1": ("M1", 0, 10)}
    assert (len(plant.history()), len(plant.schedule(event=1))) == (7, 3)
    assert plant.finish("A1", at=3, id="report 1").repeated
    plant.up("M1", at=7)
    assert places(plant)["B1"] == ("M1", 0, 12)


def test_a_plant_of_version_1_is_upgraded_only_together_with_an_event(tmp_path):
    def version():
        with closing(sqlite3.connect(path)) as connection:
            return connection.execute("PRAGMA user_version").fetchone()[0]

    path = Path(shutil.copy(RELEASED / "plant-version-1.db", tmp_path))
    data, plant = path.read_bytes(), misa.Plant(path)
    history, plans = plant.history(), [plant.schedule(event=event) for event in range(1, 8)]
    with pytest.raises(misa.InputError, match="unknown machine"):
        plant.down("M9", at=6)
    plant.up("M1", at=6, dry_run=True)
    assert plant.finish("A1", at=3, id="report 1").repeated
    assert (path.read_bytes(), version()) == (data, 1)
    welder, step = Resource("Welder 1", "operator"), Step((Mode(0, 4, ("Welder 1",)),))
    order = replace(
        one_machine(("W", 0, 9, [4]), clock=plant.clock), resources=(welder,), steps=(step,)
    )
    plant.add(order, at=5)
    plant.down("Welder 1", until=8, at=5)
    assert (version(), places(misa.Plant(path))["W1"]) == (3, ("M0", 8, 12))
    assert plant.history()[:7] == history
    assert [plant.schedule(event=event) for event in range(1, 8)] == plans


def test_an_upgrade_that_is_killed_at_any_statement_loses_nothing(tmp_path):
    def upgrade(path, statements):
        def connect(*arguments, usual=store._connect):
            connection = usual(*arguments)
            # Without a cache, the file itself is changed long before the commit.
            connection.execute("PRAGMA cache_size = 0")
            connection.set_trace_callback(count_down)
            return connection

        def count_down(statement):
            if not statement.startswith("SELECT") and next(counter) == statements:
                os.kill(os.getpid(), signal.SIGKILL)

        plant, counter = misa.Plant(path), count()
        store._connect = connect
        plant.undo()

    original = RELEASED / "plant-version-1.db"
    plant = misa.Plant(shutil.copy(original, tmp_path))
    history, floor, half_written = plant.history(), whole_floor(plant), 0
    for statements in count():
        path = Path(shutil.copy(original, tmp_path / f"{statements}.db"))
        writer = FORK.Process(target=upgrade, args=(path, statements))
        writer.start()
        writer.join()
        if writer.exitcode != -signal.SIGKILL:
            break
        half_written += path.read_bytes() != original.read_bytes()
        assert (misa.Plant(path).history(), whole_floor(misa.Plant(path))) == (history, floor)
        assert path.read_bytes() == original.read_bytes()
    assert (writer.exitcode, misa.Plant(path).status().event) == (0, 8)
    assert half_written


def test_no_command_that_only_reads_upgrades_a_plant(tmp_path):
    path = Path(shutil.copy(RELEASED / "plant-version-1.db", tmp_path))
    data, plant = path.read_bytes(), misa.Plant(path)
    assert plant.status(at=50).event == 7
    assert plant.quote(one_machine(("Q", 0, 99, [1]), clock=plant.clock)).offers
    assert plant.dispatch(at=6, dry_run=True)
    assert plant.undo(dry_run=True).withdrawn == (7,)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (data, [path])


def save(plant, before, after):
    with plant._journal.records(write=True) as records:
        head = Head(records.head().number + 1, after.now, after.new_work, False)
        records.save(head, "changed", {}, (), before, after)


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
