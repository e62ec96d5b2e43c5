"""Operations that find no working time that will do, however far the calendars are unrolled.

The core takes everything to be open from the horizon on, so that is where it puts them.
"""

from dataclasses import replace

from misa.model.calendar import WEEK
from misa.model.errors import NoScheduleError
from misa.model.hours import can_run, last_extra
from misa.model.residual import Residual
from misa.model.roster_rules import hands_over
from misa.model.schedule import Schedule
from misa.solvers.choices import choices

# Shifts that have not met within so many of their longest periods are taken never to.
PERIODS_WAITED = 16


def stranded(residual: Residual, plan: Schedule, horizon: int) -> int | None:
    """One such operation of a plan, if it has any."""
    index = _past_extra_shifts(residual, plan, horizon)
    return _without_people(residual, plan, horizon) if index is None else index


def refusal(residual: Residual, index: int) -> NoScheduleError:
    headline = f'no valid schedule was found. "{residual.instance._operations[index].name}"'
    if _needs_extra_shift(residual, index):
        return NoScheduleError(
            f"{headline} must never pause and fits only into an extra shift, but got no place in "
            "one. Add another extra shift, or let it pause.",
            code="missed-extra-shift",
        )
    return NoScheduleError(
        f"{headline} needs its machine, its crew and any setter at once, but they are never in "
        "together for long enough. Change a shift pattern, or give a skill to somebody else.",
        code="no-working-time",
    )


def _past_extra_shifts(residual: Residual, plan: Schedule, horizon: int) -> int | None:
    if not 0 < last_extra(residual.instance.plant.calendars) < horizon // 2:
        return None
    late = (index for index, end in enumerate(plan.ends) if end > horizon)
    return next((index for index in late if _needs_extra_shift(residual, index)), None)


def _needs_extra_shift(residual: Residual, index: int) -> bool:
    instance = residual.instance
    if (rules := instance._operations[index].rules).at_break != "never":
        return False
    regular = [replace(one, calendar=replace(one.calendar, extra=())) for one in instance.resources]
    [own] = choices(residual, [index])
    return not any(
        can_run(hours, regular, instance.clock, pools, mode.duration, hands_over=hands_over(rules))
        for mode, pools in own
        for hours in (replace(instance.plant.calendars[mode.machine], extra=()),)
    )


def _without_people(residual: Residual, plan: Schedule, horizon: int) -> int | None:
    """One that has waited for the horizon, long after all other work and every date."""
    instance, calendars = residual.instance, residual.instance.plant.calendars
    if not instance._roster_rules or plan._last_finish <= horizon:
        return None
    week = WEEK // instance.clock.tick if instance.clock else 1
    moments = [
        *(end for start, end in zip(plan.starts, plan.ends, strict=True) if start <= horizon // 2),
        *(end for one in calendars for _, end in (*one.downtime, *one.extra) if end < 4 * horizon),
        *(max(one.release, one.pin.start if one.pin else 0) for one in instance._operations),
        *(order.arrival for order in instance.orders),
        residual.now,
    ]
    spans = [
        *(2 * one.rules.wait_after for one in instance._operations),
        *(PERIODS_WAITED * (one.period or week) for one in calendars),
        *map(max, instance.transport),
    ]
    if max(moments) + max(spans) >= horizon // 4:
        return None
    late = [index for index, start in enumerate(plan.starts) if start > horizon // 2]
    return min(late, key=plan.starts.__getitem__, default=None)
