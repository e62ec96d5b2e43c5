"""A floor against an export, without a file."""

from dataclasses import replace

import pytest

from misa.floor.events import catalog
from misa.floor.events.agreement import Agreement
from misa.floor.state.floor import Stage
from misa.floor.state.last_export import ExportNews
from misa.floor.sync.change import ChangeKind, in_words
from misa.floor.sync.comparison import Comparison, scope_for
from misa.floor.sync.differences import all_differences, differences_for
from misa.floor.sync.intake import orders_for
from misa.model.calendar import Calendar
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Answer
from misa.model.master_data import Resource
from misa.store.encoding import decoded, encoded
from tests.support.floors import chains, floor_of

A, B, C = ("A", 0, 9, [{0: 4}, {1: 4}]), ("B", 0, 9, [{0: 3}]), ("C", 0, 20, [{1: 2}])


@pytest.fixture
def floor():
    """At 2, A1 is reported to run on M0 until 4. A2 follows on M1, and B1 on M0."""
    return floor_of(chains(A, B), 2, A1=(0, 0, 4, Stage.STARTED), A2=(1, 4, 8), B1=(0, 4, 7))


def none_taken(_):
    return []


def sync(floor, export, force=False, taken=none_taken):
    comparison = Comparison(taken, floor, export, floor.now, floor.now)
    comparison.settle(force)
    return comparison.changes


def test_the_same_export_changes_nothing(floor):
    before = floor.copy()
    assert sync(floor, chains(A, B)) == []
    assert floor == before


def test_changes_have_a_kind_whose_value_is_the_documented_text(floor):
    changes = sync(floor, chains(("A", 0, 12, A[3]), C))
    assert [one.what for one in changes] == [
        ChangeKind.DUE_DATE,
        ChangeKind.NEW_ORDER,
        ChangeKind.ORDER_LACKING,
    ]
    assert changes[0] == ("due date", "A", "9 to 12")
    assert in_words(changes)[1:] == ["new order: C", "order closed, as the file lacks it: B"]
    assert (floor.orders["A"].due, floor.orders["B"].cancelled) == (12, True)


def test_running_work_gets_its_longer_time(floor):
    sync(floor, chains(("A", 0, 9, [{0: 6}, {1: 4}]), B))
    assert floor.work["A1"][:4] == (0, 0, 6, Stage.STARTED)


def test_a_machine_that_is_gone_keeps_its_position_and_loses_its_work(floor):
    changes = sync(floor, chains(("A", 0, 9, [{0: 4}, {0: 4}]), B, shops=(0,)))
    assert ("machine removed", "M1", "") in changes
    assert [one.name for one in floor.plant.machines] == ["M0", "M1 (removed)"]
    assert "A2" not in floor.work


def test_closing_many_orders_asks_for_force():
    orders = [(name, 0, 9, [{0: 1}]) for name in "ABCDEFG"]
    with pytest.raises(InputError) as caught:
        sync(floor_of(chains(*orders)), chains(orders[0]))
    assert caught.value.issue.code == "partial-export"
    assert caught.value.issue.answers == (Answer("If it is the whole export", "force", True),)
    assert len(sync(floor_of(chains(*orders)), chains(orders[0]), force=True)) == 6


def test_a_name_from_a_finished_order_is_refused(floor):
    with pytest.raises(InputError, match="in other orders: C1"):
        sync(floor, chains(A, B, C), taken=lambda names: [one for one in names if one == "C1"])


def test_an_agreement_holds_only_what_changed_and_makes_the_same_floor(floor):
    floor.plant = replace(floor.plant, resources=(Resource("Ann", "operator"),))
    floor.outages[2, 1] = None
    export = chains(A, C, shops=(0, 0, 0))
    export = Instance(replace(export.plant, resources=floor.plant.resources), export.orders)
    synced = floor.copy()
    event = Agreement.between(
        floor, synced, scope_for(export), len(sync(synced, export)), ExportNews()
    )
    assert [name for name, _ in event.orders.changed] == ["B", "C"]
    assert [at for at, _ in event.plant.machines] == [2]
    assert decoded(encoded(event), catalog.any_entry()).apply(floor, []) == "synced: 3 changes"
    assert floor == synced
    assert floor.outages == {(3, 1): None}


def test_a_file_of_all_orders_is_told_what_a_sync_would_change(floor):
    (note,) = all_differences(none_taken, floor.copy(), floor, chains(("A", 0, 12, A[3]), C))
    assert note.code == "not-taken-on"
    assert note.message.endswith("due date: A (9 to 12) | order missing: B")


def test_a_file_of_new_orders_is_told_only_of_the_machines_that_they_use(floor):
    closed = Calendar(downtime=((30, 40),))
    export = Instance(floor.plant.with_calendars({0: closed, 1: closed}), chains(C).orders)
    (note,) = differences_for(export.orders, floor, export)
    assert note.message.endswith("take it: new downtime: M1 (30 to 40)")


def test_an_unknown_machine_is_located_by_its_order(floor):
    with pytest.raises(InputError) as caught:
        orders_for(floor.plant, chains(("C", 0, 9, [{2: 1}]), shops=(0, 0, 0)))
    assert (caught.value.issue.code, caught.value.issue.location) == ("unknown-name", 'order "C"')
