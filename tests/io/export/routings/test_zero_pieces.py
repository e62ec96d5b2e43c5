import pytest

from tests.support.work_left import read


@pytest.mark.parametrize("column", ["transfer quantity", "load size"])
def test_a_zero_in_a_routing_is_read_as_a_blank(column):
    rows = "item,step,machine,time per piece,{}\nDesk,10,Saw,1,{}\nDesk,20,Mill,1,{}"
    zero, blank = (read(bom=None, routings=rows.format(column, cell, cell)) for cell in ("0", ""))
    assert (zero.instance, zero.notes) == (blank.instance, blank.notes)


def test_a_largest_lot_of_zero_is_no_limit():
    zero, none = read(items="item,largest lot\nDesk,0\nScrew,0"), read()
    assert (zero.instance, zero.notes) == (none.instance, none.notes)
