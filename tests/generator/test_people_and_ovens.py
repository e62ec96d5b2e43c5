from collections import Counter

import pytest

import misa
from misa.cli.main import main
from misa.generator import generate_book
from misa.generator.links import draw_longest_waits
from misa.model.calendar import Calendar
from misa.model.modes import Mode
from misa.model.order import Operation

WORDS = {
    "two_shifts": "hand-overs",
    "setters": "setters",
    "changeovers": "changeovers by an operator",
    "needs_parts": "changeovers that need the parts",
    "attention": "shared attention",
    "ovens": "shared loads",
    "longest_waits": "longest waits",
    "same_machine": "steps on the same machine",
}


@pytest.mark.parametrize(("option", "words"), [*WORDS.items(), ("oven_bottleneck", "shared loads")])
def test_each_option_adds_its_rule_and_no_other(tmp_path, option, words):
    book, file = generate_book(orders=12, **{option: True}), tmp_path / "book.json"
    assert book._roster_rules == (words,)
    flag = f"--{option.replace('_', '-')}"
    assert main(["generate", str(file), "--book", "--orders", "12", flag]) == 0
    assert misa.read(file) == book


def test_all_rules_stands_for_the_old_and_the_new():
    every = generate_book(orders=12, rules=True, **dict.fromkeys(WORDS, True))
    assert generate_book(orders=12, all_rules=True) == every


def test_a_stream_refuses_them_by_their_names(tmp_path, capsys):
    assert main(["generate", str(tmp_path / "plant.json"), "--two-shifts"]) == 2
    assert "--two-shifts: only for an order book" in capsys.readouterr().err


def test_the_early_and_the_late_team_have_the_same_skills():
    book = generate_book(orders=30, two_shifts=True)
    early, late = (
        Counter(one.skills for one in book.resources if one.calendar.shifts[0] == hours)
        for hours in ((360, 840), (840, 1320))
    )
    assert early == late
    assert 2 * early.total() == len(book.resources)


@pytest.mark.parametrize("seed", range(3))
def test_as_the_bottleneck_the_ovens_have_the_load(seed):
    book = generate_book(orders=100, oven_bottleneck=True, load=1.2, seed=seed)
    heated = [one for one in book._operations if one.modes[0].machine in book.plant.ovens]
    assert all(10 <= one.rules.load_per_piece <= 60 for one in heated)
    full_loads = sum(one.shortest_duration * one.rules.load_per_piece / 100 for one in heated)
    # The very last date may be that of an order that needs longer alone.
    room = len(book.plant.ovens) * sorted(order.due for order in book.orders)[-2]
    assert full_loads / 0.8 / room == pytest.approx(1.2, rel=0.02)


def test_a_longest_wait_spans_the_gap_between_two_shifts():
    """From 14:00 to 22:00 is 8 hours, to which come 2 to 8."""
    early, night = Calendar(((360, 840),)), Calendar(((1320, 1800),))
    steps = [
        Operation(f"{job}{step}", job, (Mode(0, 1),), (f"{job}0",) * step)
        for job in map("J{}-".format, range(200))
        for step in range(2)
    ]
    limits = draw_longest_waits(0, steps, lambda at: (early, night)[at % 2], lambda _: 60)
    assert limits
    assert all(10 * 60 <= limit <= 16 * 60 for limit in limits.values())


@pytest.mark.parametrize(("orders", "centres"), [(1, 1), (1, 30), (12, 2), (12, 10)])
@pytest.mark.parametrize("two_shifts", [False, True])
def test_a_book_with_all_of_them_can_be_planned(orders, centres, two_shifts):
    options = dict.fromkeys(WORDS, True) | {"two_shifts": two_shifts, "rules": True}
    for seed in range(2):
        book = generate_book(orders=orders, centres=centres, seed=seed, **options)
        assert misa.check(book, misa.solve(book, algorithm="greedy").schedule) == []


@pytest.mark.parametrize("option", ["all_rules", "oven_bottleneck"])
def test_some_orders_are_late_and_some_are_not(option):
    book = generate_book(orders=150, load=1.2, seed=1, **{option: True})
    plan = misa.solve(book, algorithm="greedy").schedule
    late = [end > order.due for order, end in zip(book.orders, plan.finishes, strict=True)]
    assert 0 < sum(late) < len(late)
