"""Orders that wait for other orders."""

from dataclasses import replace

import pytest

import misa
from misa import _core
from misa.model.errors import ModelError
from misa.model.residual import Residual
from misa.solvers.arrays import to_arrays
from misa.solvers.solve import ALGORITHMS, OBEY_ALL

EXACT = ("misa", "cpsat")


def planned(instance, algorithm="misa", **options):
    return misa.solve(instance, algorithm=algorithm, iterations=2000, threads=1, **options)


def finishes(schedule):
    return dict(zip([o.name for o in schedule.instance.orders], schedule.finishes, strict=True))


def pump(child_due=None, pump_due=11):
    """The pump is listed before its shaft, and a spare competes with the shaft for the lathe.

    Shaft 4, wait 1, transport 2 and assembly 3 finish the pump at 10 if the shaft goes first.
    """
    model = misa.Model()
    model.add_machine("Lathe", shop=model.add_shop("Machining"))
    model.add_machine("Bench", shop=model.add_shop("Assembly"))
    model.add_transport("Machining", "Assembly", 2)
    parent = model.add_product("Pump", due=pump_due, weight=3)
    spare, child = model.add_product("Spare", due=6), model.add_product("Shaft", due=child_due)
    model.add_operation(model.add_job(parent), {"Bench": 3}, name="fit", after_products=child)
    model.add_operation(model.add_job(spare), {"Lathe": 5}, name="spare")
    model.add_operation(model.add_job(child), {"Lathe": 4}, name="turn", wait_after=1)
    return model.build()


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_child_without_a_due_date_is_urgent_for_its_parent(algorithm):
    result = planned(pump(), algorithm)
    assert finishes(result.schedule) == {"Pump": 10, "Spare": 9, "Shaft": 5}
    assert result.objective == 3


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_child_keeps_its_own_due_date(algorithm):
    """First it is 3 late and so is the spare. Second it is 8 late."""
    assert planned(pump(child_due=2, pump_due=99), algorithm).objective == 6


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_algorithm_obeys_the_rule_or_names_it(algorithm):
    if algorithm in OBEY_ALL:
        result = planned(pump(), algorithm)
        assert result.lower_bound <= 3 <= result.objective
    else:
        with pytest.raises(misa.InputError, match="parent orders"):
            planned(pump(), algorithm)


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name not in OBEY_ALL])
def test_the_core_refuses_the_rule_by_itself(algorithm):
    instance = pump()
    arrays = to_arrays(Residual(instance, instance._default_objective), 256)
    with pytest.raises(ValueError, match="knows no parent orders"):
        _core.solve(
            _core.Problem(arrays),
            algorithm,
            *arrays.plan(None)[:2],
            None,
            2,
            0,
            1,
            lambda *_: False,
        )


def test_a_text_format_refuses_it_by_name(tmp_path):
    with pytest.raises(misa.InputError, match="parent orders"):
        misa.write(pump(), tmp_path / "pump.fjs")


def test_the_checker_asks_for_the_wait_and_the_transport():
    def broken_rules(start):
        plan = misa.Schedule(pump(), (1, 0, 0), (start, 4, 0), (start + 3, 9, 4))
        return [(one.rule, 'product "Shaft"' in str(one)) for one in misa.check(pump(), plan)]

    assert broken_rules(7) == []
    assert broken_rules(6) == [("precedence", True)]


def test_a_broken_plan_to_start_from_is_mended():
    early = misa.Schedule(pump(), (1, 0, 0), (0, 0, 5), (3, 5, 9))
    assert planned(pump(), warm_start=early).objective == 3


def test_a_child_that_is_not_there_asks_nothing():
    instance = pump()
    alone = replace(instance, orders=instance.orders[:1])
    assert planned(alone, "ega").schedule.finishes == (3,)


def test_a_cycle_is_refused():
    parent, spare, child = pump().orders
    child = child.with_each(lambda one: one.replace(after_orders=("Pump",)))
    with pytest.raises(ModelError, match='"Pump" waits for "Shaft" waits for "Pump"'):
        replace(pump(), orders=(parent, spare, child))


def test_late_timing_brings_an_undated_child_up_to_its_parent():
    schedule = planned(pump(pump_due=30), timing="late").schedule
    assert finishes(schedule) == {"Pump": 30, "Spare": 6, "Shaft": 25}


@pytest.mark.parametrize("algorithm", EXACT)
def test_a_parent_that_is_only_an_outside_step_pulls_its_child(algorithm):
    model = misa.Model()
    model.add_machine("Lathe")
    parent, spare = model.add_product("Pump", due=14, weight=3), model.add_product("Spare", due=6)
    child = model.add_product("Shaft")
    model.add_outside_step(model.add_job(parent), 10, vendor="Fitter", after_products=child)
    model.add_operation(model.add_job(spare), {"Lathe": 5})
    model.add_operation(model.add_job(child), {"Lathe": 4})
    schedule = planned(model.build(), algorithm).schedule
    assert finishes(schedule) == {"Pump": 14, "Spare": 9, "Shaft": 4}
