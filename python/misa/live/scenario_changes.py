"""A scenario's changes: as they are kept, and as the events that they are for the present plant.

They are kept as they were given, so that a shift "from now on" or an enquiry is worked out anew
for each comparison.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from misa.floor.events import catalog, clock_guard
from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.arrival import Arrival
from misa.floor.events.corrected_standards import CorrectedStandards
from misa.floor.events.event import Event
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.scenario import Scenario
from misa.floor.events.scope import Scope
from misa.floor.refusals import missing_argument
from misa.floor.state.floor import Floor
from misa.io.formats import json_instance
from misa.live import deduplication, learning
from misa.live.plant_names import respelled_event
from misa.live.typed_orders import TypedOrder, typed_arrival
from misa.model.clock import Clock
from misa.model.errors import InputError, StoreError, about, unknown_name
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.wording import due_text, listed, pieces_text
from misa.store.records import Records
from misa.store.scenario_records import Change

# The type of a change that brings new orders.
ENQUIRY = "add"
_TYPED = {
    "item": Argument(Kind.TEXT),
    "quantity": Argument(Kind.AMOUNT, what="the quantity"),
    "due": Argument(Kind.DAY_END, what="the due date"),
    "order": Argument(Kind.TEXT),
}
_FROM_FILE = {"orders": None, "prefix": Argument(Kind.TEXT), "skip_known": Argument(Kind.SWITCH)}


class Step(NamedTuple):
    """The change of this `number`, which counts from 1, as an event or as why it makes none."""

    number: int
    change: Change
    event: Event | InputError
    notes: Sequence[Issue] = ()


class Tried(NamedTuple):
    """A change in words, with what a planner should know of it."""

    description: str
    notes: Sequence[str]
    error: InputError | None


def kinds() -> dict[str, type[Event]]:
    """A planner's events. Outages count among them, as those can be planned."""
    return {
        name: kind
        for name, kind in catalog.commands().items()
        if issubclass(kind, Event) and (kind.role == "planner" or kind in (Breakdown, Recovery))
    }


def as_kept(change: object, clock: Clock | None) -> Change:
    """Plain data, from whatever a caller of the event's method may give."""
    if not isinstance(change, Mapping):
        message = f'a change is a mapping with the "type" of an event, not {change!r}'
        raise InputError(message, field="changes")
    given = {name: value for name, value in change.items() if value is not None}
    type = str(given.pop("type", ""))
    declared, required = _fields(type, given)
    if lacking := [name for name in required if name not in given]:
        raise missing_argument(f'this change needs the field "{lacking[0]}"', field=lacking[0])
    kept: Change = {"type": type}
    for name, value in given.items():
        if name not in declared:
            raise unknown_name("field", name, declared, str(name))
        with about(name):
            argument = declared[name]
            kept[name] = argument.plain(value, clock) if argument else _instance_data(value)
        if argument and argument.is_moment and isinstance(value, str):
            kept[name] = value
    return kept


def _fields(type: str, given: Change) -> tuple[Mapping[str, Argument | None], list[str]]:
    """Those that it may have, and those that it must."""
    if type == ENQUIRY:
        if ("orders" in given) == ("item" in given):
            message = "an enquiry has either an item with its quantity, or a file of orders"
            raise InputError(message, field="item")
        return (_FROM_FILE, []) if "orders" in given else (_TYPED, ["quantity"])
    if type not in (known := kinds()):
        advice = f"A scenario can hold: {', '.join(sorted([ENQUIRY, *known]))}."
        raise unknown_name("type of change", type, [], "type", advice=advice)
    fields = known[type].parameters()
    return {one.name: one.argument for one in fields}, [one.name for one in fields if one.required]


def _instance_data(orders: object) -> object:
    if isinstance(orders, Instance):
        return json.loads(json_instance.encode(orders))
    if not isinstance(orders, dict):
        raise InputError(f"the orders must be a file or an Instance, not {orders!r}")
    return orders


def steps_of(records: Records, floor: Floor, changes: Sequence[Change]) -> list[Step]:
    """In the order in which they take effect. `floor` is at the present, and stays as it is.

    Enquiries come first: they are made for the machines that the plant has now, and a further
    machine then takes on their work as it does that of any open order.
    """
    floor, steps = floor.copy(), []
    for number, change in sorted(enumerate(changes, 1), key=lambda one: one[1]["type"] != ENQUIRY):
        try:
            if change["type"] == ENQUIRY:
                steps.append(Step(number, change, *_arrival(records, floor, change)))
            else:
                steps.append(Step(number, change, _command(records, floor, change)))
        except StoreError:
            raise
        except InputError as error:
            steps.append(Step(number, change, error))
    return steps


def _arrival(records: Records, floor: Floor, change: Change) -> tuple[Event, Sequence[Issue]]:
    """It joins the floor, so that the next enquiry gets neither its name nor its stock."""
    if "orders" in change:
        with about("orders"):
            source = json_instance.decode(json.dumps(change["orders"]), "orders", floor.plant)
        terms = change.get("prefix", ""), change.get("skip_known", False)
        incoming = deduplication.new_orders(records, floor, source, *terms)
    else:
        typed = TypedOrder(**{name: change[name] for name in _TYPED if name in change})
        incoming = typed_arrival(records, floor, typed)
    if not isinstance(arrival := incoming.event, Arrival):
        raise InputError("the plant has all these orders already", code="no-effect", field="orders")
    if twice := [order.name for order in arrival.orders if order.name in floor.orders]:
        message = f"the scenario has orders of these names already: {listed(twice)}"
        raise InputError(message, code="name-clash", field="prefix")
    arrival.take_effect(floor, [])
    return arrival, incoming.notes


def _command(records: Records, floor: Floor, change: Change) -> Event:
    event = kinds()[change["type"]].of(change, floor.plant.clock, floor.now)
    clock_guard.doubts(floor.plant, event, floor.now, floor.now)
    if isinstance(event, CorrectedStandards):
        return event.replace(reported=learning.reported_samples(records))
    return respelled_event(records, event)


def scenario_of(name: str, steps: Sequence[Step]) -> Scenario:
    return Scenario(name, tuple(one.event for one in steps if isinstance(one.event, Event)))


def scope_of(scenarios: Sequence[Sequence[Step]]) -> Scope:
    return scenario_of("", [step for steps in scenarios for step in steps]).scope()


def tried(floor: Floor, steps: Sequence[Step]) -> list[Tried]:
    """By their numbers. Each is tried after those before it that fit, and nothing is planned."""
    found = {}
    for number, change, event, issues in steps:
        trial, notes = floor.copy(), list(map(str, issues))
        try:
            if isinstance(event, InputError):
                raise event
            description = event.take_effect(trial, notes)
        except InputError as error:
            found[number] = Tried(_outline(change), (), error)
            continue
        if isinstance(event, Arrival):
            description = _enquiry_text(floor.plant.clock, change, event)
        floor, found[number] = trial, Tried(description, notes, None)
    return [found[number] for number in sorted(found)]


def misfit(name: str, changes: Sequence[Tried]) -> InputError | None:
    """Why a scenario cannot be planned, if it cannot."""
    for number, (description, _, error) in enumerate(changes, 1):
        if error:
            where = f'the scenario "{name}" no longer fits, at change {number} ({description})'
            return InputError(replace(error.under(where).issue, field="name", answers=()))
    return None


def _enquiry_text(clock: Clock | None, change: Change, arrival: Arrival) -> str:
    names = listed([order.name for order in arrival.orders])
    if "item" not in change:
        return f"enquiry: {names}"
    dues = [order.due for order in arrival.orders if order.due is not None]
    due = f", due {due_text(clock, max(dues))}" if dues and "due" in change else ""
    return f"enquiry for {pieces_text(change['quantity'])} of {change['item']}{due}, as {names}"


def _outline(change: Change) -> str:
    """For a change that cannot describe itself: its type, and the names and dates in it."""
    values = [value for name, value in change.items() if name != "type"]
    parts = (one for value in values for one in (value if isinstance(value, list) else [value]))
    texts = listed([one for one in parts if isinstance(one, str) and one])
    kind = "enquiry" if change["type"] == ENQUIRY else change["type"]
    return f"{kind}: {texts}" if texts else kind
