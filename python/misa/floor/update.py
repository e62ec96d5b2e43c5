"""A plant's answer to an event: what it changed in the plan."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from misa.floor.chances import NewChance
from misa.floor.replanning.release import Release
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.longest_waits import newly_missed
from misa.floor.status import OrderStatus, absent_states, order_states, weighted_tardiness
from misa.model.issues import Issue


class Move(NamedTuple):
    """An operation that the new plan has on another machine or at another start."""

    operation: str
    order: str
    old_machine: str
    old_start: int
    machine: str
    start: int


class Reassignment(NamedTuple):
    """An operation that the new plan gives other operators or tools."""

    operation: str
    order: str
    old_resources: tuple[str, ...]
    resources: tuple[str, ...]


class NewFinish(NamedTuple):
    """An order that the new plan finishes later or earlier."""

    order: str
    due: int | None
    old_finish: int
    finish: int


@dataclass(frozen=True, kw_only=True)
class Update:
    """Times are ticks, and the totals are those of the open orders.

    `event` is its number in the history. It is None where nothing was stored: in a dry run, for a
    `repeated` id, and after refining that gained nothing. `entered` has the orders that have come
    into the plan, being new or no longer blocked, and `blocked` all that are out of it. `withdrawn`
    has the numbers of the events that an undo took back. A dry run tells the event that it is
    `based_on`, and where times stray it lists the `new_chances` of being on time.
    """

    event: int | None
    time: int
    description: str
    total_tardiness: float
    late_orders: int
    repeated: bool = False
    moved: tuple[Move, ...] = ()
    released: tuple[Release, ...] = ()
    entered: tuple[OrderStatus, ...] = ()
    became_late: tuple[OrderStatus, ...] = ()
    became_safe: tuple[OrderStatus, ...] = ()
    blocked: tuple[OrderStatus, ...] = ()
    issues: tuple[Issue, ...] = ()
    reassigned: tuple[Reassignment, ...] = ()
    withdrawn: tuple[int, ...] = ()
    new_finishes: tuple[NewFinish, ...] = ()
    based_on: int | None = field(default=None, compare=False)
    new_chances: tuple[NewChance, ...] = field(default=(), compare=False)

    @property
    def notes(self) -> tuple[str, ...]:
        """The `issues` in words: what a planner should know of the event."""
        return tuple(map(str, self.issues))


def wait_notes(before: Floor, after: Floor) -> list[Issue]:
    return [Issue("missed-wait", text) for text in newly_missed(before, after)]


def update_between(
    before: Floor,
    after: Floor,
    description: str,
    notes: Sequence[Issue] = (),
    released: Sequence[Release] = (),
) -> Update:
    # Machines keep their positions, but an undo may take away the last ones.
    machines = [one.name for one in max(after.plant.machines, before.plant.machines, key=len)]
    moved = [
        Move(step.name, order.name, machines[old.machine], old.start, machines[new[0]], new.start)
        for order, step, new in after.placed()
        if (old := before.work.get(step.name, new))[:2] != new[:2] and new.stage < Stage.STARTED
    ]
    reassigned = [
        Reassignment(step.name, order.name, before.crew_names(old.crew), after.crew_names(new.crew))
        for order, step, new in (after.placed() if after.plant.resources else ())
        if {*(old := before.work.get(step.name, new)).crew} != {*new.crew} and not new.begun
    ]
    earlier, states = before.tardiness(), order_states(after, after.orders.values())
    earlier |= {state.name: state.tardiness for state in absent_states(before)}
    states += absent_states(after)
    planned = [state for state in states if state.finish is not None]
    finishes = before.finishes()
    # The finish of an order that awaits confirmation follows the clock, which is no news.
    waited = {order.name for order in before.unconfirmed_orders()}
    confirmed = {state.name for state in states if state.state == "finished"} & waited
    new_finishes = [
        NewFinish(state.name, state.due, finishes[state.name], state.finish)
        for state in states
        if state.finish is not None and finishes.get(state.name, state.finish) != state.finish
        if not (state.awaits_confirmation or state.name in confirmed)
    ]
    still_open = [state for state in states if state.state in ("on time", "late")]
    return Update(
        event=None,
        time=after.now,
        description=description,
        total_tardiness=weighted_tardiness(still_open),
        late_orders=sum(state.tardiness > 0 for state in still_open),
        moved=tuple(sorted(moved, key=lambda move: min(move.start, move.old_start))),
        released=tuple(released),
        entered=tuple(state for state in planned if state.name not in earlier),
        became_late=tuple(s for s in planned if s.tardiness and not earlier.get(s.name)),
        became_safe=tuple(s for s in planned if not s.tardiness and earlier.get(s.name)),
        blocked=tuple(state for state in states if state.state == "blocked"),
        issues=tuple(dict.fromkeys([*notes, *wait_notes(before, after)])),
        reassigned=tuple(sorted(reassigned, key=lambda one: after.work[one.operation].start)),
        new_finishes=tuple(sorted(new_finishes, key=lambda one: one.old_finish - one.finish)),
    )
