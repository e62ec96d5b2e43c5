"""The column of operators and tools."""

import json

import openpyxl
import pytest

import misa
from misa.io.formats.schedules import SUFFIXES, read_warm_start
from tests.support.samples import run
from tests.support.shops import random_shop

HEADER = "operation,machine,start,end,resources\n"
REST = "coat,Coater,6,11,\n"


def weldery():
    """The welder takes 4 and is in from 2 to 8. The learner takes 6. Both need the jig."""
    model = misa.Model()
    model.add_machine("Bay")
    model.add_shift(model.add_operator("Welder 1", skills="welding"), 2, 8, period=24)
    model.add_operator("=Learner, new")
    model.add_tool("007")
    job = model.add_job(model.add_product("Frame"), "frame")
    model.add_operation(job, {"Bay": 4}, name="weld", operator="welding", tool="007")
    model.add_way("weld", "Bay", 6, operator="=Learner, new", tool="007")
    model.add_outside_step(job, 5, vendor="Coater", name="coat")
    return model.build()


WELDERY = weldery()
PLAN = misa.Schedule(WELDERY, (0, 1), (2, 6), (6, 11), ((0, 2), ()))


@pytest.fixture
def read(tmp_path):
    def reading(text, name="plan.csv", reader=misa.read_schedule):
        (tmp_path / name).write_text(text)
        return reader(WELDERY, tmp_path / name)

    return reading


def test_each_format_is_written_as_documented(tmp_path):
    for suffix in SUFFIXES:
        misa.write_schedule(PLAN, tmp_path / f"plan{suffix}")
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "product,job,operation,shop,machine,start,end,resources",
        "Frame,frame,weld,S1,Bay,2,6,Welder 1; 007",
        "Frame,frame,coat,,Coater,6,11,",
    ]
    document = json.loads((tmp_path / "plan.json").read_text())
    assert document["version"] == 2
    assert [row["resources"] for row in document["operations"]] == ["Welder 1; 007", ""]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["orders", "S1", "outside steps", "settings"]
    assert [cell.value for cell in book["S1"]["H"]] == ["resources", "Welder 1; 007"]
    assert book["settings"]["B2"].value == 2


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_plans_read_back_exactly(tmp_path, suffix):
    formula = misa.Schedule(WELDERY, (0, -1), (0, 0), (6, 0), ((1, 2), ()))
    number = misa.Schedule(WELDERY, (0, 1), (2, 6), (6, 11), ((2,), ()))
    solved = (misa.solve(random_shop(seed, 20), algorithm="greedy") for seed in range(8))
    for plan in (formula, number, *(result.schedule for result in solved)):
        misa.write_schedule(plan, path := tmp_path / f"plan{suffix}")
        assert misa.read_schedule(plan.instance, path) == plan


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER}weld,Bay,2,6, welder  1 ;007;\n{REST}",
        'Crew;operation;machine;start\n"Welder 1; 007";weld;Bay;2\n;coat;Coater;6\n',
    ],
)
def test_a_typed_file_is_read(read, text):
    assert read(text) == PLAN


def test_json_may_list_the_names_and_have_a_point_in_its_version(read):
    rows = [
        {"operation": "weld", "machine": "Bay", "start": 2, "resources": ["Welder 1", "007"]},
        {"operation": "coat", "machine": "Coater", "start": 6, "resources": []},
    ]
    assert read(json.dumps({"version": 2.0, "operations": rows}), "plan.json") == PLAN


@pytest.mark.parametrize(("crew", "end"), [("Welder 1;007", 28), ("007;=Learner, new", 12)])
def test_a_blank_end_follows_the_time_and_the_hours_of_the_crew(read, crew, end):
    assert read(f'{HEADER}weld,Bay,6,,"{crew}"\n').ends[0] == end


def test_the_order_of_the_names_does_not_count(read):
    assert misa.check(WELDERY, read(f"{HEADER}weld,Bay,2,6,007; Welder 1\n{REST}")) == []


@pytest.mark.parametrize("crew", ["", "Welder 1", "Welder 1; Welder 1; 007"])
def test_a_wrong_crew_is_left_to_the_checker(read, crew):
    violations = misa.check(WELDERY, read(f"{HEADER}weld,Bay,2,6,{crew}\n{REST}"))
    assert "resources" in {violation.rule for violation in violations}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEADER + "weld,Bay,2,6,Welder 2", r'row 2, column E \(resources\).*mean "Welder 1"'),
        (HEADER + 'weld,Bay,2,6,"Welder 1, 007"', 'Put ";" between names'),
        (HEADER.replace(",", ";") + "weld;Bay;2;6;Welder 1; 007", "in quotation marks"),
        (HEADER.replace("resources", "resorces") + "weld,Bay,2,6,007", 'mean "resources"'),
    ],
)
def test_an_unreadable_crew_is_refused(read, text, cause):
    with pytest.raises(misa.InputError, match=cause):
        read(text)


@pytest.mark.parametrize(
    "text", [f"{HEADER}weld,Bay,2,6,Welder 9; 007\n", "operation,machine,start\nweld,Bay,2\n"]
)
def test_a_warm_start_gets_the_crew_that_it_lacks(read, text):
    warm = read(text, reader=read_warm_start)
    assert misa.solve(WELDERY, iterations=5, threads=1, warm_start=warm).objective == 11


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_commands_keep_the_crew_of_a_file(tmp_path, capsys, suffix):
    """Both ways end at 6, so a warm start has no cause to change its own."""
    misa.write(WELDERY, plant := tmp_path / "plant.json")
    for plan in (PLAN, misa.Schedule(WELDERY, (0, 1), (0, 6), (6, 11), ((1, 2), ()))):
        misa.write_schedule(plan, first := tmp_path / f"plan{suffix}")
        assert run(capsys, "check", plant, first).code == 0
        second = tmp_path / "second.csv"
        run(capsys, "solve", plant, "--algorithm", "greedy", "--from", first, "-o", second)
        assert misa.read_schedule(WELDERY, second) == plan
