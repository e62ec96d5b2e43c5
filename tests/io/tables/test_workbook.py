import codecs
import csv
import zipfile
from datetime import datetime
from unittest.mock import Mock

import openpyxl
import pytest
import python_calamine
import xlsxwriter
import xlwt
from odf.opendocument import load
from odf.table import TableRow

import misa
from misa.io.tables import ods_survey, xlsx_survey
from misa.io.tables.durations import HOUR, duration_seconds
from misa.io.tables.notation import Notation
from misa.io.tables.sheet import Sheet, Unreadable
from misa.io.tables.table import open_sheets
from misa.io.tables.workbook_writer import write_workbook
from tests.support.tables import SHOP, save_folder, save_ods, save_xlsx


def last_sheet(path):
    return list(open_sheets(path).values())[-1]()


def edited(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        contents = {name: archive.read(name) for name in archive.namelist()}
    contents[member] = contents[member].replace(old, new)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return path


def hours(path):
    return [duration_seconds(c, Notation(), days=False) / HOUR for c in last_sheet(path).rows[0]]


@pytest.mark.parametrize("system_1904", [False, True])
@pytest.mark.parametrize("shown", ["h:mm", "[h]:mm"])
def test_a_time_of_days_keeps_its_length_in_both_date_systems(tmp_path, system_1904, shown):
    lengths = [6, 24, 30, 1080, 1470]
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": system_1904}) as book:
        style = book.add_format({"num_format": shown})
        book.add_worksheet().write_row(0, 0, [length / 24 for length in lengths], style)
    old = xlwt.Workbook()
    old.dates_1904, page = system_1904, old.add_sheet("a")
    for column, length in enumerate(lengths):
        page.write(0, column, length / 24, xlwt.easyxf(num_format_str=shown))
    old.save(str(tmp_path / "a.xls"))
    assert hours(tmp_path / "a.xlsx") == hours(tmp_path / "a.xls") == lengths


@pytest.mark.parametrize("built_in", [27, 31, 57, 58])
def test_a_date_in_a_format_of_east_asian_excel_is_a_date(tmp_path, built_in):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        style = book.add_format({"num_format": built_in})
        book.add_worksheet().write_datetime(0, 0, datetime(2027, 3, 1, 12), style)
    assert last_sheet(tmp_path / "a.xlsx").rows == [[datetime(2027, 3, 1, 12)]]


def test_the_day_that_excel_has_twice_is_no_length():
    with pytest.raises(misa.InputError, match="59 or 60 days"):
        duration_seconds(datetime(1900, 2, 28, 12), Notation())


def test_ods_times_of_a_day_or_more(tmp_path):
    stored = ["PT01H30M00S", "PT24H00M00S", "PT36H15M00S", "P1DT2H"]
    row = [{"valuetype": "time", "timevalue": text} for text in stored]
    row.append({"valuetype": "date", "datevalue": "1899-12-31T06:00:00"})
    assert hours(save_ods(tmp_path / "a.ods", {"a": [row]})) == [1.5, 24, 36.25, 26, 30]


@pytest.mark.parametrize("width", [1, 2])
def test_a_cell_merged_downwards_stands_for_each_row(tmp_path, width):
    rows = [["P", "", "Saw"], ["", "", "Mill"], ["", "", "Drill"]]
    book = openpyxl.load_workbook(save_xlsx(tmp_path / "a.xlsx", {"a": rows}))
    book["a"].merge_cells(start_row=1, start_column=1, end_row=2, end_column=width)
    book.save(tmp_path / "a.xlsx")
    rows[0][0] = {"valuetype": "string", "stringvalue": "P", "numberrowsspanned": 2}
    rows[0][0]["numbercolumnsspanned"] = width
    for path in (tmp_path / "a.xlsx", save_ods(tmp_path / "a.ods", {"a": rows})):
        assert [row[0] for row in last_sheet(path).rows] == ["P", "P", ""]


def test_each_repeat_of_an_ods_formula_without_a_value_is_unreadable(tmp_path):
    row = ["a", {"formula": "of:=1+1", "numbercolumnsrepeated": 2}]
    cells = last_sheet(save_ods(tmp_path / "a.ods", {"a": [row]})).rows[0]
    assert [type(cell) for cell in cells] == [str, Unreadable, Unreadable]


def test_hidden_rows_are_asked_about_and_a_hidden_sheet_is_noted(tmp_path, caplog):
    tables = {"orders": "order,item\nA,P\nB,P\nC,P"} | {k: SHOP[k] for k in SHOP if k != "orders"}
    book = openpyxl.load_workbook(save_xlsx(tmp_path / "a.xlsx", tables))
    for number in (3, 4, 9):
        book["orders"].row_dimensions[number].hidden = True
    book["machines"].sheet_state = "hidden"
    book.save(tmp_path / "a.xlsx")
    document = load(save_ods(tmp_path / "a.ods", tables))
    for row, how in zip(
        document.getElementsByType(TableRow)[2:], ("filter", "collapse"), strict=False
    ):
        row.setAttribute("visibility", how)
    document.save(str(tmp_path / "a.ods"))
    for name in ("a.xlsx", "a.ods"):
        with pytest.raises(misa.InputError, match="orders, row 3: 2 rows of this sheet are hidden"):
            misa.read(tmp_path / name)
        for choice, count in (("read", 3), ("skip", 1)):
            map = {"settings": {"hidden rows": choice}}
            assert len(misa.read(tmp_path / name, map=map).products) == count
    assert "sheet machines: the sheet is hidden" in caplog.text


@pytest.mark.parametrize("stray", ["AA800000", "EZ140000", "XFD2000"])
def test_a_stray_cell_far_off_is_refused_before_loading(tmp_path, stray):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().write(stray, 1)
    with pytest.raises(misa.InputError, match="past the limit of 20,000,000 cells"):
        last_sheet(tmp_path / "a.xlsx")


@pytest.mark.parametrize("save", [save_folder, save_ods])
def test_a_very_long_cell_is_read_whole(tmp_path, save):
    name, limit = "x" * 200_000, csv.field_size_limit()
    path = save(tmp_path / "plant", SHOP | {"orders": [["order", "item"], [name, "P"]]})
    assert misa.read(path).products[0].name == name
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(("letter", "fitting"), [("x", 32_767), ("🔧", 16_383)])
def test_a_cell_too_long_for_excel_is_never_cut_in_silence(tmp_path, letter, fitting):
    path = tmp_path / "a.xlsx"
    write_workbook([Sheet("a", [["text"], [letter * fitting]])], path)
    assert last_sheet(path).rows[1] == [letter * fitting]
    longer = [Sheet("a", [["text"], [letter * (fitting + 1)]])]
    with pytest.raises(misa.InputError, match="row 2, column A: a cell holds 32,767 characters"):
        write_workbook(longer, path)
    (note,) = write_workbook(longer, path, may_cut=True)
    assert last_sheet(path).rows[1][0].endswith(f"{letter}…")
    assert "row 2, column A: a cell holds 32,767 characters, so this text is cut" in str(note)


def test_shops_with_emoji_in_long_names_get_a_sheet_each(tmp_path, caplog):
    shops = ["🔧" * 16 + " north", "🔧" * 16 + " south"]
    tables = SHOP | {
        "machines": [["machine", "shop"], ["Saw", shops[0]], ["Mill", shops[1]]],
        "transport": [["from", "to", "time"], [*shops, "1"]],
    }
    named = {f"📦 {name}": rows for name, rows in tables.items()}
    instance = misa.read(save_xlsx(tmp_path / "plant.xlsx", named))
    schedule = misa.solve(instance, algorithm="dispatch").schedule
    misa.write_schedule(schedule, tmp_path / "plan.xlsx")
    assert list(open_sheets(tmp_path / "plan.xlsx"))[1:3] == ["🔧" * 15, "🔧" * 13 + " (2)"]
    assert f'the sheet for "{shops[1]}" is named' in caplog.text
    assert misa.read_schedule(instance, tmp_path / "plan.xlsx") == schedule


@pytest.mark.parametrize(
    ("name", "bom", "marked"), [("Łódź", False, True), ("Lodz", False, False), ("Lodz", True, True)]
)
def test_csv_has_a_byte_order_mark_where_excel_needs_it_or_on_request(tmp_path, name, bom, marked):
    instance = misa.read(save_folder(tmp_path / "in", SHOP | {"orders": f"order,item\n{name},P"}))
    schedule = misa.solve(instance, algorithm="dispatch").schedule
    misa.write_schedule(schedule, tmp_path / "plan.csv", bom=bom)
    misa.write(instance, tmp_path / "out", bom=bom)
    for file in (tmp_path / "plan.csv", tmp_path / "out/orders.csv"):
        assert file.read_bytes().startswith(codecs.BOM_UTF8) == marked
    assert misa.read_schedule(instance, tmp_path / "plan.csv") == schedule
    assert misa.read(tmp_path / "out").orders[0].name == name


@pytest.mark.parametrize("fault", [TypeError, python_calamine.MergedCellsNotSupported])
def test_a_wrong_call_of_the_library_is_not_blamed_on_the_file(tmp_path, monkeypatch, fault):
    path = save_xlsx(tmp_path / "a.xlsx", {"a": [["x"]]})
    monkeypatch.setattr(
        python_calamine, "CalamineWorkbook", Mock(**{"from_filelike.side_effect": fault})
    )
    with pytest.raises(fault):
        last_sheet(path)


@pytest.mark.parametrize("fault", [IndexError, KeyError, ValueError, RuntimeError])
@pytest.mark.parametrize(
    ("save", "owner", "step"),
    [(save_xlsx, xlsx_survey, "_extent"), (save_ods, ods_survey._Scan, "_cell")],
)
def test_a_fault_in_our_survey_is_not_blamed_on_the_file(
    tmp_path, monkeypatch, save, owner, step, fault
):
    path = save(tmp_path / "book", {"a": [["x"]]})
    monkeypatch.setattr(owner, step, Mock(side_effect=fault))
    with pytest.raises(fault) as raised:
        last_sheet(path)
    assert raised.type is fault


@pytest.mark.parametrize(
    ("save", "member", "old", "new"),
    [
        (save_xlsx, "xl/workbook.xml", b"</workbook>", b""),
        (save_xlsx, "xl/workbook.xml", b"rId2", b"rId99"),
        (save_xlsx, "xl/_rels/workbook.xml.rels", b"sheet2.xml", b"gone.xml"),
        (save_xlsx, "xl/worksheets/sheet2.xml", b"</sheetData>", b"</"),
        (save_ods, "content.xml", b"</table:table>", b""),
        (
            save_ods,
            "content.xml",
            b"<table:table-row",
            b'<table:table-row table:number-rows-repeated="x"',
        ),
    ],
)
def test_damage_inside_the_archive_is_blamed_on_the_file(tmp_path, save, member, old, new):
    path = edited(save(tmp_path / "book", {"a": [["x"]]}), member, old, new)
    with pytest.raises(misa.InputError) as raised:
        last_sheet(path)
    issue = raised.value.issue
    assert (issue.code, issue.location) == ("damaged-file", str(path))


def test_an_error_cell_is_unreadable_in_each_format(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        book.add_worksheet().write_formula(0, 0, "=1/0", None, "#DIV/0!")
    old = xlwt.Workbook()
    old.add_sheet("a").row(0).set_cell_error(0, "#DIV/0!")
    old.save(str(tmp_path / "a.xls"))
    paths = [tmp_path / "a.xlsx", tmp_path / "a.xls"]
    for stored in ({"valuetype": "string", "stringvalue": ""}, {"valuetype": "float", "value": 0}):
        cell = stored | {"formula": "of:=1/0"}
        path = save_ods(tmp_path / f"{stored['valuetype']}.ods", {"a": [[cell]]})
        marked = b'calcext:value-type="error" table:formula'
        paths.append(edited(path, "content.xml", b"table:formula", marked))
    for path in paths:
        assert "holds an error" in last_sheet(path).rows[0][0].cause
