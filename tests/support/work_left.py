"""Reads tables without files, and keeps all that the reader tells. Times are in hours."""

from typing import NamedTuple

import misa
from misa.io.export.maps.export_map import NO_MAP
from misa.io.export.notes import Remarks
from misa.io.export.reading import instance_from
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Sheet
from tests.support.tables import grids

DESKS = {
    "settings": "start,2027-03-01",
    "machines": "machine\nSaw\nMill\nBench",
    "orders": "order,item,quantity\nA,Desk,10",
    "bom": "parent,component,quantity\nDesk,Leg,4",
    "routings": """
        item,step,machine,time per batch,time per piece
        Leg,10,Saw,0,0.25
        Desk,10,Mill,1,0.5
        Desk,20,Bench,2,1
        Desk,30,Mill,1,
    """,
}


class Read(NamedTuple):
    instance: misa.Instance
    notes: str

    @property
    def orders_left_out(self):
        return dict(self.instance.export.orders_left_out)

    @property
    def quantities(self):
        return {order.name: (order.quantity, order.covered) for order in self.instance.orders}

    @property
    def jobs_left_out(self):
        orders = self.instance.orders
        return {(order.name, job): why for order in orders for job, why in order.jobs_left_out}

    @property
    def progress(self):
        """Of the steps that are planned or left out."""
        steps = [step for order in self.instance.orders for step in order.steps_left_out]
        steps += [
            (one.name, one.progress) for order in self.instance.orders for one in order.operations
        ]
        return {name: (one.stage, one.done, one.lot) for name, one in steps if one}

    @property
    def work(self):
        return {one.name: one.alternatives[0][1] / 60 for one in self.instance.operations}

    @property
    def releases(self):
        return {one.name: one.release / 60 for one in self.instance.operations if one.release}

    @property
    def links(self):
        operations = self.instance.operations
        return {(operations[at].name, one.name) for one in operations for at in one.predecessors}

    def plan(self, algorithm="misa"):
        """The machine, start and end of each operation."""
        schedule = misa.solve(self.instance, algorithm=algorithm, iterations=30, threads=1).schedule
        assert not misa.check(self.instance, schedule)
        return {row.operation: (row.machine, row.start / 60, row.end / 60) for row in schedule}


def read(base=DESKS, map=NO_MAP, **changes):
    sheets = {name: Sheet(name, rows, name) for name, rows in grids(base | changes).items()}
    instance = instance_from(sheets, "plant", Mistakes(), remarks := Remarks(), map)
    return Read(instance, "\n".join(str(note) for note in remarks.notes))
