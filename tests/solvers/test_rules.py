"""Small plants whose best plans under the further rules can be worked out by hand."""

import pytest

import misa
from misa import Model
from misa.model.modes import Mode
from tests.support.edits import with_operations

SEARCHES = ("misa", "cpsat")


def solve(instance, algorithm="misa", **options):
    return misa.solve(instance, algorithm=algorithm, iterations=2000, threads=1, **options)


def oven(durations, arrival=0, orders=1):
    """Open from 8 to 16 each day, and on the first until 20."""
    model = Model()
    model.add_machine("Oven")
    model.add_machine("Slow")
    model.add_shift("Oven", 8, 16, period=24)
    model.add_extra_shift("Oven", 16, 20)
    for order in range(orders):
        job = model.add_job(model.add_product(f"O{order}", arrival=arrival))
        model.add_operation(job, durations, at_break="never")
    return model.build()


@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy"])
@pytest.mark.parametrize("durations", [{"Oven": 10}, {"Oven": 10, "Slow": 50}])
def test_an_extra_shift_can_make_the_one_stretch_that_holds_a_step(algorithm, durations):
    result = solve(oven(durations), algorithm)
    assert result.objective == 18
    assert result.lower_bound <= 18


@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy", "dispatch"])
def test_a_step_that_misses_its_extra_shift_takes_another_machine(algorithm):
    assert solve(oven({"Oven": 10, "Slow": 500}, arrival=11), algorithm).objective == 511


@pytest.mark.parametrize("algorithm", [*SEARCHES, "greedy", "dispatch"])
@pytest.mark.parametrize("options", [{"arrival": 11}, {"orders": 2}])
def test_a_step_that_can_get_no_place_in_an_extra_shift_is_named(algorithm, options):
    with pytest.raises(misa.NoScheduleError, match="fits only into an extra shift"):
        solve(oven({"Oven": 10}, **options), algorithm)


@pytest.mark.parametrize("wanted", ["W0", "W1"])
def test_a_pin_leaves_the_operator_whom_other_work_needs(wanted):
    model = Model()
    model.add_machine("Rig", places=2)
    model.add_operator("W0", skills="welding")
    model.add_operator("W1", skills="welding")
    job = model.add_job(model.add_product("O"))
    model.add_pin(model.add_operation(job, {"Rig #1": 5}, operator="welding"), "Rig #1", 0)
    model.add_operation(job, {"Rig #2": 5}, operator=wanted, after=[])
    assert solve(model.build()).objective == 5


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_modes_that_a_schedule_cannot_tell_apart_share_the_longer_time_per_batch(algorithm):
    model = Model()
    model.add_machine("Cut")
    model.add_machine("Pack")
    job = model.add_job(model.add_product("O"))
    model.add_operation(job, {"Cut": 8}, transfer=0.25)
    model.add_operation(job, {"Pack": 20})
    modes = Mode(0, 8), Mode(0, 8, per_batch=4)
    instance = with_operations(model.build(), lambda i, one: one if i else one.replace(modes=modes))
    assert solve(instance, algorithm).objective == 4 + 1 + 20


def test_pieces_leave_once_their_own_load_is_done():
    model = Model()
    model.add_machine("Mixer")
    model.add_machine("Pack")
    job = model.add_job(model.add_product("O"))
    [lot] = model.lots(30)
    mixing = lot.time(per_batch=45, load_size=10, transfer_quantity=10)
    model.add_operation(job, {"Mixer": mixing}, transfer=lot.share(10))
    model.add_operation(job, {"Pack": 300})
    assert solve(model.build()).objective == 45 + 300
