import pytest

from misa import InputError, read, write
from misa.model.setups import Setup
from tests.support.tables import SHOP, plant

TABLES = SHOP | {
    "machines": "machine,work centre,load capacity\nM1,Mills,\nM2,Mills,\nOven,,10",
    "orders": "order,item,quantity\nA,P,4\nB,P,9",
    "operators": "operator,skills\nOp 1,milling\nSetter,",
    "setups": "machine,from,to,time,operator,needs parts\nM1,any,b,1,Setter,yes\nM1,a,b,2,,",
    "routings": (
        "item,step,machine,per batch,per piece,family,operator,setter,attention,hand over,"
        """load per piece,longest wait,same machine as
        P,10,Mills,1,0.5,a,milling,Setter,1/3,no,,0,
        P,20,Oven,3,,anneal,,,,,2,2,
        P,30,Mills,1,,b,,,,,,,10"""
    ),
}


@pytest.mark.parametrize("name", ["plant.xlsx", "copy"])
def test_the_rules_go_there_and_back(tmp_path, name):
    write(plant(tmp_path, TABLES), tmp_path / name)
    copy = read(tmp_path / name)
    (mill, oven, last), (_, two_loads, _) = (order.operations for order in copy.orders)
    assert (mill.modes[0].setters, mill.modes[0].per_batch) == (("Setter",), 60)
    assert (mill.attention_on(0), mill.rules.hand_over, mill.rules.longest_wait) == (3333, False, 0)
    assert (oven.rules.load_per_piece, oven.rules.longest_wait) == (8, 120)
    assert (two_loads.rules.load_per_piece, two_loads.modes[0].duration) == (10, 360)
    assert last.same_machine_as == mill.name
    assert Setup("", "b", 60, "Setter", needs_parts=True) in copy.plant.machines[0].setups
    assert copy.plant.machines[2].load_capacity == 10


def test_a_lot_that_fits_only_one_of_its_ovens_is_named(tmp_path):
    machines = "machine,work centre,load capacity\nM1,Mills,\nSmall,Oven,10\nLarge,Oven,20"
    with pytest.raises(InputError, match=r'"B/P/20" takes several loads.*json'):
        write(plant(tmp_path, TABLES, machines=machines), tmp_path / "copy")
