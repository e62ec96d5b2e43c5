"""The recent past, and older work by period."""

import json
from datetime import datetime, timedelta

import pytest

import misa
from misa.cli.main import main
from misa.live import history
from misa.live.history import Period, frames_until, past_events, schedule_at
from misa.model.clock import Clock
from tests.support.floors import create, one_machine
from tests.support.serving import planner

DAY = 1440
CLOCK = Clock(datetime(2027, 3, 1), timedelta(minutes=1))
RECENT = Period(recent=True)


def aged(folder, clock=CLOCK):
    """On day 20. The orders ran on days 0, 10 and 19, and the last is planned for day 30."""
    days = {"Early": 0, "Middle": 10, "Lately": 19, "Open": 30}
    orders = ((name, day * DAY, None, [60]) for name, day in days.items())
    plant = create(folder, one_machine(*orders, clock=clock), at=0, algorithm="greedy")
    for name in ("Early", "Middle", "Lately"):
        plant.finish(f"{name}1", at=days[name] * DAY + 60)
    plant.replan(at=20 * DAY)
    return plant


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return aged(tmp_path_factory.mktemp("aged"))


def orders(schedule):
    return " ".join(order.name for order in schedule.instance.orders)


@pytest.mark.parametrize(
    ("event", "period", "expected"),
    [
        (None, Period(), "Early Middle Lately Open"),
        (None, RECENT, "Lately Open"),
        (3, RECENT, "Middle Lately Open"),
        (None, Period(since="0", recent=True), "Early Middle Lately Open"),
        (None, Period(since="2027-03-11"), "Middle Lately Open"),
        (None, Period("2027-03-11", "2027-03-11"), "Middle"),
        (None, Period(until="2027-03-10", recent=True), "Early"),
        (None, Period("2027-03-03", "2027-03-04"), ""),
    ],
)
def test_a_period_has_the_orders_with_work_in_it(plant, event, period, expected):
    assert orders(schedule_at(plant._journal, event, True, period)) == expected


def test_the_frames_of_a_report_have_the_same_orders(plant):
    frames = frames_until(plant._journal, 5, RECENT)
    assert [orders(frame.schedule) for frame in frames] == ["Lately Open"] * 5


def test_without_dates_the_orders_that_closed_last_are_recent(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "RECENT_ORDERS", 2)
    journal = aged(tmp_path, clock=None)._journal
    assert orders(schedule_at(journal, None, False, RECENT)) == "Middle Lately Open"


def test_the_history_has_the_latest_events_or_all_of_a_period(plant, monkeypatch):
    def numbers(period):
        return [event.number for event in past_events(plant._journal, period)]

    monkeypatch.setattr(history, "RECENT_EVENTS", 2)
    assert numbers(RECENT) == [4, 5]
    assert numbers(Period(until="2027-03-11", recent=True)) == [1, 2, 3]
    assert len(plant.history()) == 5
    with pytest.raises(misa.InputError, match="before since"):
        numbers(Period(9, 8))


def test_an_export_has_all_data_and_a_report_the_recent_past(plant, tmp_path, capsys):
    page, table = tmp_path / "plan.html", tmp_path / "plan.csv"
    line = ["plant", "export", str(plant._journal.path), "-o", str(page), "-o", str(table)]
    assert main(line) == 0
    assert "--since 0" in capsys.readouterr().err
    assert '"Early1"' not in page.read_text("utf-8")
    assert "Early1" in table.read_text("utf-8")
    assert main([*line, "--since", "2027-03-03", "--until", "2027-03-04"]) == 0
    assert main([*line, "--until", "2027-03-02"]) == 0
    assert '"Early1"' in page.read_text("utf-8")
    assert not any("Open1" in one.read_text("utf-8") for one in (page, table))


def test_periods_over_http(plant):
    with planner(plant._journal.path) as client:
        assert "Early1" not in json.dumps(client.read("plan"))
        assert "Early1" in json.dumps(client.read("plan", since=0))
        events = client.read("history", since="2027-03-11", until="2027-03-11")["events"]
        assert [event["number"] for event in events] == [3]
        assert client.get("/api/plan?since=soon").status_code == 422
