from datetime import date, datetime

import pytest

from misa import read
from tests.support.questions import answered
from tests.support.tables import SHOP, save_folder, save_xlsx


def export(tmp_path, title, cells, start="2027-03-01", save=save_folder):
    orders = [["item", title], *(["P", cell] for cell in cells)]
    return save(tmp_path / "plant", SHOP | {"orders": orders, "settings": f"start,{start}"})


def dues(instance):
    return [f"{instance.clock.date(order.due):%Y-%m-%d}" for order in instance.orders]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("due", ["2027-W09", "KW 9", "CW09/2027", "W9", "2027W9"]),
        ("Delivery week", ["9", "9/2027", "09.2027", "2027/09", "202709", "2709"]),
    ],
)
def test_an_order_is_due_at_the_end_of_its_week(tmp_path, title, cells):
    assert set(dues(read(export(tmp_path, title, cells)))) == {"2027-03-08"}


def test_an_order_arrives_at_the_start_of_its_week(tmp_path):
    assert read(export(tmp_path, "arrival", ["KW 10"])).orders[0].arrival == 7 * 24 * 60


@pytest.mark.parametrize(
    ("start", "week", "due"),
    [
        ("2027-11-01", 2, "2028-01-17"),
        ("2027-01-11", 51, "2026-12-21"),
        ("2027-03-01", 45, "2027-11-15"),
    ],
)
def test_the_year_of_a_week_comes_from_the_start(tmp_path, start, week, due):
    assert dues(read(export(tmp_path, "due", [f"KW {week}"], start))) == [due]


def test_a_week_that_may_be_long_overdue_is_asked_about(tmp_path):
    path = export(tmp_path, "due", ["KW 2"], "2027-05-17")
    assert dues(answered(path, "of 2028")) == ["2028-01-17"]


def test_weeks_as_a_unit_count_from_the_start(tmp_path):
    assert dues(read(export(tmp_path, "due (weeks)", [2]))) == ["2027-03-15"]


def test_day_and_month_in_either_order_are_asked_about(tmp_path):
    path = export(tmp_path, "due", ["03/04/2027"])
    assert dues(answered(path, "day comes first")) == ["2027-04-04"]
    assert dues(answered(path, "month comes first")) == ["2027-03-05"]


def test_stored_dates_beside_text_may_be_swapped(tmp_path):
    path = export(tmp_path, "due", [date(2027, 3, 4), "25/04/2027"], save=save_xlsx)
    assert dues(answered(path, "swapped")) == ["2027-04-04", "2027-04-26"]
    assert dues(answered(path, "are right")) == ["2027-03-05", "2027-04-26"]


def test_a_date_years_from_the_others_is_asked_about(tmp_path):
    path = export(tmp_path, "due", ["2027-03-04", "2072-03-04", "2099-12-31"])
    assert dues(answered(path, "are right")) == ["2027-03-05", "2072-03-05", "2100-01-01"]


def test_a_far_new_years_eve_is_never(tmp_path):
    instance = read(export(tmp_path, "due", ["2027-03-04", "2099-12-31"]))
    assert instance.clock.date(instance.orders[1].due) == datetime(2100, 1, 1)
