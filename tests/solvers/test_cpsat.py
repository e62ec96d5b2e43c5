"""The CP-SAT back end as a user meets it. Its optima are checked in test_exact_agreement.py."""

import signal
from fractions import Fraction

import pytest
from ortools.sat.python import cp_model

from misa import InputError, Model, NoScheduleError, _core, solve
from misa.model.calendar import Calendar
from misa.model.residual import Residual
from misa.model.setups import Setup
from misa.solvers import native
from misa.solvers.budget import Budget
from misa.solvers.cpsat import backend, options, setups
from misa.solvers.cpsat.session import Session
from misa.solvers.solve import solve_residual
from tests.support.edits import with_first_machine, with_operations
from tests.support.optimum import one_shop, under_way
from tests.support.plants import random_instance


def hard_instance():
    return random_instance(5, 120, calendars=False, setups=False, pins=False, objective="tardiness")


@pytest.mark.parametrize("seed", range(30))
def test_a_hint_is_complete_and_feasible(seed):
    residual = under_way(seed, 14) if seed % 2 else Residual.whole(random_instance(seed))
    hint = solve_residual(residual, "bnb", Budget(iterations=1000, threads=1))
    arrays = native.prepared(residual, hint.schedule)
    session = Session(arrays, Budget(threads=1), None)
    finishes = _core.earliest_finishes(native.compiled(arrays))
    variables, objective = backend.build(session, finishes, hint.schedule)
    proto = variables.model.proto
    assert sorted(proto.solution_hint.vars) == list(range(len(proto.variables)))
    session.solver.parameters.fix_variables_to_their_hinted_value = True
    assert session.solve(variables.model, objective) == cp_model.OPTIMAL
    assert arrays.value(session.best) == hint.objective


@pytest.mark.parametrize("algorithm", ["cpsat", "bnb"])
def test_work_and_setups_pause_overnight(algorithm):
    # Open for 7 hours a day. The first order takes 0-7 and 24-25, the setup 25-31 and 48-49, and
    # the second order 49-51. The other way round the setup alone takes ten days.
    instance = one_shop(1, [(0, None, 1, {0: 8}), (0, None, 1, {0: 2})], "makespan")
    setups = Setup("a", "b", 7), Setup("b", "a", 70)
    instance = with_first_machine(instance, calendar=Calendar(((0, 7),), 24), setups=setups)
    instance = with_operations(instance, lambda index, one: one.replace(family="ab"[index]))
    result = solve(instance, algorithm=algorithm, iterations=10_000, threads=1)
    assert (result.schedule.ends, result.status) == ((25, 51), "optimal")


def test_an_order_months_after_the_start_is_quickly_planned():
    # In minutes: a night shift of 8 hours, and an order of 8 hours that arrives on day 240.
    instance = one_shop(1, [(240 * 1440, None, 1, {0: 480})], "makespan")
    instance = with_first_machine(instance, calendar=Calendar(((960, 1440),), 1440))
    result = solve(instance, algorithm="cpsat", iterations=100)
    assert result.objective == 241 * 1440


def test_an_order_with_time_to_spare_still_starts_at_once():
    result = solve(one_shop(1, [(3, 90, 1, {0: 2}), (3, 90, 1, {0: 2})]), algorithm="cpsat")
    assert sorted(result.schedule.starts) == [3, 5]


@pytest.mark.parametrize("threads", [1, 2])
def test_iterations_repeat_and_keep_the_warm_start(threads):
    instance = random_instance(5, 40, calendars=False, setups=False, pins=False)
    warm = solve(instance, algorithm="greedy")
    first, second = (
        solve(instance, algorithm="cpsat", iterations=20, threads=threads, warm_start=warm.schedule)
        for _ in range(2)
    )
    assert first.schedule == second.schedule
    assert warm.lower_bound <= first.lower_bound <= first.objective <= warm.objective


def test_no_budget_gives_the_warm_start_or_says_so():
    instance = hard_instance()
    warm = solve(instance, algorithm="greedy").schedule
    assert solve(instance, algorithm="cpsat", time_limit=0, warm_start=warm).schedule == warm
    with pytest.raises(NoScheduleError, match="Allow more time"):
        solve(instance, algorithm="cpsat", time_limit=0)


@pytest.mark.parametrize("how", ["callback", "ctrl-c", "error"])
def test_a_running_search_can_be_stopped(how):
    instance = hard_instance()
    warm = solve(instance, algorithm="greedy")

    def progress(state):
        if state.objective == warm.objective:
            return False
        if how == "error":
            raise ZeroDivisionError
        if how == "ctrl-c":
            signal.raise_signal(signal.SIGINT)
        return True

    options = {"iterations": 10**9, "threads": 1, "warm_start": warm.schedule, "progress": progress}
    if how == "error":
        with pytest.raises(ZeroDivisionError):
            solve(instance, algorithm="cpsat", **options)
        return
    result = solve(instance, algorithm="cpsat", **options)
    assert result.lower_bound < result.objective < warm.objective
    assert result.interrupted == (how == "ctrl-c")


def test_too_many_setup_arcs_are_refused(monkeypatch):
    monkeypatch.setattr(setups, "MAX_ARCS", 1)
    with pytest.raises(InputError, match="arcs for the setups"):
        solve(random_instance(30, 30, setups=True, pins=False), algorithm="cpsat")


def rigs(count):
    model = Model()
    model.add_machine("Rig", places=count)
    return model, model.add_job(model.add_product("order"))


def exact(model):
    result = solve(model.build(), algorithm="cpsat", iterations=1000, threads=1)
    assert result.status == "optimal"
    return result.schedule


def two_shifts_of_welders():
    model, job = rigs(1)
    for name, start in (("Early", 0), ("Late", 4)):
        model.add_operator(name, skills="weld", count=20)
        model.add_shift(name, start, start + 12, period=24)
    model.add_tool("Jig", count=20)
    needs = {"operator": ["weld", "weld"], "tool": "Jig"}
    model.add_operation(job, {"Rig": 2}, **needs, at_break="never", hand_over=False)
    return model.build()


def test_only_crews_with_other_hours_add_variants():
    arrays = native.prepared(Residual.whole(two_shifts_of_welders()))
    variables, _ = backend.build(Session(arrays, Budget(threads=1), None), [2], None)
    # Two early welders, two late ones, or one of each. The plan's end at 2 leaves only the first.
    assert len(list(variables.options.of(0))) == 3
    assert len(variables.activities[0].variants) == 1


def test_too_many_kinds_of_crew_are_refused(monkeypatch):
    monkeypatch.setattr(options, "MAX_CREW_CALENDARS", 3)
    with pytest.raises(InputError, match="the hours of 4 crews"):
        solve(two_shifts_of_welders(), algorithm="cpsat")


def test_work_shared_among_like_tools_is_proved():
    # Three dies need five turns for fifteen operations of two hours.
    model, job = rigs(5)
    model.add_tool("Die", count=3)
    for _ in range(15):
        model.add_operation(job, {"Rig": 2}, tool="Die", after=[])
    assert exact(model).makespan == 10


def test_a_pin_gets_the_crew_that_other_work_can_spare():
    # Welder 1 is quicker at the pinned step, but is the only one who can do the long one.
    model, job = rigs(2)
    model.add_operator("Welder 1")
    model.add_operator("Welder 2")
    tack = model.add_operation(job, {"Rig #1": 2}, operator="Welder 1")
    model.add_way(tack, "Rig #1", 3, operator="Welder 2")
    model.add_pin(tack, "Rig #1", 0)
    model.add_operation(job, {"Rig #2": 5}, operator="Welder 1", after=[])
    schedule = exact(model)
    assert (schedule.ends, schedule.resources) == ((3, 5), ((1,), (0,)))


def test_of_two_modes_that_a_schedule_cannot_tell_apart_the_longer_batch_counts():
    # The first half of the pieces is done after 4 + 2 hours; in the first mode it would be 4.
    model, job = rigs(2)
    cut = model.add_operation(job, {"Rig #1": 8}, transfer=Fraction(1, 2))
    model.add_way(cut, "Rig #1", 8, per_batch=4)
    model.add_operation(job, {"Rig #2": 10})
    assert exact(model).starts == (0, 6)


def test_work_with_a_crew_and_time_to_spare_still_starts_at_once():
    model = Model()
    model.add_machine("Rig", places=2)
    model.add_operator("Welder 1")
    for name in "AB":
        job = model.add_job(model.add_product(name, arrival=3, due=90))
        model.add_operation(job, {"Rig": 2}, operator="Welder 1")
        model.add_outside_step(job, 4)
    assert sorted(exact(model).starts) == [3, 5, 5, 7]


def test_a_machine_is_seen_to_be_full_before_its_crews_are_chosen():
    # Each of twenty operations on one rig has one welder of four who does it in 3 hours.
    model, job = rigs(1)
    for number in range(4):
        model.add_operator(f"Welder {number}")
    for first in range(20):
        weld = model.add_operation(job, {"Rig": 3}, operator=f"Welder {first % 4}", after=[])
        for slower in range(1, 4):
            model.add_way(weld, "Rig", 3 + slower, operator=f"Welder {(first + slower) % 4}")
    assert exact(model).makespan == 60
