import json
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import misa
from misa.checker import check_residual
from misa.generator import generate_book
from misa.model.residual import Residual
from misa.model.running import Running
from misa.solvers.late import latest
from misa.solvers.solve import ALGORITHMS
from tests.support.plants import random_instance
from tests.support.samples import run
from tests.support.shops import random_shop
from tests.support.valid_plans import cases

HOUR = timedelta(hours=1)


def saw(*orders, **settings):
    """One machine, and an operation for each (duration, due date)."""
    model = misa.Model(**settings)
    model.add_shop("Shop")
    model.add_machine("Saw", shop="Shop")
    for number, (duration, due) in enumerate(orders):
        job = model.add_job(model.add_product(f"P{number}", due=due), "Leg")
        model.add_operation(job, {"Saw": duration}, name=f"cut {number}")
    return model


def dated():
    return saw((2 * HOUR, datetime(2027, 6, 30, 16)), start=datetime(2027, 3, 1))


def finish(result):
    return result.schedule.instance.clock.date(result.schedule.makespan)


def one_after_another(instance):
    ends = [0]
    for operation in instance.operations:
        ends.append(ends[-1] + operation.alternatives[0][1])
    return misa.Schedule(instance, (0,) * len(ends[1:]), tuple(ends[:-1]), tuple(ends[1:]))


@pytest.mark.parametrize("buffer", ["1 day", "24", 24 * HOUR, 24 * 60])
def test_work_ends_a_buffer_before_its_due_date(buffer):
    result = misa.solve(dated().build(), algorithm="greedy", timing="late", buffer=buffer)
    assert finish(result) == datetime(2027, 6, 29, 16)


def test_the_arguments_replace_the_settings_of_the_instance():
    instance = dated().build()._with_plant(timing="late", buffer=24 * 60)
    assert finish(misa.solve(instance, iterations=1)) == datetime(2027, 6, 29, 16)
    assert finish(misa.solve(instance, iterations=1, buffer=0)) == datetime(2027, 6, 30, 16)
    assert finish(misa.solve(instance, iterations=1, timing="early")) == datetime(2027, 3, 1, 2)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_can_plan_late(algorithm):
    instance = saw((2, 10), (3, 30)).build()
    result = misa.solve(instance, algorithm=algorithm, iterations=2, threads=1, timing="late")
    assert result.schedule.ends == (10, 30)


def test_an_order_passes_one_that_is_due_sooner():
    instance = saw((2, 100), (3, 10), (4, 8)).build()
    assert latest(Residual.whole(instance), one_after_another(instance)).starts == (98, 2, 5)


def test_an_order_without_a_due_date_keeps_its_finish():
    instance = saw((2, None), (3, 50)).build()
    assert latest(Residual.whole(instance), one_after_another(instance)).ends == (2, 50)


def test_work_at_its_published_place_stays_or_returns_if_moving_costs_something():
    instance = saw((2, 100), (3, 50), (1, 70)).build()
    early = one_after_another(instance)
    published = misa.Schedule(instance, (0, 0, -1), (0, 20, 0), (2, 23, 0))
    residual = Residual(instance, "tardiness", published=published)
    assert latest(residual, early).ends == (100, 50, 70)
    assert latest(replace(residual, move_cost=1), early).ends == (2, 23, 70)


def test_a_pin_that_cannot_be_met_is_still_reported():
    model = saw((2, 10), (3, 30), (1, 40))
    job = model.add_job(model.add_product("Rush", due=90), "Leg")
    model.add_operation(job, {"Saw": 5}, name="first")
    model.add_operation(job, {"Saw": 5}, name="second")
    model.add_pin("second", "Saw", 1)
    with pytest.raises(misa.NoScheduleError, match=r'starts at 1, but .* "first" ends at 11'):
        misa.solve(model.build(), algorithm="greedy", timing="late")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"timing": "lazy"}, "early or late"),
        ({"buffer": "1 day"}, "only with late timing"),
        ({"timing": "late", "buffer": "soon"}, "the buffer: .* not a duration"),
        ({"timing": "late", "buffer": -1}, "the buffer is negative"),
    ],
)
def test_a_bad_timing_or_buffer_is_refused(arguments, message):
    with pytest.raises(misa.InputError, match=message):
        misa.solve(dated().build(), **arguments)


def test_work_in_shifts_does_not_wait_for_a_mistyped_year():
    model = saw((HOUR, datetime(2207, 3, 5)), start=datetime(2027, 3, 1))
    model.add_shift("Saw", "06:00", "14:00")
    with pytest.raises(misa.InputError, match='"P0" is due 180 years after'):
        misa.solve(model.build(), timing="late")


def test_the_command_takes_timing_and_buffer(tmp_path, capsys):
    misa.write(saw((2, 10)).build(), file := tmp_path / "saw.json")
    code, out, _ = run(capsys, "solve", file, "--timing", "late", "--buffer", 3, "--json")
    assert (code, json.loads(out)["makespan"]) == (0, 7)
    assert run(capsys, "solve", file, "--buffer", 3).code == 2


def deadlines(residual, early):
    """A child without a due date has only its parents to mind."""
    buffer, orders = residual.instance.buffer, residual.instance.orders
    own = {
        order.name: finish if order.due is None else max(finish, order.due - buffer)
        for order, finish in zip(orders, early.finishes, strict=True)
    }
    children = {name for order in orders for name in order.awaited}
    return [
        max(own.values()) if order.due is None and order.name in children else own[order.name]
        for order in orders
    ]


def is_in_time(residual, early, plan):
    if residual.objective == "makespan" and plan.makespan > early.makespan:
        return False
    return all(a <= b for a, b in zip(plan.finishes, deadlines(residual, early), strict=True))


def assert_late(residual, early, late):
    assert check_residual(residual, late) == []
    assert late.machines == early.machines
    assert late.resources == early.resources or "hand-overs" in early.instance._roster_rules
    assert all(a <= b for a, b in zip(early.starts, late.starts, strict=True))
    assert is_in_time(residual, early, late)
    assert late._value(residual.objective) == early._value(residual.objective)


def assert_none_can_start_later(residual, early, late):
    """Tries each later tick. The checker alone judges."""
    instance, last = residual.instance, deadlines(residual, early)
    running = Running.of(late)
    for index in set(range(len(late))) - residual.started.keys() - residual.pins().keys():
        if any(after in residual.started for after in instance._successors[index]):
            continue
        deadline = last[instance._order_of[index]]
        for start in range(late.starts[index] + 1, deadline + 1):
            end = running.hours(index).end(start, running.mode(index).duration)
            starts = (*late.starts[:index], start, *late.starts[index + 1 :])
            ends = (*late.ends[:index], end, *late.ends[index + 1 :])
            if not is_in_time(residual, early, later := replace(late, starts=starts, ends=ends)):
                break
            assert check_residual(residual, later), (index, start)


@pytest.mark.parametrize("draw", [random_shop, random_instance])
def test_no_single_operation_can_start_later(draw):
    moved = 0
    for residual, early in cases(draw, range(30), 8):
        late = latest(residual, early)
        assert_late(residual, early, late)
        assert_none_can_start_later(residual, early, late)
        moved += late != early
    assert moved > 15


@pytest.mark.parametrize("draw", [random_shop, random_instance])
def test_a_late_plan_obeys_every_rule_and_is_no_worse(draw):
    found = list(cases(draw, range(100, 140), 40))
    assert len(found) > 25
    for residual, early in found:
        assert_late(residual, early, latest(residual, early))


def test_a_roomy_book_with_all_the_rules_ends_near_its_due_dates():
    book = generate_book(orders=40, centres=4, load=0.2, setups=True, rules=True)
    early, late = (
        misa.solve(book, algorithm="greedy", timing=timing).schedule for timing in ("early", "late")
    )
    assert_late(Residual.whole(book), early, late)
    dues = sum(order.due for order in book.products)
    assert dues - sum(late.finishes) < (dues - sum(early.finishes)) / 4
