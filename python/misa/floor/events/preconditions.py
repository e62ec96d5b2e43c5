"""The checks that several events make of the order or the operation that they name."""

from misa.floor.refusals import wrong_state
from misa.floor.state.floor import Floor, Stage, Work
from misa.model.order import Order

_PRESUMED = ", as presumed from the plan. If that is wrong, report what happened."


def changeable(floor: Floor, name: str) -> Order:
    order = floor.order(name)
    if order.cancelled:
        raise wrong_state(f'order "{name}" is cancelled')
    if all(other is not order for other in floor.unclosed_orders()):
        raise wrong_state(f'order "{name}" was finished at {floor.when(floor.finish(order))}')
    return order


def open_children(floor: Floor, order: Order) -> list[str]:
    """The open orders that go into this one."""
    return [one.name for one in floor.unclosed_orders() if one.name in order.awaited]


def waiting_work(floor: Floor, name: str) -> Work:
    order, _ = floor.operation(name)
    if (work := floor.work.get(name)) is None:
        state = floor.absence(order)
        raise wrong_state(f'"{name}" is not in the plan, as order "{order.name}" is {state}')
    if work.begun:
        doubt = _PRESUMED if work.stage == Stage.PRESUMED else ""
        raise wrong_state(f'"{name}" has already started, at {floor.when(work.start)}{doubt}')
    return work
