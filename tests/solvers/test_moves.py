"""Each of the annealer's moves alone, without heat."""

import pytest

import misa
from tests.support.alone import alone, greedy, in_turn
from tests.support.optimum import one_shop
from tests.support.plants import random_instance

MOVES = ["shifts", "trades", "family runs", "reinsertion"]


@pytest.mark.parametrize("move", MOVES)
def test_a_move_keeps_every_rule_and_counts_rightly(move):
    gains = 0
    for seed in range(40):
        instance = random_instance(seed, 40, pins=False, objective="tardiness")
        start = greedy(instance)
        plan = alone(move, instance, start, iterations=1000, seed=seed)
        gains += plan.total_tardiness < start.total_tardiness
    assert gains >= 10


def test_a_shift_takes_a_free_machine():
    instance = one_shop(2, [(0, 5, 1, {0: 5}), (0, 5, 1, {0: 5, 1: 5})])
    start = in_turn(instance)
    assert start.total_tardiness == 5
    assert alone("shifts", instance, start).machines == (0, 1)


def test_a_trade_makes_a_light_order_late_for_a_heavy_one():
    instance = one_shop(1, [(0, 5, 1, {0: 5}), (0, 5, 3, {0: 5})])
    start = in_turn(instance)
    assert (start.total_tardiness, alone("trades", instance, start).total_tardiness) == (15, 5)


def test_a_family_run_joins_its_family():
    model = misa.Model()
    machine = model.add_machine("M")
    model.add_setup(machine, "a", "b", 20)
    model.add_setup(machine, "b", "a", 20)
    for number, family in enumerate("aabbaa"):
        job = model.add_job(model.add_product(f"P{number}", due=26))
        model.add_operation(job, {machine: 1}, family=family)
    instance = model.build()
    start = in_turn(instance)
    plan = alone("family runs", instance, start)
    assert (start.setup_time, plan.setup_time, plan.total_tardiness) == (40, 20, 0)


def test_only_a_reinsertion_takes_a_whole_order_to_another_shop():
    model = misa.Model()
    model.add_transport(model.add_shop("A"), model.add_shop("B"), 50)
    slow, quick = model.add_machine("Slow", shop="A"), model.add_machine("Quick", shop="B")
    job = model.add_job(model.add_product("P", due=3))
    for _ in range(3):
        model.add_operation(job, {slow: 5, quick: 1})
    instance = model.build()
    start = in_turn(instance)
    found = {move: alone(move, instance, start).total_tardiness for move in MOVES}
    assert found == {"shifts": 12, "trades": 12, "family runs": 12, "reinsertion": 0}


def test_reseating_gives_an_operator_to_the_heavy_order_first():
    model = misa.Model()
    for name in ("First", "Second"):
        model.add_operator(name, skills="milling")
    for number, (time, weight) in enumerate([(9, 1), (9, 1), (1, 20)]):
        job = model.add_job(model.add_product(f"P{number}", due=number, weight=weight))
        model.add_operation(job, {model.add_machine(f"M{number}"): time}, operator="milling")
    book = model.build()
    start = greedy(book)
    plan = alone("reseating", book, start)
    assert (start.starts[2], plan.starts[2]) == (9, 0)
