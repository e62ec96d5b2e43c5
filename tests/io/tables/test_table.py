import zipfile

import openpyxl
import pytest
import xlsxwriter

from misa import InputError
from misa.io.tables import workbook_archive
from misa.io.tables.csv_file import write_csv
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from misa.io.tables.table import Table, best_sheet, open_sheets
from misa.io.tables.workbook_writer import write_workbook
from tests.support.tables import save_ods, save_xlsx

COLUMNS = {"item": ["part"], "quantity": ["qty"]}


def values(path):
    sheet = best_sheet((load() for load in open_sheets(path).values()), COLUMNS, str(path))
    table = Table(sheet, COLUMNS, ["item"], Mistakes())
    rows = [(row.text("item"), row.text("quantity")) for row in table]
    table.mistakes.raise_any()
    return rows


@pytest.mark.parametrize(
    "text",
    [
        'item,quantity\n007,"1,5"\n',
        "Stock, March\n\n QTY ;Note;Part\r\n1,5;a, b, c;007\r\n;;\r\n",
        "sep=|\nitem|quantity\n007|1,5",
        'item\tquantity\r="007"\t1,5\ritem\tquantity\r',
    ],
)
def test_layouts_of_one_table(tmp_path, text):
    (tmp_path / "t.csv").write_bytes(text.encode())
    assert values(tmp_path / "t.csv") == [("007", "1,5")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('item,quantity\na,1\n"b,2\nc,3\n', "row 3: a quotation mark is never closed"),
        ("item,quantity\na,1,5\n", "row 2: the row has more cells"),
        ("itme,quantity\na,1\n", 'no column "item". Is it "itme"'),
        ("item,quantiy\na,1\n", 'column B: unknown column "quantiy". Did you mean "quantity"'),
        ("item,qty,Qty\na,1,2\n", 'column C: "quantity" is there twice'),
    ],
)
def test_nothing_is_dropped_without_a_word(tmp_path, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        values(tmp_path / "t.csv")


def test_names_like_formulas_stay_text_and_read_back(tmp_path):
    names = ["=1+1", "+A", "-2", "@x", "'=y", "'z", '="a"', "{=1}", "<r>&</r>", "_x0041_"]
    rows = [("item", "quantity"), *((name, -1) for name in names)]
    write_csv(rows, tmp_path / "t.csv")
    write_workbook([Sheet("t", rows)], tmp_path / "t.xlsx")
    for suffix in ("csv", "xlsx"):
        assert values(tmp_path / f"t.{suffix}") == [(name, "-1") for name in names]
    assert not any(line[0] in "=+-@" for line in (tmp_path / "t.csv").read_text().splitlines())
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "t.xlsx")["t"]["A"]} == {
        "s"
    }


@pytest.mark.parametrize(
    ("save", "cell", "cause"),
    [
        (save_xlsx, "=2*3", "no stored value"),
        (save_xlsx, "#N/A", "holds an error"),
        (save_ods, {"formula": "of:=2*3"}, "no stored value"),
    ],
)
def test_a_cell_without_a_value_is_not_taken_for_blank(tmp_path, save, cell, cause):
    path = save(tmp_path / "book.xlsx", {"t": [["item", "note", "quantity"], ["a", cell, cell]]})
    with pytest.raises(
        InputError, match=rf"^[^\n]*sheet t, row 2, column C \(quantity\): .*{cause}"
    ):
        values(path)


def test_a_formula_counts_with_its_stored_value_but_not_with_a_placeholder(tmp_path):
    for name, stored in (("stored", 6), ("placeholder", 0)):
        with xlsxwriter.Workbook(tmp_path / f"{name}.xlsx") as book:
            sheet = book.add_worksheet()
            sheet.write_row(0, 0, ["item", "quantity"])
            sheet.merge_range(1, 0, 2, 0, "a")
            sheet.write_formula(1, 1, "=2*3", None, stored)
            sheet.write(2, 1, 7)
    assert values(tmp_path / "stored.xlsx") == [("a", "6"), ("a", "7")]
    with pytest.raises(InputError, match="no stored value"):
        values(tmp_path / "placeholder.xlsx")


def test_a_far_off_cell_is_refused_before_the_sheet_is_loaded(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "far.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write("A1", "item")
        sheet.write("XFD2000", "x")
    wide = {"valuetype": "float", "value": 1, "numbercolumnsrepeated": 10**9}
    for path in (tmp_path / "far.xlsx", save_ods(tmp_path / "far.ods", {"t": [[wide]]})):
        with pytest.raises(InputError, match="limit of 20,000,000 cells"):
            values(path)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_archive, "MAX_UNPACKED_BYTES", 2**20)
    path = save_xlsx(tmp_path / "t.xlsx", {"t": "item\na"})
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", b" " * 2**20)
    with pytest.raises(InputError, match="unpacks to more than the limit of 1 MB"):
        values(path)


def test_a_cut_off_workbook_is_refused(tmp_path):
    path = save_xlsx(tmp_path / "t.xlsx", {"t": "item\na"})
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as a workbook"):
        values(path)
