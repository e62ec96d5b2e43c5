from datetime import datetime

import openpyxl
import pytest

from misa import read
from tests.support.questions import answered
from tests.support.tables import SHOP, save_folder, save_ods, save_xls, save_xlsx

HOUR = 60


def due_hours(path):
    return [product.due / HOUR for product in read(path).products]


def tables(dues, arrival="2027-03-01", means=None):
    orders = [["item", "arrival", "due"], *(["P", arrival, due] for due in dues)]
    settings = "start,2027-03-01" + (f"\ndue date means,{means}" if means else "")
    return SHOP | {"orders": orders, "settings": settings}


@pytest.mark.parametrize("save", [save_folder, save_xlsx, save_ods, save_xls])
@pytest.mark.parametrize("arrival", ["2027-03-01", "2027-03-01 08:00"])
def test_a_column_with_no_other_time_than_midnight_holds_days(tmp_path, save, arrival):
    path = save(tmp_path / "plant", tables(["2027-03-02 00:00", "2027-03-03"], arrival))
    assert due_hours(path) == [48, 72]


@pytest.mark.parametrize("shown", ["yyyy-mm-dd", "dd.mm.yyyy hh:mm:ss", "m/d/yy h:mm", "General"])
@pytest.mark.parametrize("other", [datetime(2027, 3, 5), datetime(2027, 3, 5, 12)])
def test_days_are_days_in_any_format(tmp_path, shown, other):
    dues = [datetime(2027, 3, 2), other]
    path = save_xlsx(tmp_path / "p.xlsx", tables(dues, "2027-03-01 08:00"))
    book = openpyxl.load_workbook(path)
    book["orders"]["C2"].number_format = shown
    book.save(path)
    assert due_hours(path)[0] == 48


def test_among_other_times_a_written_midnight_is_asked_about(tmp_path):
    path = save_folder(tmp_path / "plant", tables(["2027-03-02 00:00", "2027-03-02 12:00"]))
    assert [order.due / HOUR for order in answered(path, "at the start").orders] == [24, 36]
    assert [order.due / HOUR for order in answered(path, "at the end").orders] == [48, 36]


@pytest.mark.parametrize("save", [save_folder, save_xlsx, save_ods, save_xls])
@pytest.mark.parametrize(("means", "hours"), [("end of day", 48), ("Start of day", 24)])
def test_the_setting_beats_the_rule(tmp_path, save, means, hours, caplog):
    dues = ["2027-03-02 00:00", "2027-03-02", "2027-03-02 12:00"]
    assert due_hours(save(tmp_path / "plant", tables(dues, means=means))) == [hours, hours, 36]
    assert "00:00" not in caplog.text


@pytest.mark.parametrize(
    ("due", "hours"),
    [("2027-03-02 24:00", 48), ("3/2/2027 12:00:00 AM", 48), ("2027-03-02T00:00:00.000Z", 48)],
)
def test_other_ways_to_write_the_end_of_a_day(tmp_path, due, hours):
    assert due_hours(save_folder(tmp_path / "plant", tables([due, "3/25/2027"])))[0] == hours


def test_a_stop_that_ends_at_midnight_is_no_day_longer(tmp_path):
    downtime = "machine,from,to\nSaw,2027-03-01 22:00,2027-03-02 00:00"
    for save in (save_folder, save_xlsx, save_ods):
        instance = read(save(tmp_path / save.__name__, SHOP | {"downtime": downtime}))
        assert instance.machines[0].calendar.downtime == ((22 * HOUR, 24 * HOUR),)
