"""Copies of a plant that were torn as `cp` tears them while events are written."""

import shutil
import sqlite3
from contextlib import closing

import pytest

import misa
from misa.model.errors import StoreError
from misa.store import soundness
from tests.support.floors import create, one_machine
from tests.support.plant_files import altered, copied

PAGE = 4096


def tears(first, second):
    """Each copy that changes from one file to the other at some page, or in one page alone."""
    for one, other in ((first, second), (second, first)):
        for at in range(0, len(one), PAGE):
            if one[at : at + PAGE] != other[at : at + PAGE]:
                yield other[:at] + one[at:]
                yield other[:at] + one[at : at + PAGE] + other[at + PAGE :]


def rows_of(path):
    with closing(sqlite3.connect(path)) as connection:
        return [line for line in connection.iterdump() if '"seal"' not in line]


def refusal_of(path):
    with pytest.raises(StoreError) as raised:
        misa.Plant(path)
    assert raised.value.issue.code == "damaged-file"
    return str(raised.value)


@pytest.fixture
def plant(tmp_path):
    orders = ((f"P{number}-", 0, 900, [3, 3]) for number in range(4))
    return create(tmp_path, one_machine(*orders), algorithm="greedy")


@pytest.mark.parametrize(
    "event",
    [
        lambda plant: plant.add(one_machine(("N", 0, 5, [1, 2])), id="new"),
        lambda plant: plant.finish("P0-1", at=2),
        lambda plant: plant.change("P3-", due=6),
    ],
)
def test_a_copy_with_pages_of_two_moments_is_refused_or_is_one_of_them(tmp_path, plant, event):
    path, refused = tmp_path / "plant.db", 0
    first, whole = path.read_bytes(), [rows_of(path)]
    event(plant)
    whole.append(rows_of(path))
    for number, data in enumerate(set(tears(first, path.read_bytes()))):
        (torn := tmp_path / f"{number}.db").write_bytes(data)
        try:
            misa.Plant(torn)
        except StoreError as error:
            refused += error.issue.code == "damaged-file"
        else:
            assert rows_of(torn) in whole
    assert refused > 10


@pytest.mark.parametrize("missing", [1, 2000, PAGE])
def test_a_file_that_is_cut_short_is_refused(tmp_path, plant, missing):
    for path in (plant._journal.path, copied(tmp_path)):
        (cut := tmp_path / "cut.db").write_bytes(path.read_bytes()[:-missing])
        assert "misa plant backup" in refusal_of(cut)


@pytest.mark.parametrize(
    "script",
    [
        "UPDATE operations SET start = start + 1, finish = finish + 1 WHERE id = 1",
        "DELETE FROM events WHERE number = 21",
        "DELETE FROM events WHERE number = 7",
    ],
)
def test_an_older_file_must_agree_with_its_history(tmp_path, script):
    assert "damaged" in refusal_of(altered(copied(tmp_path), script))


def test_a_large_file_is_read_through_only_if_it_is_not_as_it_was_written(
    tmp_path, plant, monkeypatch
):
    read = []
    monkeypatch.setattr(soundness, "SMALL_BYTES", 0)
    monkeypatch.setattr(soundness, "COMMIT_SECONDS", 600)
    monkeypatch.setattr(soundness, "read_through", lambda _, path: read.append(path.name))
    plant.hold("P1-")
    # As in a new process.
    monkeypatch.setattr(soundness, "_sound", {})
    plant.status()
    misa.Plant(shutil.copy2(tmp_path / "plant.db", tmp_path / "copy.db")).status()
    assert read == ["copy.db"]
    misa.Plant(altered(tmp_path / "plant.db", "UPDATE seal SET written = written - 3600"))
    soundness._sound.clear()
    plant.status()
    assert set(read) == {"copy.db", "plant.db"}
