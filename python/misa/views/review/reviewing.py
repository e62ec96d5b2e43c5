"""Makes the review of a period from a plant's file."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime, time, timedelta
from itertools import pairwise
from statistics import median_low
from typing import Literal, NamedTuple, TypeVar

from misa.floor.learning.list_following import JudgedStart
from misa.floor.learning.reported_times import TimedStep
from misa.floor.learning.standards import members
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment, moment
from misa.floor.status import order_states
from misa.live.journal import Journal
from misa.live.learning import steps_between
from misa.model.clock import Clock
from misa.model.errors import InputError, about
from misa.model.learning import centres_of
from misa.model.master_data import MasterData
from misa.model.order import Order
from misa.store.delivery_records import DeliveryRecords, Standing
from misa.store.report_records import ReportRecords
from misa.views.order_facts import carried_of, item_of
from misa.views.review.figures import (
    Centre,
    Followed,
    Kept,
    OnTime,
    Outcome,
    PlantReview,
    Stretch,
    Worked,
)

USUAL_PERIOD = timedelta(days=7)
# A longer period goes by week.
LONGEST_BY_DAY = timedelta(days=15)

_Item = TypeVar("_Item")


class _Verdict(NamedTuple):
    """An order counts when it ships. One that has not, counts when its date passes."""

    time: int
    name: str
    on_time: bool
    presumed: bool


def review_of(
    journal: Journal, since: Moment | None, until: Moment | None, at: Moment | None
) -> PlantReview:
    """What happens at the very end of a period belongs to it, as a day's end is a due date."""
    with journal.records() as records:
        event, floor = records.head().number, journal.look(records, at)
        first, last = _bounds(floor, since, until)
        # Nothing came before the plant's very first moment, so that moment counts too.
        after = first or -1
        deliveries = DeliveryRecords(records.connection)
        orders = _standings(floor, deliveries.open_after(after), after)
        due = _verdicts(orders, lambda one: one.due, after, last, floor.now)
        promised = _verdicts(orders, lambda one: one.promised, after, last, floor.now)
        shipped = sorted(
            (one for one in orders if one.finish is not None and one.finish <= last),
            key=lambda one: one.finish or 0,
        )
        missed = {one.name for one in (*due, *promised)} - {one.name for one in shipped}
        known = deliveries.records_of([*missed, *(one.name for one in shipped)])
        starts = ReportRecords(records.connection).judged_starts(after, last)
        steps, timed_since = steps_between(records, after, last)

    clock = floor.plant.clock
    finishes = [one.finish or 0 for one in shipped]
    by, edges = _edges(clock, max(first, min([0, *(one.time for one in due)])), last)
    columns = (
        _split(edges, finishes, lambda one: one),
        _split(edges, due, lambda one: one.time),
        _split(edges, promised, lambda one: one.time),
        _split(edges, starts, lambda one: one.time),
        _split(edges, steps, lambda one: one.work.end),
    )
    late = [_outcome(one, known[one.name], last) for one in orders if one.name in missed]
    return PlantReview(
        clock=clock,
        event=event,
        since=first,
        until=last,
        on_time=_on_time(due, promised),
        shipped=tuple(_outcome(one, known[one.name], last) for one in shipped),
        not_shipped=tuple(sorted(late, key=lambda one: -one.tardiness)),
        followed=_followed(starts),
        worked=_worked(steps),
        timed_since=timed_since,
        centres=_centres(floor.plant, starts, steps),
        by=by,
        stretches=tuple(
            Stretch(
                span[0],
                span[1],
                len(ends),
                _on_time(dues, promises),
                _followed(begun),
                _worked(timed) if timed_since is None or span[1] > timed_since else None,
            )
            for span, ends, dues, promises, begun, timed in zip(
                pairwise(edges), *columns, strict=True
            )
        ),
    )


def _bounds(floor: Floor, since: Moment | None, until: Moment | None) -> tuple[int, int]:
    """A period ends at the present at the latest. A plant without dates has no week to go back."""
    clock, last = floor.plant.clock, floor.now
    if until is not None:
        with about("until"):
            last = min(last, moment(clock, until, "the end of the review", end_of_day=True))
    if since is None:
        return last - USUAL_PERIOD // clock.tick if clock else min(0, last), last
    with about("since"):
        first = 0 if since == "0" else moment(clock, since, "the start of the review")
    if first > last:
        end = "the present" if last == floor.now else "its end"
        raise InputError(
            f"the review cannot begin at {floor.when(first)}, which is after {end}, "
            f"{floor.when(last)}",
            code="ends-too-early",
            field="since",
        )
    return first, last


def _standings(floor: Floor, stored: Iterable[Standing], after: int) -> list[Standing]:
    """The floor knows better than the rows, as time has passed since they were written."""
    orders = {one.name: one for one in stored}
    for one in order_states(floor, floor.orders.values()):
        finish = one.finish if one.state == "finished" else None
        if one.state == "cancelled" or (finish is not None and finish <= after):
            orders.pop(one.name, None)
        else:
            orders[one.name] = Standing(
                one.name, one.due, one.promised, finish, one.awaits_confirmation
            )
    return list(orders.values())


def _verdicts(
    orders: Iterable[Standing],
    date_of: Callable[[Standing], int | None],
    after: int,
    last: int,
    now: int,
) -> list[_Verdict]:
    verdicts = []
    for one in orders:
        if (date := date_of(one)) is None:
            continue
        if one.finish is not None and one.finish <= last:
            verdicts.append(_Verdict(one.finish, one.name, one.finish <= date, False))
        elif after < date <= last and date < now:
            verdicts.append(_Verdict(date, one.name, False, one.presumed_done))
    return verdicts


def _outcome(one: Standing, order: Order, last: int) -> Outcome:
    late = 0 if one.due is None else min(last if one.finish is None else one.finish, last) - one.due
    outcome = Outcome(
        name=one.name,
        item=item_of(order),
        quantity=order.quantity,
        state="late" if late > 0 else "on time",
        due=one.due,
        promised=one.promised,
        finish=one.finish,
        tardiness=max(0, late),
        carried=carried_of(order),
    )
    if one.finish is None:
        return outcome._replace(state="presumed done" if one.presumed_done else "open")
    return outcome._replace(state="shipped later") if one.finish > last else outcome


def _on_time(due: Sequence[_Verdict], promised: Sequence[_Verdict]) -> OnTime:
    def kept(verdicts: Sequence[_Verdict]) -> Kept:
        met, presumed = sum(v.on_time for v in verdicts), sum(v.presumed for v in verdicts)
        count = len(verdicts)
        return Kept(count, met, presumed, met / count if count > presumed else None)

    return OnTime(kept(due), kept(promised))


def _followed(starts: Sequence[JudgedStart]) -> Followed:
    in_turn = sum(one.in_turn for one in starts)
    gaps = [abs(one.delay) for one in starts if one.delay is not None]
    share = in_turn / len(starts) if starts else None
    return Followed(len(starts), in_turn, share, median_low(gaps) if gaps else None)


def _worked(steps: Sequence[TimedStep]) -> Worked:
    standard, actual = sum(one.standard for one in steps), sum(one.took for one in steps)
    return Worked(len(steps), standard, actual, actual / standard if steps else None)


def _centres(
    plant: MasterData, starts: Iterable[JudgedStart], steps: Iterable[TimedStep]
) -> tuple[Centre, ...]:
    """A machine counts for its first work centre. One that is gone is listed if it has reports."""
    names = [centres_of(machine)[0] for machine in plant.machines]
    begun, timed = (
        defaultdict[str, list[JudgedStart]](list),
        defaultdict[str, list[TimedStep]](list),
    )
    for start in starts:
        begun[names[start.machine]].append(start)
    for step in steps:
        timed[step.centre].append(step)
    shown = {*members(plant), *begun, *timed}
    return tuple(
        Centre(name, _followed(begun[name]), _worked(timed[name]))
        for name in dict.fromkeys(names)
        if name in shown
    )


def _edges(clock: Clock | None, first: int, last: int) -> tuple[Literal["day", "week"], list[int]]:
    """The two ends, and each midnight or each start of a Monday between them."""
    if clock is None or first >= last:
        return "day", []
    day, is_long = clock.date(first).date(), last - first > LONGEST_BY_DAY // clock.tick
    days = (day + timedelta(days=n + 1) for n in range((clock.date(last).date() - day).days))
    starts = (datetime.combine(one, time()) for one in days if not (is_long and one.weekday()))
    inner = {clock.elapsed(start) // clock.tick for start in starts}
    return "week" if is_long else "day", sorted({first, *inner, last})


def _split(
    edges: Sequence[int], items: Iterable[_Item], time_of: Callable[[_Item], int]
) -> list[list[_Item]]:
    parts: list[list[_Item]] = [[] for _ in edges[1:]]
    for item in items if parts else ():
        parts[max(0, bisect_left(edges, time_of(item)) - 1)].append(item)
    return parts
