"""A plant's zone, its clock, and moments between two ticks."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

import misa
from misa.cli.main import main
from misa.live import plant_time
from misa.model.clock import Clock
from misa.store import schema, zone_records
from tests.support.floors import create, one_machine, places, whole_floor

START = datetime(2027, 3, 1, 6)
DAY = 24 * 60
ORDERS = one_machine(("A", 0, 900, [60, 60]), ("B", 0, 990, [30]), clock=Clock(START))


@pytest.fixture
def minute(monkeypatch):
    """The wall clock, in minutes after the start in Chicago, where 06:00 is noon in UTC."""
    minute = [10]

    def wall_time(clock):
        now = datetime(2027, 3, 1, 12, tzinfo=UTC) + timedelta(minutes=minute[0])
        return now.astimezone(clock.zone)

    monkeypatch.setattr(plant_time, "wall_time", wall_time)
    return minute


@pytest.fixture
def plant(tmp_path, minute):
    return create(tmp_path, ORDERS, at=0, time_zone="America/Chicago", respond_iterations=50)


def test_the_plant_goes_by_its_own_zone_until_that_is_changed(tmp_path, plant, capsys):
    assert plant.replan().time == 10
    assert main(["plant", "zone", str(tmp_path / "plant.db"), "america/new_york"]) == 0
    assert capsys.readouterr().out == "America/New_York\n"
    assert plant.replan().time == 70


def test_the_zone_is_that_of_the_export_or_else_of_the_computer(monkeypatch):
    monkeypatch.setattr(plant_time, "computer_zone", lambda: "Asia/Tokyo")
    berlin = Clock(START, timezone="Europe/Berlin")
    zones = [plant_time.zone_for(clock, None) for clock in (berlin, Clock(START), None)]
    assert zones == ["Europe/Berlin", "Asia/Tokyo", None]
    with pytest.raises(misa.InputError, match="Europe/Berlin"):
        plant_time.zone_for(berlin, "UTC")


@pytest.mark.parametrize(
    ("computer", "zone"), [("America/Chicago", "America/Chicago"), ("UTC", "Etc/GMT+6")]
)
def test_an_older_file_keeps_the_offset_that_it_went_by(monkeypatch, computer, zone):
    monkeypatch.setattr(zone_records, "computer_zone", lambda: computer)
    with closing(sqlite3.connect(":memory:")) as connection:
        schema.create(connection)
        connection.execute(
            "INSERT INTO events (number, time, recorded, description, summary, new_work, live) "
            "VALUES (1, 10, '2027-03-01T12:10:40+00:00', '', '{}', 0, 1)"
        )
        zone_records.ZoneRecords(connection).adopt(Clock(START))
        assert connection.execute("SELECT name FROM zone").fetchall() == [(zone,)]


@pytest.mark.parametrize(
    ("at", "tick"),
    [
        ("2027-03-01 06:05:29", 5),
        ("2027-03-01 06:05:30", 6),
        (datetime(2027, 3, 1, 6, 5, 41, 7), 6),
        ("2027-03-01T12:05:10.250Z", 5),
    ],
)
def test_a_moment_is_rounded_on_the_plants_clock(plant, at, tick):
    plant.down("M0", at=at, until="2027-03-01T08:00:20-05:00")
    assert whole_floor(plant).outages == {(0, tick): 60}


def test_rows_within_one_tick_go_by_their_seconds(tmp_path, plant):
    rows = "up,M0,2027-03-01 06:05:20\ndown,M0,2027-03-01 06:05:10\n"
    (tmp_path / "rows.csv").write_text(f"event,machine,time\n{rows}")
    plant.report(tmp_path / "rows.csv")
    assert whole_floor(plant).down() == {}


def test_a_plant_that_goes_by_the_clock_stores_nothing_for_the_future(plant):
    plant.replan()
    for event in (plant.replan, plant.dispatch, plant.refine):
        with pytest.raises(misa.InputError, match="has not come yet"):
            event(at=2 * DAY)
    assert plant.status(at=2 * DAY).time == 2 * DAY
    assert plant.replan(at=12).time == 12


def test_the_plant_follows_a_clock_that_is_put_right(plant, minute):
    plant.start("A1")
    minute[0] = 2 * DAY
    plant.down("M0", id="r1")
    minute[0] = 20
    assert plant.down("M0", id="r1").repeated
    assert "follows the clock" in plant.change("B", weight=2).notes[0]
    assert whole_floor(plant).outages == {(0, 20): None}
    minute[0] = 30
    plant.up("M0")
    minute[0] = 80
    plant.finish("A1")
    assert places(plant)["A1"] == ("M0", 10, 80)
    assert max(end for *_, end in places(plant).values()) == 170
    assert plant.undo(event=2).time == 80
    assert whole_floor(plant).outages == {(0, 20): 30}


def test_a_date_typed_ahead_does_not_misdate_later_reports(plant, minute):
    plant.start("A1", at=2 * DAY)
    plant.replan()
    minute[0] = 65
    assert plant.finish("A1").time == 65
    assert places(plant)["A1"] == ("M0", 10, 65)


def test_a_clock_that_falls_behind_rewrites_no_report(plant, minute):
    for minute[0] in range(20, 70, 10):
        plant.replan()
    plant.finish("A1")
    minute[0] = 15
    assert plant.replan().time == 60
    assert places(plant)["A1"][2] == 60
