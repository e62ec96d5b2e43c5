"""An instance as JSON, with a line for each machine, order and operation."""

from collections.abc import Callable
from datetime import timedelta
from fractions import Fraction
from functools import cache
from typing import Any, TypeVar

import msgspec

from misa.io.formats.json_instance import layout
from misa.model import times
from misa.model.calendar import Calendar, Interval
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.instance import Export, Instance
from misa.model.learning import all_samples
from misa.model.master_data import NO_VENDOR, Machine, MasterData, Resource
from misa.model.modes import Mode, Modes
from misa.model.order import NO_RULES, Operation, Order, Rules
from misa.model.record import Record
from misa.model.samples import Learning

_Record = TypeVar("_Record", bound=Record)


def encode(instance: Instance) -> bytes:
    """UTF-8 text from which `decode` makes an equal instance."""
    members = (
        b"  %b: %b" % (_inline(key), _block(value)) for key, value in plain_data(instance).items()
    )
    return b"{\n%b\n}\n" % b",\n".join(members)


def plain_data(instance: Instance) -> dict[str, Any]:
    """What `encode` writes, in the lowest version that holds it."""
    document: dict[str, Any] = msgspec.to_builtins(_document(instance))
    document["version"] = _version(instance, document)
    return document


def _version(instance: Instance, document: dict[str, Any]) -> int:
    operations = document["operations"]
    ways = [way for operation in operations for way in operation.get("ways", ())]
    keys = set(document).union(*document["machines"], *document["products"], *operations, *ways)
    setups = (row for machine in instance.plant.machines for row in machine.setups)
    has_new_setups = any(row.is_general or row.operator or row.needs_parts for row in setups)
    if not has_new_setups and ("carried" not in keys or _has_texts_in_columns(instance)):
        for version, known in layout.KEYS.items():
            if not (keys := keys.difference(known.split())):
                return version
    return layout.VERSION


def _has_texts_in_columns(instance: Instance) -> bool:
    """Whether all orders have the same titles, all operations too, and the two share none."""
    of_orders = {tuple(dict(order.texts)) for order in instance.orders}
    of_steps = {tuple(dict(operation.texts)) for operation in instance._operations}
    return len(of_orders) == len(of_steps) == 1 and set(*of_orders).isdisjoint(*of_steps)


def _inline(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=0)


def _block(value: object) -> bytes:
    if isinstance(value, dict):
        rows = (b"%b: %b" % (_inline(key), _inline(row)) for key, row in value.items())
        return b"{\n    %b\n  }" % b",\n    ".join(rows)
    if isinstance(value, list | tuple) and value and isinstance(value[0], dict):
        return b"[\n    %b\n  ]" % b",\n    ".join(map(_inline, value))
    return _inline(value)


def _document(instance: Instance) -> layout.Instance:
    clock, shops, days = instance.clock, instance.shops, instance.plant.working_days
    writer = _OperationWriter(instance.plant)
    rows = list(zip(instance._order_of, instance._operations, strict=True))
    # A listing may also move operations within their order, which has a sequence of its own.
    own_listing = bool(instance.listing.operations) and [
        operation.name for order in instance.orders for operation in order.operations
    ] != [operation.name for _, operation in sorted(rows, key=lambda row: row[0])]
    if own_listing:
        rows = [(at, one) for at, order in enumerate(instance.orders) for one in order.operations]
    return layout.Instance(
        format="misa-instance",
        version=3,
        start=_start(clock) if clock else None,
        tick_seconds=clock.tick // timedelta(seconds=1) if clock else None,
        timezone=clock.timezone if clock else None,
        objective=instance.objective,
        # A default is left out only if it is the very same object.
        timing="late" if instance.timing == "late" else "early",
        buffer=instance.buffer,
        spread=_spread(instance.spread or None),
        working_days=None if days is None else layout.WorkingDays(**_hours(clock, days)),
        shops=shops,
        transport={
            origin: {shop: time for shop, time in zip(shops, row, strict=True) if shop != origin}
            for origin, row in zip(shops, instance.transport, strict=True)
            if len(shops) > 1
        },
        machines=tuple(_machine(instance.plant, one) for one in _listed_machines(instance.plant)),
        resources=tuple(_resource(clock, resource) for resource in instance.resources),
        vendors=tuple(instance.plant.machines[vendor].name for vendor in instance.vendors),
        actuals=_actuals(instance.plant.learning),
        products=tuple([_order(instance.plant, order) for order in instance.orders]),
        jobs=tuple([layout.Job(job, order) for order, job in instance.listing.jobs]),
        operations=tuple([writer.entry(instance.orders[at], one) for at, one in rows]),
        listing=instance.listing.operations if own_listing else (),
        export=None if instance.export == Export() else _export(instance, writer),
    )


def _export(instance: Instance, writer: "_OperationWriter") -> layout.Export:
    withheld = [
        layout.Withheld(
            _order(instance.plant, one.order),
            tuple([writer.entry(one.order, operation) for operation in one.order.operations]),
            one.reason,
            one.causes,
        )
        for one in instance.withheld
    ]
    stated = _stated(instance.export.replace(withheld=(), lent=()))
    return layout.Export(**stated, withheld=tuple(withheld))


def _actuals(learning: Learning) -> tuple[layout.Actuals, ...]:
    """Left out once a live plant has corrected its times, as they refer to the earlier ones."""
    samples = () if learning.corrections else all_samples(learning).items()
    return tuple(layout.Actuals(centre, *own) for centre, own in samples if own.steps)


def _listed_machines(plant: MasterData) -> list[Machine]:
    """All but the last vendors, if their names in `vendors` say all about them."""
    machines = list(plant.machines)
    while machines and machines[-1] == Machine(machines[-1].name, 0, vendor=True):
        machines.pop()
    return machines


def _stated(record: Record) -> dict[str, Any]:
    """Its fields but those at their default, with whole numbers as integers."""
    return {
        name: layout.plain(value) if isinstance(value, float) else value
        for name, default in _defaults(type(record))
        if (value := getattr(record, name)) != default
    }


@cache
def _defaults(kind: type[Record]) -> list[tuple[str, object]]:
    return [(field.name, field.default) for field in msgspec.structs.fields(kind)]


def _tidy(record: _Record) -> _Record:
    """So that equal records are written alike."""
    return type(record)(**_stated(record))


def _start(clock: Clock) -> str:
    """Only an offset can tell the second of two equal wall-clock times from the first."""
    return (clock.date(0) if clock.start.fold else clock.start).isoformat()


def _moment(clock: Clock | None, ticks: int) -> int | str:
    try:
        return clock.date(ticks).isoformat() if clock else ticks
    except InputError:
        return ticks


def _machine(plant: MasterData, machine: Machine) -> layout.Machine:
    return layout.Machine(
        machine.name,
        plant.shops[machine.shop],
        setups=tuple(
            layout.Setup(row.before or None, row.after or None, *row[2:]) for row in machine.setups
        ),
        initial_family=machine.initial_family,
        centres=machine.centres,
        efficiency=str(machine.efficiency) if machine.efficiency else None,
        spread=_spread(machine.spread),
        ratios=tuple(map(float, machine.ratios)),
        load_capacity=machine.load_capacity and layout.plain(machine.load_capacity),
        **_hours(plant.clock, machine.calendar),
    )


def _spread(spread: float | None) -> float | None:
    return None if spread is None else float(spread)


def _resource(clock: Clock | None, resource: Resource) -> layout.Resource:
    hours = _hours(clock, resource.calendar)
    return layout.Resource(resource.name, resource.kind, resource.skills, **hours)


def _hours(clock: Clock | None, calendar: Calendar) -> dict[str, Any]:
    weekly = clock if calendar.period is None else None
    return {
        "shifts": tuple(_shift(weekly, shift) for shift in calendar.shifts),
        "period": calendar.period,
        "downtime": tuple(
            layout.Downtime(_moment(clock, a), _moment(clock, b)) for a, b in calendar.downtime
        ),
        "extra_shifts": tuple(
            layout.ExtraShift(_moment(clock, a), _moment(clock, b)) for a, b in calendar.extra
        ),
    }


def _shift(clock: Clock | None, shift: Interval) -> layout.Shift:
    if clock is None:
        return layout.Shift(*shift)
    return layout.Shift(*(_time_of_week(ticks * clock.tick) for ticks in shift))


def _time_of_week(span: timedelta) -> str:
    minutes, seconds = divmod(span.seconds, 60)
    text = f"{times.WEEKDAYS[span.days % 7][:3]} {minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text


def _order(plant: MasterData, order: Order) -> layout.Product:
    entry = layout.Product(
        order.name,
        order.arrival and _moment(plant.clock, order.arrival),
        None if order.due is None else _moment(plant.clock, order.due),
        output_shop=None if order.output_shop is None else plant.shops[order.output_shop],
        quantity=None if order.quantity is None else layout.plain(order.quantity),
        covered=layout.plain(order.covered),
        steps_left_out=tuple([(name, _tidy(how)) for name, how in order.steps_left_out]),
        jobs_left_out=order.jobs_left_out,
        carried=dict(order.texts) or None,
    )
    if order.weight != 1:
        entry.weight = float(order.weight)
    return entry


class _OperationWriter:
    def __init__(self, plant: MasterData) -> None:
        self._plant = plant
        self._names = [machine.name for machine in plant.machines]
        self._tidy: Callable[[Any], Any] = cache(_tidy)
        # By identity, as orders of one item share their modes.
        self._known_modes: dict[int, dict[str, Any]] = {}

    def entry(self, order: Order, operation: Operation) -> layout.OperationEntry:
        clock, pin = self._plant.clock, operation.pin
        if (modes := self._known_modes.get(id(operation.modes))) is None:
            modes = self._known_modes[id(operation.modes)] = self._modes(operation.modes)
        return layout.OperationEntry(
            operation.name,
            order.name,
            operation.job,
            after=operation.after,
            family=operation.family,
            release=operation.release and _moment(clock, operation.release),
            pin=layout.Pin(self._names[pin.machine], _moment(clock, pin.start)) if pin else None,
            size=operation.size and self._tidy(operation.size),
            progress=operation.progress and self._tidy(operation.progress),
            release_from_start=operation.release_from_start,
            carried=dict(operation.texts) or None,
            after_orders=operation.after_orders,
            spread=_spread(operation.spread),
            same_machine_as=operation.same_machine_as,
            **(modes if operation.rules is NO_RULES else modes | _rules(operation.rules)),
        )

    def _modes(self, modes: Modes) -> dict[str, Any]:
        """In the shortest form that reads back equal."""
        names, first = self._names, modes[0]
        durations = {names[mode.machine]: mode.duration for mode in modes}
        kinds = {
            (
                mode.operators,
                mode.tools,
                mode.per_batch,
                not mode.rate,
                mode.setters,
                mode.attention,
            )
            for mode in modes
        }
        if len(kinds) > 1 or len(durations) < len(modes):
            return {"ways": tuple([self._way(mode) for mode in modes])}
        is_outside = len(modes) == 1 and self._plant.machines[first.machine].vendor
        if is_outside and not first.per_batch and first.attention == 1:
            vendor = None if names[first.machine] == NO_VENDOR else names[first.machine]
            return {"vendor": vendor, "lead_time": first.duration, "rate": self._rate(first)}
        return {
            "machines": durations,
            "operator": _names(first.operators),
            "tool": _names(first.tools),
            "per_batch": first.per_batch,
            "rates": first.rate and {names[mode.machine]: self._rate(mode) for mode in modes},
            "setter": _names(first.setters),
            "attention": layout.plain(first.attention),
        }

    def _way(self, mode: Mode) -> layout.Way:
        needs = _names(mode.operators), _names(mode.tools), mode.per_batch
        people = _names(mode.setters), layout.plain(mode.attention)
        name = self._names[mode.machine]
        return layout.Way(name, mode.duration, *needs, self._rate(mode), *people)

    def _rate(self, mode: Mode) -> Any:
        return mode.rate and self._tidy(mode.rate)


def _rules(rules: Rules) -> dict[str, Any]:
    stated = _stated(rules).items()
    return {name: str(value) if isinstance(value, Fraction) else value for name, value in stated}


def _names(names: tuple[str, ...]) -> layout.Names:
    return names[0] if len(names) == 1 else names
