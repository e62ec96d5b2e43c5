"""First Time Fit: the paper's walk-through, and the plain Python decoder as an oracle."""

import random

import pytest

from benchmarks.reference.decoder import decode
from benchmarks.reference.problem import problem_of
from misa import _core, check
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import plain_modes
from misa.model.order import Operation, Order
from tests.support.chromosomes import arrays_of, choices_of, decoded, random_chromosome
from tests.support.edits import with_durations
from tests.support.optimum import one_shop
from tests.support.plants import random_instance

# Order P2 of the paper. The text gives the sequence, the machines (numbered from 1) and some times.
# The durations, and the arcs that it does not name, are chosen to fit those.
WALK_THROUGH = {  # in the order of the chromosome: machine, duration, predecessors
    "v3": (4, 6, []),
    "v7": (6, 7, []),
    "v10": (7, 4, []),
    "v11": (8, 5, ["v10"]),
    "v4": (3, 8, ["v3"]),
    "v8": (9, 9, ["v7"]),
    "v5": (2, 10, ["v4"]),
    "v9": (8, 13, ["v8"]),
    "v6": (9, 3, ["v5", "v9"]),
    "v12": (8, 2, ["v6", "v11"]),
}
UNIFORM_MAPPING = ("S1d1", "S1d2", "S1d3", "S2d1", "S2d2", "S3d1", "S3d2", "S3d3", "S3d4")


def test_the_papers_walk_through():
    names = sorted(WALK_THROUGH, key=lambda name: int(name[1:]))
    operations = tuple(
        Operation(name, name, plain_modes([(machine - 1, duration)]), tuple(earlier))
        for name in names
        for machine, duration, earlier in (WALK_THROUGH[name],)
    )
    plant = MasterData(
        shops=("S1", "S2", "S3"),
        transport=((0, 2, 3), (2, 0, 4), (3, 4, 0)),
        machines=tuple(Machine(name, int(name[1]) - 1) for name in UNIFORM_MAPPING),
    )
    instance = Instance(plant, (Order("P2", operations, arrival=18, due=42, output_shop=2),))
    arrays = arrays_of(instance)
    numbered = [names[position] for position in arrays.positions]
    sequence = [numbered.index(name) for name in WALK_THROUGH]
    plan = decoded(arrays, sequence, list(range(len(names))))
    start, end = (dict(zip(numbered, times, strict=True)) for times in plan[1:])

    assert start["v3"] == start["v7"] == start["v10"] == 18  # on arrival
    assert end["v10"] == start["v11"] == 22  # no transport within a shop
    assert (end["v5"], end["v9"]) == (44, 47)
    assert start["v6"] == 47  # v5's part takes 3 hours from S1 to S3
    assert check(instance, arrays.schedule(*plan)) == []


def with_random_durations(instance, seed, shortest, longest):
    draw = random.Random(seed)
    return with_durations(instance, lambda _: draw.randint(shortest, longest))


# The lists of gaps take no zero durations and no long plans. The timeline takes those.
@pytest.mark.parametrize("durations", [(0, 3), (1, 3), (1, 32), (31, 33), (1, 5000), (1, 500_000)])
def test_the_core_decodes_as_plain_python_does(durations):
    for seed in range(30):
        plain = random_instance(seed, 120, calendars=False, setups=False, pins=False)
        instance = with_random_durations(plain, seed, *durations)
        arrays, problem = arrays_of(instance), problem_of(instance)
        chromosomes = [random_chromosome(arrays, draw) for draw in range(3)]
        batch = _core.ChromosomeBatch(_core.Problem(arrays), chromosomes)
        expected = [decode(problem, *genes) for genes in chromosomes]
        assert [batch.plan(index)[2].tolist() for index in range(3)] == expected, seed
        assert batch.objectives() == [problem.cost(ends)[0] for ends in expected], seed


@pytest.mark.parametrize("count", [15, 16, 17, 510, 511])
def test_a_gap_before_every_operation_is_kept(count):
    """Long operations arrive far apart, and the last two fit only before the first and the last."""
    spaced = [(3 * number + 1, None, 1, {0: 2}) for number in range(count - 2)]
    instance = one_shop(1, [*spaced, (0, None, 1, {0: 1}), (3 * count - 9, None, 1, {0: 1})])
    arrays = arrays_of(instance)
    sequence = sorted(range(count), key=lambda index: arrays.positions[index])
    ends = decoded(arrays, sequence, list(range(count)))[2]
    assert [ends[index] for index in sequence[-2:]] == [1, 3 * count - 8]


def test_the_hook_refuses_chromosomes_that_are_not_feasible():
    arrays = arrays_of(random_instance(1, 30, graph=False, pins=False))
    sequence, chosen = random_chromosome(arrays, 0)
    for genes in (
        (sequence[:-1], chosen),
        (sequence, chosen[:-1]),
        (sequence[::-1], chosen),
        ([*sequence[:-1], sequence[0]], chosen),
        ([*sequence[:-1], -1], chosen),
        ([*sequence[:-1], len(sequence)], chosen),
        (sequence, [-1, *chosen[1:]]),
        (sequence, [choices_of(arrays)[0].stop, *chosen[1:]]),
    ):
        with pytest.raises(ValueError, match="not feasible"):
            decoded(arrays, *genes)
    with pytest.raises(IndexError):
        _core.ChromosomeBatch(_core.Problem(arrays), [(sequence, chosen)]).plan(1)
