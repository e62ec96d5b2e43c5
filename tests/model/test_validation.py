from datetime import datetime, timedelta

import pytest

from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.errors import ModelError
from misa.model.modes import Mode
from misa.model.order import Pin, Size
from misa.model.setups import Setup
from tests.support.samples import full_instance, with_machine, with_operation, with_order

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
        ("order", 1, {"arrival": 1.5}, "whole number"),
        ("order", 1, {"due": 2**41}, "must lie between"),
        ("order", 1, {"weight": float("nan")}, "weight must be a number"),
        ("order", 1, {"weight": 1 / 3}, "three decimals"),
        ("order", 1, {"output_shop": -1}, "no shop number"),
        ("operation", 1, {"job": " "}, "its job needs a name"),
        ("operation", 1, {"modes": ()}, "no machine to run on"),
        ("operation", 1, {"modes": (Mode(2, 1),)}, "no machine number"),
        ("operation", 1, {"after": ("label",)}, "not of the same order"),
        ("operation", 1, {"after": ("fit",)}, "cycle: pour -> fit -> pour"),
        ("operation", 2, {"after": ("pour", "pour")}, "listed twice"),
        ("order", 1, {"operations": ()}, '"Spare" has no operations'),
        ("order", 1, {"held": True}, "held or cancelled"),
        ("order", 1, {"covered": -1}, "from 0 up"),
        ("operation", 1, {"size": Size(1, "pump", "10")}, "its order has a quantity"),
        ("operation", 1, {"release": -1}, "negative"),
        ("operation", 1, {"pin": Pin(1, 0)}, "cannot run it"),
        ("operation", 2, {"pin": Pin(0, 0)}, "pinned elsewhere"),
        ("operation", 2, {"modes": (Mode(0, 1),)}, "none of its machines is there"),
    ],
)
def test_a_fault_names_its_part(part, index, change, cause):
    changed, items = {
        "machine": (with_machine, SOUND.machines),
        "order": (with_order, SOUND.orders),
        "operation": (with_operation, SOUND.operations),
    }[part]
    with pytest.raises(ModelError, match=cause) as fault:
        changed(SOUND, items[index].name, **change)
    assert (fault.value.part, fault.value.index) == (part, index)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"transport": ((0, 1),)}, "must be 2 by 2"),
        ({"objective": "span"}, 'Did you mean "makespan"'),
        ({"clock": None}, "shifts need a period"),
        ({"clock": Clock(datetime(2027, 1, 1, 6, 0, 30))}, "do not fall on whole ticks"),
        ({"clock": Clock(datetime(2027, 1, 4), timedelta(seconds=11))}, "whole ticks"),
    ],
)
def test_a_fault_of_the_whole(change, cause):
    with pytest.raises(ModelError, match=cause):
        SOUND._with_plant(**change)
