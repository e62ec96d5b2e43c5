"""An order stays open until a report, an export or the planner closes it."""

import pytest

import misa
from misa.views.board import present_outlook
from tests.support.floors import create
from tests.support.sawmill import MONDAY, export, sawmill

# All work is presumed done by 14:00. A was due at 12:00, and B at 14:00.
EVENING = f"{MONDAY} 18:00"


@pytest.fixture
def plant(tmp_path):
    return misa.Plant(sawmill(tmp_path))


def hours(plant, ticks):
    return ticks * plant.clock.tick.total_seconds() / 3600


def open_orders(plant):
    return [order.name for order in plant.status().orders]


def test_an_order_that_is_presumed_done_is_open_and_late(plant):
    status = plant.status(at=EVENING)
    assert [
        (one.name, one.state, one.awaits_confirmation, hours(plant, one.tardiness))
        for one in status.orders
    ] == [("A", "late", True, 6), ("B", "late", True, 4)]
    assert {order.finish for order in status.orders} == {status.time}
    assert (status.late_orders, status.closed_orders) == (2, 0)


def test_events_count_unconfirmed_orders_without_loading_them(plant):
    plant.replan(at=EVENING)
    update = plant.replan(at=f"{MONDAY} 19:00")
    assert (update.late_orders, hours(plant, update.total_tardiness)) == (2, 7 + 5)
    assert (update.became_late, update.new_finishes, update.entered) == ((), (), ())


def test_an_unconfirmed_order_becomes_late_when_its_date_passes(plant):
    update = plant.change("A", due=f"{MONDAY} 20:00", at=EVENING)
    assert [order.name for order in update.became_late] == ["B"]
    update = plant.replan(at=f"{MONDAY} 21:00")
    assert [order.name for order in update.became_late] == ["A"]


def test_only_the_finish_of_the_last_step_closes(plant):
    plant.replan(at=EVENING)
    plant.finish("A/P/10", at=f"{MONDAY} 10:00")
    assert open_orders(plant) == ["A", "B"]
    plant.finish("A/P/20", at=f"{MONDAY} 12:00")
    assert open_orders(plant) == ["B"]


def test_an_unconfirmed_order_can_be_held_and_cancelled(plant):
    plant.replan(at=EVENING)
    assert [order.name for order in plant.hold("A", at=EVENING).blocked] == ["A"]
    assert [order.name for order in plant.cancel("B", at=EVENING).blocked] == ["A"]
    plant.resume("A", at=EVENING)
    assert [(one.name, one.awaits_confirmation) for one in plant.status().orders] == [("A", True)]


def test_the_planner_closes_an_order_and_may_undo_that(plant):
    assert plant.close("A", at=EVENING).late_orders == 1
    assert open_orders(plant) == ["B"]
    with pytest.raises(misa.InputError, match='"A" was finished'):
        plant.close("A", at=EVENING)
    plant.undo()
    assert open_orders(plant) == ["A", "B"]


def test_closing_all_leaves_the_orders_with_work_ahead(plant):
    plant.replan(at=f"{MONDAY} 13:00")
    assert plant.close(all_presumed=True, at=f"{MONDAY} 13:00").description == "1 order closed: A"
    assert open_orders(plant) == ["B"]
    with pytest.raises(misa.InputError, match="no order is presumed done"):
        plant.close(all_presumed=True, at=f"{MONDAY} 13:00")


@pytest.mark.parametrize("given", [{}, {"order": "A", "all_presumed": True}])
def test_close_takes_an_order_or_all(plant, given):
    with pytest.raises(misa.InputError, match="either one order, or all"):
        plant.close(**given, at=EVENING)


def test_closing_cancels_the_work_that_has_not_begun(plant):
    update = plant.close("A", at=f"{MONDAY} 09:00")
    assert update.notes == ('the work of "A" that has not begun is cancelled: A/P/20',)
    (left,) = plant.status().orders
    assert (left.name, hours(plant, left.finish)) == ("B", 5)


def test_the_board_has_unconfirmed_orders_finish_at_the_present(plant):
    now = plant.replan(at=EVENING).time
    board = present_outlook(plant._journal)
    assert [one["name"] for one in board["open_orders"] if one["awaits_confirmation"]] == ["A", "B"]
    waits = board["chart"]["views"][-1]["waits"]
    assert [hours(plant, wait) for _, wait in waits] == [6, 4]
    assert (board["late_orders"], hours(plant, now)) == (2, 10)


def test_advice_tries_nothing_for_an_unconfirmed_order(plant):
    advice = plant.advise("A", at=EVENING)
    assert (advice.cause, advice.remedies) == ("is presumed done, and awaits confirmation", ())


def test_a_pin_overrules_a_presumed_start(plant):
    plant.replan(at=EVENING)
    plant.pin("B/P/10", start=f"{MONDAY} 19:00", at=EVENING)
    order = plant.status().orders[1]
    assert (order.name, order.done, hours(plant, order.finish)) == ("B", 0, 15)


def test_a_sync_closes_only_the_orders_that_the_export_has_lost(tmp_path):
    def tables(**changes):
        for name, text in export(**changes).items():
            (folder / name).write_text(text)
        return folder

    (folder := tmp_path / "export").mkdir()
    plant = create(tmp_path, misa.read(tables()))
    plant.replan(at=EVENING)
    plant.sync(tables(), at=EVENING)
    assert open_orders(plant) == ["A", "B"]
    plant.sync(tables(orders=f"order,item,quantity,due\nB,P,2,{MONDAY} 14:00\n"), at=EVENING)
    assert open_orders(plant) == ["B"]
    plant.close("B", at=EVENING)
    plant.sync(folder, at=EVENING)
    assert open_orders(plant) == []
