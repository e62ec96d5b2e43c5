import json
import shutil
import stat
from datetime import date, timedelta
from pathlib import Path

import pytest

import misa
from misa.cli.main import main
from misa.io.shell import shell_word
from misa.server import daily_backups
from misa.server.daily_backups import back_up_day
from misa.store.file import transaction
from tests.support.floors import create, one_machine, places
from tests.support.plant_files import altered, copied

MONDAY = date(2027, 3, 1)


@pytest.fixture
def path(tmp_path, monkeypatch):
    monkeypatch.setattr(daily_backups, "SPARE_BYTES", 0)
    create(tmp_path, one_machine(("A", 0, 9, [4, 4])), algorithm="greedy").start("A1", at=1)
    return tmp_path / "plant.db"


def names(folder):
    return sorted(one.name for one in folder.iterdir())


def test_a_backup_during_a_write_has_the_state_before_it_and_all_is_private(tmp_path, path):
    plant, copy = misa.Plant(path), tmp_path / "copy.db"
    with transaction(path, write=True) as connection:
        connection.execute("UPDATE events SET description = 'half done'")
        assert plant.backup(copy) == 2
        files = path, copy, Path(f"{path}-journal")
        assert {stat.S_IMODE(one.stat().st_mode) for one in files} == {0o600}
    assert "half done" not in [event.description for event in misa.Plant(copy).history()]
    assert places(misa.Plant(copy)) == {"A1": ("M0", 1, 5), "A2": ("M0", 5, 9)}
    assert names(tmp_path) == ["copy.db", "plant.db"]


def test_only_force_replaces_a_file_and_never_the_plant_itself(tmp_path, path):
    plant, other = misa.Plant(path), copied(tmp_path)
    data = other.read_bytes()
    with pytest.raises(misa.InputError, match="not replaced"):
        plant.backup(other)
    assert other.read_bytes() == data
    for target in (path, f"{path}-journal", tmp_path, tmp_path / "no" / "copy.db"):
        with pytest.raises(misa.InputError):
            plant.backup(target, force=True)
    plant.backup(other, force=True)
    assert misa.Plant(other).history() == plant.history()


def test_an_older_file_is_copied_as_it_is(tmp_path):
    assert misa.Plant(copied(tmp_path)).backup(tmp_path / "copy.db") == 21
    assert len(misa.Plant(tmp_path / "copy.db").history()) == 21


def test_a_damaged_plant_names_the_command_that_restores_it(path, capsys):
    assert back_up_day(path, MONDAY)
    path.write_bytes(path.read_bytes()[:30_000])
    Path(f"{path}-journal").write_bytes(b"")
    backup = f"{path}.backups/daily-2027-03-01.db"
    with pytest.raises(misa.InputError) as raised:
        misa.Plant(path)
    assert f"misa plant backup {shell_word(backup)} {shell_word(str(path))} --force" in str(
        raised.value
    )
    assert main(["plant", "backup", backup, str(path), "--force", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"event": 2, "written": [str(path)]}
    assert misa.Plant(path).finish("A1", at=4).event == 3


def test_the_server_keeps_a_week_and_deletes_only_its_own(path):
    (folder := Path(f"{path}.backups")).mkdir()
    (folder / "daily-2020-01-01.db.mine").touch()
    (folder / "2020-01-01.db").touch()
    for day in (0, 0, *range(9)):
        assert back_up_day(path, MONDAY + timedelta(day))
    week = [f"daily-2027-03-0{day}.db" for day in range(3, 10)]
    assert names(folder) == ["2020-01-01.db", "daily-2020-01-01.db.mine", *week]


@pytest.mark.parametrize("cause", ["full", "damaged"])
def test_a_daily_backup_that_fails_costs_no_older_one(path, monkeypatch, caplog, cause):
    monkeypatch.setattr(daily_backups, "KEPT", 2)
    assert back_up_day(path, MONDAY)
    assert back_up_day(path, MONDAY + timedelta(1))
    if cause == "full":
        usage = shutil.disk_usage(path)._replace(free=1000)
        monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    else:
        altered(path, "UPDATE tallies SET total = 9")
    assert not back_up_day(path, MONDAY + timedelta(2))
    assert cause in caplog.text
    assert names(Path(f"{path}.backups")) == ["daily-2027-03-01.db", "daily-2027-03-02.db"]
