"""`retime` on worked cases, and on random plants with the checker as the judge."""

import random
from dataclasses import replace

import numpy as np
import pytest

import misa
from misa import _core
from misa.checker import check_residual
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Placement
from misa.solvers import native
from misa.solvers.retime import Direction, Role, Terms, retimed
from tests.support.edits import with_operations
from tests.support.plants import random_instance
from tests.support.shops import random_shop
from tests.support.valid_plans import cases

RIGHT, LEFT, EARLIEST, LATEST = Direction


def plant(*machines):
    model = misa.Model()
    for name in machines:
        model.add_machine(name)
    return model


def add(model, machine, duration, **rules):
    """An order of one operation."""
    return model.add_operation(model.add_job(model.add_product()), {machine: duration}, **rules)


def plan_of(model, *spans, crews=()):
    """Each operation on its first machine."""
    instance = model.build()
    machines = tuple(operation.modes[0].machine for operation in instance._operations)
    return misa.Schedule(instance, machines, *zip(*spans, strict=True), crews)


def times(plan, direction, terms=None, durations=None, **facts):
    """`terms` go by position, and `facts` are those of the residual problem."""
    residual = Residual(plan.instance, "makespan", **facts)
    new = retimed(residual, plan, direction, lambda i: (terms or {}).get(i, Terms()), durations)
    rows = zip(new.machines, new.starts, new.ends, strict=True)
    return [None if machine == UNPLANNED else (start, end) for machine, start, end in rows]


def queue(*spans):
    """One saw, with an order for each span."""
    model = plant("Saw")
    for start, end in spans:
        add(model, "Saw", end - start)
    return plan_of(model, *spans)


def test_a_right_shift_uses_up_the_gaps_and_keeps_the_sequence():
    assert times(queue((0, 2), (3, 5), (9, 10)), RIGHT, now=2) == [(2, 4), (4, 6), (9, 10)]


def test_a_left_shift_closes_the_gaps():
    assert times(queue((1, 3), (5, 7), (9, 10)), LEFT) == [(0, 2), (2, 4), (4, 5)]


def test_only_the_earliest_direction_overtakes():
    plan, terms = queue((5, 7), (9, 10)), {0: Terms(release=5)}
    assert times(plan, LEFT, terms) == [(5, 7), (7, 8)]
    assert times(plan, EARLIEST, terms) == [(5, 7), (0, 1)]


def test_other_durations_replace_those_of_the_modes():
    plan = queue((0, 2), (2, 4), (8, 9))
    assert times(plan, RIGHT, durations=[5, 1, 1]) == [(0, 5), (5, 6), (8, 9)]
    assert times(plan, LEFT, durations=[5, 1, 1]) == [(0, 5), (5, 6), (6, 7)]


def test_work_that_would_run_into_a_pin_goes_behind_it():
    plan = queue((0, 3), (4, 6), (6, 7))
    assert times(plan, RIGHT, now=2, frozen={1: Pin(0, 4)}) == [(6, 9), (4, 6), (9, 10)]


def test_started_work_keeps_its_times_and_its_machine_until_it_ends():
    plan = replace(queue((0, 2), (2, 3)), ends=(7, 3))
    assert times(plan, RIGHT, now=1, started={0: Placement(0, 0, 7)}) == [(0, 7), (7, 8)]


def test_a_follower_moves_only_behind_work_that_has_moved():
    plan = queue((2, 3), (5, 6), (8, 9))
    terms = {0: Terms(Role.FOLLOWER), 2: Terms(Role.FOLLOWER)}
    assert times(plan, LEFT, terms) == [(2, 3), (3, 4), (4, 5)]


def test_work_that_cannot_meet_its_last_start_stays():
    assert times(queue((0, 3), (5, 6)), LEFT, {1: Terms(last_start=2)}) == [(0, 3), (5, 6)]


def painting(*spans):
    """Red and then blue, with a change of 3 between them."""
    model = plant("Booth")
    model.add_setup("Booth", "red", "blue", 3)
    for (start, end), family in zip(spans, ("red", "blue"), strict=True):
        add(model, "Booth", end - start, family=family)
    return plan_of(model, *spans)


def test_only_dispatched_work_may_have_begun_its_setup():
    plan, facts = painting((0, 2), (5, 6)), {"now": 4, "started": {0: Placement(0, 0, 2)}}
    assert times(plan, RIGHT, {1: Terms(Role.DISPATCHED)}, **facts)[1] == (5, 6)
    assert times(plan, RIGHT, **facts)[1] == (7, 8)


def test_work_that_slips_leaves_room_for_the_setup_of_a_pin():
    plan, frozen = painting((0, 2), (6, 7)), {1: Pin(0, 6)}
    assert times(plan, RIGHT, now=1, frozen=frozen)[0] == (1, 3)
    assert times(plan, RIGHT, now=2, frozen=frozen)[0] == (7, 9)


def test_work_waits_for_its_operator_and_pauses_when_she_leaves():
    model = plant("Saw", "Drill")
    model.add_operator("Ann")
    model.add_shift("Ann", 8, 16, period=24)
    add(model, "Saw", 6, operator="Ann")
    add(model, "Drill", 4, operator="Ann")
    plan = plan_of(model, (32, 38), (56, 60), crews=((0,), (0,)))
    assert times(plan, LEFT) == [(8, 14), (14, 34)]


def test_shifts_are_unrolled_as_far_as_the_new_times_reach():
    model = plant("Saw")
    model.add_shift("Saw", 0, 1, period=24)
    add(model, "Saw", 1)
    assert times(plan_of(model, (0, 1)), RIGHT, durations=[100]) == [(0, 99 * 24 + 1)]


def test_work_that_misses_its_only_extra_shift_leaves_the_plan_with_its_successors():
    model = plant("Oven")
    model.add_shift("Oven", 8, 16, period=24)
    model.add_extra_shift("Oven", 16, 20)
    job = model.add_job(model.add_product("A"))
    model.add_operation(job, {"Oven": 10}, at_break="never")
    model.add_operation(job, {"Oven": 1})
    add(model, "Oven", 1)
    plan = plan_of(model, (8, 18), (18, 19), (19, 20))
    assert times(plan, RIGHT, now=10) == [(10, 20), (32, 33), (33, 34)]
    assert times(plan, RIGHT, now=11) == [None, None, (19, 20)]


def test_parts_travel_between_two_shops_after_a_step_on_the_clock():
    model = misa.Model()
    for shop, machine in (("North", "Saw"), ("South", "Drill")):
        model.add_shop(shop)
        model.add_machine(machine, shop=shop)
    model.add_transport("North", "South", 4)
    job = model.add_job(model.add_product("A"))
    model.add_operation(job, {"Saw": 2})
    model.add_outside_step(job, 10)
    model.add_operation(job, {"Drill": 1})
    plan = plan_of(model, (0, 2), (2, 12), (16, 17))
    assert times(plan, LEFT, durations=[2, 20, 1]) == [(0, 2), (2, 22), (26, 27)]
    due = dict.fromkeys(range(3), Terms(deadline=50))
    assert times(plan, LATEST, due) == [(33, 35), (39, 49), (49, 50)]


@pytest.mark.parametrize(
    ("cutting", "packing", "expected"),
    [
        # The first quarter is cut in 2, and must be there when the packing starts.
        (8, 20, [(78, 86), (80, 100)]),
        # The last quarter is packed in 2, and must be there by then.
        (20, 8, [(78, 98), (92, 100)]),
    ],
)
def test_late_timing_is_exact_where_lots_overlap(cutting, packing, expected):
    model = plant("Cut", "Pack")
    job = model.add_job(model.add_product("A"))
    model.add_operation(job, {"Cut": cutting}, transfer=0.25)
    model.add_operation(job, {"Pack": packing})
    plan = plan_of(model, (0, cutting), (30, 30 + packing))
    assert times(plan, LATEST, dict.fromkeys(range(2), Terms(deadline=100))) == expected


@pytest.fixture(scope="module")
def plans():
    """Valid plans, with room on both sides of their operations."""
    found = []
    for draw in (random_shop, random_instance):
        for residual, early in cases(draw, range(200, 240), 24):
            terms = Terms(deadline=early.makespan + 30)
            found.append((residual, retimed(residual, early, LATEST, lambda _, t=terms: t)))
    assert len(found) > 60
    return found


def shifted(residual, plan, direction, durations=None, deadline=None):
    terms = Terms(deadline=plan.makespan + 10 if deadline is None else deadline)
    return retimed(residual, plan, direction, lambda _: terms, durations)


def test_a_right_shift_leaves_a_valid_plan_alone(plans):
    for residual, plan in plans:
        assert shifted(residual, plan, RIGHT) == plan


def test_a_right_shift_mends_a_plan_and_moves_nothing_earlier(plans):
    draw = random.Random(0)
    for residual, plan in plans:
        if residual.pins():
            continue
        back = [
            0 if i in residual.started else draw.randint(0, s) for i, s in enumerate(plan.starts)
        ]
        starts, ends = (tuple(map(int.__sub__, own, back)) for own in (plan.starts, plan.ends))
        mended = shifted(residual, replace(plan, starts=starts, ends=ends), RIGHT)
        assert check_residual(residual, mended) == []
        assert all(map(int.__le__, starts, mended.starts))


@pytest.mark.parametrize("direction", [LEFT, EARLIEST, LATEST])
def test_a_valid_plan_stays_valid_and_a_second_call_moves_nothing(plans, direction):
    moved = 0
    for residual, plan in plans:
        deadline = plan.makespan + 10
        new = shifted(residual, plan, direction, deadline=deadline)
        assert check_residual(residual, new) == []
        earlier, later = (plan, new) if direction == LATEST else (new, plan)
        assert all(map(int.__le__, earlier.starts, later.starts))
        assert new.makespan <= deadline
        # Operations of no duration that meet at one moment lose their sequence.
        instants = [start for start, end in zip(new.starts, new.ends, strict=True) if start == end]
        if direction != LEFT or len(set(instants)) == len(instants):
            assert shifted(residual, new, direction, deadline=deadline) == new
        moved += new != plan
    assert moved > 50


def test_after_a_left_shift_no_operation_can_start_a_tick_sooner():
    """Tried where work takes just its duration, so that its end moves by a tick too."""
    for seed in range(30):
        instance = random_shop(seed, 12, {"operators", "tools", "outside", "waits", "overlap"})
        residual = Residual.whole(instance)
        late = misa.solve(instance, algorithm="greedy", timing="late").schedule
        plan = shifted(residual, replace(late, instance=instance), LEFT)
        for index in range(len(plan)):
            starts, ends = (
                tuple(time - (at == index) for at, time in enumerate(own))
                for own in (plan.starts, plan.ends)
            )
            if plan.starts[index] < plan.ends[index]:
                assert check_residual(residual, replace(plan, starts=starts, ends=ends))


def one_mode_each(plan):
    """The plan's instance with only the modes that the plan uses."""
    instance = plan.instance
    running = Running(instance, plan._placement, plan._crew)
    return with_operations(instance, lambda i, one: one.replace(modes=(running.mode(i),)))


def lasting(operation, duration):
    """What it gains or loses counts as time per batch."""
    [mode] = operation.modes
    batch = max(0, mode.per_batch + duration - mode.duration)
    return operation.replace(modes=(mode.replace(duration=duration, per_batch=batch),))


@pytest.mark.parametrize("direction", Direction)
def test_other_durations_give_a_valid_plan_for_an_instance_that_has_them(direction):
    for seed in range(40):
        draw, plan = (
            random.Random(seed),
            misa.solve(random_shop(seed, 24), algorithm="greedy").schedule,
        )
        instance = one_mode_each(plan)
        # A longer step that must not pause might fit into no shift.
        durations = [
            draw.randint(0, one.shortest_duration if one.rules.at_break == "never" else 12)
            if one.shortest_duration
            else 0
            for one in instance._operations
        ]
        new = shifted(
            Residual.whole(instance), replace(plan, instance=instance), direction, durations
        )
        real = with_operations(instance, lambda i, one, own=durations: lasting(one, own[i]))
        assert misa.check(real, new) == [], seed


@pytest.mark.parametrize(
    "change",
    [
        {"direction": 4},
        {"machines": [0, 5]},
        {"ends": [2]},
        {"terms": [[0, 0, 0, 0]]},
        {"terms": [[9, 0, 0, 0]] * 2},
        {"durations": [1]},
        {"durations": [1, -1]},
        {"durations": [1, 2**62]},
    ],
    ids=str,
)
def test_the_core_refuses_bad_arguments(change):
    problem = native.compiled(native.prepared(Residual.whole(queue((0, 2), (2, 3)).instance)))
    usual = {"machines": [0, 0], "starts": [0, 2], "ends": [2, 3], "crews": [], "durations": [4, 1]}
    usual |= {"direction": RIGHT, "terms": np.array([[0, 0, _core.NEVER, _core.NEVER]] * 2)}
    assert _core.retime(problem, **usual)[1].tolist() == [4, 5]
    with pytest.raises(ValueError, match=r"unknown|needs|the core was given"):
        _core.retime(problem, **usual | change)
