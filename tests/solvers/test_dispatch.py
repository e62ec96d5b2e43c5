"""The dispatcher: against its twin in Python, against the checker, and on worked cases."""

import random

import pytest

import misa
from benchmarks.reference.dispatcher import Dispatcher, Priorities
from misa import _core
from misa.generator import generate, generate_book
from misa.model.residual import Residual
from misa.solvers import native
from tests.support.plants import random_instance


def assert_twins_agree(instance, seed):
    arrays, draw = native.prepared(Residual.whole(instance)), random.Random(seed)
    twin, core = Dispatcher(arrays), _core.Dispatcher(native.compiled(arrays))
    for _ in range(3):
        # Quarters, so that no processor rounds the sums in a way of its own.
        priorities = Priorities(
            tuple(draw.choice([0, 0.25, 1, 8, 64]) for _ in range(5)),
            [float(draw.randrange(60)) for _ in instance.products],
            [draw.choice([0.5, 1, 2]) for _ in instance.machines],
        )
        found = tuple(column.tolist() for column in core.dispatch(*priorities))
        assert found == twin.dispatch(priorities), seed


def test_it_makes_the_plans_of_its_twin():
    for seed in range(200):
        assert_twins_agree(random_instance(seed, 50, pins=False), seed)


def test_it_does_so_on_a_book_with_long_queues():
    book = generate_book(orders=150, centres=3, load=1.5, setups=True, shifts=True, seed=2)
    assert_twins_agree(book, 0)


def test_priorities_must_match_the_problem():
    core = _core.Dispatcher(native.compiled(native.prepared(Residual.whole(one_machine([(1, 1)])))))
    for orders in ([], [float("nan")]):
        with pytest.raises(ValueError, match="do not match"):
            core.dispatch([1] * 5, orders, [1])


def test_its_plans_keep_every_rule():
    pinned = 0
    for seed in range(300):
        instance = random_instance(seed, 40)
        try:
            result = misa.solve(instance, algorithm="dispatch", seed=seed, threads=1 + seed % 2)
        except misa.NoScheduleError:
            # It may miss a pin, but only one that the greedy plan misses too.
            with pytest.raises(misa.NoScheduleError):
                misa.solve(instance, algorithm="greedy")
            continue
        assert misa.check(instance, result.schedule) == []
        pinned += any(operation.pin for operation in instance.operations)
    assert pinned > 50


def one_machine(orders):
    """Each order is a duration and a weight, and all are due at 0."""
    model = misa.Model()
    machine = model.add_machine("M")
    for index, (time, weight) in enumerate(orders):
        order = model.add_product(f"P{index}", due=0, weight=weight)
        model.add_operation(model.add_job(order), {machine: time})
    return model.build()


def test_overdue_orders_go_by_weighted_shortest_processing_time():
    result = misa.solve(one_machine([(10, 1), (4, 1), (10, 5), (3, 0)]), algorithm="dispatch")
    assert result.schedule.starts == (14, 10, 0, 24)
    assert result.objective == 5 * 10 + 14 + 24


def test_the_plan_does_not_depend_on_the_threads():
    book = generate_book(orders=40, load=1.5, overdue=0.3, weights=True, setups=True, seed=1)
    one, three = (misa.solve(book, algorithm="dispatch", threads=count) for count in (1, 3))
    assert one.schedule == three.schedule


def test_it_halves_the_greedy_tardiness_of_an_overloaded_book():
    book = generate_book(orders=200, load=1.5, weights=True, setups=True, shifts=True, seed=1)
    greedy, dispatched = (misa.solve(book, algorithm=name) for name in ("greedy", "dispatch"))
    assert dispatched.objective < greedy.objective / 2


def test_the_default_search_beats_it_online():
    stream = generate(operations=1000, load=1.2, weights=True, setups=True, seed=1)
    rule = misa.simulate(stream, algorithm="dispatch").result
    ours = misa.simulate(stream, respond_iterations=30_000, threads=2).result
    assert misa.check(stream, rule.schedule) == []
    assert ours.objective < 0.85 * rule.objective
