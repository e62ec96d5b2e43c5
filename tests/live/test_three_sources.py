"""After any history, the export, the floor and the planner have erased nothing of each other's."""

from datetime import datetime, time, timedelta

import pytest

from tests.support.factory import UNREPORTED, Factory, history
from tests.support.made_up_erp import STEPS


def open_orders_are_listed(factory):
    book, listed = factory.book, factory.listed
    for name in factory.open_orders():
        assert name in listed, f"{name} is open, and missing"
    assert listed.keys() - book.terms.keys() == set(), "orders have appeared"
    assert listed.keys() & (book.cancelled | book.closed) == set(), "closed orders are open"
    for name in listed.keys() - factory.open_orders() - book.cut:
        assert name in {lot.order for lot in factory.running().values()}, f"{name} is made"
    for name in factory.open_orders():
        order = listed[name]
        if order.due < factory.status.time:
            assert order.state in ("late", "blocked"), f"{name} is overdue, but {order.state}"
        else:
            assert order.state != "finished", f"{name} is not finished"


def decisions_stand(factory):
    book = factory.book
    for name in factory.open_orders():
        order, terms = factory.listed[name], book.terms[name]
        end_of_day = datetime.combine(terms.due + timedelta(days=1), time())
        assert factory.date(order.due) == end_of_day, f"the due date of {name}"
        assert order.weight == terms.weight, f"the weight of {name}"
        if name not in book.held and not factory.outages:
            assert order.state != "blocked", f"{name} is blocked: {order.reason}"
    for name, one in factory.plan.items():
        if one.order in book.held | book.cancelled | book.closed:
            assert one.state not in ("planned", "dispatched"), f"{name} is back in the plan"
    assert set(factory.status.pinned) <= book.pins.keys() | factory.plan.keys()
    for name, start in list(book.pins.items()):
        if factory.outages and name not in factory.status.pinned:
            # A breakdown may release a pin.
            del book.pins[name]
        elif name in factory.plan:
            assert name in factory.status.pinned, f"the pin of {name} is lost"
            assert factory.plan[name].start == start, f"{name} has left its pin"


def reports_stand(factory):
    outages = {one.machine: factory.date(one.since) for one in factory.status.outages}
    assert outages == factory.outages, "the breakdowns"
    for name, lot in factory.lots.items():
        assert name in factory.plan, f"{name} has begun, and is gone"
        one = factory.plan[name]
        assert (one.machine, one.crew) == (lot.machine or "Plater", lot.crew), f"where {name} is"
        assert one.start == lot.start, f"the start of {name}"
        if lot.end:
            assert (one.state, one.end) == ("reported finished", lot.end), f"the end of {name}"
        else:
            assert one.state not in ("planned", "dispatched"), f"{name} has begun"


def no_finish_is_made_up(factory):
    for name, one in factory.plan.items():
        if one.order in factory.open_orders() and one.state == "reported finished":
            booked = one.order == UNREPORTED and one.step in factory.book.done_unreported
            assert booked or (name in factory.lots and factory.lots[name].end), (
                f"{name} is not done"
            )


def the_ordered_pieces_get_made(factory):
    """Each step makes the order's quantity, and as many more as the later steps have scrapped."""
    book = factory.book
    for order in factory.open_orders() - book.held:
        if factory.listed[order].state == "blocked":
            continue
        for at, step in enumerate(STEPS):
            if order == UNREPORTED and step in book.done_unreported:
                continue
            to_come = sum(
                factory.left(name)
                for name, one in factory.plan.items()
                if (one.order, one.step) == (order, step) and one.state != "reported finished"
            )
            lost = sum(factory.scrapped(order, later) for later in STEPS[at + 1 :])
            spare = factory.made(order, step) + to_come - lost - book.terms[order].quantity
            assert spare >= 0, f"{order} is {-spare} short at step {step}"
            assert spare == 0 or order in book.cut, f"{order} has {spare} too many at step {step}"


RULES = (
    open_orders_are_listed,
    decisions_stand,
    reports_stand,
    no_finish_is_made_up,
    the_ordered_pieces_get_made,
)


def live_through(factory, steps):
    try:
        for action, seed in steps:
            if factory.do(action, seed):
                for rule in RULES:
                    rule(factory)
    except Exception as error:
        error.add_note("\n".join(factory.log))
        raise


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 26])
def test_nothing_that_was_said_is_lost(tmp_path, seed):
    factory = Factory(tmp_path, seed)
    live_through(factory, history(seed, 50))
    assert any(lot.end for lot in factory.lots.values())
