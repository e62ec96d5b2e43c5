from collections import defaultdict

import pytest

import misa
from misa.generator import generate_book

EVERYTHING = {"weights": True, "setups": True, "shifts": True}


def centre_loads(book):
    """Each centre's work, shared among its machines by speed, over its time to the last date."""
    families = {family for machine in book.machines for family, _, _ in machine.setups}
    setups = [sum(s.time for s in m.setups) / max(1, len(families)) ** 2 for m in book.machines]
    work = defaultdict(float)
    for step in book.operations:
        rate = sum(1 / (time + setups[machine]) for machine, time in step.alternatives)
        work[step.alternatives[0][0]] += 1 / rate
    last, hours = max(product.due for product in book.products), book.plant.working_times()
    return sorted(total / hours[machine].between(0, last) for machine, total in work.items())


@pytest.mark.parametrize(
    "options", [{"orders": 1, "centres": 1}, {"orders": 20, "shops": 3, "overdue": 1, **EVERYTHING}]
)
def test_a_book_has_its_orders_open_at_once_and_can_be_planned(options):
    book = generate_book(**options)
    assert [product.arrival for product in book.products] == [0] * options["orders"]
    assert misa.check(book, misa.solve(book, algorithm="greedy").schedule) == []


def test_the_seed_decides_the_book():
    assert generate_book(seed=1) == generate_book(seed=1) != generate_book(seed=2)


@pytest.mark.parametrize("load", [0.6, 1.5])
@pytest.mark.parametrize("options", [{}, EVERYTHING])
def test_the_load_is_that_of_the_bottleneck(load, options):
    book = generate_book(orders=200, centres=5, load=load, **options)
    assert centre_loads(book)[-1] == pytest.approx(load, rel=0.01)


def test_seeds_draw_differing_shapes():
    books = [generate_book(orders=150, centres=4, seed=seed, **EVERYTHING) for seed in range(12)]
    leads = [loads[-1] / loads[-2] for loads in map(centre_loads, books)]
    assert min(leads) < 1.1
    assert max(leads) > 1.4
    assert len({len({step.family for step in book.operations}) for book in books}) > 2
    assert len({book.machines[0].calendar for book in books}) > 2


def test_the_share_overdue_is_due_before_the_start():
    assert sum(product.due < 0 for product in generate_book(overdue=0.3).products) == 30
    assert min(product.due for product in generate_book().products) > 0


@pytest.mark.parametrize(
    "options", [{"orders": 0}, {"centres": 1.5}, {"shops": 11}, {"load": 0}, {"overdue": 20}]
)
def test_a_bad_option_is_named(options):
    with pytest.raises(misa.InputError, match=next(iter(options))):
        generate_book(**options)
