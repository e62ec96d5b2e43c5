"""Worked cases of each event."""

from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby

import pytest

import misa
from misa.live import plant_time
from misa.model.clock import Clock
from misa.model.instance import Instance
from misa.model.setups import Setup
from tests.support.data import public
from tests.support.floors import chains, create, one_machine, places
from tests.support.plants import random_instance


def driven(path, instance, **options):
    """A plant that has had each arrival of an instance, and a refining after it."""
    orders = sorted(instance.orders, key=lambda order: order.arrival)
    plant = misa.Plant.create(path, Instance(instance.plant, ()), at=0, **options)
    for arrival, group in groupby(orders, lambda order: order.arrival):
        plant.add(Instance(instance.plant, tuple(group)), at=arrival)
        plant.refine()
    return plant


def test_a_plant_driven_with_g4_by_the_published_method_has_the_plan_of_the_replay(tmp_path):
    instance = misa.read(public("misp/G4.txt"))
    options = {"algorithm": "paper", "respond_iterations": 5, "seed": 3, "threads": 2}
    plant = driven(tmp_path / "plant.db", instance, **options)
    assert sorted(plant.schedule()) == sorted(misa.simulate(instance, **options).result.schedule)


@pytest.mark.parametrize("seed", range(6))
def test_so_has_one_with_calendars_and_no_windows(tmp_path, seed):
    instance = random_instance(seed, 60, pins=False, calendars=True, setups=False)
    options = {"algorithm": "paper", "respond_iterations": 3, "w1": 0, "w2": 0, "threads": 1}
    plant = driven(tmp_path / "plant.db", instance, **options)
    assert sorted(plant.schedule()) == sorted(misa.simulate(instance, **options).result.schedule)


def test_a_running_operation_resumes_after_a_breakdown(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 15, [10, 2])), w1=20)
    update = plant.down("M0", at=4, until=9)
    assert places(plant) == {"A1": ("M0", 0, 15), "A2": ("M0", 15, 17)}
    assert [name for name, _ in update.released] == ["A2"]
    assert [(order.name, order.tardiness) for order in update.became_late] == [("A", 2)]
    update = plant.up("M0", at=6)
    assert places(plant)["A1"] == ("M0", 0, 12)
    assert misa.check(plant.schedule().instance, plant.schedule()) == []


def test_an_order_is_blocked_while_its_only_machine_is_down(tmp_path):
    orders = ("A", 0, 30, [{0: 10}, {1: 2}]), ("B", 0, 40, [{1: 20}, {0: 1, 1: 5}])
    plant = create(tmp_path, chains(*orders))
    update = plant.down("M0", at=4)
    assert [(order.name, order.reason) for order in update.blocked] == [
        ("A", '"A1" waits for "M0" to be back')
    ]
    assert places(plant)["B2"][0] == "M1"
    assert "A2" not in places(plant)
    states = [(order.state, order.awaits_confirmation) for order in plant.status(at=99).orders]
    assert states == [("blocked", False), ("late", True)]
    update = plant.up("M0", at=100)
    assert [order.name for order in update.entered] == ["A"]
    assert (places(plant)["A1"], places(plant)["A2"]) == (("M0", 0, 106), ("M1", 106, 108))


def test_parts_lie_in_the_shop_where_they_were_really_made(tmp_path):
    instance = chains(("A", 0, 9, [{0: 4, 1: 6}, {0: 2}]), shops=(0, 1), transport=7)
    plant = create(tmp_path, instance)
    plant.start("A1", machine="M1", at=1)
    plant.finish("A1", at=5)
    assert places(plant) == {"A1": ("M1", 1, 5), "A2": ("M0", 12, 14)}


def test_a_late_report_delays_what_was_only_presumed(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 4, [4]), ("B", 0, 7, [3]), ("C", 0, 9, [2])))
    plant.replan(at=10)
    assert [order.awaits_confirmation for order in plant.status().orders] == [True] * 3
    update = plant.finish("A1", at=8)
    assert places(plant) == {"A1": ("M0", 0, 8), "B1": ("M0", 8, 11), "C1": ("M0", 11, 13)}
    assert update.time == 10
    assert {order.name: order.finish for order in plant.status().orders} == {"B": 11, "C": 13}


def test_a_start_that_is_reckoned_back_lies_behind_a_finished_order(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 4, [4]), ("B", 20, 30, [6])))
    plant.replan(at=6)
    plant.finish("B1", at=7)
    assert places(plant) == {"A1": ("M0", 0, 4), "B1": ("M0", 4, 7)}


def test_reports_may_come_in_any_order(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 50, [4, 4])))
    plant.finish("A1", at=6)
    plant.start("A1", at=1)
    assert "known to have finished" in plant.overrun("A1", until=9, at=4).notes[0]
    assert places(plant) == {"A1": ("M0", 1, 6), "A2": ("M0", 6, 10)}


def test_a_start_ends_the_operation_before_it(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 50, [10, 4])))
    plant.start("A2", at=8)
    assert places(plant) == {"A1": ("M0", 0, 8), "A2": ("M0", 8, 12)}


def test_a_machine_keeps_the_setup_of_a_finished_order(tmp_path):
    def painted(name, family):
        instance = one_machine((name, 0, 99, [2]))
        machine = instance.plant.machines[0]._replace(setups=(Setup("red", "blue", 7),))
        order = instance.orders[0].with_each(lambda step: step.replace(family=family))
        return replace(instance._with_plant(machines=(machine,)), orders=(order,))

    plant = create(tmp_path, painted("A", "red"))
    plant.replan(at=10)
    plant.add(painted("B", "blue"), at=20)
    assert places(plant)["B1"] == ("M0", 27, 29)


def test_an_event_with_an_id_is_applied_once(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 50, [4])))
    assert plant.overrun("A1", by=3, at=2, id="r1").event == 2
    again = plant.overrun("A1", by=3, at=3, id="r1")
    assert (again.repeated, again.event, places(plant)["A1"]) == (True, None, ("M0", 0, 7))


def test_a_replan_that_gains_nothing_moves_nothing(tmp_path):
    orders = [(name, 0, 500, [5, 5]) for name in "ABCD"]
    plant = create(tmp_path, one_machine(*orders))
    assert plant.change("D", due=400, at=1).moved == ()
    assert plant.replan(at=2).moved == plant.refine().moved == ()


@pytest.mark.parametrize(("cost", "moved", "tardiness"), [(0, 2, 0), (1, 2, 0), (2, 0, 3)])
def test_a_move_must_be_worth_its_cost(tmp_path, cost, moved, tardiness):
    instance = one_machine(("A", 10, 15, [5]), ("B", 10, 30, [5]))
    plant = create(tmp_path, instance, move_cost=cost)
    plant.change("A", due=40)
    update = plant.change("B", due=17)
    assert (len(update.moved), update.total_tardiness) == (moved, tardiness)


def test_a_cancelled_order_makes_another_safe(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 9, [3, 6]), ("B", 5, 10, [5])), w1=20)
    update = plant.cancel("A", at=1)
    assert [order.name for order in update.became_safe] == ["B"]
    assert places(plant)["B1"] == ("M0", 5, 10)


def test_a_pin_holds_until_the_facts_rule_it_out(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 5, [4, 2])))
    plant.pin("A2", start=20)
    plant.replan(at=1)
    assert (places(plant)["A2"], plant.status().pinned) == (("M0", 20, 22), ("A2",))
    update = plant.overrun("A1", until=25, at=3)
    assert [name for name, _ in update.released] == ["A2"]
    assert (places(plant)["A2"], plant.status().pinned) == (("M0", 25, 27), ())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda plant: plant.cancel("Aa"), 'Did you mean "A"'),
        (lambda plant: plant.down("M9"), "unknown machine"),
        (lambda plant: plant.down("M0", until=1), "must end after"),
        (lambda plant: plant.down("M0", since=50), "needs an end"),
        (lambda plant: plant.change("A"), "nothing to change"),
        (lambda plant: plant.change("A", weight=-1), "weight"),
        (lambda plant: plant.pin("A1"), "already started"),
        (lambda plant: plant.pin("A2", start=1), "already"),
        (lambda plant: plant.pin("A2", machine="M0"), "runs only on"),
        (lambda plant: plant.pin("A2", start=3), "predecessor"),
        (lambda plant: plant.overrun("A2", by=1), "has not started"),
        (lambda plant: plant.overrun("A1"), "either"),
        (lambda plant: plant.release("A2"), "neither pinned"),
        (lambda plant: plant.finish("A1", at=-1), "before the start"),
        (lambda plant: plant.finish("A1", at="noon"), "whole number"),
        (lambda plant: plant.finish("A\udcff"), "not valid text"),
        (lambda plant: plant.add(one_machine(("A", 0, 5, [1]))), "already"),
        (lambda plant: plant.add(chains(("Z", 0, 5, [{2: 1}]), shops=(0, 0, 0))), "M2"),
        (lambda plant: plant.replan(w1=-2), "w1"),
        (lambda plant: plant.schedule(event=9), "no event 9"),
    ],
)
def test_a_rejected_event_changes_nothing(tmp_path, call, message):
    plant = create(tmp_path, chains(("A", 0, 50, [{0: 20}, {1: 2}])))
    plant.replan(at=2)
    data = (tmp_path / "plant.db").read_bytes()
    with pytest.raises((misa.InputError, misa.NoScheduleError), match=message):
        call(plant)
    assert (tmp_path / "plant.db").read_bytes() == data


def test_a_dry_run_gives_the_answer_and_stores_nothing(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 15, [10, 2])))
    data = (tmp_path / "plant.db").read_bytes()
    tried = plant.down("M0", at=4, until=9, id="x", dry_run=True)
    assert (tmp_path / "plant.db").read_bytes() == data
    assert plant.down("M0", at=4, until=9, id="x") == replace(tried, event=2)


def test_the_work_lists_hold_the_two_windows(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 99, [4] * 8)), w1=5, w2=6)
    assert [(task.operation, task.state) for task in plant.dispatch(at=9)["M0"]] == [
        ("A3", "running"),
        ("A4", "dispatched"),
        ("A5", "to be dispatched"),
    ]
    plant.add(one_machine(("B", 0, 13, [1])))
    assert (places(plant)["A4"], places(plant)["B1"]) == (("M0", 12, 16), ("M0", 16, 17))


def test_orders_on_another_clock_are_converted_exactly_or_refused(tmp_path):
    hourly = Clock(datetime(2027, 3, 1, 6), timedelta(hours=1), "Europe/Berlin")
    london = Clock(datetime(2027, 3, 2, 5), timedelta(minutes=30), "Europe/London")
    plant = create(tmp_path, one_machine(clock=hourly), at=0)
    update = plant.add(one_machine(("A", 2, 20, [6]), clock=london), at=0)
    assert (places(plant)["A1"], update.entered[0].due) == (("M0", 25, 28), 34)
    with pytest.raises(misa.InputError, match="1 h 30 min falls between two ticks"):
        plant.add(one_machine(("B", 2, 20, [3]), clock=london), at=0)
    with pytest.raises(misa.InputError, match="no start date"):
        plant.add(one_machine(("B", 2, 20, [3])), at=0)


def test_known_orders_can_be_skipped_or_renamed(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 50, [4])))
    both = one_machine(("A", 0, 50, [4]), ("B", 0, 50, [4]))
    assert [order.name for order in plant.add(both, skip_known=True).entered] == ["B"]
    assert plant.add(both, skip_known=True).repeated
    plant.add(both, prefix="x")
    assert set(places(plant)) == {"A1", "B1", "xA1", "xB1"}


def test_a_plant_with_dates_goes_by_the_clock(tmp_path, monkeypatch):
    start = datetime(2027, 3, 1, 6)
    wall = [start + timedelta(minutes=10, seconds=30)]
    monkeypatch.setattr(plant_time, "wall_time", lambda clock: wall[0])
    plant = create(tmp_path, one_machine(("A", 0, 500, [60, 60]), clock=Clock(start)))
    assert places(plant)["A1"] == ("M0", 10, 70)
    wall[0] = start + timedelta(minutes=100)
    assert plant.status().time == 100
    assert plant.finish("A1", at="2027-03-01 07:20").time == 100
    assert places(plant) == {"A1": ("M0", 10, 80), "A2": ("M0", 80, 140)}


def test_history_keeps_every_plan(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 5, [4])))
    first = plant.schedule()
    plant.down("M0", at=1, until=4)
    assert [(event.number, event.time, event.became_late) for event in plant.history()] == [
        (1, 0, ()),
        (2, 1, ("A",)),
    ]
    assert plant.schedule(event=1) == first != plant.schedule()
