"""A plant of one order, and which title of a table is read as which column."""

from datetime import timedelta

from misa.io.export.maps.export_map import NO_MAP
from misa.io.export.sheets.column_matching import Matching
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from tests.support.tables import grid

BASE = {
    "machines": "machine\nSaw\nMill",
    "orders": "order,item,quantity\nA,P,10",
    "routings": "item,machine,time\nP,Saw,1",
    "settings": "start,2027-03-01",
}


def minutes(instance):
    tick = instance.clock.tick / timedelta(minutes=1)
    return [one.alternatives[0][1] * tick for one in instance.operations]


def matched(table, text):
    """The title of each column, and the header."""
    mistakes, rows = Mistakes(), grid(text)
    header = Matching(table, Sheet(table, rows, table), NO_MAP, mistakes).header
    mistakes.raise_any()
    return {column: rows[0][at] for column, at in header.positions.items()}, header
