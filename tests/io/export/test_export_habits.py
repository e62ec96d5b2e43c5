"""What ERP exports often do, each with the last finish of its best plan as worked out on paper."""

from datetime import datetime

import pytest

import misa
from tests.support.tables import plant

CASES = {
    # Four steps by Sequence, though listed out of order and two are called Turn.
    "sequence-and-name": (
        "03-01 07:00",
        {
            "machines": "machine\nSaw\nLathe1\nLathe2\nOven",
            "orders": "order,item,quantity,due\nA,Shaft,1,2027-03-01",
            "routings": """
                Item,Sequence,Operation,Workstation,Operation Time
                Shaft,40,Turn,Lathe2,1
                Shaft,10,Cut,Saw,1
                Shaft,30,Harden,Oven,3
                Shaft,20,Turn,Lathe1,2
            """,
        },
    ),
    # Each row names its own unit.
    "unit-column": (
        "03-01 02:30",
        {
            "machines": "machine\nPacker",
            "orders": "order,item,quantity,due\nA,Bar,1,2027-03-01",
            "routings": "item,step,machine,time,Unit\nBar,10,Packer,30,MIN\nBar,20,Packer,2,HR",
        },
    ),
    # 37 x 0.0167 h is 2,224.44 s, rounded up with a note.
    "fraction-of-a-second": (
        "03-01 00:37:05",
        {
            "machines": "machine\nPress",
            "orders": "order,item,quantity,due\nA,Clip,37,2027-03-01",
            "routings": "item,step,machine,time per piece\nClip,10,Press,0.0167",
        },
    ),
    # Two lines of one sales order.
    "order-lines": (
        "03-01 03:00",
        {
            "machines": "machine\nSaw",
            "orders": """
                Sales Order,Line,Item,Qty,Delivery Date
                SO-1,1,Leg,4,2027-03-02
                SO-1,2,Leg,8,2027-03-09
            """,
            "routings": "item,step,machine,time per piece\nLeg,10,Saw,15 min",
        },
    ),
    # The kit is never made: its legs go straight into the desk.
    "phantom": (
        "03-01 02:00",
        {
            "bom": "parent,component,quantity\nDesk,Leg kit,1\nLeg kit,Leg,4",
            "items": "item,phantom\nLeg kit,yes",
            "machines": "machine\nSaw\nBench",
            "orders": "order,item,quantity,due\nA,Desk,1,2027-03-01",
            "routings": "item,step,machine,time per piece\nLeg,10,Saw,15 min\nDesk,10,Bench,1",
        },
    ),
    # 20 pieces are left of A, and B is closed.
    "order-status": (
        "03-01 10:00",
        {
            "machines": "machine\nSaw",
            "orders": """
                order,item,Quantity,Quantity completed,Status,due
                A,Leg,34,14,In progress,2027-03-01 12:00
                B,Leg,20,0,Closed,2027-02-20
            """,
            "routings": "item,step,machine,time per piece\nLeg,10,Saw,30 min",
        },
    ),
    # Cutting is done; 4 of 10 are left to weld, with no second setup; then 1 h of paint.
    "progress": (
        "03-01 05:00",
        {
            "machines": "machine\nSaw\nWeld\nPaint",
            "orders": "order,item,quantity,due\nA,Frame,10,2027-03-01",
            "progress": """
                order,item,step,quantity done,status
                A,Frame,10,10,done
                A,Frame,20,6,running
            """,
            "routings": """
                item,step,machine,time per batch,time per piece
                Frame,10,Saw,1,0.5
                Frame,20,Weld,2,1
                Frame,30,Paint,1,
            """,
        },
    ),
    # 60 of the 80 legs are there: 5 h of sawing, 10 h at the bench.
    "stock": (
        "03-01 15:00",
        {
            "bom": "parent,component,quantity\nDesk,Leg,4",
            "machines": "machine\nSaw\nBench",
            "orders": "order,item,quantity,due\nA,Desk,20,2027-03-01",
            "routings": """
                item,step,machine,time per piece
                Leg,10,Saw,15 min
                Desk,10,Bench,30 min
            """,
            "stock": "item,quantity\nLeg,60",
        },
    ),
    # A, due first, gets the motor in stock; B waits for Thursday.
    "deliveries": (
        "03-04 10:00",
        {
            "bom": "parent,component\nFan,Motor",
            "items": "item,bought,lead time (days)\nMotor,yes,30",
            "machines": "machine\nBench",
            "orders": "order,item,due\nB,Fan,2027-03-09\nA,Fan,2027-03-01",
            "routings": "item,step,machine,time\nFan,10,Bench,2",
            "stock": "item,quantity,from\nMotor,1,\nMotor,5,2027-03-04 08:00",
        },
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_plan_ends_as_worked_out(tmp_path, name):
    finish, tables = CASES[name]
    instance = plant(tmp_path, tables, settings="start,2027-03-01")
    schedule = misa.solve(instance, iterations=200, threads=1).schedule
    assert instance.clock.date(schedule.makespan) == datetime.fromisoformat(f"2027-{finish}")
