"""Who works when, and which operations share a load: written, read back and edited."""

import json
import re
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest

import misa
from misa import Duty
from misa.io.formats.schedules import SUFFIXES, read_warm_start
from tests.support.staffed_shop import staffed_plan

PLAN = staffed_plan()
SHOP = PLAN.instance
EARLY, LATE, SETTER = range(3)


def at(hour):
    return datetime(2027, 3, 1, hour)


def rules(plan):
    return [violation.rule for violation in misa.check(plan.instance, plan)]


@pytest.fixture
def edited(tmp_path):
    """The plan after some cells of its work list, or of its duties, were changed."""

    def reading(changes, sheet="S1"):
        misa.write_schedule(PLAN, path := tmp_path / "plan.xlsx")
        book = openpyxl.load_workbook(path)
        titles, *rows = book[sheet].iter_rows()
        for row in rows:
            cells = {title.value: cell for title, cell in zip(titles, row, strict=True)}
            key = cells["operation" if sheet == "S1" else "resource"].value
            for title, value in changes.get(key, {}).items():
                cells[title].value = value
        book.save(path)
        return misa.read_schedule(SHOP, path)

    return reading


@pytest.fixture
def typed(tmp_path):
    def reading(instance, text, reader=misa.read_schedule):
        (tmp_path / "plan.csv").write_text(text)
        return reader(instance, tmp_path / "plan.csv")

    return reading


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_plan_reads_back_exactly(tmp_path, suffix, caplog):
    misa.write_schedule(PLAN, path := tmp_path / f"plan{suffix}")
    assert misa.read_schedule(SHOP, path) == read_warm_start(SHOP, path) == PLAN
    assert (rules(PLAN), caplog.messages) == ([], [])


def test_each_format_is_written_as_documented(tmp_path):
    for suffix in SUFFIXES:
        misa.write_schedule(PLAN, tmp_path / f"plan{suffix}")
    lines = re.sub(r"2027-03-01T|:00:00", "", (tmp_path / "plan.csv").read_text()).splitlines()
    assert lines[:3] == [
        "product,job,operation,shop,machine,start,end,resources,load,duties",
        "A,J,mill,S1,Mill,06,18,Early,,changeover: Setter from 04 to 06; "
        "run: Early from 06 to 14; run: Late from 14 to 18",
        "A,J,bake A,S1,Oven,18,21,,1,",
    ]
    document = json.loads((tmp_path / "plan.json").read_text())
    assert document["version"] == 3
    assert [row["load"] for row in document["operations"]] == [None, 1, None, 1, None]
    assert document["operations"][2]["duties"] == [
        {"resource": "Setter", "task": "set", "start": at(0).isoformat(), "end": at(1).isoformat()}
    ]
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert book.sheetnames == ["orders", "S1", "duties", "settings"]
    assert list(book["duties"].values)[:3] == [
        ("resource", "task", "operation", "machine", "start", "end"),
        ("Early", "run", "mill", "Mill", at(6), at(14)),
        ("Late", "run", "mill", "Mill", at(14), at(18)),
    ]


def test_frames_show_loads_and_duties():
    assert PLAN.loads == ((1, 3),)
    assert PLAN.to_pandas()["load"].fillna(0).tolist() == [0, 1, 0, 1, 0]
    duties = PLAN.duties_to_pandas()
    assert duties["task"].tolist() == ["run", "run", "set", "changeover"]
    assert duties.iloc[1].tolist() == ["Late", "run", "mill", "Mill", at(14), at(18)]


def test_a_shop_may_be_named_as_the_sheet_of_duties(tmp_path):
    plan = replace(PLAN, instance=SHOP._with_plant(shops=("Duties",)))
    misa.write_schedule(plan, path := tmp_path / "plan.xlsx")
    assert misa.read_schedule(plan.instance, path) == plan


def test_blank_ends_follow_from_the_duties_and_the_load(edited, caplog):
    assert edited({one.name: {"end": None} for one in SHOP.operations}) == PLAN
    assert not caplog.messages


@pytest.mark.parametrize("end", [None, at(19)])
def test_moved_work_is_handed_over_at_the_change_of_shift(edited, end, caplog):
    later = {"start": at(19), "end": None}
    changes = {"mill": {"start": at(7), "end": end}, "bake A": later, "bake B": later}
    plan = edited(changes | {"face": {"start": at(22), "end": None}})
    assert plan.duties[0] == (PLAN.duties[0][0], Duty(EARLY, 7, 14), Duty(LATE, 14, 19))
    assert rules(plan) == []
    assert 'duties listed for "mill" do not fit' in caplog.text


def test_a_start_that_was_moved_without_its_end_is_one_fault(edited):
    (violation,) = misa.check(SHOP, edited({"mill": {"start": at(7)}}))
    assert violation.rule == "duration"
    assert "must end at 2027-03-01 19:00" in violation.message


def test_a_setter_moves_with_the_step_and_a_changeover_makes_way(edited):
    plan = edited({"turn": {"start": at(2), "end": None}})
    assert (plan.duties[2], rules(plan)) == ((Duty(SETTER, 2, 3, "set"),), [])
    assert rules(edited({"turn": {"start": at(4), "end": None}})) == ["overlap"]


def test_a_duty_that_fits_its_row_is_checked_as_it_stands(edited):
    plan = edited({"Late": {"resource": "Setter"}}, "duties")
    assert (plan.duties[0][-1], rules(plan)) == (Duty(SETTER, 14, 18), ["hand over"])


def test_a_file_without_duties_gets_them(tmp_path, typed):
    misa.write_schedule(PLAN, tmp_path / "whole.csv")
    lines = (tmp_path / "whole.csv").read_text().splitlines()
    assert typed(SHOP, "\n".join(line.rsplit(",", 2)[0] for line in lines)) == PLAN


def two_shifts(hours=12, **step):
    """Ticks are hours, and the shifts are 0 to 8 and 8 to 16. A changeover takes 10."""
    model = misa.Model()
    model.add_machine("M", initial_family="a")
    model.add_machine("N")
    model.add_setup("M", "a", "b", 10, operator="work")
    for name, start in ("Early", 0), ("Late", 8), ("Spare", 8):
        model.add_shift(model.add_operator(name, skills="work"), start, start + 8, period=24)
    model.add_operation(model.add_job(model.add_product()), {"M": hours}, name="long", **step)
    model.add_operation(model.add_job(model.add_product()), {"N": 2}, name="short", operator="work")
    return model.build()


HEADER = "operation,machine,start,end,resources,duties\n"
LATE_IS_BUSY = "short,N,9,11,Late,\n"


@pytest.mark.parametrize(
    ("step", "row", "end", "duties"),
    [
        ({}, "0,,Early,", 28, ()),
        ({}, "0,12,Early,", 12, ((0, 0, 8, "run"), (2, 8, 12, "run"))),
        ({"at_break": "never"}, "0,,Early,", 12, ((0, 0, 8, "run"), (2, 8, 12, "run"))),
        ({"hand_over": False}, "1,,Early,run: Early from 0 to 28", 29, ()),
    ],
)
def test_a_draft_is_handed_over_only_where_it_must_be(typed, step, row, end, duties):
    plan = typed(two_shifts(operator="work", **step), f"{HEADER}long,M,{row}\n{LATE_IS_BUSY}")
    assert (plan.ends[0], plan._duties(0), rules(plan)) == (end, duties, [])


def test_a_setting_and_a_changeover_are_handed_over_too(typed):
    plan = typed(two_shifts(setter="work", per_batch=10), f"{HEADER}long,M,0,12,,\n{LATE_IS_BUSY}")
    assert (plan.duties[0], rules(plan)) == (((0, 0, 8, "set"), (2, 8, 10, "set")), [])
    plan = typed(two_shifts(family="b"), f"{HEADER}long,M,10,,,\n{LATE_IS_BUSY}")
    assert (plan.duties[0], rules(plan)) == (
        ((0, 0, 8, "changeover"), (2, 8, 10, "changeover")),
        [],
    )


@pytest.mark.parametrize(
    ("duties", "words"),
    [
        ("run: Erly from 0 to 28", 'unknown operator or tool "Erly". Did you mean "Early"'),
        ("Early until noon", 'Write it as "run: NAME from START to END"'),
        ("run: Early from 0 to noon", "noon"),
    ],
)
def test_a_duty_that_cannot_be_read_is_told_with_its_place(typed, duties, words):
    shop, text = two_shifts(operator="work"), f"{HEADER}long,M,0,28,Early,{duties}\n"
    with pytest.raises(misa.InputError, match=rf"row 2, column F \(duties\): .*{words}"):
        typed(shop, text)


def test_a_warm_start_passes_over_somebody_who_has_left(typed):
    text = f"{HEADER}long,M,0,12,Early,run: Early from 0 to 8; run: Gone from 8 to 12\n"
    plan = typed(two_shifts(operator="work"), text + LATE_IS_BUSY, read_warm_start)
    assert (plan.duties[0][-1], rules(plan)) == (Duty(2, 8, 12), [])
