"""The tabu search on the critical tree, and dynasearch, against brute force."""

from dataclasses import replace
from itertools import combinations, pairwise

import pytest

import misa
from benchmarks.shops import job_shop, one_machine
from tests.support.alone import alone, greedy, in_turn, without_choice
from tests.support.edits import with_durations
from tests.support.optimum import one_shop
from tests.support.plants import random_instance


def plain_instance(seed, size=30):
    """With assemblies, forks, transport, releases and zero durations."""
    rules = {"calendars": False, "setups": False, "pins": False, "objective": "tardiness"}
    return without_choice(random_instance(seed, size, **rules))


def tardiness_of(instance, sequences):
    """With each machine's operations as early as they can be in turn. None if there is a cycle."""
    operations = instance.operations
    homes = [instance.machines[one.alternatives[0][0]].shop for one in operations]
    owners = [instance.jobs[one.job].product for one in operations]
    previous = {second: first for own in sequences for first, second in pairwise(own)}
    ends = {None: 0}
    for _ in operations:
        for index, one in enumerate(operations):
            if index in ends or not {previous.get(index), *one.predecessors} <= ends.keys():
                continue
            parts = (
                ends[at] + instance.transport[homes[at]][homes[index]] for at in one.predecessors
            )
            arrival = instance.products[owners[index]].arrival
            start = max(ends[previous.get(index)], one.release, arrival, *parts)
            ends[index] = start + one.alternatives[0][1]
    if len(ends) <= len(operations):
        return None
    return sum(
        order.weight
        * max(0, max(ends[at] for at, owner in enumerate(owners) if owner == number) - order.due)
        for number, order in enumerate(instance.products)
        if order.due is not None
    )


def sequences_of(plan):
    by_time = sorted(range(len(plan)), key=lambda index: (plan.starts[index], plan.ends[index]))
    return [
        [at for at in by_time if plan.machines[at] == machine] for machine in set(plan.machines)
    ]


def swaps_of_neighbours(sequences):
    for number, own in enumerate(sequences):
        for at in range(len(own) - 1):
            swapped = [*own[:at], own[at + 1], own[at], *own[at + 2 :]]
            yield [*sequences[:number], swapped, *sequences[number + 1 :]]


def test_the_tree_tabu_search_leaves_no_swap_that_gains():
    gains = 0
    for seed in range(40):
        instance = with_durations(plain_instance(seed), lambda duration: duration + 1)
        plan = alone("tree tabu", instance, seed=seed)
        gains += plan.total_tardiness < greedy(instance).total_tardiness
        sequences = sequences_of(plan)
        assert tardiness_of(instance, sequences) == plan.total_tardiness
        for swapped in swaps_of_neighbours(sequences):
            other = tardiness_of(instance, swapped)
            assert other is None or other >= plan.total_tardiness, seed
    assert gains >= 20


def test_its_lanes_give_the_same_plans_without_wide_vectors():
    for instance in (job_shop(20, 10, seed=1), *map(plain_instance, range(20))):
        assert alone("tree tabu", instance) == alone("portable tree tabu", instance)


def test_it_gains_as_much_where_times_are_too_long_for_its_lanes():
    def share_left(seed, factor):
        shop = job_shop(10, 6, seed=seed)
        orders = tuple(order.replace(due=order.due * factor) for order in shop.orders)
        shop = with_durations(replace(shop, orders=orders), lambda duration: duration * factor + 1)
        return alone("tree tabu", shop).total_tardiness / greedy(shop).total_tardiness

    short, long = (sum(share_left(seed, factor) for seed in range(10)) for factor in (1, 100_000))
    assert long < 1.15 * short < 9


def changed(sequence):
    """Every swap and every insertion."""
    for first, last in combinations(range(len(sequence)), 2):
        head, (one, *middle, other), tail = (
            sequence[:first],
            sequence[first : last + 1],
            sequence[last + 1 :],
        )
        for stretch in ([other, *middle, one], [*middle, other, one], [other, one, *middle]):
            yield [*head, *stretch, *tail]


@pytest.mark.parametrize(("tardy", "spread"), [(0.3, 0.4), (0.6, 0.2), (0.8, 1)])
def test_dynasearch_leaves_no_swap_or_insertion_that_gains(tardy, spread):
    for seed in range(4):
        instance = one_machine(12, tardy=tardy, spread=spread, seed=seed)
        plan = alone("dynasearch", instance, in_turn(instance))
        (sequence,) = sequences_of(plan)
        least = min(tardiness_of(instance, [other]) for other in changed(sequence))
        assert least >= plan.total_tardiness


def test_one_step_of_dynasearch_makes_changes_in_several_stretches():
    dues = [2, 1, 4, 3, 6, 5]
    instance = one_shop(1, [(0, due, 1, {0: 1}) for due in dues])
    start = in_turn(instance)
    assert start.total_tardiness == 3
    assert alone("dynasearch", instance, start, iterations=1).ends == tuple(dues)


@pytest.mark.parametrize(
    ("name", "orders"),
    [
        ("dynasearch", [(0, 1, 1, {0: 2}), (1, 1, 1, {0: 2})]),
        ("dynasearch", [(0, 1, 1, {0: 2}), (0, 1, 1, {1: 2})]),
        ("tree tabu", [(0, 1, 1, {0: 2, 1: 2})]),
        ("tree tabu", [(0, 1, 1, {0: 2}), (10**6, 1, 1, {0: 2})]),
    ],
    ids=["a later arrival", "two machines", "a choice", "a long plan"],
)
def test_a_search_is_not_used_where_its_values_would_be_wrong(name, orders):
    with pytest.raises(ValueError, match="does not suit"):
        alone(name, one_shop(2, orders))


def test_breeding_finds_the_optimum_that_cp_sat_proves():
    shop = job_shop(6, 5, slack=1.2, seed=3)
    proved = misa.solve(shop, algorithm="cpsat", threads=1)
    assert proved.status == "optimal"
    assert misa.solve(shop, iterations=50_000).objective == proved.objective
