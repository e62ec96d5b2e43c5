"""The whole response to an event: by a search, or as a preview of it has shown."""

from collections.abc import Sequence
from dataclasses import replace

from misa.floor.chances import record_promises
from misa.floor.events import clock_guard
from misa.floor.events.arrival import Arrival, Opening
from misa.floor.events.event import Event
from misa.floor.events.pins import Pinning
from misa.floor.replanning.carry_over import carried_over, changed_subject
from misa.floor.replanning.pin_refusal import pin_refusal
from misa.floor.replanning.rescheduler import Rescheduler, Response
from misa.floor.state.floor import Floor
from misa.floor.update import Update, update_between
from misa.live.event_ids import Incoming
from misa.model.errors import InputError, NoScheduleError, StalePlanError
from misa.model.issues import Issue
from misa.model.wording import listed
from misa.store.records import Records


def nothing_new(floor: Floor, notes: Sequence[Issue]) -> Update:
    return replace(update_between(floor, floor, "nothing new", notes), repeated=True)


def response(before: Floor, incoming: Incoming, now: int) -> tuple[Update, Floor]:
    after = before.copy()
    if incoming.event is None:
        Rescheduler(after).move_on(now)
        return nothing_new(after, incoming.notes), before
    try:
        answer = Rescheduler(after).respond(now, [incoming.event], incoming.event.effort(after))
    except NoScheduleError as error:
        if isinstance(incoming.event, Pinning):
            raise pin_refusal(before, incoming.event, now, error) from None
        raise
    clock_guard.refuse_endless(after, incoming.event)
    _promise(after, incoming.event)
    return _update(before, after, incoming, answer), after


def as_shown(
    before: Floor, incoming: Incoming, now: int, then: Floor, shown: Floor | None
) -> tuple[Update, Floor]:
    """The change that a preview made from `then` to `shown`, unless that no longer holds.

    Without `shown`, the preview is made again.
    """
    assert incoming.event is not None
    cause = "the previewed plan no longer fits"
    try:
        shown = shown or response(then, incoming, now)[1]
        if name := changed_subject(incoming.event, then, shown, before):
            raise _stale(f'"{name}" has changed since the preview')
        foreseen = shown.tardiness()
        for after, answer in carried_over(incoming.event, then, shown, before, now):
            _promise(after, incoming.event)
            update = _update(before, after, incoming, answer)
            # Its own order must be on time too, if the preview had it so.
            own = [name for name in incoming.event.scope().orders if name in foreseen]
            doubtful = [order.name for order in update.became_late]
            doubtful += [name for name in own if after.tardiness().get(name)]
            if not (late := [name for name in dict.fromkeys(doubtful) if not foreseen.get(name)]):
                return update, after
            cause = f"{listed(late)} would now become late, which the preview did not show"
    except StalePlanError:
        raise
    except InputError as error:
        cause = f"the plan has moved on since the preview: {str(error).rstrip('.')}"
    raise _stale(cause)


def check_base(records: Records, based_on: object, *, reports_count: bool = True) -> None:
    """Refuses if a planner's event has come since the preview, or a report where those count."""
    if based_on is None:
        return
    if type(based_on) is not int:
        raise InputError(
            f"based_on must be the number of an event, not {based_on!r}", field="based_on"
        )
    last = records.head().number
    harmless = ("search",) if reports_count else ("search", "floor")
    if other := records.latest_after(based_on, harmless) if 1 <= based_on <= last else last:
        raise _stale(
            f"this was previewed after event {based_on}, and the plan has moved on to event "
            f"{other}: {records.description(other)}"
        )


def _promise(floor: Floor, event: Event) -> None:
    """The orders that a plant opens with, or that an export brings, were promised elsewhere."""
    arrivals = [part.event for part in event.parts(0) if isinstance(part.event, Arrival)]
    if arrivals and not isinstance(event, Opening):
        record_promises(floor, (order.name for one in arrivals for order in one.orders))


def _stale(cause: str) -> StalePlanError:
    return StalePlanError(f"{cause}. Preview it again.", field="based_on")


def _update(before: Floor, after: Floor, incoming: Incoming, answer: Response) -> Update:
    notes = [*incoming.notes, *(Issue("effect", note) for note in answer.notes)]
    return update_between(before, after, answer.descriptions[0], notes, answer.released)
