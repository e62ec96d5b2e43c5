"""The EGA and the control methods: their operators, and the searches as a whole."""

import random
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from benchmarks.reference.decoder import decode
from benchmarks.reference.ega import ega
from benchmarks.reference.problem import problem_of
from misa import _core, check, solve
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import plain_modes
from misa.model.order import Operation, Order, Pin
from misa.model.schedule import UNPLANNED
from tests.support.chromosomes import arrays_of, choices_of, predecessors_of
from tests.support.edits import with_operations
from tests.support.plants import random_instance

SEARCHES = ("ega", "ormt", "tlbo", "vcldc")


def plain_instance(seed, operations):
    return random_instance(seed, operations, calendars=False, setups=False, pins=False)


def one_order(predecessors, machines=1, duration=1):
    """Each operation can run on every machine."""
    modes = plain_modes((machine, duration) for machine in range(machines))
    pool = tuple(Machine(f"M{index}", 0) for index in range(machines))
    operations = tuple(
        Operation(f"v{index}", "J", modes, tuple(f"v{before}" for before in earlier))
        for index, earlier in enumerate(predecessors)
    )
    return Instance(MasterData(("S",), ((0,),), pool), (Order("P", operations),))


def lineage(arrays, seed, warm=None, by_level=False):
    """A cold draw, a warm draw, their child, and that child mutated."""
    return _core.lineage(_core.Problem(arrays), *(warm or arrays.plan(None)), by_level, seed)


@pytest.mark.parametrize("by_level", [False, True])
@pytest.mark.parametrize("graph", [False, True])
def test_every_operator_keeps_chromosomes_feasible(graph, by_level):
    for seed in range(25):
        instance = random_instance(seed, 8 if seed % 5 == 0 else 200, graph=graph)
        arrays, draw = arrays_of(instance), np.random.default_rng(seed)
        predecessors, choices = predecessors_of(arrays), choices_of(arrays)
        size = len(choices)
        for _ in range(4):
            broken = draw.integers(-1, len(instance.machines), size), draw.integers(0, 50, size)
            for sequence, chosen in lineage(arrays, draw.integers(2**32), broken, by_level):
                assert sorted(sequence) == list(range(size))
                place = {operation: index for index, operation in enumerate(sequence)}
                assert all(place[u] < place[v] for v in sequence for u in predecessors[v])
                assert all(gene in own for gene, own in zip(chosen, choices, strict=True))


def test_every_feasible_sequence_can_be_drawn():
    arrays = arrays_of(one_order([[], [0], [], [1, 2]]))
    drawn = {tuple(lineage(arrays, seed)[0][0]) for seed in range(50)}
    assert drawn == {(0, 1, 2, 3), (0, 2, 1, 3), (2, 0, 1, 3)}


def test_a_child_has_genes_of_both_parents_and_no_others():
    arrays = arrays_of(one_order([[]] * 200, machines=50))
    (sequence, own), (donor_sequence, donor), (child_sequence, child), _ = lineage(arrays, 1)
    assert all(gene in pair for gene, *pair in zip(child, own, donor, strict=True))
    assert 70 < sum(a != b for a, b in zip(child, own, strict=True)) < 130
    changed = [place for place in range(200) if child_sequence[place] != sequence[place]]
    middle = child_sequence[changed[0] : changed[-1] + 1]
    assert middle == sorted(middle, key=donor_sequence.index)


def test_one_gene_in_a_hundred_mutates():
    arrays = arrays_of(one_order([[]] * 1000, machines=2))
    moved = reassigned = 0
    for seed in range(40):
        *_, (sequence, chosen), (new_sequence, new_chosen) = lineage(arrays, seed)
        reassigned += sum(a != b for a, b in zip(chosen, new_chosen, strict=True))
        moved += len(set(pairwise(new_sequence)) - set(pairwise(sequence))) / 3  # new neighbours
    assert 320 < reassigned < 480
    assert 320 < moved < 480


def test_level_coding_keeps_deeper_components_first():
    # The chain 0-1 and 2 feed the chain 3-4, which with 5 feeds the root 6.
    arrays = arrays_of(one_order([[], [0], [], [1, 2], [3], [], [4, 5]]))
    sequences = [
        sequence for seed in range(300) for sequence, _ in lineage(arrays, seed, by_level=True)
    ]
    assert {(frozenset(one[:3]), frozenset(one[3:6])) for one in sequences} == {
        (frozenset({0, 1, 2}), frozenset({3, 4, 5}))
    }
    assert len(set(map(tuple, sequences))) == 3 * 3


def test_a_partial_warm_start_keeps_its_genes_and_draws_the_rest():
    instance = plain_instance(3, 80)
    arrays = arrays_of(instance)
    machines, starts = arrays.plan(solve(instance, algorithm="greedy").schedule)
    known = arrays.operations[:, 0] != 0
    machines[~known] = UNPLANNED
    draws = [lineage(arrays, seed, (machines, starts))[1] for seed in range(10)]
    for sequence, chosen in draws:
        assert (arrays.modes[chosen, 0] == machines)[known].all()
        kept = [starts[operation] for operation in sequence if known[operation]]
        assert kept == sorted(kept)
    assert len({tuple(sequence) for sequence, _ in draws}) > 5


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_partial_warm_start_seeds_the_population(algorithm):
    instance = plain_instance(4, 300)
    good = solve(instance, algorithm=algorithm, iterations=40).schedule
    partial = replace(good, machines=(*good.machines[:-1], UNPLANNED))
    cold = solve(instance, algorithm=algorithm, iterations=0)
    warm = solve(instance, algorithm=algorithm, iterations=0, warm_start=partial)
    assert warm.objective < cold.objective


@pytest.mark.parametrize("algorithm", SEARCHES)
@pytest.mark.parametrize("graph", [False, True])
def test_every_search_gives_valid_schedules(algorithm, graph):
    for seed in range(30):
        instance = random_instance(seed, 30, graph=graph, pins=False)
        result = solve(instance, algorithm=algorithm, iterations=3, seed=seed)
        assert check(instance, result.schedule) == []
        assert result.lower_bound <= result.objective


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_every_search_meets_pins(algorithm):
    for seed in range(25):
        instance = random_instance(seed, 14, pins=True)
        result = solve(instance, algorithm=algorithm, iterations=40, seed=seed)
        assert check(instance, result.schedule) == []


def test_work_that_a_pin_waits_for_comes_first():
    # Only the first 30 operations fit before the pin, and it needs them all.
    instance = one_order([*[[]] * 90, range(30)])
    pinned = with_operations(
        instance, lambda i, one: one.replace(pin=Pin(0, 30)) if i == 90 else one
    )
    assert max(solve(pinned, algorithm="ega", iterations=0).schedule.ends[:30]) == 30


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_a_seed_gives_one_schedule_on_any_number_of_threads(algorithm):
    instance = random_instance(5, 150, pins=False)
    first, *again, other = (
        solve(instance, algorithm=algorithm, iterations=8, seed=seed, threads=threads).schedule
        for seed, threads in ((1, 2), (1, 2), (1, 1), (1, 3), (2, 2))
    )
    assert again == [first] * 3
    assert other != first


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_generations_improve_on_the_first_population(algorithm):
    instance = plain_instance(6, 150)
    first, later = (solve(instance, algorithm=algorithm, iterations=n).objective for n in (0, 30))
    assert later < first


@pytest.mark.parametrize("algorithm", SEARCHES)
def test_an_iteration_budget_replaces_the_published_generations(algorithm):
    # The per-order bound ignores that all share one machine, so it never ends the search.
    instance = one_order([[]] * 6)
    assert solve(instance, algorithm=algorithm).iterations == 200
    assert solve(instance, algorithm=algorithm, time_limit=3600).iterations == 200
    assert solve(instance, algorithm=algorithm, iterations=230).iterations == 230


@pytest.mark.parametrize("duration", [1, 100])
def test_a_long_chromosome_still_gives_a_plan_when_time_is_up(duration):
    draw = random.Random(0)
    arcs = [[index - 1] if index and draw.random() < 0.99 else [] for index in range(5000)]
    instance = one_order(arcs, machines=3, duration=duration)
    result = solve(instance, algorithm="ega", time_limit=0)
    assert result.iterations == 0
    assert check(instance, result.schedule) == []


@pytest.mark.parametrize("seed", range(6))
def test_the_core_evolves_as_plain_python_does(seed):
    instance = plain_instance(seed, 100)
    result = solve(instance, algorithm="ega", iterations=6, seed=seed, threads=2)
    problem = problem_of(instance)
    best = ega(problem, result.iterations, seed)
    ends = [result.schedule.ends[position] for position in arrays_of(instance).positions]
    assert ends == decode(problem, best.sequence, best.chosen)
