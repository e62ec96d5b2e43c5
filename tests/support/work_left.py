"""Reads tables without files, and keeps all that the reader tells. Times are in hours."""

from typing import NamedTuple

import misa
from misa.io.export.maps.export_map import NO_MAP
from misa.io.export.notes import gathering
from misa.io.export.orders.export_state import ExportState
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
    state: ExportState
    notes: str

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
    with gathering(silent=True) as told:
        instance = instance_from(sheets, "plant", Mistakes(), map=map)
        orders = instance.orders
        state = ExportState(
            dict(instance.export.orders_left_out),
            {o.name: (o.quantity, o.covered) for o in orders},
            {(o.name, job): why for o in orders for job, why in o.jobs_left_out},
            {
                n: (p.stage, p.done, p.lot)
                for o in orders
                for n, p in (*o.steps_left_out, *((s.name, s.progress) for s in o.operations))
                if p
            },
            instance.export.has_progress,
        )
    return Read(instance, state, "\n".join(told.notes))
