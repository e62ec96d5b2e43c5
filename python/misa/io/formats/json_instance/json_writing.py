"""An instance as JSON, with a line for each machine, product and operation."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import msgspec

from misa.io.formats.json_instance import json_layout as layout
from misa.model import times
from misa.model.calendar import Calendar, Interval
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.flat_views import MachineView as Machine
from misa.model.flat_views import OperationView as Operation
from misa.model.flat_views import ProductView as Product
from misa.model.flat_views import StepView as Step
from misa.model.instance import Instance
from misa.model.master_data import NO_VENDOR, Resource
from misa.model.transitional import step_of


def encode(instance: Instance) -> bytes:
    """UTF-8 text from which `decode` makes an equal instance."""
    members = (
        b"  %b: %b" % (_inline(key), _block(value))
        for key, value in msgspec.to_builtins(_document(instance)).items()
    )
    return b"{\n%b\n}\n" % b",\n".join(members)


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
    clock, shops = instance.clock, instance.shops
    implied = list(dict.fromkeys(operation.job for operation in instance.operations))
    jobs = () if implied == list(range(len(instance.jobs))) else instance.jobs
    operations = tuple(_operation(instance, operation) for operation in instance.operations)
    for index in range(len(operations) if instance.steps or instance.vendors else 0):
        _add_rules(
            instance, operations[index], instance.operations[index], step_of(instance, index)
        )
    products = tuple(_product(instance, product) for product in instance.products)
    for title, owner, texts in instance.carried:
        _add_texts(products if owner == "product" else operations, title, texts)
    return layout.Instance(
        format="misa-instance",
        version=1 if _fits_version_1(instance) else 2,
        start=_start(clock) if clock else None,
        tick_seconds=clock.tick // timedelta(seconds=1) if clock else None,
        timezone=clock.timezone if clock else None,
        objective=instance.objective,
        # A default is left out only if it is the very same object.
        timing="late" if instance.timing == "late" else "early",
        buffer=instance.buffer,
        shops=shops,
        transport={
            origin: {shop: time for shop, time in zip(shops, row, strict=True) if shop != origin}
            for origin, row in zip(shops, instance.transport, strict=True)
            if len(shops) > 1
        },
        machines=tuple(_machine(instance, machine) for machine in _listed_machines(instance)),
        resources=tuple(_resource(clock, resource) for resource in instance.resources),
        vendors=tuple(instance.machines[vendor].name for vendor in instance.vendors),
        products=products,
        jobs=tuple(layout.Job(job.name, instance.products[job.product].name) for job in jobs),
        operations=operations,
    )


def _add_texts(
    entries: Sequence[layout.Product | layout.Operation], title: str, texts: Sequence[str]
) -> None:
    for entry, text in zip(entries, texts, strict=True):
        entry.carried = {**(entry.carried or {}), title: text}


def _fits_version_1(instance: Instance) -> bool:
    return instance.timing == "early" and not (
        instance.resources
        or instance.steps
        or instance.vendors
        or instance.buffer
        or instance.carried
        or any(machine.calendar.extra for machine in instance.machines)
    )


def _listed_machines(instance: Instance) -> tuple[Machine, ...]:
    """All but the last vendors, if their names in `vendors` say all about them."""
    machines, count = instance.machines, len(instance.machines)
    for vendor in reversed(instance.vendors):
        if vendor == count - 1 and machines[vendor] == Machine(machines[vendor].name, 0):
            count -= 1
    return machines[:count]


def _start(clock: Clock) -> str:
    """Only an offset can tell the second of two equal wall-clock times from the first."""
    return (clock.date(0) if clock.start.fold else clock.start).isoformat()


def _moment(clock: Clock | None, ticks: int) -> int | str:
    try:
        return clock.date(ticks).isoformat() if clock else ticks
    except InputError:
        return ticks


def _machine(instance: Instance, machine: Machine) -> layout.Machine:
    return layout.Machine(
        machine.name,
        instance.shops[machine.shop],
        setups=tuple(layout.Setup(*setup) for setup in machine.setups),
        initial_family=machine.initial_family,
        **_hours(instance.clock, machine.calendar),
    )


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


def _product(instance: Instance, product: Product) -> layout.Product:
    entry = layout.Product(
        product.name,
        product.arrival and _moment(instance.clock, product.arrival),
        None if product.due is None else _moment(instance.clock, product.due),
        output_shop=None if product.output_shop is None else instance.shops[product.output_shop],
    )
    if product.weight != 1:
        entry.weight = float(product.weight)
    return entry


def _operation(instance: Instance, operation: Operation) -> layout.Operation:
    clock, machines = instance.clock, instance.machines
    job, pin = instance.jobs[operation.job], operation.pin
    return layout.Operation(
        operation.name,
        instance.products[job.product].name,
        job.name,
        {machines[machine].name: duration for machine, duration in operation.alternatives},
        tuple(instance.operations[before].name for before in operation.predecessors),
        operation.family,
        operation.release and _moment(clock, operation.release),
        layout.Pin(machines[pin.machine].name, _moment(clock, pin.start)) if pin else None,
    )


def _add_rules(
    instance: Instance, entry: layout.Operation, operation: Operation, step: Step
) -> None:
    """In the shortest form that reads back equal."""
    entry.wait_after = step.wait_after
    if step.at_break != "pause":
        entry.at_break = step.at_break
    if step.transfer:
        entry.transfer = str(step.transfer)
    needs = [(_names(way.operators), _names(way.tools), way.per_batch) for way in step.ways]
    (machine, duration), *others = operation.alternatives
    if len(needs) == len(operation.alternatives) and len(set(needs)) == 1 and any(needs[0]):
        entry.operator, entry.tool, entry.per_batch = needs[0]
    elif needs:
        entry.machines = None
        entry.ways = tuple(
            layout.Way(instance.machines[way.machine].name, way.duration, *own)
            for way, own in zip(step.ways, needs, strict=True)
        )
    elif instance.plant.shop_of[machine] is None and not others:
        vendor = instance.machines[machine].name
        entry.machines, entry.lead_time = None, duration
        entry.vendor = None if vendor == NO_VENDOR else vendor


def _names(names: tuple[str, ...]) -> layout.Names:
    return names[0] if len(names) == 1 else names
