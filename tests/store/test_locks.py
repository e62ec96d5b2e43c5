"""Waiting for a plant's file, and naming it on any system."""

import os
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

import misa
from misa.store import file as store
from misa.store import locks
from tests.support.floors import create, one_machine
from tests.support.waiting import eventually

PATIENCE = 60
# What another program does, and what then has to wait: to read, to begin writing, to commit.
OBSTACLES = {
    "BEGIN EXCLUSIVE": lambda plant: plant.status(),
    "BEGIN IMMEDIATE": lambda plant: plant.change("A", weight=2),
    "BEGIN; SELECT * FROM events": lambda plant: plant.change("A", weight=2),
}


@pytest.fixture
def plant(tmp_path):
    return create(tmp_path, one_machine(("A", 0, 9, [1])), respond_iterations=0)


@pytest.fixture
def other(plant, tmp_path):
    with closing(sqlite3.connect(tmp_path / "plant.db", isolation_level=None)) as connection:
        yield connection


def at_each_pause(monkeypatch, action):
    def sleep(seconds):
        action()
        time.sleep(seconds)

    monkeypatch.setattr(locks, "time", SimpleNamespace(monotonic=time.monotonic, sleep=sleep))


@pytest.mark.parametrize("obstacle", OBSTACLES)
def test_ctrl_c_ends_a_wait_and_changes_nothing(plant, other, monkeypatch, obstacle):
    other.executescript(obstacle)
    at_each_pause(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        OBSTACLES[obstacle](plant)
    other.rollback()
    assert plant.change("A", weight=3).event == 2


@pytest.mark.parametrize("obstacle", OBSTACLES)
def test_a_wait_ends_at_the_first_try_after_the_file_is_free(plant, other, monkeypatch, obstacle):
    other.executescript(obstacle)
    pauses = []
    at_each_pause(monkeypatch, lambda: pauses.append(other.rollback()))
    assert OBSTACLES[obstacle](plant).event == (1 if "EXCLUSIVE" in obstacle else 2)
    assert len(pauses) == 1


@pytest.mark.parametrize("obstacle", OBSTACLES)
def test_a_wait_does_not_last_for_ever(plant, other, monkeypatch, obstacle):
    other.executescript(obstacle)
    monkeypatch.setattr(locks, "BUSY_SECONDS", 0)
    with pytest.raises(misa.InputError, match=r"plant\.db: another program has held the plant"):
        OBSTACLES[obstacle](plant)


def test_a_refiner_that_waits_for_the_file_ends_with_its_block(plant, other, monkeypatch):
    other.execute("BEGIN EXCLUSIVE")
    waiting = threading.Event()
    at_each_pause(monkeypatch, waiting.set)
    with plant.refining():
        assert waiting.wait(PATIENCE)
    assert "misa refiner" not in [thread.name for thread in threading.enumerate()]


@pytest.mark.parametrize("writer", ["thread", "process"])
def test_a_reader_does_not_overtake_a_writer_that_waits(plant, tmp_path, monkeypatch, writer):
    path, waiting, readers = tmp_path / "plant.db", set(), []
    script = "import misa, sys; misa.Plant(sys.argv[1]).change('A', weight=2)"
    at_each_pause(monkeypatch, lambda: waiting.add(threading.get_ident()))

    def write():
        if writer == "thread":
            plant.change("A", weight=2)
        else:
            subprocess.run([sys.executable, "-c", script, path], check=True)

    with ThreadPoolExecutor(2) as pool:
        with store.transaction(path):
            written = pool.submit(write)
            eventually(Path(f"{path}-journal").exists, PATIENCE)
            read = pool.submit(lambda: (readers.append(threading.get_ident()), plant.status())[1])
            eventually(lambda: read.done() or waiting.intersection(readers), PATIENCE)
            assert not read.done()
        written.result()
        read.result()
    assert plant.status().event == 2


def test_a_journal_left_by_a_crash_does_not_block_a_nested_reader(plant, tmp_path, monkeypatch):
    monkeypatch.setattr(locks, "BUSY_SECONDS", 0)
    (tmp_path / "plant.db-journal").write_bytes(bytes(512))
    with store.transaction(tmp_path / "plant.db"):
        assert plant.status().event == 1


@pytest.mark.skipif(os.name == "nt", reason="it takes Windows paths as plain file names")
@pytest.mark.parametrize(
    "name",
    [
        r"\\server\share\plant.db",
        r"Z:\Planung Süd\plant.db",
        r"\\?\C:\plants\plant.db",
        r"\\?\UNC\server\share\plant.db",
        r"\\server\c$\no #1\100%41&mode=ro.db",
    ],
)
def test_sqlite_hands_a_windows_path_to_the_system_as_it_is(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Path(name).touch()
    with closing(sqlite3.connect(store._address(PureWindowsPath(name)), uri=True)) as connection:
        connection.execute("CREATE TABLE written (x)")
    assert Path(name).stat().st_size


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such names")
def test_a_plant_may_have_any_name(tmp_path):
    path = f"/{tmp_path}/why? #1 100%41 ü.db"
    misa.Plant.create(path, one_machine())
    assert misa.Plant(path).status().event == 1
    assert os.listdir(tmp_path) == ["why? #1 100%41 ü.db"]


def test_a_commit_is_synced_as_far_as_the_system_can(plant, tmp_path):
    with store.transaction(tmp_path / "plant.db", write=True) as connection:
        settings = "synchronous", "fullfsync"
        assert [connection.execute(f"PRAGMA {one}").fetchone()[0] for one in settings] == [3, 1]


def refuse(*arguments, **options):
    raise PermissionError(13, "in use by another process")


def test_a_draft_that_cannot_be_deleted_does_not_fail_init(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(Path, "unlink", refuse)
    assert create(tmp_path, one_machine()).status().event == 1
    assert "is left over: in use by another process" in caplog.text


def test_a_draft_that_cannot_be_named_leaves_no_empty_plant(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_take_name", refuse)
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(misa.InputError, match="cannot be written: in use"):
        create(tmp_path, one_machine())
    assert os.listdir(tmp_path) == []
