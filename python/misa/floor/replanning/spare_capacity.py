"""Whether a plan for new work should be tidy, or should finish early to make room."""

from misa.floor.replanning.searches import greedy_plan
from misa.model.errors import NoScheduleError
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule

# A small book must have room for this many further orders, and a large one for as many again.
FURTHER_ORDERS = 30


def is_roomy(residual: Residual, warm: Schedule) -> bool:
    """Whether the open orders are all in time, with enough to spare for further ones like them.

    Those can then push them aside, so a tidy plan is worth more than an early one. Orders
    that `warm` lacks count only if it lacks all, and are then placed greedily.
    """
    instance, now = residual.instance, residual.now
    places = zip(instance._order_of, warm.machines, strict=True)
    new = {order for order, machine in places if machine == UNPLANNED}
    if len(new) == len(instance.orders):
        try:
            warm, new = greedy_plan(residual), set()
        except NoScheduleError:
            return False
    orders = [
        (order.due - finish, finish - now)
        for index, (order, finish) in enumerate(zip(instance.orders, warm.finishes, strict=True))
        if index not in new and order.due is not None and finish > now
    ]
    if residual.objective != "tardiness" or not orders:
        return False
    spare, ahead = zip(*orders, strict=True)
    return min(spare) >= 0 and sum(spare) > sum(ahead) * max(1, FURTHER_ORDERS / len(orders))
