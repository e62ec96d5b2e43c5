"""Every algorithm obeys a rule, or refuses it by name. Ticks are hours."""

from fractions import Fraction

import pytest

import misa
from misa.solvers.solve import ALGORITHMS
from tests.support.shops import random_shop

OBEY_ALL = ("misa", "dispatch", "greedy", "cpsat")


def operator(model, job):
    model.add_operator("Welder 1")
    for machine in ("Saw", "Bench"):
        model.add_operation(job, {machine: 3}, operator="Welder 1", after=[])


def tool(model, job):
    model.add_tool("Die")
    for machine in ("Saw", "Bench"):
        model.add_operation(job, {machine: 4}, tool="Die", after=[])


def outside_step(model, job):
    model.add_operation(job, {"Saw": 1}, name="cut")
    for _ in range(2):
        model.add_outside_step(job, 9, vendor="Plater", after="cut")


def wait_after(model, job):
    model.add_operation(job, {"Saw": 1}, wait_after=5)
    model.add_operation(job, {"Bench": 1})


def overlap(model, job):
    model.add_operation(job, {"Saw": 4}, transfer=Fraction(1, 4))
    model.add_operation(job, {"Bench": 4})


def never(model, job):
    model.add_shift("Saw", 0, 8, period=24)
    model.add_operation(job, {"Saw": 5}, release=4, at_break="never")


def runs_on(model, job):
    model.add_shift("Saw", 0, 8, period=24)
    model.add_operation(job, {"Saw": 5}, release=4, at_break="runs on")


def places(model, job):
    model.add_machine("Rig", places=2)
    for _ in range(2):
        model.add_operation(job, {"Rig": 3}, after=[])


def parallel_steps(model, job):
    model.add_operation(job, {"Saw": 1}, name="cut")
    model.add_operation(job, {"Saw": 2}, name="paint")
    model.add_operation(job, {"Bench": 3}, name="wire", after="cut")
    model.add_operation(job, {"Bench": 1}, after=["paint", "wire"])


def extra_shift(model, job):
    model.add_shift("Saw", 0, 8, period=24)
    model.add_extra_shift("Saw", 12, 16)
    model.add_operation(job, {"Saw": 10})


def idle_resources(model, job):
    model.add_operator("Welder 1")
    model.add_shift("Welder 1", 8, 16, period=24)
    model.add_operation(job, {"Saw": 2})


def two_times_on_one_machine(model, job):
    model.add_way(model.add_operation(job, {"Saw": 5}), "Saw", 3)


# Each with its only sensible makespan, and the words in which it may be refused.
RULES = [
    (operator, 6, "operators"),
    (tool, 8, "tools"),
    (outside_step, 10, "outside steps"),
    (wait_after, 7, "waits after a step"),
    (overlap, 5, "overlapping lots"),
    (never, 29, "steps that do not pause at a break"),
    (runs_on, 9, "steps that do not pause at a break"),
    (places, 3, None),
    (parallel_steps, 5, None),
    (extra_shift, 14, None),
    (idle_resources, 2, None),
    (two_times_on_one_machine, 3, None),
]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("rule", "makespan", "words"), RULES)
def test_an_algorithm_obeys_a_rule_or_names_it_and_those_that_do(algorithm, rule, makespan, words):
    model = misa.Model()
    model.add_machine("Saw")
    model.add_machine("Bench")
    rule(model, model.add_job(model.add_product("order")))
    instance = model.build()
    if words and algorithm not in OBEY_ALL:
        with pytest.raises(misa.InputError) as refusal:
            misa.solve(instance, algorithm=algorithm)
        assert str(refusal.value) == (
            f'the algorithm "{algorithm}" cannot plan with {words}. '
            "Choose one that can: misa, dispatch, greedy, cpsat."
        )
        return
    result = misa.solve(instance, algorithm=algorithm, iterations=5, threads=1)
    assert misa.check(instance, result.schedule) == []
    assert result.lower_bound <= result.objective == makespan


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_plan_of_a_random_shop_is_valid(algorithm):
    rules = None if algorithm in OBEY_ALL else ("shifts", "setups")
    iterations = {"misa": 1000, "cpsat": 10}.get(algorithm, 2)
    for seed in range(6):
        instance = random_shop(seed, 12 if algorithm == "cpsat" else 30, rules)
        instance = instance._with_plant(objective=("tardiness", "makespan")[seed % 2])
        warm = misa.solve(instance, algorithm="greedy").schedule if algorithm == "cpsat" else None
        result = misa.solve(
            instance, algorithm=algorithm, iterations=iterations, threads=1, warm_start=warm
        )
        assert misa.check(instance, result.schedule) == [], seed
        assert result.lower_bound <= result.objective
