"""An instance as JSON, with a line for each machine, product and operation."""

from datetime import timedelta

import msgspec

from misa.io import json_layout as layout
from misa.model import times
from misa.model.calendar import Interval
from misa.model.clock import Clock
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.parts import Machine, Operation, Product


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
    return layout.Instance(
        format="misa-instance",
        version=1,
        start=_start(clock) if clock else None,
        tick_seconds=clock.tick // timedelta(seconds=1) if clock else None,
        timezone=clock.timezone if clock else None,
        objective=instance.objective,
        shops=shops,
        transport={
            origin: {shop: time for shop, time in zip(shops, row, strict=True) if shop != origin}
            for origin, row in zip(shops, instance.transport, strict=True)
            if len(shops) > 1
        },
        machines=tuple(_machine(instance, machine) for machine in instance.machines),
        products=tuple(_product(instance, product) for product in instance.products),
        jobs=tuple(layout.Job(job.name, instance.products[job.product].name) for job in jobs),
        operations=tuple(_operation(instance, operation) for operation in instance.operations),
    )


def _start(clock: Clock) -> str:
    """Only an offset can tell the second of two equal wall-clock times from the first."""
    return (clock.date(0) if clock.start.fold else clock.start).isoformat()


def _moment(clock: Clock | None, ticks: int) -> int | str:
    try:
        return clock.date(ticks).isoformat() if clock else ticks
    except InputError:
        return ticks


def _machine(instance: Instance, machine: Machine) -> layout.Machine:
    clock, calendar = instance.clock, machine.calendar
    weekly = clock if calendar.period is None else None
    return layout.Machine(
        machine.name,
        instance.shops[machine.shop],
        tuple(_shift(weekly, shift) for shift in calendar.shifts),
        calendar.period,
        tuple(layout.Downtime(_moment(clock, a), _moment(clock, b)) for a, b in calendar.downtime),
        tuple(layout.Setup(*setup) for setup in machine.setups),
        machine.initial_family,
    )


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
