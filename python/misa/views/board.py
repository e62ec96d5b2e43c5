"""What the board draws: the report's data for the open orders, and what may be done with them."""

from dataclasses import replace
from typing import Any

from misa.floor.chances import forecast_for, strays
from misa.floor.events.scope import Scope
from misa.floor.replanning.problem import frame_of, plan_of
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor
from misa.floor.state.longest_waits import missed_waits
from misa.floor.state.queues import queued
from misa.floor.state.vendor_returns import overdue_parts
from misa.floor.status import at_risk, faulty_orders, open_states, weighted_tardiness
from misa.floor.work_states import progress_of
from misa.live.journal import Journal
from misa.model.errors import InputError
from misa.model.forecast import Forecast
from misa.model.frame import Frame
from misa.views.advice.action import exact_moment
from misa.views.lateness import explanation_of, from_now
from misa.views.report.explanation import Explanation, explain_within
from misa.views.report.page_data import page_data
from misa.views.report.utilisation import loads

# With more operations, the causes and the forecast would keep a page blank for over a second.
MOST_UNSKETCHED = 2000


def present_outlook(journal: Journal, *, may_sketch: bool = False) -> dict[str, Any]:
    """The sketch of a large plan lacks the causes of lateness and the forecast."""
    with journal.records() as records:
        event, floor = records.head().number, journal.look(records, None, Scope(unconfirmed=True))
    frame = frame_of(from_now(floor), "")
    if may_sketch and len(floor.work) > MOST_UNSKETCHED:
        sketch = _outlook(floor, [frame], explain_within(frame.schedule, ()), None)
        return {"event": event, "is_sketch": True, **sketch}
    explanation = explanation_of(floor, frame.schedule)
    return {"event": event, **_outlook(floor, [frame], explanation, _forecast(floor))}


def previewed_outlook(journal: Journal, id: str) -> dict[str, Any]:
    """With two views: the plan before a dry run, and after it.

    It lacks the causes of lateness, which would take most of the time.
    """
    if (preview := journal.previews.with_id(id)) is None:
        raise InputError(f'no recent preview has the id "{id}"')
    before, after = preview.before.copy(), frame_of(from_now(preview.after), "")
    # What the passing of time does is neither a gain nor a cost of the change.
    Rescheduler(before).move_on(preview.after.now)
    if before.plant == preview.after.plant:
        old = replace(after, schedule=plan_of(after.schedule.instance, before.work))
    else:
        old = frame_of(before, "")
    explanation = explain_within(after.schedule, ())
    outlook = _outlook(preview.after, [old, after], explanation, _forecast(preview.after))
    return {"event": preview.based_on, "before": _standing(before), **outlook}


def _forecast(floor: Floor) -> Forecast | None:
    return forecast_for(floor) if strays(floor) else None


def _outlook(
    floor: Floor, frames: list[Frame], explanation: Explanation, forecast: Forecast | None
) -> dict[str, Any]:
    """The lists follow the operations of the last frame, which the page's data has first."""
    schedule, suspended = frames[-1].schedule, floor.suspended()
    instance, machines = schedule.instance, floor.plant.machines
    rows = loads(schedule, explanation._chains.queues)
    choices = {
        step.name: [
            machine
            for machine in step.machines
            if order.required_shop(step) in (None, machines[machine].shop)
        ]
        for order, step, work in floor.placed()
        if not work.begun and not floor.on_the_clock(step)
    }
    names = [operation.name for operation in instance._operations]
    in_queues, calendars = set(queued(floor)), floor.plant.calendars
    downtime = [(row, *span) for row, one in enumerate(calendars) for span in one.downtime]
    outages = [(resource, since, until) for (resource, since), until in floor.outages.items()]
    chart = page_data(schedule, explanation, rows, frames, forecast)
    return {
        "present": exact_moment(instance.clock, floor.now),
        "chart": _waiting_until_now(chart, floor),
        "at_risk": at_risk(open_states(floor), forecast) if forecast else [],
        "progress": [progress_of(floor, name, suspended) for name in names],
        "choices": [choices.get(name, []) for name in names],
        "pinned": [index for index, name in enumerate(names) if name in floor.pins],
        "queued": [index for index, name in enumerate(names) if name in in_queues],
        "downtime": [*downtime, *outages],
        "outages": [one for one in outages if one[2] is None or one[2] > floor.now],
        "overdue_parts": [one._asdict() for one in overdue_parts(floor)],
        "missed_waits": [one._asdict() for one in missed_waits(floor)],
        "faulty": [one._asdict() for one in faulty_orders(floor)],
        **_standing(floor),
    }


def _waiting_until_now(chart: dict[str, Any], floor: Floor) -> dict[str, Any]:
    """A chart finishes an order after its last wait. An unconfirmed one waits until the present."""
    index = {order["name"]: at for at, order in enumerate(chart["products"])}
    waits = {
        index[order.name]: floor.now - max(floor.work[name].end for name in order.by_name)
        for order in floor.unconfirmed_orders()
    }
    view = chart["views"][-1]
    view["waits"] = [*(dict(view.get("waits", ())) | waits).items()]
    return chart


def _standing(floor: Floor) -> dict[str, Any]:
    states = open_states(floor)
    return {
        "open_orders": [
            {
                "name": state.name,
                "quantity": order.quantity if (order := floor.orders.get(state.name)) else None,
                "blocked": state.reason,
                "held": state.reason is not None and floor.is_held(floor.orders[state.name]),
                "awaits_confirmation": state.awaits_confirmation,
                "promised": state.promised,
            }
            for state in states
        ],
        "late_orders": sum(state.tardiness > 0 for state in states),
        "total_tardiness": weighted_tardiness(states),
    }
