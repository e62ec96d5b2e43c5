"""Writing the text formats. Each holds only part of the model, and refuses to lose the rest."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from misa.io.formats.text import (
    flexible_job_shop,
    g_format,
    graph_job_shop,
    job_shop,
    text_formats,
    worker_job_shop,
)
from misa.io.formats.text.g_orders import NULL
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.modes import shortest_durations

_Lines = Iterable[Sequence[object]]


def encode(instance: Instance, target: str, formats: Sequence[str]) -> bytes:
    """The instance in the first of the formats that holds all that decides a plan.

    Quantities, progress, work centres and what an export said of itself are left out.
    """
    features = _features(instance)
    losses = {name: _losses(instance, features, _WRITERS[name]) for name in formats}
    nearest = min(formats, key=lambda name: len(losses[name]))
    for name in formats:
        if not losses[name]:
            lines = _WRITERS[name].lines(instance)
            text = "".join(f"{' '.join(map(str, line))}\n" for line in lines)
            if _reads_back(instance, text, name):
                return text.encode()
            losses[name] = [_WRITERS[name].naming]
    raise InputError(
        f"not written, as the {_WRITERS[nearest].title} format would lose: "
        f"{'; '.join(losses[nearest])}. A .json file holds everything.",
        code="would-lose",
        location=target,
    )


def _features(instance: Instance) -> list[str]:
    machines, orders, operations = instance.plant.machines, instance.orders, instance._operations
    successors = max(map(len, instance._successors), default=0)
    resources = instance.resources
    calendars = instance.plant.calendars
    present = {
        "the start date": instance.clock is not None,
        "shifts": any(calendar.shifts for calendar in calendars),
        "extra shifts": any(calendar.extra for calendar in calendars),
        "downtime": any(calendar.downtime for calendar in calendars),
        "setups": any(m.setups or m.initial_family is not None for m in machines),
        "setup families": any(operation.family is not None for operation in operations),
        "pins": any(operation.pin for operation in operations),
        "releases": any(operation.release for operation in operations),
        "weights": any(order.weight != 1 for order in orders),
        _SHOPS: len(instance.shops) > 1,
        _ARRIVALS: any(order.arrival for order in orders),
        _DUE_DATES: any(order.due is not None for order in orders),
        _OUTPUT_SHOPS: any(order.output_shop is not None for order in orders),
        _UNDATED: any(order.due is None for order in orders),
        "due dates before the arrival": any(
            order.due is not None and order.due < order.arrival for order in orders
        ),
        _SPLITS: successors > 1,
        _ASSEMBLIES: any(len(operation.after) > 1 for operation in operations),
        _CHOICES: any(len(operation.machines) > 1 for operation in operations),
        "a plant with no orders": not operations,
        **dict.fromkeys(instance._further_rules, True),
        _OPERATORS: any(resource.kind == "operator" for resource in resources),
        "skills": any(resource.skills for resource in resources),
        "tools": any(resource.kind == "tool" for resource in resources),
        "outside steps": bool(instance.vendors),
        "times per batch": any(mode.per_batch for one in operations for mode in one.modes),
        "working days": instance.plant.working_days is not None,
        "withheld orders": bool(instance.withheld),
        "late timing": instance.timing == "late",
        "the buffer": instance.buffer > 0,
        "carried columns": bool(instance.carried),
    }
    return [feature for feature, there in present.items() if there]


def _losses(instance: Instance, features: Sequence[str], writer: "_Writer") -> list[str]:
    lost = [feature for feature in features if feature not in writer.holds]
    if instance.objective not in (None, writer.objective):
        lost.append(f"the objective ({instance.objective})")
    return lost


def _reads_back(instance: Instance, text: str, format: str) -> bool:
    try:
        return _content(text_formats.read(text, "", format)[0]) == _content(instance)
    except InputError:
        return False


def _content(instance: Instance) -> tuple[object, ...]:
    """What a text format can hold, by name, so that the order of the parts does not count."""
    shops, machines, operations = instance.shops, instance.plant.machines, instance._operations
    return (
        {
            shop: dict(zip(shops, row, strict=True))
            for shop, row in zip(shops, instance.transport, strict=True)
        },
        {machine.name: shops[machine.shop] for machine in machines},
        {
            one.name: (
                one.arrival,
                one.due,
                None if one.output_shop is None else shops[one.output_shop],
            )
            for one in instance.orders
        },
        {resource.name for resource in instance.resources},
        {
            (operation.name, machines[mode.machine].name, mode.duration, mode.needs)
            for index, operation in enumerate(operations if instance.resources else ())
            for mode in instance._modes(index)
        },
        {
            operation.name: (
                order.name,
                operation.job,
                {machines[m].name: time for m, time in shortest_durations(operation.modes).items()},
                sorted(operation.after),
            )
            for order in instance.orders
            for operation in order.operations
        },
    )


def _g_lines(instance: Instance) -> Iterator[Sequence[object]]:
    machines, operations, shops = instance.plant.machines, instance._operations, instance.shops
    sequence = g_format.shop_order([shops[machine.shop] for machine in machines], len(shops))
    rows = [shops.index(shop) for shop in sequence if shop in shops]
    yield "dev", len(machines), *(machine.name for machine in machines)
    times = (instance.transport[origin][target] for origin in rows for target in rows)
    yield "transition", f"{len(rows)}*{len(rows)}", *times
    yield ("// name, successor, product and job, output shop, arrival, time until due, machines",)
    yield "operation", len(operations)
    for index, operation in enumerate(operations):
        order = instance.orders[instance._order_of[index]]
        shop = instance._required_shops.get(index)
        successors, durations = instance._successors[index], shortest_durations(operation.modes)
        yield (
            operation.name,
            operations[successors[0]].name if successors else NULL,
            order.name + operation.job,
            NULL if shop is None else shops[shop],
            order.arrival,
            (order.due or 0) - order.arrival,
            len(durations),
            *(f"{machines[machine].name} {time}" for machine, time in durations.items()),
        )


class _Writer(NamedTuple):
    title: str
    lines: Callable[[Instance], _Lines]
    holds: tuple[str, ...]
    objective: str = "makespan"
    naming: str = "the names and grouping of machines, products, jobs and operations"


_SHOPS = "shops and transport"
_ARRIVALS = "arrivals"
_DUE_DATES = "due dates"
_OUTPUT_SHOPS = "output shops"
_UNDATED = "that some products have no due date"
_SPLITS = "operations with several successors"
_ASSEMBLIES = "operations with several predecessors"
_CHOICES = "alternative machines"
_OPERATORS = "operators"

_WRITERS = {
    "g": _Writer(
        "G",
        _g_lines,
        (_SHOPS, _ARRIVALS, _DUE_DATES, _OUTPUT_SHOPS, _ASSEMBLIES, _CHOICES),
        "tardiness",
        "the names (it needs machines such as S1->D2, jobs such as J12, and no spaces)",
    ),
    "fjsp": _Writer(flexible_job_shop.TITLE, flexible_job_shop.lines, (_UNDATED, _CHOICES)),
    "graph": _Writer(
        graph_job_shop.TITLE, graph_job_shop.lines, (_UNDATED, _CHOICES, _ASSEMBLIES, _SPLITS)
    ),
    "jobshop": _Writer(job_shop.TITLE, job_shop.lines, (_UNDATED,)),
    "workers": _Writer(
        worker_job_shop.TITLE,
        worker_job_shop.lines,
        (_UNDATED, _CHOICES, _OPERATORS),
        naming="the names and needs (it has machines M1, ... and one of W1, ... in each way)",
    ),
}
