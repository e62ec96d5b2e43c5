from dataclasses import replace
from pathlib import Path

import pytest

import misa
from misa.cli.main import main
from misa.cli.summary import print_schedule
from misa.example import example_instance
from tests.support.reports import painted_plan
from tests.support.ruled_plans import Work, plated_plan, ruled_plan


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    schedule = painted_plan()
    misa.write(schedule.instance, "plant.json")
    misa.write_schedule(schedule, "plan.csv")


def test_a_saved_schedule_becomes_a_page_and_a_picture():
    assert main(["report", "plant.json", "plan.csv", "-o", "a.html", "-o", "a.svg"]) == 0
    assert "waits 6 for Booth behind B" in Path("a.html").read_text("utf-8")
    assert "<svg" in Path("a.svg").read_text("utf-8")


def test_the_example_needs_only_a_schedule():
    instance = example_instance()
    misa.write_schedule(misa.solve(instance, algorithm="greedy").schedule, "example.csv")
    assert main(["report", "--example", "example.csv", "-o", "a.html"]) == 0
    assert instance.products[0].name in Path("a.html").read_text("utf-8")


def test_an_invalid_schedule_gets_its_violations_and_no_page(capsys):
    broken = replace(painted_plan(), starts=(0, 0, 15, 0), ends=(4, 1, 25, 12))
    misa.write_schedule(broken, "plan.csv")
    assert main(["report", "plant.json", "plan.csv", "-o", "a.html"]) == 1
    assert "overlap" in capsys.readouterr().out
    assert not Path("a.html").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plant.json plan.csv -o a.csv", "must end in .html"),
        ("plant.json plan.csv -o missing/a.html", "does not exist"),
        ("plant.json plan.csv", "--output"),
        ("plant.json -o a.html", "and a schedule"),
        ("plant.json other.csv -o a.html", "other.csv"),
        ("plant.json plan.csv -o a.html --timing lat", "It is early or late"),
    ],
)
def test_bad_usage_is_explained(arguments, words, capsys):
    assert main(["report", *arguments.split()]) == 2
    assert words in capsys.readouterr().err


def test_a_saved_schedule_keeps_its_crews_in_the_report():
    schedule = plated_plan()
    misa.write(schedule.instance, "plant.json")
    misa.write_schedule(schedule, "plan.csv")
    assert main(["report", "plant.json", "plan.csv", "-o", "a.html"]) == 0
    assert "for operator Welder 1" in Path("a.html").read_text("utf-8")


def test_a_schedule_is_explained_with_the_timing_that_it_was_made_with():
    work = [Work("B", "Bay", 10, 0, 10), Work("A", "Saw", 2, 8, 10), Work("A", "Bay", 2, 10, 12)]
    schedule = ruled_plan({"A": 4, "B": 10}, work)
    misa.write(schedule.instance, "plant.json")
    misa.write_schedule(schedule, "plan.csv")
    for flags, cause in (([], "although the machine is free"), (["--timing", "late"], "behind B")):
        assert main(["report", "plant.json", "plan.csv", "-o", "a.html", *flags]) == 0
        assert cause in Path("a.html").read_text("utf-8")


def test_the_summary_counts_vendors_apart_and_names_operators_and_timing(capsys):
    schedule = plated_plan()
    print_schedule(
        replace(schedule, instance=schedule.instance._with_plant(timing="late", buffer=2))
    )
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].endswith("3 machines in 2 shops, 1 operator, 1 tool, 1 vendor")
    assert "for operator Welder 1" in lines[3]
    assert lines[-1] == "Timing           late, with a buffer of 2"
