from datetime import datetime, timedelta

import pytest

from misa import read
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from tests.support.tables import (
    PUMPS,
    as_planned,
    grids,
    plant,
    save_folder,
    save_ods,
    save_xls,
    save_xlsx,
)

DAY = 24 * 60
PLAIN = {
    "machines": "machine\nSaw",
    "orders": "item,arrival,due\nPlank,2,9",
    "routings": "item,machine,time\nPlank,Saw,4",
}


def test_orders_explode_as_worked_by_hand(tmp_path):
    instance = plant(tmp_path)
    assert instance.clock == Clock(datetime(2027, 3, 1), timedelta(minutes=1))
    assert (instance.shops, instance.transport) == (("Machining", "Assembly"), ((0, 30), (30, 0)))
    assert instance.products == (
        ("007", 8 * 60, 15 * DAY, 1.5, 1),
        ("1E5", DAY, 3 * DAY + 12 * 60, 1, None),
    )
    assert [
        (step.name, step.alternatives, step.predecessors, step.release)
        for step in instance.operations
    ] == [
        ("007/Pump/10", ((2, 30),), (), 0),
        ("007/Pump/20", ((2, 180),), (0, 3), 0),
        ("007/Pump/100", ((2, 90),), (1,), 8 * 60 + 2 * DAY),
        ("007/Shaft/10", ((0, 120), (1, 120)), (), 0),
        ("1E5/Shaft/10", ((0, 180), (1, 180)), (), 0),
    ]
    week = tuple((day * DAY + 8 * 60, day * DAY + 16 * 60) for day in range(5))
    assert [machine.calendar for machine in instance.machines] == [
        Calendar(week),
        Calendar(week, downtime=((2 * DAY, 4 * DAY),)),
        Calendar(),
    ]


def untidy(tables):
    """A title, blank rows, odd headers, reversed and extra columns, and an extra sheet."""
    result = {"Read me": [["Exported on Friday"]]}
    for name, (header, *rows) in grids(tables).items():
        titles = [f" {title.upper().replace(' ', '_')} " for title in reversed(header)]
        body = [["", *reversed(row), "see Bob"] for row in rows]
        result[f"{name.title()} "] = [[f"The {name}"], [], ["", *titles, "Remark"], [], *body]
    return result


@pytest.mark.parametrize("tidy", [True, False])
@pytest.mark.parametrize(
    ("save", "name"),
    [(save_xlsx, "p.xlsx"), (save_xls, "p.xls"), (save_ods, "p.ods"), (save_folder, "p")],
)
def test_every_format_gives_the_same_instance(tmp_path, save, name, tidy):
    assert read(save(tmp_path / name, PUMPS if tidy else untidy(PUMPS))) == plant(tmp_path)


@pytest.mark.parametrize(
    ("encoding", "bench"),
    [("utf-8-sig", "Établi"), ("utf-16", "装配台"), ("cp1252", "Prüfplatz"), ("gbk", "装配台")],
)
def test_encodings_with_semicolons_and_decimal_commas(tmp_path, encoding, bench):
    tables = {name: text.replace("Bench", bench) for name, text in PUMPS.items()}
    local = {
        name: [[cell.replace(".", ",") for cell in row] for row in rows]
        for name, rows in grids(tables).items()
    }
    # One name of three letters is too little to guess an encoding from.
    map = {"settings": {"encoding": "gbk"}} if encoding == "gbk" else None
    found = read(save_folder(tmp_path / "p", local, encoding, ";"), map=map)
    assert as_planned(found) == as_planned(plant(tmp_path, tables))


@pytest.mark.parametrize(
    ("text", "back"),
    [
        ("from,to,minutes\nMachining,Assembly,30\nassembly,machining,45", 45),
        (",Machining,Assembly\nMachining,0,0.5\nAssembly,0.75,0", 45),
        ("Transport (min)\n\nshop,Assembly,Machining,note\nMachining,30,-,by cart", None),
        ("from/to,Machining,Assembly\nMachining,-,0:30\nAssembly,,-", 30),
        ("from,Machining,Assembly\nMachining,,0.5", 30),
    ],
)
def test_transport_as_rows_or_as_a_matrix(tmp_path, text, back):
    assert plant(tmp_path, transport=text).transport == ((0, 30), (back or 30, 0))


def test_whole_numbers_need_no_dates(tmp_path):
    instance = plant(tmp_path, PLAIN)
    assert (instance.clock, instance.products) == (None, (("Plank", 2, 9, 1, None),))
    assert instance.operations[0].alternatives == ((0, 4),)


@pytest.mark.parametrize(
    ("time", "tick", "ticks"), [("1.5", 60, 90), ("90 s", 1, 90), ("0.01", 1, 36)]
)
def test_the_tick_is_fine_enough_for_every_time(tmp_path, time, tick, ticks):
    instance = plant(tmp_path, PLAIN, routings=f"item,machine,time\nPlank,Saw,{time}")
    assert instance.clock.tick == timedelta(seconds=tick)
    assert instance.operations[0].alternatives == ((0, ticks),)
    assert instance.products[0].due == 9 * 3600 // tick


@pytest.mark.parametrize(
    "settings",
    ["Tick,3 h\nRounding,up", "tick,rounding\n3 h,up", "value,setting\n3 h,tick\nup,rounding"],
)
def test_durations_are_rounded_up_when_asked(tmp_path, settings):
    instance = plant(tmp_path, PLAIN, orders="item\nPlank", settings=settings)
    assert instance.operations[0].alternatives == ((0, 2),)


def test_the_date_order_comes_from_other_dates_or_from_the_settings(tmp_path):
    orders = "item,arrival,due\nPump,03/04/2027,"
    for changes, start in [
        ({"orders": orders + "13/04/2027"}, datetime(2027, 4, 3)),
        ({"orders": orders + "04/13/2027"}, datetime(2027, 3, 4)),
        ({"orders": orders, "settings": "date order,MDY"}, datetime(2027, 3, 4)),
    ]:
        assert plant(tmp_path, **changes).clock.start == start


def test_names_do_not_depend_on_other_orders(tmp_path):
    alone = plant(tmp_path, orders="order,item,arrival\n1E5,Shaft,2027-03-02")
    assert alone.operations[0].name == plant(tmp_path).operations[-1].name


@pytest.mark.parametrize(
    "changes",
    [
        {"bom": "parent,component,make or buy\nPump,Seal,Buy", "lead": 0},
        {"bom": "parent,component\nPump,Seal", "items": "item,lead time (days)\nSeal,2", "lead": 2},
    ],
)
def test_signs_of_being_bought(tmp_path, changes):
    tables = {name: text for name, text in changes.items() if name != "lead"}
    release = plant(tmp_path, **tables).operations[0].release
    assert release == (changes["lead"] and 8 * 60 + changes["lead"] * DAY)


def test_a_machines_own_row_overrides_its_work_centre(tmp_path):
    routings = "item,step,machine,time\nPump,1,Bench,1\nShaft,01,Lathe-2,3\nShaft,1,Turning,2"
    instance = plant(tmp_path, routings=routings, bom=None)
    assert dict(instance.operations[-1].alternatives) == {0: 120, 1: 180}


def test_holidays_stop_every_machine(tmp_path):
    holidays = "date,from,to,name\n2027-03-08,,,Fair\n2027-03-09,12:00,14:00,Meeting\n2026-12-25,,,"
    instance = plant(tmp_path, downtime=None, holidays=holidays)
    assert {machine.calendar.downtime for machine in instance.machines} == {
        ((7 * DAY, 8 * DAY), (8 * DAY + 720, 8 * DAY + 840))
    }


def test_a_deep_bill_of_materials_needs_no_recursion(tmp_path):
    depth = 3000
    instance = plant(
        tmp_path,
        PLAIN,
        orders="item\nP0",
        bom=[["parent", "component"], *([f"P{i}", f"P{i + 1}"] for i in range(depth - 1))],
        routings=[["item", "machine", "time"], *([f"P{i}", "Saw", 1] for i in range(depth))],
    )
    assert len(instance.jobs) == depth


def test_dates_that_have_lost_their_format_are_still_dates(tmp_path):
    instance = plant(tmp_path, PLAIN, orders="item,arrival,due\nPlank,46447.25,46448")
    assert instance.clock.start == datetime(2027, 3, 1)
    assert instance.products == (("Plank", 6 * 60, 2 * DAY, 1, None),)
