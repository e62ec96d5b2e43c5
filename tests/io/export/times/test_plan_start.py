from datetime import UTC, datetime

import pytest

from misa import read
from misa.cli.main import main
from misa.io.instances import Reading
from tests.support.questions import answered
from tests.support.tables import SHOP, save_folder

NOW = datetime(2027, 4, 6, 9, 41)


def export(tmp_path, orders, **changes):
    return save_folder(tmp_path / "plant", SHOP | {"orders": orders, "settings": None} | changes)


@pytest.mark.parametrize("arrival", ["", "2027-03-01"])
def test_an_overdue_book_without_a_start_is_planned_from_now(tmp_path, arrival):
    path = export(tmp_path, f"item,arrival,due\nP,{arrival},2027-04-04")
    instance = read(path, now=NOW.replace(second=30))
    assert instance.clock.start == NOW
    assert instance.clock.date(instance.orders[0].due) == datetime(2027, 4, 5)


def test_now_is_told_on_the_clock_of_the_plant(tmp_path):
    path = export(tmp_path, "item,due\nP,2027-04-04", settings="time zone,Asia/Tokyo\ntick,15 min")
    assert read(path, now=NOW.replace(tzinfo=UTC)).clock.start == datetime(2027, 4, 6, 18, 30)


def test_a_stated_start_holds(tmp_path):
    path = export(tmp_path, "item,due\nP,2027-03-04", settings="start,2027-03-01")
    assert read(path, now=NOW).clock.start == datetime(2027, 3, 1)


def test_a_replay_starts_at_the_first_arrival(tmp_path):
    path = export(tmp_path, "item,arrival\nP,2027-03-02 08:00\nP,2027-03-09")
    assert Reading(now=NOW, replay=True).instance(path).clock.start == datetime(2027, 3, 2)


def test_a_cycle_of_shifts_needs_its_start(tmp_path):
    shifts = "from,to,repeats every\n0,12 h,3 days"
    path = export(tmp_path, "item,arrival\nP,2026-11-02", shifts=shifts)
    assert answered(path, "first arrival").clock.start == datetime(2026, 11, 2)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"bom": "parent,component,lead time\nP,Tube,2 days"},
        {"progress": "order,step,status\nA,1,running"},
    ],
)
def test_a_schedule_of_last_week_still_serves(tmp_path, monkeypatch, changes):
    path, plan = export(tmp_path, "order,item,due\nA,P,2027-04-08", **changes), tmp_path / "p.csv"
    for now, words in [
        ("2027-04-06 09:41", ["solve", path, "--iterations", 1, "-o", plan]),
        ("2027-04-13 11:00", ["check", path, plan]),
        ("2027-04-13 11:00", ["solve", path, "--iterations", 1, "--from", plan]),
    ]:
        monkeypatch.setenv("MISA_NOW", now)
        assert main(list(map(str, words))) == 0
