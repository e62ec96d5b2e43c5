"""Time on the clock that passes only on working days."""

from misa.model.calendar import Calendar, WorkingTime
from misa.model.hours import Hours
from misa.model.master_data import MasterData
from misa.model.order import Rules


def hours_on_the_clock(plant: MasterData, rules: Rules) -> Hours:
    """Those of a step at a vendor. It may also start on a day that does not count."""
    days = plant.working_days if rules.lead_in_working_days else None
    return Hours([days or Calendar()], plant.clock)


def wait_end(plant: MasterData, rules: Rules, end: int) -> int:
    """When the wait is over that follows an operation with this end."""
    if not rules.wait_in_working_days or plant.working_days is None:
        return end + rules.wait_after
    return WorkingTime(plant.working_days, plant.clock).end(max(0, end), rules.wait_after)
