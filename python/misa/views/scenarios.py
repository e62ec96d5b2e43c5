"""Scenarios side by side, each planned on a copy of the floor.

The present plan is searched too, with the same effort and seed, so that no difference is only that
of more search.
"""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from datetime import timedelta
from typing import NamedTuple

from misa.floor.chances import forecast_for, strays
from misa.floor.events import clock_guard
from misa.floor.replanning.problem import schedule_of
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment
from misa.floor.status import OrderState, OrderStatus, open_states, weighted_tardiness
from misa.live import scenarios
from misa.live.journal import Journal
from misa.live.scenario_changes import Step, misfit, scenario_of, tried
from misa.model.errors import InputError, NoScheduleError, past_limit
from misa.model.forecast import Forecast
from misa.solvers.budget import usable_cores
from misa.store.scenario_records import Change
from misa.views.load import centre_loads

MOST_COMPARED = 8
# Half of the work on a plan is in Python, so further threads would only hold up the reports.
AT_ONCE = 2
PROGRESS_SECONDS = 0.05
# The load is that of this stretch, or of the whole plan if that is shorter.
LOAD_SPAN = timedelta(weeks=2)

# Hears how many plans are done, and of how many. To give up, it raises an error.
Progress = Callable[[int, int], None]


class BookedHours(NamedTuple):
    """The `open` ticks of a work centre, and those that are `booked` for work and setups."""

    centre: str
    kind: str
    open: int
    booked: int


class ChangedOrder(NamedTuple):
    """Against the baseline. An order that the scenario brings has no `old_state`."""

    order: str
    due: int | None
    old_state: OrderState | None
    state: OrderState
    finish: int | None
    later_by: int | None
    tardiness: int


class Figures(NamedTuple):
    """Of the open orders. Where times stray, `expected_late` and `expected_tardiness` are what the
    forecast gives for those with work ahead. Tardiness is in ticks, times each order's weight."""

    on_time: int
    late: int
    blocked: int
    total_tardiness: float
    expected_late: float
    expected_tardiness: float
    load: tuple[BookedHours, ...]


class Outcome(NamedTuple):
    """One that cannot be planned has a `problem`, and no `figures`.

    `changed` begins with the orders that are new or change their state, and then goes by how far a
    finish moves.
    """

    name: str
    figures: Figures | None
    changed: tuple[ChangedOrder, ...] = ()
    problem: str | None = None
    notes: tuple[str, ...] = ()


class Comparison(NamedTuple):
    """After event number `event`. The load is that from `time` to `until`."""

    event: int
    time: int
    until: int
    times_stray: bool
    baseline: Figures
    scenarios: tuple[Outcome, ...]


class _Planned(NamedTuple):
    floor: Floor
    forecast: Forecast
    notes: list[str]


def compare(
    journal: Journal, names: Sequence[str], at: Moment | None, progress: Progress
) -> Comparison:
    """`progress` is called several times a second, in the caller's thread."""
    event, floor, steps = scenarios.present(journal, chosen(journal, names), at)
    plans, ended = len(steps) + 1, threading.Event()

    def stop() -> bool:
        if ended.is_set():
            raise CancelledError
        return False

    def waited_for(future: Future[_Planned], done: int) -> _Planned:
        progress(done, plans)
        while wait([future], PROGRESS_SECONDS).not_done:
            progress(done, plans)
        return future.result()

    with ThreadPoolExecutor(min(AT_ONCE, usable_cores()), "misa scenario") as pool:
        try:
            as_now = pool.submit(_planned, floor, "", [], stop)
            others = {name: pool.submit(_planned, floor, name, steps[name], stop) for name in steps}
            baseline, outcomes = waited_for(as_now, 0), []
            until, states = _end_of_load(baseline.floor), open_states(baseline.floor)
            figures = _figures(baseline, states, until)
            for done, (name, future) in enumerate(others.items(), 1):
                try:
                    planned = waited_for(future, done)
                except (InputError, NoScheduleError) as error:
                    outcomes.append(Outcome(name, None, problem=str(error)))
                    continue
                new = open_states(planned.floor)
                found = _figures(planned, new, until), _changed(states, new)
                outcomes.append(Outcome(name, *found, notes=tuple(planned.notes)))
        finally:
            ended.set()
    progress(plans, plans)
    return Comparison(event, floor.now, until, strays(floor), figures, tuple(outcomes))


def _planned(floor: Floor, name: str, steps: Sequence[Step], stop: Callable[[], bool]) -> _Planned:
    stop()
    # Calendars unroll as they are asked, so each thread needs its own.
    after, scenario = replace(floor.copy(), _known=None), scenario_of(name, steps)
    if error := misfit(name, tried(after, steps)):
        raise error
    answer = Rescheduler(after, stop).respond(floor.now, [scenario], scenario.effort(after))
    clock_guard.refuse_endless(after, scenario)
    stop()
    freed = [f'"{work}" is no longer fixed: {reason}' for work, reason in answer.released]
    return _Planned(after, forecast_for(after), answer.notes + freed)


def chosen(journal: Journal, names: Sequence[str]) -> dict[str, list[Change]]:
    """Without names, all that have not been applied."""
    kept, applied = scenarios.stored(journal)
    found = [scenarios.stored_name(kept, name, "names") for name in names]
    picked = {name: kept[name] for name in found or [one for one in kept if not applied[one]]}
    if len(picked) > MOST_COMPARED:
        raise past_limit(f"choose up to {MOST_COMPARED} scenarios to compare", field="names")
    return picked


def _end_of_load(floor: Floor) -> int:
    end = max([floor.now + 1, *(work.end for work in floor.work.values())])
    clock = floor.plant.clock
    return min(end, floor.now + max(1, LOAD_SPAN // clock.tick)) if clock else end


def _figures(planned: _Planned, states: Sequence[OrderStatus], until: int) -> Figures:
    floor, forecast, _ = planned
    in_plan = [one for one in states if one.state in ("on time", "late")]
    late = sum(one.state == "late" for one in in_plan)
    load = (
        BookedHours(centre.name, centre.kind, hours.open, hours.work + hours.setup)
        for centre in centre_loads(floor, schedule_of(floor), [floor.now, until])
        for hours in centre.load
    )
    return Figures(
        on_time=len(in_plan) - late,
        late=late,
        blocked=sum(one.state == "blocked" for one in states),
        total_tardiness=weighted_tardiness(in_plan),
        expected_late=sum(1 - one.chance for one in forecast.orders),
        expected_tardiness=forecast.expected_tardiness,
        load=tuple(load),
    )


def _changed(old: Sequence[OrderStatus], new: Sequence[OrderStatus]) -> tuple[ChangedOrder, ...]:
    before, after = {one.name: one for one in old}, {one.name: one for one in new}
    # An order that the scenario closes or cancels is no longer open.
    after |= {
        name: one._replace(
            state="finished" if one.awaits_confirmation else "cancelled", finish=None, tardiness=0
        )
        for name, one in before.items()
        if name not in after
    }
    changed = []
    for name, one in after.items():
        state, end = (was.state, was.finish) if (was := before.get(name)) else (None, None)
        by = None if end is None or one.finish is None else one.finish - end
        if by or state != one.state:
            terms = name, one.due, state, one.state
            changed.append(ChangedOrder(*terms, one.finish, by, one.tardiness))

    def rank(one: ChangedOrder) -> tuple[bool, bool, bool, int]:
        by = abs(one.later_by or 0)
        return one.old_state is not None, one.old_state == one.state, not one.tardiness, -by

    return tuple(sorted(changed, key=rank))
