"""The planner confirms that orders are finished, where no report and no export says so."""

from typing import Annotated

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.event import Event
from misa.floor.events.preconditions import changeable
from misa.floor.events.scope import Scope
from misa.floor.refusals import missing_argument, wrong_state
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.staffing import ending
from misa.model.order import Operation, Order
from misa.model.wording import counted, listed


class Closing(Event, frozen=True, tag="close"):
    """Confirm that an order is finished.

    Its work that has begun counts as finished: when it was presumed to end, and by now at the
    latest. If other work is left, that is cancelled.
    """

    order: Annotated[str | None, Argument(Kind.ORDER, positional=True)] = None
    all_presumed: Annotated[
        bool, Argument(Kind.SWITCH, "Close all orders that are presumed done.")
    ] = False

    def scope(self) -> Scope:
        return Scope(() if self.order is None else {self.order}, unconfirmed=self.all_presumed)

    def apply(self, floor: Floor, notes: list[str]) -> str:
        if (self.order is not None) == self.all_presumed:
            raise missing_argument("close either one order, or all that are presumed done")
        if self.order is not None:
            _close(floor, changeable(floor, self.order), notes)
            return f"{self.order} closed"
        if not (orders := floor.unconfirmed_orders()):
            raise wrong_state("no order is presumed done, so none awaits confirmation")
        for order in orders:
            _close(floor, order, notes)
        return f"{counted(len(orders), 'order')} closed: {listed([one.name for one in orders])}"


def _close(floor: Floor, order: Order, notes: list[str]) -> None:
    for name, operation in order.by_name.items():
        if (work := floor.work.get(name)) and work.under_way:
            end = max(work.start, min(work.end, floor.now))
            floor.work[name] = ending(floor, operation, work, end).at(Stage.FINISHED)
            floor.priors.pop(name, None)
    if left := [name for name in order.by_name if not floor.begun(name)]:
        order = order.replace(cancelled=True)
        notes.append(f'the work of "{order.name}" that has not begun is cancelled: {listed(left)}')
    elif floor.finish(order) > floor.now:
        last = {one.name for one in order.last_operations}
        order = order.with_each(lambda one: _without_wait(one) if one.name in last else one)
    floor.orders[order.name] = order.replace(held=False) if order.held else order
    floor.withheld.pop(order.name, None)


def _without_wait(operation: Operation) -> Operation:
    return operation.replace(rules=operation.rules.replace(wait_after=0))
