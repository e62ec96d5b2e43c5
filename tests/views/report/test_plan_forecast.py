"""The forecast in Python, in the summary, in JSON and in the workbook."""

import json
from dataclasses import replace
from datetime import date, datetime, timedelta
from pathlib import Path

import pytest
from openpyxl import load_workbook

import misa
from misa.cli.main import main
from tests.support.forecasts import DUES, lone_steps
from tests.support.reports import painted_plan


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved(capsys, result, *options):
    misa.write(result.schedule.instance, "plant.json")
    assert main(["solve", "plant.json", "--algorithm", "greedy", *options]) == 0
    return capsys.readouterr().out


def order_rows(path):
    header, *rows = load_workbook(path)["orders"].values
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def test_lone_steps_have_the_figures_of_their_distribution():
    result = lone_steps()
    forecast = misa.forecast(result)
    assert forecast == misa.forecast(result.schedule)
    assert [order.name for order in forecast.orders] == list(DUES)
    assert [one.chance for one in forecast.orders] == pytest.approx([1, 0.62, 0.42, 1], abs=0.1)
    for order in forecast.orders:
        assert (order.likely_finish, order.safe_finish) == pytest.approx((958, 1396), rel=0.1)


def test_exact_times_give_the_plan_itself_and_add_nothing_for_people(capsys):
    result = lone_steps(0)
    assert [one[1:] for one in misa.forecast(result).orders] == [
        (chance, 1000, 1000) for chance in (1, 1, 0, 1)
    ]
    assert "risk" not in solved(capsys, result, "-o", "plan.xlsx", "-o", "plan.html")
    assert "safe finish" not in order_rows("plan.xlsx")["Tight"]
    assert '"forecasts":[]' in Path("plan.html").read_text("utf-8")


def test_what_cannot_have_a_forecast_is_refused():
    broken = replace(painted_plan(), starts=(0, 0, 15, 0), ends=(4, 1, 25, 12))
    with pytest.raises(misa.InputError, match="breaks a rule"):
        misa.forecast(broken)
    with pytest.raises(misa.InputError, match="a Schedule is needed"):
        misa.forecast(broken.instance)
    with pytest.raises(misa.InputError, match='no order "Roomy"'):
        misa.write_schedule(painted_plan(), "plan.xlsx", forecast=misa.forecast(lone_steps()))
    with pytest.raises(misa.InputError, match="must be a Forecast"):
        misa.write_report(painted_plan(), "plan.html", forecast=True)


def test_the_summary_lists_the_orders_at_risk_after_the_late_ones(capsys):
    _, late, risky, totals = solved(capsys, lone_steps()).split("\n\n")
    assert [line.split()[0] for line in late.splitlines()[1:]] == ["Late"]
    [(name, due, chance, *_)] = map(str.split, risky.splitlines()[1:])
    assert (name, due) == ("Tight", "1050")
    assert chance in ("55%", "60%", "65%", "70%")
    assert "At risk          1 " in totals


def test_the_json_of_solve_and_of_check_has_the_forecast_in_dates(capsys):
    result = lone_steps(start=date(2027, 3, 1))
    answer = json.loads(solved(capsys, result, "--json", "-o", "plan.csv"))["forecast"]
    tight = misa.forecast(result).orders[1]
    assert answer["orders"][1] == {
        "name": "Tight",
        "chance": tight.chance,
        "likely_finish": (datetime(2027, 3, 1) + timedelta(minutes=tight[2])).isoformat(),
        "safe_finish": (datetime(2027, 3, 1) + timedelta(minutes=tight[3])).isoformat(),
    }
    assert main(["check", "plant.json", "plan.csv", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["forecast"] == answer


def test_the_workbook_has_the_forecast_and_reads_back(capsys):
    result = lone_steps()
    solved(capsys, result, "-o", "plan.xlsx")
    rows = order_rows("plan.xlsx")
    assert list(rows) == ["Late", "Tight", "Roomy", "Undated"]
    assert [name for name, row in rows.items() if row["at risk"]] == ["Tight"]
    assert rows["Roomy"]["chance on time (%)"] == 95
    assert not rows["Undated"]["chance on time (%)"]
    assert rows["Tight"]["safe finish"] == misa.forecast(result).orders[1].safe_finish
    assert misa.read_schedule(result.schedule.instance, "plan.xlsx") == result.schedule


def test_a_live_plant_s_past_does_not_stray():
    model = misa.Model(spread=0.3)
    lathe = model.add_machine("Lathe")
    for name, due, times in (("Done", 1000, [1000]), ("Open", 2500, [1000, 100])):
        job = model.add_job(model.add_product(name, due=due))
        for time in times:
            model.add_operation(job, {lathe: time})
    plant = misa.Plant.create(
        "works.db", model.build(), at=0, respond_iterations=1, refine_iterations=1
    )
    plant.dispatch(at=1500)
    done, running = misa.forecast(plant.schedule()).orders
    assert done[1:] == (1, 1000, 1000)
    # The running step adds up to 0.4 * sqrt(1000 * 500) nine times in ten, and the last a little.
    assert running.safe_finish == pytest.approx(2390, abs=40)
    assert main(["plant", "export", "works.db", "-o", "plan.xlsx", "-o", "plan.html"]) == 0
    rows = order_rows("plan.xlsx")
    assert not rows["Done"]["safe finish"]
    assert rows["Open"]["safe finish"] == pytest.approx(2390, abs=40)
    assert '"forecasts":[null,{' in Path("plan.html").read_text("utf-8")
    plant.hold("Open", at=1500)
    misa.write_report(plant.schedule(), "held.html")
    assert '"forecasts":[]' in Path("held.html").read_text("utf-8")
