"""Running steps that share a load or an operator go on side by side."""

import pytest

import misa
from tests.support.tables import SHOP, plant

RUNNING = SHOP | {
    "orders": "order,item,quantity\nA,P,4\nB,Q,4\nC,P,4",
    "progress": "order,step,status\nA,10,running\nB,10,running\nC,10,running",
    "operators": "operator\nOp 1",
}
CASES = {
    "one load": (
        {
            "machines": "machine,load capacity\nOven,10",
            "routings": """
                item,step,machine,time per batch,family,operator
                P,10,Oven,3,anneal,Op 1
                Q,10,Oven,4,anneal,Op 1
            """,
        },
        [0, 0, 240],
    ),
    "one operator": (
        {
            "machines": "machine,places\nMill,3",
            "routings": """
                item,step,machine,time,operator,attention
                P,10,Mill,3,Op 1,50%
                Q,10,Mill,4,Op 1,50%
            """,
        },
        [0, 0, 180],
    ),
    "a changeover between": (
        {
            "routings": "item,step,machine,time,family\nP,10,Saw,1,a\nQ,10,Saw,1,b",
            "setups": "from,to,time,operator\nany,any,1,Op 1",
        },
        [0, None, 60],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_running_steps_are_pinned_where_they_fit(tmp_path, case):
    tables, starts = CASES[case]
    instance = plant(tmp_path, RUNNING, **tables)
    pins = [order.operations[0].pin for order in instance.orders]
    assert [pin and pin.start for pin in pins] == starts
    plan = misa.solve(instance, iterations=50, threads=1, spread=0).schedule
    assert misa.check(instance, plan) == []


def test_running_steps_of_one_skill_are_handed_over(tmp_path):
    instance = plant(
        tmp_path,
        RUNNING,
        machines="machine,places,shift pattern\nMill,3,24/7",
        operators="operator,skills,shift pattern,count\nEarly,mill,day,3\nLate,mill,late,3",
        shifts="shift pattern,days,from,to\nday,daily,00:00,08:00\nlate,daily,08:00,16:00",
        routings="item,step,machine,time,operator\nP,10,Mill,12,mill\nQ,10,Mill,12,mill",
    )
    plan = misa.solve(instance, iterations=50, threads=1, spread=0).schedule
    assert [row.end for row in plan] == [12 * 60] * 3
