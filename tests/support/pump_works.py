"""A plant that works around the clock, with stock and bought parts, whose times are whole hours."""

from pathlib import Path
from tempfile import mkdtemp

import misa
from tests.support.tables import save_folder

START = "2027-03-01 00:00"
ORDERS = "order,item,quantity,due\nA,Pump,2,2027-03-10"
WORKS = {
    "machines": "machine\nLathe\nBench\nMill",
    "routings": """
        item,step,machine,time per piece
        Shaft,10,Lathe,1
        Pump,10,Mill,1
        Pump,20,Bench,2
        Valve,10,Mill,3""",
    "bom": """
        parent,component,quantity,step,bought,lead time
        Pump,Shaft,1,20,,
        Pump,Seal,2,20,yes,3 days
        Valve,Spring,1,10,yes,""",
    "stock": "item,quantity,from\nSeal,10,\nShaft,5,",
    "orders": ORDERS,
    "settings": "start,2027-03-01\nspread,0",
}


def export(folder, **changes):
    return save_folder(Path(mkdtemp(dir=folder)) / "export", WORKS | changes)


def opened(folder, map=None, **changes):
    return made_of(folder, misa.read(export(folder, **changes), map=map))


def made_of(folder, instance):
    path = Path(mkdtemp(dir=folder)) / "works.db"
    return misa.Plant.create(path, instance, at=START, respond_iterations=50, threads=1)
