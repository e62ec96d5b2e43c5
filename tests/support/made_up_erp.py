"""A made-up ERP system that books the floor's reports late, and writes CSV exports."""

from collections import Counter
from datetime import date
from typing import NamedTuple

from tests.support.tables import save_folder

STEPS = ("10", "20", "30")
# Where each step of each item can run. A bracket's step 20 is at a vendor.
MACHINES = {
    "Frame": {"10": ("Saw 1", "Saw 2"), "20": ("Weld 1", "Weld 2"), "30": ("Paint",)},
    "Bracket": {"10": ("Saw 1", "Saw 2"), "20": (None,), "30": ("Paint",)},
}
WELDERS = ("Ann", "Bob")
TABLES = {
    "machines": "machine,work centre\nSaw 1,Cut\nSaw 2,Cut\nWeld 1,Weld\nWeld 2,Weld\nPaint,Coat",
    "operators": "operator,skills\nAnn,welding\nBob,welding",
    "routings": "item,step,work centre,time per piece (min),operator,vendor,lead time (h)\n"
    "Frame,10,Cut,12,,,\nFrame,20,Weld,24,welding,,\nFrame,30,Coat,6,,,\n"
    "Bracket,10,Cut,6,,,\nBracket,20,,,,Plater,20\nBracket,30,Coat,12,,,",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00",
}


class Terms(NamedTuple):
    item: str
    quantity: int
    due: date
    weight: int


class Booking(NamedTuple):
    """`lots` is 1 if a lot has started, and -1 if one has finished."""

    order: str
    step: str
    good: int
    lots: int


def orders_table(orders):
    rows = (f"\n{name},{','.join(map(str, terms))},2027-03-01" for name, terms in orders.items())
    return "order,item,quantity,due,weight,arrival" + "".join(rows)


def respelled(name):
    """As a spreadsheet saves a number, or as somebody else types a name."""
    return str(int(name)) if name.isdigit() else name.swapcase()


class Erp:
    """`columns` are what its exports tell of a step's progress. It may be nothing."""

    def __init__(self, orders, columns):
        self.orders, self.columns = dict(orders), columns
        self.unbooked = []
        self.good, self.running = Counter(), Counter()

    def book(self, count):
        for order, step, good, lots in self.unbooked[:count]:
            self.good[order, step] += good
            self.running[order, step] += lots
        del self.unbooked[:count]

    def status(self, order, step):
        if self.running[order, step]:
            return "running"
        if self.good[order, step] >= self.orders[order].quantity:
            return "done"
        return "open" if self.good[order, step] else "not started"

    def export(self, path, start=None, respell=(), faults=None):
        """`respell` names orders, and `faults` has wrong cells by order and column."""

        def spelled(name):
            return respelled(name) if name in respell else name

        tables = dict(TABLES)
        if respell:
            tables["machines"] = tables["machines"].replace("Paint", "PAINT").replace("Saw", "saw")
            tables["operators"] = tables["operators"].replace("Ann", "ANN")
        tables["orders"] = orders_table(
            {
                spelled(name): terms._replace(**(faults or {}).get(name, {}))
                for name, terms in self.orders.items()
            }
        )
        if self.columns:
            rows = [("order", "step", *self.columns)]
            for name, terms in self.orders.items():
                for step in STEPS:
                    done = min(self.good[name, step], terms.quantity)
                    cells = {"status": self.status(name, step), "quantity done": str(done)}
                    rows.append((spelled(name), step, *map(cells.get, self.columns)))
            tables["progress"] = "\n".join(map(",".join, rows))
        if start:
            tables["settings"] = f"start,{start:%Y-%m-%d %H:%M}"
        return save_folder(path, tables)
