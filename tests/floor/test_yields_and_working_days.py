"""A live plant with a step that loses pieces, and one with times in working days."""

from dataclasses import replace
from datetime import datetime

import misa
from tests.support.floors import create, places, whole_floor
from tests.support.tables import save_folder

YIELDS = {
    "machines": "machine\nSaw\nWeld",
    "orders": "order,item,quantity,due\nA,Frame,80,2027-03-02",
    "routings": "item,step,machine,time per piece (min),yield\n"
    "Frame,10,Saw,6,80%\nFrame,20,Weld,3,",
    "settings": "setting,value\nstart,2027-03-01",
}
# The first day is a Friday.
DAYS = {
    "settings": "setting,value\nstart,2027-03-05",
    "shifts": "days,from,to\nMon-Fri,08:00,16:00",
    "steps": "order,step,machine,time,vendor,lead time (working days),wait after (working days)\n"
    "A,10,Saw,2,,,\nA,20,,,Plater,3,\nA,30,Bench,1,,,3",
}


def read(folder, tables, **changes):
    save_folder(folder, tables | changes)
    return misa.read(folder)


def opened(folder, tables):
    return create(folder, read(folder / "export", tables), at=0, respond_iterations=20)


def pieces(plant):
    steps = whole_floor(plant).orders["A"].operations
    return {step.name.removeprefix("A/Frame/"): step.size.pieces for step in steps}


def test_a_new_quantity_allows_for_the_yield(tmp_path):
    plant = opened(tmp_path, YIELDS)
    plant.change("A", quantity=81, at=0)
    assert pieces(plant) == {"10": 102, "20": 81}
    plant.change("A", quantity=40, at=0)
    assert pieces(plant) == {"10": 50, "20": 40}


def test_only_scrap_beyond_the_yield_is_made_again(tmp_path):
    plant = opened(tmp_path, YIELDS)
    plant.progress("A/Frame/10", 30, scrap=18, at="2027-03-01 05:00")
    assert pieces(plant) == {"10": 100, "20": 80}
    plant.progress("A/Frame/10", 10, scrap=6, at="2027-03-01 06:30")
    assert pieces(plant) == {"10": 100, "10 (extra 1)": 5, "20": 76, "20 (extra 1)": 4}


def test_a_sync_adds_enough_to_a_finished_step(tmp_path):
    plant = opened(tmp_path, YIELDS)
    plant.finish("A/Frame/10", at="2027-03-01 10:00")
    more = read(tmp_path / "more", YIELDS, orders=YIELDS["orders"].replace("80", "120"))
    plant.sync(more, at="2027-03-01 10:00")
    assert pieces(plant)["10 (extra 1)"] == 50


def dates(plant):
    """When the parts are back from the vendor, and when the order is finished."""
    back = next(end for machine, _, end in places(plant).values() if machine == "Plater")
    return tuple(map(plant.clock.date, (back, plant.status().orders[0].finish)))


def test_events_count_in_working_days(tmp_path):
    plant = opened(tmp_path, DAYS)
    saw, plater, _ = places(plant)
    assert dates(plant) == (datetime(2027, 3, 10, 10), datetime(2027, 3, 15, 11))
    plant.shift("Saw", since="2027-03-06 08:00", until="2027-03-06 16:00", at=0)
    plant.replan(at="2027-03-05 13:00")
    plant.finish(saw, at="2027-03-05 12:00")
    assert dates(plant) == (datetime(2027, 3, 10, 12), datetime(2027, 3, 15, 13))
    plant.start(plater, at="2027-03-05 14:00")
    assert dates(plant) == (datetime(2027, 3, 10, 14), datetime(2027, 3, 15, 15))
    plan = plant.schedule()
    assert misa.check(plan.instance, plan) == []
    order = misa.explain(plan.instance, plan).products["A"]
    assert sum(order.parts.values()) == order.finish - order.arrival


def test_a_sync_brings_a_new_holiday_to_work_that_is_away(tmp_path):
    plant = opened(tmp_path, DAYS)
    plant.replan(at="2027-03-05 13:00")
    export = misa.read(tmp_path / "export")
    assert plant.sync(export, at="2027-03-05 13:00").repeated
    monday = tuple(export.clock.ticks(datetime(2027, 3, day)) for day in (8, 9))
    days = replace(export.plant.working_days, downtime=(monday,))
    plant.sync(export._with_plant(working_days=days), at="2027-03-05 13:00")
    assert dates(plant) == (datetime(2027, 3, 11, 10), datetime(2027, 3, 16, 11))
