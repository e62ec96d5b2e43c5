import pytest

from misa import read
from misa.model.calendar import open_intervals
from tests.support.questions import answered
from tests.support.tables import SHOP, save_folder

DAY = 24 * 60
WEEKLY = SHOP | {"shifts": "days,from,to\nMon-Fri,08:00,16:00"}


def outside(tmp_path, titles, cells, base=WEEKLY, **changes):
    routings = f"item,step,machine,time,vendor,{titles}\nP,10,Saw,1\nP,20,,,Plater,{cells}"
    return save_folder(tmp_path / "plant", base | {"routings": routings} | changes)


def lead(instance):
    operation = instance.orders[0].operations[-1]
    return instance.operations[-1].alternatives[0][1] / DAY, operation.rules.lead_in_working_days


def days(instance):
    """Those of the first two weeks of March that count."""
    spans = open_intervals(instance.plant.working_days, instance.clock, 14 * DAY)
    return [day + 1 for start, end in spans for day in range(start // DAY, end // DAY)]


@pytest.mark.parametrize(
    ("titles", "cells", "key"),
    [
        ("lead time (business days)", "3", None),
        ("Lead time WD", "3", None),
        ("lead time [AT]", "3", None),
        ("lead time", "3 Arbeitstage", None),
        ("lead time (days)", "3wd", None),
        ("lead time,lead time unit", "3,AT", None),
        ("Out", "3", {"lead time (working days)": "Out"}),
        ("A (WD),B (workdays)", "1,2", {"lead time": {"sum": ["A (WD)", "B (workdays)"]}}),
        ("A", "2", {"lead time (working days)": {"max": ["A", 3]}}),
    ],
)
def test_working_days_are_known_wherever_a_unit_stands(tmp_path, titles, cells, key):
    instance = read(outside(tmp_path, titles, cells), map=key and {"columns": {"routings": key}})
    assert lead(instance) == (3, True)
    assert days(instance) == [1, 2, 3, 4, 5, 8, 9, 10, 11, 12]


def test_only_whole_days_off_of_the_whole_plant_do_not_count(tmp_path):
    downtime = "machine,from,to\nSaw,2027-03-04,2027-03-04\n,2027-03-05 08:00,2027-03-05 12:00"
    path = outside(tmp_path, "lead time", "3 WD", holidays="date\n2027-03-02", downtime=downtime)
    assert days(read(path)) == [1, 3, 4, 5, 8, 9, 10, 11, 12]


def test_a_plant_without_shifts_is_asked_for_its_working_days(tmp_path):
    path = outside(tmp_path, "lead time", "3 WD", SHOP)
    assert days(answered(path, "Saturday")) == [*range(1, 7), *range(8, 14)]


def test_a_bare_lead_time_is_asked_about(tmp_path):
    path = outside(tmp_path, "lead time", "2")
    assert lead(answered(path, "working days")) == (2, True)
    assert lead(answered(path, "weeks")) == (14, False)


@pytest.mark.parametrize(
    ("arrival", "there"), [("2027-03-04", 8), ("2027-02-26", 2), ("2027-02-01", 0)]
)
def test_a_bought_part_takes_three_working_days_from_the_arrival(tmp_path, arrival, there):
    tables = {
        "orders": f"item,arrival\nP,{arrival}",
        "bom": "parent,component,lead time (working days)\nP,Tube,3",
    }
    instance = read(save_folder(tmp_path / "plant", WEEKLY | tables))
    assert instance.orders[0].operations[0].release == there * DAY
