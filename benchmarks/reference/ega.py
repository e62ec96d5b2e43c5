"""The EGA from a cold start. It draws the core's random numbers, and so finds the same plan."""

from math import log
from operator import attrgetter
from typing import NamedTuple

from benchmarks.reference.decoder import decode
from benchmarks.reference.problem import Cost, Problem

POPULATION_SIZE = 100
CROSSOVER_RATE = 0.6
MUTATION_RATE = 0.01

_WORD = 64
_MASK = (1 << _WORD) - 1
_LOG_SPARED = log(1 - MUTATION_RATE)


class Random:
    """SplitMix64, as in cpp/model/random.hpp."""

    def __init__(self, seed: int) -> None:
        self.state = seed

    def bits(self) -> int:
        self.state = mixed = (self.state + 0x9E3779B97F4A7C15) & _MASK
        mixed = ((mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9) & _MASK
        mixed = ((mixed ^ (mixed >> 27)) * 0x94D049BB133111EB) & _MASK
        return mixed ^ (mixed >> 31)

    def below(self, count: int) -> int:
        return ((self.bits() >> 32) * count) >> 32

    def uniform(self) -> float:
        return (self.bits() >> 11) * 2.0**-53


class Individual(NamedTuple):
    sequence: list[int]
    chosen: list[int]
    cost: Cost


def ega(problem: Problem, generations: int, seed: int) -> Individual:
    """The best individual after that many generations."""
    seeds = Random(seed)
    by_cost = attrgetter("cost")
    population = [draw(problem, Random(seeds.bits())) for _ in range(POPULATION_SIZE)]
    for _ in range(generations):
        children = [_mate(problem, population, Random(seeds.bits())) for _ in population[1:]]
        population = [min(population, key=by_cost), *children]
    return min(population, key=by_cost)


def draw(problem: Problem, random: Random) -> Individual:
    """Random machines, and a random sequence out of the relationship table."""
    chosen = [choices[random.below(len(choices))] for choices in problem.choices]
    waiting = [len(earlier) for earlier in problem.predecessors]
    ready = [operation for operation, count in enumerate(waiting) if count == 0]
    sequence = []
    while ready:
        place = random.below(len(ready))
        ready[place], ready[-1] = ready[-1], ready[place]
        sequence.append(operation := ready.pop())
        for after in problem.successors[operation]:
            waiting[after] -= 1
            if waiting[after] == 0:
                ready.append(after)
    return _decoded(problem, sequence, chosen)


def _decoded(problem: Problem, sequence: list[int], chosen: list[int]) -> Individual:
    return Individual(sequence, chosen, problem.cost(decode(problem, sequence, chosen)))


def _mate(problem: Problem, population: list[Individual], random: Random) -> Individual:
    parent = _tournament(population, random)
    sequence, chosen = parent.sequence.copy(), parent.chosen.copy()
    if random.uniform() < CROSSOVER_RATE:
        donor = _tournament(population, random)
        _cross_sequence(sequence, donor.sequence, random)
        chosen = _cross_machines(chosen, donor.chosen, random)
    gene = _spared(random)
    while gene < len(sequence):
        _shift(problem, sequence, gene, random)
        gene += 1 + _spared(random)
    gene = _spared(random)
    while gene < len(chosen):
        _reassign(problem, chosen, gene, random)
        gene += 1 + _spared(random)
    return _decoded(problem, sequence, chosen)


def _tournament(population: list[Individual], random: Random) -> Individual:
    first = population[random.below(len(population))]
    second = population[random.below(len(population))]
    return second if second.cost < first.cost else first


def _cross_sequence(sequence: list[int], donor: list[int], random: Random) -> None:
    first, last = sorted(random.below(len(sequence) + 1) for _ in range(2))
    between_cuts = set(sequence[first:last])
    sequence[first:last] = [operation for operation in donor if operation in between_cuts]


def _cross_machines(own: list[int], donor: list[int], random: Random) -> list[int]:
    coins = "".join(f"{random.bits():064b}"[::-1] for _ in range(0, len(own), _WORD))
    return [b if coin == "1" else a for a, b, coin in zip(own, donor, coins, strict=False)]


def _spared(random: Random) -> int:
    return int(log(1 - random.uniform()) / _LOG_SPARED)


def _shift(problem: Problem, sequence: list[int], place: int, random: Random) -> None:
    operation = sequence.pop(place)
    first = max(map(sequence.index, problem.predecessors[operation]), default=-1) + 1
    last = min(
        (sequence.index(after, place) for after in problem.successors[operation]),
        default=len(sequence),
    )
    sequence.insert(first + random.below(last - first + 1), operation)


def _reassign(problem: Problem, chosen: list[int], operation: int, random: Random) -> None:
    choices = problem.choices[operation]
    if len(choices) > 1:
        drawn = choices[random.below(len(choices) - 1)]
        chosen[operation] = drawn if drawn < chosen[operation] else drawn + 1
