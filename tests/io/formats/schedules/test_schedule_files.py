from datetime import datetime, timedelta

import openpyxl
import pytest

import misa
from misa import InputError
from misa.io.formats.schedules import SUFFIXES, read_warm_start
from misa.model.clock import Clock
from tests.support.plants import random_instance
from tests.support.tables import plant

HEADER = "operation,machine,start,end\n"
SAW = {
    "machines": "machine\nSaw\nDrill",
    "orders": "order,item\nA,Plank",
    "routings": "item,step,machine,time\nPlank,1,Saw,4\nPlank,2,Drill,1",
}
VERSION_1 = """{"format": "misa-schedule", "version": 1, "operations": [
  {"operation": "A/Plank/1", "machine": "Saw", "start": 0, "end": 4},
  {"operation": "A/Plank/2", "machine": "Drill", "start": 4, "end": 5}
]}"""


@pytest.fixture
def read(tmp_path):
    def run(text, name="plan.csv", reader=misa.read_schedule, encoding="utf-8", **changes):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return reader(plant(tmp_path, SAW, **changes), tmp_path / name)

    return run


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(
    "clock",
    [
        None,
        Clock(datetime(2027, 3, 1, 23, 59, 50), timedelta(seconds=1)),
        Clock(datetime(2027, 10, 31), timedelta(minutes=10), "Europe/Berlin"),
    ],
)
def test_a_schedule_reads_back_exactly_also_in_the_repeated_hour(tmp_path, suffix, clock):
    instance = random_instance(5, 60, pins=False)._with_plant(clock=clock)
    schedule = misa.solve(instance, algorithm="greedy").schedule
    misa.write_schedule(schedule, tmp_path / f"plan{suffix}")
    assert misa.read_schedule(instance, tmp_path / f"plan{suffix}") == schedule


def test_version_one_is_read_and_written_as_documented(read, tmp_path):
    misa.write_schedule(read(VERSION_1, "plan.json"), tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "product,job,operation,shop,machine,start,end",
        "A,Plank,A/Plank/1,Plant,Saw,0,4",
        "A,Plank,A/Plank/2,Plant,Drill,4,5",
    ]


def test_a_resaved_file_is_read_and_a_blank_end_is_worked_out(read):
    text = "Week 9\n\n START ;Note;Machine;Operation\n4,0;rush;drill;A/Plank/2\n0;;Saw;A/Plank/1\n"
    assert read(text, encoding="utf-16") == read(VERSION_1, "plan.json")


@pytest.mark.parametrize(
    ("first", "rule"),
    [
        ("", "completeness"),
        ("A/Plank/1,Drill,0,4", "duration"),
        ("A/Plank/1,Saw,0,3", "duration"),
        ("A/Plank/1,Saw,-1,3", "arrival"),
    ],
)
def test_broken_rules_are_left_to_the_checker(read, first, rule):
    schedule = read(f"{HEADER}{first}\nA/Plank/2,Drill,4,5")
    assert [violation.rule for violation in misa.check(schedule.instance, schedule)] == [rule]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("p.csv", HEADER + "A/Plank/1,Sow,x,4", r'(?s)row 2, column B.*mean "Saw".*column C'),
        ("p.csv", HEADER + "A/Plank/1,Saw,0,4\nA/Plank/1,Saw,4,8", "row 3.*listed twice"),
        ("p.csv", "a,b\n1,2", 'no column "operation"'),
        ("p.csv", "", "empty"),
        ("p.csv", "format version,4\n" + HEADER, "Upgrade MISA"),
        ("p.json", VERSION_1.replace('"version": 1', '"version": 4'), "Upgrade MISA"),
        ("p.json", VERSION_1.replace('"start": 4', '"start": [4]'), r"operations\[1\].start"),
        ("p.json", "[]", "not a schedule"),
    ],
    ids=lambda value: value[-16:],
)
def test_an_unreadable_file_is_refused(read, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, name)


def test_an_ambiguous_date_is_decided_by_a_row_above_the_header(read):
    text, settings = HEADER + "A/Plank/1,Saw,02/03/2027 00:00,", "start,2027-03-01"
    with pytest.raises(InputError, match='set "date order"'):
        read(text, settings=settings)
    assert read("date order,DMY\n" + text, settings=settings).starts[0] == 24 * 60


def test_a_warm_start_passes_over_what_is_gone(read):
    text = HEADER + "Z/Plank/1,Saw,0,4\nA/Plank/1,Axe,0,4\nA/Plank/2,Drill,4,5"
    assert [row.operation for row in read(text, reader=read_warm_start)] == ["A/Plank/2"]


def test_a_planners_edit_of_a_work_list_is_checked(tmp_path):
    instance, path = plant(tmp_path), tmp_path / "plan.xlsx"
    misa.write_schedule(misa.solve(instance, algorithm="greedy").schedule, path)
    book = openpyxl.load_workbook(path)
    assert book.sheetnames == ["orders", "Machining", "Assembly", "settings"]
    book["Assembly"]["F2"], book["Assembly"]["G2"] = datetime(2027, 3, 1, 7), None
    book.save(path)
    (violation,) = misa.check(instance, misa.read_schedule(instance, path))
    assert (violation.rule, violation.operations) == ("arrival", ("007/Pump/10",))
