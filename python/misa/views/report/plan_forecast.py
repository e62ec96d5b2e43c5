"""The forecast of a schedule, whether it is a fresh plan or a live plant's past and plan."""

from dataclasses import replace

from misa.checker import check
from misa.model.errors import InputError
from misa.model.forecast import Forecast
from misa.model.residual import Residual
from misa.model.result import Result
from misa.model.risk import uncertain_orders, worth_showing
from misa.model.schedule import Schedule


def forecast(schedule: Schedule | Result) -> Forecast:
    """Each order's chance of being on time, its likely finish and its safe finish.

    Without a spread, these are the plan's own finishes. In a live plant's schedule, work that began
    before the present stays as it is. Raises `InputError` for a plan that breaks a rule.
    """
    from misa.views.report.explanation import complete

    if isinstance(schedule, Result):
        return valid_forecast(schedule.schedule)
    # A recorded past may break the rules.
    if complete(schedule)._now is None and (violations := check(schedule.instance, schedule)):
        cause = f"only a valid schedule has a forecast, and this one breaks a rule: {violations[0]}"
        raise InputError(cause, code="invalid-schedule", field="schedule")
    return valid_forecast(schedule)


def valid_forecast(schedule: Schedule) -> Forecast:
    """As `forecast`, for a schedule that has passed the checker or comes from a floor."""
    from misa.solvers.scenarios import forecast_of

    return forecast_of(_residual(schedule), schedule)


def forecast_to_show(schedule: Schedule) -> Forecast | None:
    """Makes no forecast where it would only repeat the plan."""
    if not uncertain_orders(schedule):
        return None
    return worth_showing(schedule, valid_forecast(schedule))


def _residual(schedule: Schedule) -> Residual:
    whole, now = Residual.whole(schedule.instance), schedule._now
    if now is None:
        return whole
    times = enumerate(zip(schedule.starts, schedule.ends, strict=True))
    begun = [index for index, (start, end) in times if start < now or end <= now]
    started = {index: schedule._placement(index) for index in begun}
    crews = {index: schedule._crew(index) for index in begun if schedule.resources}
    duties = {index: own for index in begun if (own := schedule._duties(index))}
    return replace(whole, now=now, started=started, crews=crews, duties=duties)
