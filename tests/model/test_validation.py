from datetime import datetime, timedelta

import pytest

from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.errors import ModelError
from misa.model.order import Pin
from misa.model.setups import Setup
from misa.model.transitional import replace
from tests.support.samples import full_instance

SOUND = full_instance()


@pytest.mark.parametrize(
    ("part", "index", "change", "cause"),
    [
        ("machine", 1, {"name": "=Oven"}, "duplicate machine"),
        ("machine", 1, {"name": " "}, "needs a name"),
        ("machine", 1, {"shop": 2}, "no shop number 2"),
        ("machine", 1, {"calendar": Calendar(((5, 5),), 9)}, "not after its start"),
        ("machine", 1, {"calendar": Calendar(((0, 10),), 9)}, "fit into one"),
        ("machine", 1, {"calendar": Calendar(((0, 1),), 0)}, "period"),
        ("machine", 1, {"setups": (Setup("a", "b", 1),) * 2}, "given twice"),
        ("machine", 1, {"setups": (Setup("a", "b", -1),)}, "negative"),
        ("product", 1, {"arrival": 1.5}, "whole number"),
        ("product", 1, {"due": 2**41}, "must lie between"),
        ("product", 1, {"weight": float("nan")}, "weight must be a number"),
        ("product", 1, {"weight": 1 / 3}, "three decimals"),
        ("product", 1, {"output_shop": -1}, "no shop number"),
        ("job", 2, {"name": "top"}, "duplicate job"),
        ("job", 2, {"product": 2}, "no product number"),
        ("operation", 1, {"job": 9}, "no job number"),
        ("operation", 1, {"alternatives": ()}, "no machine to run on"),
        ("operation", 1, {"alternatives": ((2, 1),)}, "no machine number"),
        ("operation", 1, {"predecessors": (0,)}, "another product"),
        ("operation", 1, {"predecessors": (2,)}, "cycle: pour -> fit -> pour"),
        ("operation", 2, {"predecessors": (1, 1)}, "listed twice"),
        ("operation", 1, {"release": -1}, "negative"),
        ("operation", 1, {"pin": Pin(1, 0)}, "cannot run it"),
        ("operation", 2, {"pin": Pin(0, 0)}, "pinned elsewhere"),
        ("operation", 2, {"alternatives": ((0, 1),)}, "none of its machines is there"),
    ],
)
def test_a_fault_names_its_part(part, index, change, cause):
    items = list(getattr(SOUND, f"{part}s"))
    items[index] = items[index]._replace(**change)
    with pytest.raises(ModelError, match=cause) as fault:
        replace(SOUND, **{f"{part}s": tuple(items)})
    assert (fault.value.part, fault.value.index) == (part, index)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"transport": ((0, 1),)}, "must be 2 by 2"),
        ({"objective": "span"}, 'Did you mean "makespan"'),
        ({"clock": None}, "shifts need a period"),
        ({"clock": Clock(datetime(2027, 1, 1, 6, 0, 30))}, "do not fall on whole ticks"),
        ({"clock": Clock(datetime(2027, 1, 4), timedelta(seconds=11))}, "whole ticks"),
        ({"operations": SOUND.operations[:1]}, '"Pump" has no operations'),
    ],
)
def test_a_fault_of_the_whole(change, cause):
    with pytest.raises(ModelError, match=cause):
        replace(SOUND, **change)
