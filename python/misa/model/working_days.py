"""Time on the clock that passes only on working days."""

from collections.abc import Iterable

from misa.model.calendar import Calendar, WorkingTime
from misa.model.hours import Hours
from misa.model.master_data import MasterData
from misa.model.order import Operation, Rules


def days_in_use(plant: MasterData, operations: Iterable[Operation]) -> Calendar | None:
    """The plant's working days, unless every day counts or none of the operations asks for them."""
    if plant.working_days is None or plant.working_days.always_open:
        return None
    rules = (operation.rules for operation in operations)
    is_used = any(one.lead_in_working_days or one.wait_in_working_days for one in rules)
    return plant.working_days if is_used else None


def hours_on_the_clock(plant: MasterData, rules: Rules) -> Hours:
    """Those of a step at a vendor. It may also start on a day that does not count."""
    days = plant.working_days if rules.lead_in_working_days else None
    return Hours([days or Calendar()], plant.clock)


def wait_end(plant: MasterData, rules: Rules, end: int) -> int:
    """When the wait is over that follows an operation with this end."""
    if not rules.wait_in_working_days or plant.working_days is None:
        return end + rules.wait_after
    return WorkingTime(plant.working_days, plant.clock).end(max(0, end), rules.wait_after)


def last_end_before(plant: MasterData, rules: Rules, moment: int) -> int:
    """The last end of an operation whose wait is over by a moment."""
    if not rules.wait_in_working_days or plant.working_days is None:
        return moment - rules.wait_after
    return WorkingTime(plant.working_days, plant.clock).start(moment, rules.wait_after)
