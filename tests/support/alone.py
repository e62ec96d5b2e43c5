"""Runs one move or one local search of the core alone."""

from dataclasses import replace

import pytest

import misa
from misa.model.residual import Residual
from misa.solvers import native
from misa.solvers.budget import Budget
from tests.support.edits import with_operations


def alone(name, instance, start=None, *, iterations=5000, seed=0, threads=1):
    """Its plan, which is checked, and must have the tardiness that the core has counted."""
    arrays = native.prepared(replace(Residual.whole(instance), tidy=True), start)
    budget = Budget(iterations=iterations, seed=seed, threads=threads)
    outcome = native.run(arrays, f"only {name}", budget, start)
    assert misa.check(instance, outcome.schedule) == []
    assert outcome.history[-1][1] == pytest.approx(outcome.schedule.total_tardiness)
    return outcome.schedule


def greedy(instance):
    return misa.solve(instance, algorithm="greedy").schedule


def in_turn(instance):
    """All operations on the first machine, one after another as they are listed."""
    count = len(instance.operations)
    plan = replace(greedy(instance), machines=(0,) * count, starts=tuple(range(count)))
    return misa.solve(instance, algorithm="greedy", warm_start=plan).schedule


def without_choice(instance):
    """Each operation has only the machine that the greedy plan gives it."""
    machines = greedy(instance).machines

    def fixed(index, operation):
        return operation.replace(
            modes=tuple(m for m in operation.modes if m.machine == machines[index])
        )

    return with_operations(instance, fixed)
