"""Whatever Python passes to the core gives an exception or a plan, and never a crash."""

import math
import random
from contextlib import suppress
from dataclasses import fields, replace

import numpy as np
import pytest

from misa import _core, solve
from misa.model.residual import Residual
from misa.model.schedule import Placement
from misa.solvers.arrays import CoreArrays, to_arrays
from misa.solvers.solve import ALGORITHMS
from tests.support.plants import random_instance

NATIVE = [name for name in ALGORITHMS if name != "cpsat"]
READ = [field.name for field in fields(CoreArrays)]
REFUSALS = (ValueError, TypeError, OverflowError, IndexError, AttributeError, RuntimeError)

SMALL = (-2, -1, 0, 1, 2, 3, 7, 100)
LARGE = (2**31 - 1, 2**31, 2**32, 2**40, 2**52, _core.NEVER // 4, _core.NEVER, 2**63 - 1)
NUMBERS = (*SMALL, *SMALL, *LARGE, *(-number for number in LARGE), -(2**63))
STRANGERS = (None, "text", 1.5, math.nan, 2**70, [], [[1], [2, 3]], object(), np.zeros((3, 0)))


def midway(seed):
    """A plant in which some work has started and a plan is published, so every table has rows."""
    rich = seed % 2 == 0
    instance = random_instance(seed, 14, calendars=rich, setups=rich, pins=rich and None)
    plan = solve(instance, algorithm="greedy").schedule
    now = sorted(plan.starts)[len(plan.starts) // 4]
    placements = enumerate(map(Placement, plan.machines, plan.starts, plan.ends))
    started = {index: place for index, place in placements if place.start < now}
    residual = Residual(instance, instance._default_objective, now, started)
    arrays = to_arrays(replace(residual, published=plan, move_cost=seed % 3), 256)
    return arrays, arrays.plan(plan)


@pytest.fixture(scope="module")
def plants():
    return [midway(seed) for seed in range(12)]


def corrupted(value, draw):
    if draw.random() < 0.1:
        return draw.choice(STRANGERS)
    if isinstance(value, np.ndarray):
        return corrupted_array(value, draw)
    if isinstance(value, list | tuple) and value:
        items = list(value)
        place = draw.randrange(len(items))
        if isinstance(value, list) and draw.random() < 0.2:
            return items[:place]
        items[place] = corrupted(items[place], draw)
        return items if isinstance(value, list) else type(value)(*items)
    return draw.choice(NUMBERS)


def corrupted_array(array, draw):
    if array.size == 0 or draw.random() < 0.25:
        shapes = array[:-1], array[1:], array[::-1], array[:0], array.T, array.ravel()[:-1]
        return draw.choice([*shapes, np.concatenate([array, array]), np.array(1)])
    changed = array.copy()
    if draw.random() < 0.2:
        changed.T[draw.randrange(len(changed.T))] = draw.choice(NUMBERS)
    else:
        changed.flat[draw.randrange(changed.size)] = draw.choice(NUMBERS)
    return changed


def arguments(problem, algorithm, warm):
    return {
        "problem": problem,
        "algorithm": algorithm,
        "machines": warm[0],
        "starts": warm[1],
        "seconds": None,
        "iterations": 2,
        "seed": 0,
        "threads": 2,
        "poll": lambda *_: False,
    }


def assert_is_a_plan(outcome, size):
    machines, starts, ends = outcome.plan
    assert len(machines) == len(starts) == len(ends) == size
    assert (machines >= 0).all()
    assert (starts >= 0).all()
    assert (ends >= starts).all()


@pytest.mark.parametrize("field", READ)
def test_corrupt_arrays_are_refused_or_solved(plants, field):
    draw = random.Random(field)
    refused = 0
    for _ in range(150):
        arrays, warm = draw.choice(plants)
        broken = replace(arrays, **{field: corrupted(getattr(arrays, field), draw)})
        try:
            problem = _core.Problem(broken)
        except REFUSALS:
            refused += 1
            continue
        start = draw.choice([warm, arrays.plan(None)])
        try:
            outcome = _core.solve(**arguments(problem, draw.choice(NATIVE), start))
        except ValueError as error:
            if "knows no parent orders" not in str(error):
                raise
            continue
        assert_is_a_plan(outcome, len(arrays.positions))
    assert refused > 0


@pytest.mark.parametrize("algorithm", NATIVE)
def test_any_warm_start_is_refused_or_mended(plants, algorithm):
    draw = random.Random(algorithm)
    solved = 0
    for _ in range(40):
        arrays, warm = draw.choice(plants)
        broken = corrupted(list(warm), draw) if draw.random() < 0.8 else [warm[0], -warm[1]]
        with suppress(*REFUSALS):
            outcome = _core.solve(**arguments(_core.Problem(arrays), algorithm, broken))
            assert_is_a_plan(outcome, len(arrays.positions))
            solved += 1
    assert solved > 0


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("problem", STRANGERS),
        ("algorithm", (*STRANGERS, "", "cpsat", "ega\0")),
        ("seconds", ("1", math.nan, math.inf, -math.inf, 10**400)),
        ("iterations", ("1", 1.5, -1, -(2**63), 2**63)),
        ("seed", (None, 1.5, -1, 2**64)),
        ("threads", (None, 1.5, 0, -1, 1025, 2**31)),
        ("poll", STRANGERS),
    ],
)
def test_bad_arguments_are_refused(plants, name, values):
    arrays, warm = plants[0]
    for value in values:
        with pytest.raises(REFUSALS):
            _core.solve(**arguments(_core.Problem(arrays), "ega", warm) | {name: value})


@pytest.mark.parametrize("algorithm", NATIVE)
@pytest.mark.parametrize(
    "extreme",
    [
        {"seconds": -1e308},
        {"seconds": 5e-324},
        {"seconds": 1e308},
        {"iterations": 0},
        {"iterations": 2**63 - 1, "seconds": 0},
        {"seed": 2**64 - 1},
        {"threads": 33},
    ],
    ids=str,
)
def test_extreme_budgets_give_a_plan(plants, algorithm, extreme):
    arrays, _ = plants[1]
    usual = arguments(_core.Problem(arrays), algorithm, arrays.plan(None))
    assert_is_a_plan(_core.solve(**usual | extreme), len(arrays.positions))


def test_an_error_in_the_poll_ends_the_search_and_reaches_the_caller():
    instance = random_instance(6, 150, pins=False)
    arrays = to_arrays(Residual.whole(instance), 4096)
    endless = arguments(_core.Problem(arrays), "ega", arrays.plan(None)) | {"iterations": 2**62}
    with pytest.raises(ZeroDivisionError):
        _core.solve(**endless | {"poll": lambda *_: 1 / 0})
