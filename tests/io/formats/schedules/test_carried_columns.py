import csv
import json

import openpyxl
import pytest

import misa
from misa.model.carried import Carried
from tests.support.carrying import FORMULA, MARKUP, NOTE, carrying_plan

TITLES = "machine", "Start", "END", "End date", "finish", "op", "resources", "due", "Machin"
AWKWARD = {
    "titles of the schedule": tuple(Carried(title, "product", ("9", "Mill")) for title in TITLES),
    "texts like a header": tuple(
        Carried(f"C{at}", "product", (word, word))
        for at, word in enumerate(("operation", "machine", "start", "end"))
    ),
    "one other separator in each row": (Carried("Name|Code", "product", ("A|1", "B|2")),),
    "other separators": (Carried("a;b|c\td", "operation", ("a;b|c\td\ne;f|g\th\ni;j|k\tl",) * 3),),
}


def written(tmp_path, suffix, schedule):
    misa.write_schedule(schedule, path := tmp_path / f"plan{suffix}")
    return path


def csv_rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


def test_csv_has_the_texts_and_no_formula(tmp_path):
    assert [row[7:] for row in csv_rows(written(tmp_path, ".csv", carrying_plan()))] == [
        ["Customer", "PO", "Note"],
        [MARKUP, "007", NOTE],
        [MARKUP, "007", ""],
        [f"'{FORMULA}", "", "1E5"],
    ]


def test_json_has_the_texts(tmp_path):
    last = json.loads(written(tmp_path, ".json", carrying_plan()).read_bytes())["operations"][-1]
    assert list(last.items())[7:] == [("Customer", FORMULA), ("PO", ""), ("Note", "1E5")]


def test_a_workbook_has_them_as_text_in_the_orders_and_the_work_lists(tmp_path):
    book = openpyxl.load_workbook(written(tmp_path, ".xlsx", carrying_plan()))
    assert [row[6:] for row in book["orders"].values] == [
        ("Customer", "PO"),
        (MARKUP, "007"),
        (FORMULA, None),
    ]
    assert [row[7:] for row in book["Shop"].values][1:3] == [
        (MARKUP, "007", NOTE),
        (FORMULA, None, "1E5"),
    ]
    assert book["Shop"]["H3"].data_type == book["orders"]["G3"].data_type == "s"


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@pytest.mark.parametrize("kind", AWKWARD)
def test_a_schedule_reads_back_whatever_it_carries(tmp_path, suffix, kind):
    schedule = carrying_plan(AWKWARD[kind])
    assert misa.read_schedule(schedule.instance, written(tmp_path, suffix, schedule)) == schedule


def test_no_carried_column_stands_in_for_a_deleted_end(tmp_path):
    schedule = carrying_plan(AWKWARD["titles of the schedule"])
    rows = csv_rows(path := written(tmp_path, ".csv", schedule))
    assert rows[0][7:11] == ["order machine", "order Start", "order END", "order End date"]
    path.write_text("\n".join(",".join(row[:6] + row[7:]) for row in rows))
    assert misa.read_schedule(schedule.instance, path) == schedule
