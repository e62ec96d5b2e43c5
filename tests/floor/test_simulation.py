import json
from dataclasses import replace
from itertools import pairwise

import pytest

import misa
from misa.cli.main import main
from misa.floor.events.arrival import Arrival
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.simulation import replay
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.settings import Settings
from misa.model.instance import Instance
from misa.model.order import Pin
from tests.support.floors import one_machine
from tests.support.plants import random_instance

BUDGETS = {"misa": 300, "paper": 2, "ormt": 2, "tlbo": 1, "vcldc": 2, "bnb": 50, "greedy": 1}


def quick(instance, algorithm="misa", **options):
    options = {"w1": 3, "w2": 5, "threads": 1, **options}
    return misa.simulate(
        instance, algorithm=algorithm, respond_iterations=BUDGETS[algorithm], **options
    )


def case(seed):
    """An instance, and options that go through the algorithms and both kinds of freezing."""
    algorithm = "misa" if seed % 2 else list(BUDGETS)[seed // 2 % len(BUDGETS)]
    options = {"algorithm": algorithm, "freeze": "job" if seed % 3 == 0 else "operation"}
    return random_instance(seed, 30, pins=False), options


def places(frame):
    return {row.operation: (row.machine, row.start, row.end) for row in frame.schedule}


@pytest.mark.parametrize("seed", range(40))
def test_dispatched_and_started_work_never_moves(seed):
    instance, options = case(seed)
    simulation = quick(instance, **options)
    assert misa.check(instance, simulation.result.schedule) == []
    assert simulation.result.lower_bound <= simulation.result.objective
    for earlier, later in pairwise(simulation.frames):
        edge, after = max(earlier.time + earlier.w1, later.time), places(later)
        before = places(earlier)
        fixed = {name: place for name, place in before.items() if place[1] < edge}
        assert fixed == {name: after[name] for name in fixed}
        assert all(place[1] >= later.time for name, place in after.items() if name not in fixed)
    assert sorted(simulation.frames[-1].schedule) == sorted(simulation.result.schedule)


@pytest.mark.parametrize("uncertainty", [0, 0.4])
@pytest.mark.parametrize("seed", range(14))
def test_later_arrivals_change_no_earlier_decision(seed, uncertainty):
    instance, options = case(seed)
    orders = instance.orders
    moment = sorted(order.arrival for order in orders)[len(orders) // 2]

    def altered(order):
        if order.arrival <= moment:
            return order
        return order.replace(arrival=order.arrival + 2, due=0, weight=9)

    def decisions(chosen):
        frames = quick(
            Instance(instance.plant, tuple(chosen)), uncertainty=uncertainty, **options
        ).frames
        return [(frame.time, places(frame)) for frame in frames if frame.time <= moment]

    expected = decisions(orders)
    assert decisions([order for order in orders if order.arrival <= moment]) == expected
    assert decisions(list(map(altered, orders))) == expected


def test_refining_moves_nothing_in_either_window_and_only_improves():
    improved = 0
    for seed in range(40):
        instance = random_instance(seed, 40, pins=False, objective="tardiness")
        settings = Settings(
            algorithm="misa" if seed % 2 else "paper",
            freeze="job" if seed % 3 == 0 else "operation",
            respond_iterations=0,
            refine_iterations=2000,
            w1=3,
            w2=6,
            threads=1,
        )
        floor = Floor(instance.plant, settings)
        rescheduler = Rescheduler(floor)
        rescheduler.respond(2, [Arrival(instance.orders)])
        before, classes = floor.copy(), windows.classify(floor)
        gained = rescheduler.refine()
        moved = {name for name, work in floor.work.items() if before.work[name] != work}
        assert moved <= classes.available
        assert all(floor.work[name].start >= 2 + 3 + 6 for name in moved)
        assert bool(moved) == gained

        def cost(state):
            late = state.tardiness().items()
            return sum(state.orders[name].weight * ticks for name, ticks in late)

        assert cost(floor) <= cost(before)
        improved += cost(floor) < cost(before)
    assert improved >= 10


@pytest.mark.parametrize(("freeze", "fixed"), [("operation", 1), ("job", 3)])
def test_a_job_is_classed_by_its_first_operation(freeze, fixed):
    instance = one_machine(("A", 0, 50, [10, 10, 10]))
    floor = Floor(instance.plant, Settings(freeze=freeze, respond_iterations=10))
    Rescheduler(floor).respond(0, [Arrival(instance.orders)])
    assert sum(work.stage == Stage.DISPATCHED for work in floor.work.values()) == fixed


@pytest.mark.parametrize(("w1", "tardiness"), [(4, 0), (5, 4)])
def test_an_urgent_order_passes_work_that_is_only_to_be_dispatched(w1, tardiness):
    # A2 is planned for 4 to 8. B can take that place unless A2 was dispatched at time 0.
    instance = one_machine(("A", 0, 50, [4, 4]), ("B", 1, 7, [3]))
    simulation = quick(instance, w1=w1)
    assert simulation.result.objective == tardiness
    first, second = simulation.events
    assert (first.dispatched, first.to_be_dispatched) == ((1, 1) if w1 == 4 else (2, 0))
    assert (second.time, second.moved, second.tardiness_after) == (1, w1 == 4, tardiness)


@pytest.mark.parametrize("seed", range(20))
def test_an_uncertain_replay_is_valid_for_durations_that_all_algorithms_share(seed):
    instance, options = case(seed)
    result = quick(instance, uncertainty=0.5, seed=seed, **options).result
    real = result.schedule.instance
    assert misa.check(real, result.schedule) == []
    assert real == quick(instance, "greedy", uncertainty=0.5, seed=seed).result.schedule.instance
    assert real != instance
    for planned, drawn in zip(instance.operations, real.operations, strict=True):
        for (_, duration), (_, taken) in zip(planned.alternatives, drawn.alternatives, strict=True):
            assert abs(taken - duration) <= 0.5 * duration + 0.5


def test_an_overrun_is_not_known_before_the_planned_end():
    instance = one_machine(("A", 0, 500, [100]))
    runs = (quick(instance, uncertainty=0.5, seed=seed) for seed in range(20))
    late = next(run for run in runs if 100 < run.result.schedule.makespan < 125)
    assert [(frame.time, frame.schedule.makespan) for frame in late.frames] == [
        (0, 100),
        (100, 125),
        (late.result.schedule.makespan, late.result.schedule.makespan),
    ]


def test_a_pin_that_dispatched_work_is_in_the_way_of_is_an_error():
    instance = one_machine(("A", 0, 50, [10]), ("B", 2, 50, [3]))
    pinned = instance.orders[1].with_each(lambda one: one.replace(pin=Pin(0, 4)))
    with pytest.raises(misa.NoScheduleError, match="when B arrived at 2"):
        quick(replace(instance, orders=(instance.orders[0], pinned)))


def test_the_controls_have_one_window_and_do_not_refine():
    simulation = quick(random_instance(1, 30, pins=False), "ormt", refine=5)
    assert all(event.to_be_dispatched == 0 for event in simulation.events)
    assert all(event.tardiness_before == event.tardiness_after for event in simulation.events)


def test_another_algorithm_can_refine():
    instance = random_instance(3, 40, pins=False, objective="tardiness")
    settings = Settings(respond_iterations=0, refine_iterations=5000, w1=1, w2=1, threads=1)
    idle = replay(instance, replace(settings, refiner="greedy"))
    assert all(event.tardiness_before == event.tardiness_after for event in idle.events)
    busy = replay(instance, settings)
    assert any(event.tardiness_before > event.tardiness_after for event in busy.events)


@pytest.mark.parametrize(
    "options",
    [
        {"w1": -1},
        {"w2": "soon"},
        {"freeze": "product"},
        {"respond": -1},
        {"uncertainty": 2},
        {"algorithm": "mesa"},
        {"threads": 0},
        {"objective": "cost"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(misa.InputError):
        misa.simulate(one_machine(("A", 0, 5, [1])), **options)


def test_the_command_writes_a_schedule_that_checks(tmp_path, capsys):
    source, plan = tmp_path / "plant.json", tmp_path / "plan.csv"
    misa.write(one_machine(("A", 0, 50, [4, 4]), ("B", 1, 7, [3])), source)
    assert main(["simulate", str(source), "--iterations", "99", "--json", "-o", str(plan)]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["total_tardiness"], answer["status"]) == (4, "feasible")
    assert [event["time"] for event in answer["events"]] == [0, 1]
    assert main(["check", str(source), str(plan)]) == 0
