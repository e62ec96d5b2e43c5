"""Where an order is: all its steps with their states, however long ago it was closed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor, Pieces
from misa.floor.state.times import Moment
from misa.floor.status import OrderState, order_states
from misa.floor.work_states import Progress, progress_of
from misa.live.journal import Journal
from misa.model.errors import InputError, unknown_name
from misa.model.master_data import MasterData
from misa.model.names import Names
from misa.model.order import Operation, Order
from misa.views.order_facts import carried_of

# How many orders a search gives. A few more letters find any other.
ORDERS_FOUND = 20


@dataclass(frozen=True, kw_only=True)
class Step:
    """One operation. One that is `cancelled` or `blocked` has no place, and so no machine or times.
    Nor has one that is `done in the export`, and that the plant has never had as begun.

    `resources` are all the operators and tools that have a duty in it, and `after` its
    predecessors. An `outside` step is at a vendor, or is a mere wait. `machines` and `operators`
    are those that its routing allows.
    """

    operation: str
    state: Progress | Literal["blocked", "cancelled", "done in the export"]
    machine: str | None = None
    resources: tuple[str, ...] = ()
    start: int | None = None
    end: int | None = None
    pinned: bool = False
    quantity: float | None = None
    good: float = 0
    scrap: float = 0
    after: tuple[str, ...] = ()
    outside: bool = False
    machines: tuple[str, ...] = ()
    operators: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class OrderSteps:
    """An order as it stands at `time`, after event number `event`. Each step follows those that
    feed it. `reason` tells why it is blocked, and `waits_for` names the orders that go into it."""

    event: int
    time: int
    name: str
    state: OrderState
    reason: str | None
    awaits_confirmation: bool
    quantity: float | None
    due: int | None
    promised: int | None
    finish: int | None
    tardiness: int
    carried: Mapping[str, str]
    waits_for: tuple[str, ...]
    steps: tuple[Step, ...]


def order_steps(journal: Journal, name: str, at: Moment | None) -> OrderSteps:
    if not isinstance(name, str):
        raise InputError(f"an order is chosen by name, not by {name!r}", code="wrong-type")
    with journal.records() as records:
        if not records.taken("orders", [name]):
            known = records.names("orders")
            if (found := Names(known).find(name)) is None:
                raise unknown_name("order", name, known, "name")
            name = found
        event, floor = records.head().number, journal.look(records, at, Scope({name}))
    order = floor.orders[name]
    (status,) = order_states(floor, [order])
    steps = _steps(floor, order)
    # A sync cancels the work of an order that was finished without the plant's knowing of it.
    is_done = all(step.state == "done in the export" for step in steps)
    return OrderSteps(
        event=event,
        time=floor.now,
        name=name,
        state="finished" if is_done else status.state,
        reason=status.reason,
        awaits_confirmation=status.awaits_confirmation,
        quantity=order.quantity,
        due=order.due,
        promised=status.promised,
        finish=status.finish,
        tardiness=status.tardiness,
        carried=carried_of(order),
        waits_for=order.awaited,
        steps=steps,
    )


def orders_named(journal: Journal, text: str) -> list[str]:
    """Those, open or closed, with the text in their names: a whole name first, then the last."""
    with journal.records() as records:
        names = records.names("orders")
    text = text.strip().casefold()
    found = sorted((name for name in names if text in name.casefold()), reverse=True)
    return sorted(found, key=lambda name: name.casefold() != text)[:ORDERS_FOUND]


def _steps(floor: Floor, order: Order) -> tuple[Step, ...]:
    suspended, done = floor.suspended(), dict(order.steps_left_out)
    own = (one for one in order.operations if one.name not in done)
    steps = [step_of(floor, order, one, suspended) for one in own]
    for name in done:
        steps.insert(_place_for(name, steps), Step(operation=name, state="done in the export"))
    return tuple(steps)


def _place_for(name: str, steps: Sequence[Step]) -> int:
    """Only its name tells: it follows the lower numbers of its job, or else comes first in it."""
    job = name.rpartition("/")[0]
    names = {at: one.operation.partition(" (")[0] for at, one in enumerate(steps)}
    alike = {at: other for at, other in names.items() if other.rpartition("/")[0] == job}
    earlier = (at + 1 for at, other in alike.items() if (len(other), other) < (len(name), name))
    return max(earlier, default=min(alike, default=0))


def step_of(floor: Floor, order: Order, operation: Operation, suspended: Mapping[str, int]) -> Step:
    name, plant = operation.name, floor.plant
    work, pieces = floor.work.get(name), floor.pieces.get(name, Pieces())
    absence: Literal["blocked", "cancelled"] = "cancelled" if order.cancelled else "blocked"
    crew = dict.fromkeys(duty.resource for duty in work.all_duties) if work else {}
    return Step(
        operation=name,
        state=progress_of(floor, name, suspended) if work else absence,
        machine=plant.name_of(work.machine) if work else None,
        resources=floor.crew_names(tuple(crew)),
        start=work.start if work else None,
        end=work.end if work and name not in suspended else None,
        pinned=name in floor.pins and not floor.begun(name),
        quantity=operation.size.pieces if operation.size else None,
        good=pieces.good,
        scrap=pieces.scrap,
        after=operation.after,
        outside=floor.on_the_clock(operation),
        machines=tuple(map(plant.name_of, operation.machines)),
        operators=_operators(plant, operation),
    )


def _operators(plant: MasterData, operation: Operation) -> tuple[str, ...]:
    able = {one for mode in operation.modes for pool in plant.pools(mode) for one in pool}
    resources = (plant.resources[one] for one in sorted(able))
    return tuple(one.name for one in resources if one.kind == "operator")
