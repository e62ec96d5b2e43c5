"""A small plant as tables, and ways to save tables as people do."""

import csv
import io
import re
from dataclasses import replace
from datetime import date, datetime

import pytest

from misa import InputError, Instance, read

PUMPS = {
    "machines": """
        machine,shop,work centre,shift pattern
        Lathe-1,Machining,Turning,Day
        Lathe-2,Machining,Turning,Day
        Bench,Assembly,,24/7
    """,
    "transport": "from,to,time\nMachining,Assembly,0.5",
    "orders": """
        order,item,quantity,arrival,due,weight,output shop
        007,Pump,2,2027-03-01 08:00,2027-03-15,1.5,Assembly
        1E5,Shaft,10,2027-03-02,2027-03-04 12:00,,
    """,
    "bom": """
        parent,component,quantity,step,lead time
        Pump,Shaft,3,20,
        Pump,Seal,4,100,2 days
    """,
    "routings": """
        item,step,machine,time per batch,time per piece,setup family
        Pump,100,Bench,1,0.25,
        Pump,10,Bench,0.5,,
        Pump,20,Bench,,1.5,
        Shaft,10,Turning,30 min,15 min,Steel
    """,
    "shifts": "shift pattern,days,from,to\nDay,Mon-Fri,08:00,16:00",
    "downtime": "machine,from,to\nLathe-2,2027-03-03,2027-03-04",
}

# The least plant with dates. 1 March 2027 is a Monday.
SHOP = {
    "machines": "machine\nSaw\nMill",
    "orders": "order,item\nA,P",
    "routings": "item,machine,time\nP,Saw,1",
    "settings": "start,2027-03-01",
}
RULED = SHOP | {
    "machines": "machine,places\nSaw,2\nMill,",
    "orders": "order,item,quantity,due\nA,P,7,2027-03-20",
    "bom": "parent,component,quantity\nP,Pin,3",
    "items": "item,largest lot\nPin,8",
    "operators": 'operator,skills,count\nSetter,"sawing; milling, fine",2',
    "tools": "tool\nDie",
    "shifts": "days,from,to\nMon-Fri,08:00,16:00\n2027-03-06,22:00,04:00",
    "holidays": "date\n2027-03-06",
    "downtime": "machine,date\nDie; Setter #1,2027-03-02",
    "routings": (
        "item,step,machine,per batch,per piece,operator,tool,load size,transfer quantity,"
        """wait after,at a break,after,vendor,lead time (h)
        P,10,Saw,1,0.1,sawing,Die,3,2,1,never,,,
        P,20,Mill,0.5,0.25,"milling, fine; Setter",,,,,runs on,,,
        P,30,,,,,,,,,,10,Plater,30
        P,40,,,,,,,,,,20; 30,,2
        Pin,10,Saw,0,0.1,,,,,,,,,"""
    ),
    "settings": "start,2027-03-01\ntiming,late\nbuffer,1 day",
}


def grid(text):
    return list(csv.reader(line.strip() for line in text.strip().splitlines()))


def grids(tables):
    """Rows for each table, which may be given as CSV text. None leaves a table out."""
    return {
        name: grid(rows) if isinstance(rows, str) else rows
        for name, rows in tables.items()
        if rows is not None
    }


def typed(text):
    """What a spreadsheet makes of a typed cell, in a sheet whose ids are formatted as text."""
    if not isinstance(text, str):
        return text
    if re.fullmatch(r"(0|[1-9]\d*)(\.\d+)?", text):
        return float(text)
    if re.fullmatch(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?", text):
        return datetime.fromisoformat(text) if " " in text else date.fromisoformat(text)
    return text


def save_folder(path, tables, encoding="utf-8", delimiter=","):
    path.mkdir()
    for name, rows in grids(tables).items():
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(rows)
        (path / f"{name}.csv").write_bytes(text.getvalue().encode(encoding))
    return path


def save_xlsx(path, tables):
    import openpyxl

    book = openpyxl.Workbook()
    for name, rows in grids(tables).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else typed(cell) for cell in row])
    book.save(path)
    return path


def save_xls(path, tables):
    import xlwt

    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="YYYY-MM-DD hh:mm")
    for name, rows in grids(tables).items():
        sheet = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, cell in enumerate(map(typed, row)):
                sheet.write(number, column, cell, *([dated] if isinstance(cell, date) else []))
    book.save(str(path))
    return path


def save_ods(path, tables):
    from odf.opendocument import OpenDocumentSpreadsheet
    from odf.table import Table, TableCell, TableRow
    from odf.text import P

    book = OpenDocumentSpreadsheet()
    for name, rows in grids(tables).items():
        book.spreadsheet.addElement(sheet := Table(name=name))
        for row in rows:
            sheet.addElement(line := TableRow())
            for cell in map(typed, row):
                line.addElement(element := TableCell(**_ods_attributes(cell)))
                element.addElement(P(text=cell if isinstance(cell, str) else ""))
    book.save(str(path))
    return path


def _ods_attributes(cell):
    if isinstance(cell, dict):
        return cell
    if isinstance(cell, date):
        return {"valuetype": "date", "datevalue": cell.isoformat()}
    if isinstance(cell, float):
        return {"valuetype": "float", "value": cell}
    return {"valuetype": "string"} if cell else {}


def plant(folder, base=PUMPS, **changes):
    """The instance of some tables, by way of CSV files."""
    return read(save_folder(folder / f"plant{len(list(folder.iterdir()))}", base | changes))


def refusal(folder, base=PUMPS, **changes):
    with pytest.raises(InputError) as error:
        plant(folder, base, **changes)
    return str(error.value)


def as_planned(instance):
    """Without quantities, rates, progress, work centres and `export`, which change no plan."""

    def planned(operation):
        if operation.size and instance.plant.ovens.intersection(operation.machines):
            room = operation.rules.load_per_piece * operation.size.pieces
            operation = operation.replace(rules=operation.rules.replace(load_per_piece=room))
        return operation.without_size().replace(progress=None, release_from_start=False)

    machines = tuple(machine._replace(centres=None) for machine in instance.plant.machines)
    orders = tuple(
        order.with_each(planned).replace(
            quantity=None, covered=0, steps_left_out=(), jobs_left_out=()
        )
        for order in instance.orders
    )
    return Instance(replace(instance.plant, machines=machines), orders, listing=instance.listing)


def without_map(instance):
    """Without the text of the map that it was read with."""
    return replace(instance, export=instance.export.replace(map=""))
