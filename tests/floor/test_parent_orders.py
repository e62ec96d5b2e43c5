"""A live plant in which order C goes into order P. The trip between their shops takes 2."""

from dataclasses import replace

import pytest

import misa
from misa.model.instance import Export
from misa.model.order import Rules, Withheld
from tests.support.floors import chains, create, places


def book(*children, arrival=0, child_arrival=0, wait=0):
    orders = ("P", arrival, 9, [{1: 2}, {1: 1}]), ("C", child_arrival, None, [{0: 1}, {0: 3}])
    instance = chains(*orders, shops=(0, 1), transport=2)
    parent, child = instance.orders
    parent = parent.with_each(lambda op: op if op.after else op.replace(after_orders=children))
    child = child.with_each(lambda op: op.replace(rules=Rules(wait)) if op.after else op)
    return replace(instance, orders=(parent, child))


def only(instance, name):
    return replace(instance, orders=tuple(one for one in instance.orders if one.name == name))


def opened(folder, instance):
    return create(folder, instance, respond_iterations=20)


def start(plant):
    return places(plant)["P1"][1]


def test_a_parent_slips_and_moves_up_with_its_child(tmp_path):
    plant = opened(tmp_path, book("C"))
    assert start(plant) == 6
    plant.overrun("C2", until=10, at=2)
    assert start(plant) == 12
    plant.finish("C2", at=3)
    assert start(plant) == 5


def test_the_parts_of_a_finished_child_still_travel(tmp_path):
    plant = opened(tmp_path, book("C"))
    plant.hold("P")
    plant.finish("C2", at=4)
    plant.replan(at=5)
    plant.resume("P")
    assert start(plant) == 6


def test_a_late_report_on_a_child_puts_off_what_its_parent_was_presumed_to_do(tmp_path):
    plant = opened(tmp_path, book("C"))
    plant.replan(at=7)
    plant.overrun("C2", until=10, at=7)
    assert start(plant) == 12


def test_a_parent_that_starts_has_its_child_finished(tmp_path):
    plant = opened(tmp_path, book("C"))
    plant.start("P1", at=5)
    assert places(plant)["C2"] == ("M0", 1, 3)
    assert not plant.status().overdue
    plant.reopen("P1")
    assert (places(plant)["C2"], start(plant)) == (("M0", 1, 4), 6)


def test_a_held_child_blocks_its_parent_and_a_cancelled_one_frees_it(tmp_path):
    plant = opened(tmp_path, book("C"))
    reasons = {order.name: order.reason for order in plant.hold("C").blocked}
    assert reasons["P"] == "it waits for order C, which is out of the plan"
    plant.resume("C")
    assert start(plant) == 6
    assert plant.cancel("C").notes == ('no longer waiting for "C": P',)
    assert start(plant) == 0


def test_a_parent_is_planned_once_its_withheld_child_is_resumed(tmp_path):
    parent, child = (instance := book("C")).orders
    export = Export(withheld=(Withheld(parent, "blocked", ("C",)), Withheld(child, "held")))
    plant = opened(tmp_path, replace(instance, orders=(), export=export))
    listed = {one.order.name: one.causes for one in plant.schedule().instance.withheld}
    assert listed == {"P": ("C",), "C": ()}
    plant.resume("C")
    assert start(plant) == 6


def test_both_lots_of_a_split_wait_and_are_awaited(tmp_path):
    plant = opened(tmp_path, book("C"))
    plant.split("P1")
    plant.split("C2")
    found = places(plant)
    made = max(found[name][2] for name in ("C2", "C2 (lot 2)"))
    assert min(found[name][1] for name in ("P1", "P1 (lot 2)")) == made + 2


def test_a_sync_brings_a_link_and_takes_it_away(tmp_path):
    plant = opened(tmp_path, book())
    assert plant.sync(book("C")).changes == (("waits for orders", "P1", "C"),)
    assert start(plant) == 6
    assert plant.sync(book("C")).repeated
    plant.sync(book())
    assert start(plant) == 0
    plant.undo()
    assert start(plant) == 6


@pytest.mark.parametrize("named", [("C",), ()])
def test_a_child_may_be_added_after_its_parent(tmp_path, named):
    plant = opened(tmp_path, only(book(*named), "P"))
    plant.pin("P2")
    assert plant.quote(book("C"), skip_known=True).offers[0].promise == 4
    plant.add(book("C"), skip_known=True)
    assert start(plant) == 6


def test_a_prefix_keeps_new_orders_linked(tmp_path):
    plant = opened(tmp_path, only(book(), "C"))
    plant.add(book("C"), prefix="2", at=10)
    assert places(plant)["2P1"][1] == 16


def test_an_order_is_open_and_awaited_until_its_last_wait_is_over(tmp_path):
    plant = opened(tmp_path, book("C", wait=5))
    plant.finish("C2", at=4)
    child = plant.status(at=8).orders[1]
    assert (child.state, child.finish, start(plant)) == ("on time", 9, 11)
    assert [order.name for order in plant.status(at=9).orders] == ["P"]


@pytest.mark.parametrize(("arrival", "child_arrival", "first"), [(0, 10, 16), (5, 0, 6)])
def test_a_replay_keeps_a_parent_behind_its_child(arrival, child_arrival, first):
    instance = book("C", arrival=arrival, child_arrival=child_arrival)
    replay = misa.simulate(instance, respond_iterations=20, refine=0, threads=1)
    assert {row.operation: row.start for row in replay.result.schedule}["P1"] == first


def test_the_chain_of_a_parent_goes_through_its_child(tmp_path):
    instance = book("C", wait=5)
    schedule = misa.solve(instance, algorithm="greedy").schedule
    parent, child = misa.explain(instance, schedule).products.values()
    assert [step.operation for step in parent.chain] == ["C1", "C2", "P1", "P2"]
    assert "5 late even with the plant to itself, as it waits for order C" in parent.cause
    assert (child.finish, child.parts["processing"], child.parts["wait_after"]) == (9, 4, 5)
    assert "waits for order C" in opened(tmp_path, instance).advise("P").cause
