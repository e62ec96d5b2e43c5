"""A live plan holds still, but leaves no machine idle for that."""

import sqlite3
from contextlib import closing
from datetime import datetime, timedelta

import pytest

import misa
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.instance import Instance
from tests.support.floors import chains, create, one_machine, places
from tests.support.plants import random_instance

MINUTES = Clock(datetime(2027, 3, 1), timedelta(minutes=1))
HOURS = Clock(datetime(2027, 3, 1), timedelta(hours=1))


def starts(plant):
    return {name: start for name, (_, start, _) in places(plant).items()}


def swapping_saves(folder, minutes, start, **options):
    """The moves after a new due date for B, where going before A saves it so many minutes."""
    orders = ("A", start, start + 200, [200]), ("B", start, start + 900, [100])
    plant = create(folder, one_machine(*orders, clock=MINUTES), at=0, w1=0, w2="10 h", **options)
    plant.change("A", due=start + 900, at=0)
    assert starts(plant) == {"A1": start, "B1": start + 200}
    return len(plant.change("B", due=start + 300 - minutes, at=0).moved)


@pytest.mark.parametrize(
    ("minutes", "start", "moved"), [(119, 10, 0), (121, 10, 2), (29, 1000, 0), (31, 1000, 2)]
)
def test_a_move_must_save_an_hour_in_the_windows_and_a_quarter_beyond(
    tmp_path, minutes, start, moved
):
    assert swapping_saves(tmp_path, minutes, start) == moved


def test_a_cost_of_zero_takes_any_gain(tmp_path):
    assert swapping_saves(tmp_path, 1, 10, move_cost=0) == 2


def test_a_zero_that_is_asked_for_lasts_and_the_old_default_does_not(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 9, [5]), clock=MINUTES), at=0, move_cost=0)
    plant.replan(at=0, seed=1)
    assert plant.status().settings["move_cost"] == 0
    with closing(sqlite3.connect(tmp_path / "plant.db")) as file, file:
        file.execute("UPDATE settings SET settings = json_remove(settings, '$.moves_freely')")
    assert plant.status().settings["move_cost"] == 60


def test_new_work_goes_into_the_gaps(tmp_path):
    orders = ("A", 10, 99, [5]), ("B", 20, 99, [5])
    plant = create(tmp_path, one_machine(*orders))
    assert plant.add(one_machine(("N", 8, 99, [4]))).moved == ()
    assert starts(plant) == {"A1": 10, "N1": 15, "B1": 20}


def test_the_first_plan_is_not_held_back(tmp_path):
    instance, plans = random_instance(3, 60, pins=False), []
    for cost in (0, 1000):
        (folder := tmp_path / str(cost)).mkdir()
        plans.append(places(create(folder, instance, move_cost=cost)))
    assert plans[0] == plans[1]


def test_a_machine_does_not_wait_overnight_for_a_part_that_missed_its_shift(tmp_path):
    # M0 closes at 8, so an hour's stop puts A1 off until 24, and M1 must not wait for A2.
    others = [(f"B{n}", 9 + n, 10 + n, [{1: 1}]) for n in range(12)]
    instance = chains(("A", 0, 9, [{0: 8}, {1: 1}]), *others)
    days = instance.plant.machines[0]._replace(calendar=Calendar(period=24, shifts=((0, 8),)))
    plant = create(
        tmp_path, instance._with_plant(machines=(days, instance.plant.machines[1])), w1=0, w2=0
    )
    update = plant.down("M0", at=1, until=2)
    assert ([move.operation for move in update.moved], update.total_tardiness) == (["A2"], 17)


def queue(folder, **options):
    """A, B and C in this order on M0, and each then on M1. Nothing is gained by moving."""
    orders = [(name, n, 11 + 10 * n, [{0: 10}, {1: 1}]) for n, name in enumerate("ABC")]
    plant = create(folder, chains(*orders), w1=100, **options)
    assert starts(plant) == {"A1": 0, "A2": 10, "B1": 10, "B2": 20, "C1": 20, "C2": 30}
    return plant


def test_dispatched_work_moves_up_after_an_early_finish(tmp_path):
    plant = queue(tmp_path)
    update = plant.finish("A1", at=6)
    assert starts(plant) == {"A1": 0, "A2": 6, "B1": 6, "B2": 16, "C1": 16, "C2": 26}
    assert (len(update.moved), update.released) == (5, ())


def test_a_pin_stays_and_so_does_the_work_behind_it(tmp_path):
    plant = queue(tmp_path)
    plant.pin("B1")
    assert [move.operation for move in plant.finish("A1", at=6).moved] == ["A2"]


@pytest.mark.parametrize("event", ["cancel", "hold"])
def test_work_moves_up_into_the_time_of_an_order_that_leaves(tmp_path, event):
    plant = queue(tmp_path)
    getattr(plant, event)("B", at=1)
    assert starts(plant) == {"A1": 0, "A2": 10, "C1": 10, "C2": 20}


def test_work_moves_up_when_a_machine_is_back_early(tmp_path):
    plant = create(tmp_path, one_machine(("A", 2, 99, [3, 3])))
    plant.down("M0", at=1, until=20)
    plant.up("M0", at=5)
    assert starts(plant) == {"A1": 5, "A2": 8}


def test_no_work_moves_up_before_its_arrival(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 10, [10]), ("B", 8, 99, [5])))
    plant.finish("A1", at=2)
    assert starts(plant)["B1"] == 8


@pytest.mark.parametrize(("early", "moved"), [(14, ["A2"]), (15, ["A2", "A3"])])
def test_a_few_minutes_move_only_the_work_in_the_windows(tmp_path, early, moved):
    instance = one_machine(("A", 0, 9999, [60, 2000, 60]), clock=MINUTES)
    update = create(tmp_path, instance, at=0).finish("A1", at=60 - early)
    assert [move.operation for move in update.moved] == moved


def test_late_work_does_not_move_up(tmp_path):
    assert queue(tmp_path, timing="late").finish("A1", at=6).moved == ()


def test_a_list_made_at_midday_has_the_first_job_of_the_morning(tmp_path):
    # The shift is from 6 to 14. Of 5 + 12 working hours from 12, the last ends on day three at 13.
    instance = one_machine(("A", 0, 999, [8, 3, 5, 7, 1]), clock=HOURS)
    days = instance.plant.machines[0]._replace(calendar=Calendar(period=24, shifts=((6, 14),)))
    plant = create(tmp_path, instance._with_plant(machines=(days,)), at=0)
    assert [(task.operation, task.state) for task in plant.dispatch(at=12)["M0"]] == [
        ("A1", "running"),
        ("A2", "dispatched"),
        ("A3", "to be dispatched"),
        ("A4", "to be dispatched"),
    ]


@pytest.mark.parametrize("seed", range(18))
def test_adding_an_order_keeps_its_quote_even_without_time_to_search(tmp_path, seed):
    instance = random_instance(seed, 50, pins=False)
    *accepted, new = instance.orders
    options = {"move_cost": (None, 0, 50)[seed % 3], "timing": "late" if seed % 4 == 0 else "early"}
    plant = create(tmp_path, Instance(instance.plant, tuple(accepted)), w1=0, **options)
    before = plant.replan(at=3, respond=0.002, respond_iterations=None).total_tardiness
    earliest = plant.quote(Instance(instance.plant, (new,))).offers[0].promise
    due = max(0, earliest - seed % 2 * 5)
    orders = Instance(instance.plant, (new.replace(due=due),))
    quote = plant.quote(orders)
    assert misa.Plant(tmp_path / "plant.db").quote(orders) == quote
    offer, update, weight = quote.offers[0], plant.add(orders), new.weight
    safe = weight * max(0, offer.promise - due)
    rushed = weight * max(0, offer.rushed - due) + quote.cost
    assert update.total_tardiness <= before + min(safe, rushed) + 1e-9
    assert update.entered[0].finish <= max(due, offer.promise)
    assert offer.promise > due or not update.became_late
