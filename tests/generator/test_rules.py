import json
from collections import Counter
from hashlib import sha256

import pytest

import misa
from misa.generator import generate, generate_book
from misa.model.calendar import WorkingTime

WORDS = {
    "operators": "operators",
    "tools": "tools",
    "outside": "outside steps",
    "waits": "waits after a step",
    "overlap": "overlapping lots",
    "breaks": "steps that do not pause at a break",
}


@pytest.mark.parametrize(
    ("make", "options", "digest"),
    [
        (
            generate_book,
            {"orders": 30, "overdue": 0.2, "weights": True, "setups": True, "shifts": True},
            "aa7619a52c0e",
        ),
        (generate_book, {"orders": 30, "rules": True}, "ef5d72486b0a"),
        (generate, {"operations": 60, "weights": True, "setups": True}, "5a2d1ef7cc4a"),
    ],
)
def test_a_plant_stays_the_same_for_its_seed(make, options, digest):
    """The digests are those of the released generators."""
    plant = make(**options, seed=3)
    steps = [
        (
            [(way.machine, way.duration, way.operators, way.tools) for way in step.ways],
            *(step.wait_after, step.at_break, str(step.transfer)),
        )
        for step in plant.steps
    ]
    facts = plant.transport, plant.products, plant.jobs, plant.operations, steps
    assert sha256(json.dumps(facts).encode()).hexdigest()[:12] == digest


@pytest.mark.parametrize(("option", "words"), WORDS.items())
def test_each_option_adds_its_rule_and_no_other(option, words):
    assert generate_book(orders=20, **{option: True})._further_rules == (words,)


def test_rules_stands_for_all_of_them():
    every = generate_book(orders=20, shifts=True, **dict.fromkeys(WORDS, True))
    assert generate_book(orders=20, rules=True) == every


@pytest.mark.parametrize(("orders", "centres"), [(1, 1), (1, 30), (15, 2), (15, 10)])
def test_a_book_with_all_the_rules_can_be_planned(orders, centres):
    for seed in range(4):
        book = generate_book(orders=orders, centres=centres, setups=True, rules=True, seed=seed)
        assert misa.check(book, misa.solve(book, algorithm="greedy").schedule) == []


def test_operators_are_few_and_differ_in_skills_speed_and_shifts():
    book = generate_book(orders=60, centres=12, operators=True, shifts=True, seed=1)
    assert len(book.resources) <= 0.6 * len(book.machines)
    assert any(len(step.ways) > len({way.machine for way in step.ways}) for step in book.steps)
    assert 0.05 < sum(not step.ways for step in book.steps) / len(book.steps) < 0.35
    assert max(Counter(skill for one in book.resources for skill in one.skills).values()) > 1
    assert {one.calendar for one in book.resources} - {one.calendar for one in book.machines}
    for way in {way for step in book.steps for way in step.ways}:
        hours = book.machines[way.machine].calendar.shifts
        for one in book.plant.pools(way)[0]:
            shifts = book.resources[one].calendar.shifts
            assert all(any(a <= start and end <= b for a, b in hours) for start, end in shifts)


def operator_load(book):
    """The least load of the busiest operator, however the steps are shared, as a linear program."""
    from ortools.linear_solver.pywraplp import Solver

    work = Counter()
    for step in book.steps:
        for way in step.ways:
            if way.machine == step.ways[0].machine:
                work[way.machine, way.operators[0]] += way.duration
    solver = Solver.CreateSolver("GLOP")
    load = solver.NumVar(0, 100, "")
    shares = {
        (machine, skill, one): solver.NumVar(0, 1, "")
        for machine, skill in work
        for one in book.resources
        if skill in one.skills
    }
    for machine in {machine for machine, _ in work}:
        solver.Add(sum(share for key, share in shares.items() if key[0] == machine) == 1)
    last = max(product.due for product in book.products)
    for one in book.resources:
        minutes = sum(share * work[key[:2]] for key, share in shares.items() if key[2] == one)
        solver.Add(minutes <= load * WorkingTime(one.calendar, book.clock).between(0, last))
    solver.Minimize(load)
    assert solver.Solve() == Solver.OPTIMAL
    return load.solution_value()


@pytest.mark.parametrize("seed", range(4))
def test_the_load_is_that_of_the_operators(seed):
    options = {"orders": 150, "load": 0.8, "shifts": bool(seed % 2), "seed": seed}
    book = generate_book(operators=True, **options)
    assert operator_load(book) == pytest.approx(0.8, rel=0.05)
    by_machines = max(product.due for product in generate_book(**options).products)
    assert max(product.due for product in book.products) > 1.2 * by_machines
