import random
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from misa import Model, check, solve
from misa.model.clock import Clock
from misa.model.schedule import UNPLANNED, Schedule
from misa.solvers import cpsat
from misa.solvers.budget import Budget
from misa.solvers.prove import prove
from tests.support.optimum import one_shop
from tests.support.plants import random_instance

AMPLE = Budget(iterations=10_000, threads=1)
# Both are due at 2. The short one first is late by 0 + 5; the long one first by 3 + 5.
PAIR = one_shop(1, [(0, 2, 1, {0: 2}), (0, 2, 1, {0: 5})])
SHORT_FIRST = Schedule(PAIR, (0, 0), (0, 2), (2, 7))
LONG_FIRST = Schedule(PAIR, (0, 0), (5, 0), (7, 5))


def test_the_best_schedule_is_proved():
    proof = prove(SHORT_FIRST, None, AMPLE)
    assert (proof.verdict, proof.lower_bound, proof.better) == ("optimal", 5, None)
    assert str(proof) == "The CP model confirms the schedule. Its tardiness of 5 is optimal."


def test_a_worse_schedule_is_beaten():
    proof = prove(LONG_FIRST, None, AMPLE)
    assert (proof.verdict, proof.objective, proof.better) == ("beaten", 8, SHORT_FIRST)
    assert str(proof).endswith("with a tardiness of 5 against 8. That is optimal.")


def test_a_plant_with_dates_is_told_in_hours():
    dated = PAIR._with_plant(clock=Clock(datetime(2027, 3, 1), timedelta(minutes=30)))
    proof = prove(replace(LONG_FIRST, instance=dated), None, AMPLE)
    assert "with a tardiness of 2 h 30 min against 4 h." in str(proof)


def test_the_objective_can_be_chosen():
    assert prove(LONG_FIRST, "makespan", AMPLE).verdict == "optimal"


def test_a_large_schedule_is_proved_by_its_groups():
    # 21 rushes far apart. In each, two machines have three 4-hour orders that are due after 4.
    instance = one_shop(2, [(at, at + 4, 1, {0: 4, 1: 4}) for at in list(range(0, 2100, 100)) * 3])
    proof = prove(solve(instance, algorithm="greedy").schedule, None, AMPLE)
    assert (proof.verdict, proof.lower_bound) == ("optimal", 21 * 4)


def test_a_long_queue_is_bounded_by_prices():
    # No group of these closes. Seventy 1-hour orders, all due after 1, are 0 + 1 + ... + 69 late.
    schedule = solve(one_shop(1, [(0, 1, 1, {0: 1})] * 70), algorithm="greedy").schedule
    assert (
        0.9 * 2415 < prove(schedule, None, Budget(iterations=2000, threads=1)).lower_bound <= 2415
    )


def test_a_small_budget_leaves_it_open():
    instance = random_instance(5, 130, calendars=False, setups=False, objective="tardiness")
    schedule = solve(instance, algorithm="greedy").schedule
    proof = prove(schedule, None, Budget(iterations=0, threads=1))
    assert (proof.verdict, proof.confirmed) == ("open", True)
    assert f"below {proof.lower_bound}." in str(proof)


@pytest.mark.parametrize(
    "change", [{"starts": (0, 1), "ends": (2, 6)}, {"ends": (2, 6)}, {"machines": (0, UNPLANNED)}]
)
def test_a_broken_schedule_is_rejected(change):
    assert prove(replace(SHORT_FIRST, **change), None, AMPLE).verdict == "rejected"


def test_the_model_and_the_checker_agree_on_nudged_schedules():
    verdicts = []
    for seed in range(80):
        draw, instance = random.Random(seed), random_instance(seed, 8)
        plan = solve(instance, algorithm="greedy").schedule
        index = draw.randrange(len(plan))
        machine, starts, ends = plan.machines[index], list(plan.starts), list(plan.ends)
        starts[index] = max(0, starts[index] + draw.choice([-1, 1, 2]))
        duration = instance.operations[index].duration_on(machine)
        ends[index] = instance.plant.working_times()[machine].end(starts[index], duration)
        plan = replace(plan, starts=tuple(starts), ends=tuple(ends))
        verdicts.append(prove(plan, None, Budget(iterations=0, threads=1)).confirmed)
        assert verdicts[-1] == (not check(instance, plan)), seed
    assert 10 < sum(verdicts) < 70


def test_a_large_schedule_with_a_tool_is_proved_by_its_groups():
    # 32 rushes far apart. In each, two 4-hour orders that are due after 4 need the one die.
    model = Model()
    model.add_machine("Press", places=2)
    model.add_tool("Die")
    for at in list(range(0, 3200, 100)) * 2:
        job = model.add_job(model.add_product(arrival=at, due=at + 4))
        model.add_operation(job, {"Press": 4}, tool="Die")
    schedule = solve(model.build(), algorithm="greedy").schedule
    assert cpsat.group_bound(schedule, AMPLE) == (32 * 4, False)
    assert prove(schedule, None, AMPLE).verdict == "optimal"


def test_a_schedule_that_starts_late_is_confirmed():
    model = Model()
    model.add_machine("Saw")
    job = model.add_job(model.add_product(due=100))
    model.add_outside_step(job, 5)
    model.add_operation(job, {"Saw": 2}, wait_after=1)
    model.add_outside_step(job, 7)
    early = solve(model.build(), algorithm="greedy").schedule
    late = replace(early, starts=(80, 88, 93), ends=(85, 90, 100))
    assert prove(late, None, AMPLE).verdict == "optimal"
