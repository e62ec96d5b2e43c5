"""The layout of a JSON instance. `instance.schema.json` publishes it as a JSON Schema."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, field

from misa.model.limits import MAX_TIME, MAX_UNITS, MAX_WEIGHT
from misa.model.master_data import Objective, Timing
from misa.model.modes import Kind
from misa.model.order import AtBreak

FORMAT = "misa-instance"
# The newest. Version 2 only adds fields, and is written only where one of them is in use.
VERSION = 2

Name = Annotated[str, Meta(min_length=1)]
Ticks = Annotated[int, Meta(ge=0, le=MAX_TIME)]
Period = Annotated[int, Meta(ge=1, le=MAX_TIME)]
Count = Annotated[int, Meta(ge=1, le=MAX_UNITS)]
Names = Name | tuple[Name, ...]
Texts = Annotated[
    dict[str, str], Meta(description="Text by title, for the schedule files and the report.")
]

# An operation has just one of these fields.
PLACES_OF_WORK = ("machines", "ways", "lead_time")


class _Object(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    pass


class Shift(_Object):
    """Working time: weekly, from "Mon 22:00" to "Tue 06:00", or ticks within the period."""

    start: Ticks | str = field(name="from")
    end: Ticks | str = field(name="to")


class Downtime(_Object):
    """A time without work, in ticks or ISO dates. A day alone as its end includes that day."""

    start: Ticks | str = field(name="from")
    end: Ticks | str = field(name="to")


class ExtraShift(_Object):
    """Working time that happens once. It wins over a downtime that is given as one day alone."""

    start: Ticks | str = field(name="from")
    end: Ticks | str = field(name="to")


class Setup(_Object):
    """The working time between an operation of one family and the next one, of another."""

    before: str = field(name="from")
    after: str = field(name="to")
    time: Ticks


class Machine(_Object):
    """Without shifts it never closes. Shifts repeat after `period` ticks, or else each week.

    Several `places` become machines "Bench #1", "Bench #2", ..., and "Bench" means them all.
    """

    name: Name
    shop: Name
    shifts: tuple[Shift, ...] = ()
    period: Period | None = None
    downtime: tuple[Downtime, ...] = ()
    setups: tuple[Setup, ...] = ()
    initial_family: str | None = None
    extra_shifts: tuple[ExtraShift, ...] = ()
    places: Count = 1


class Resource(_Object):
    """An operator or a tool, or `count` alike. Its hours are given as a machine's are."""

    name: Name
    kind: Kind
    skills: Names = ()
    count: Count = 1
    shifts: tuple[Shift, ...] = ()
    period: Period | None = None
    downtime: tuple[Downtime, ...] = ()
    extra_shifts: tuple[ExtraShift, ...] = ()


class Product(_Object):
    """One order. `arrival` and `due` are ticks or ISO dates; a day alone is due at its end."""

    name: Name
    arrival: Ticks | str = 0
    due: Annotated[int, Meta(ge=-MAX_TIME, le=MAX_TIME)] | str | None = None
    weight: Annotated[float, Meta(ge=0, le=MAX_WEIGHT)] = 1.0
    output_shop: Name | None = None
    carried: Texts | None = None


class Job(_Object):
    """A node of a product's bill of materials. Listing jobs only fixes their order."""

    name: Name
    product: Name


class Pin(_Object):
    """The machine and start that an operation must keep."""

    machine: Name
    start: Ticks | str


class Way(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    """One way to run an operation. Each name or skill in `operator` and `tool` takes one resource.

    `per_batch` is the part of the duration that comes before the first piece.
    """

    machine: Name
    duration: Ticks
    operator: Names = ()
    tool: Names = ()
    per_batch: Ticks = 0


class Operation(_Object):
    """`machines` has its duration on each alternative, and `after` names all its predecessors.

    In place of `machines`: `ways` where the needs differ, or a `lead_time` for a step on the clock.
    `transfer` is the share of the pieces that the job's next step can start with: 0.25 or "10/40".
    """

    name: Name
    product: Name
    job: Name
    machines: Annotated[dict[str, Ticks], Meta(min_length=1)] | None = None
    after: tuple[Name, ...] = ()
    family: str | None = None
    release: Ticks | str = 0
    pin: Pin | None = None
    operator: Names = ()
    tool: Names = ()
    per_batch: Ticks = 0
    ways: Annotated[tuple[Way, ...], Meta(min_length=1)] | None = None
    vendor: Name | None = None
    lead_time: Ticks | None = None
    wait_after: Ticks = 0
    at_break: AtBreak = "pause"
    transfer: float | str | None = None
    carried: Texts | None = None


class Instance(_Object, kw_only=True):
    """A MISA scheduling problem. Times are ticks; with a `start`, moments may be ISO dates.

    `transport[a][b]` is the time from shop a to b, and back unless the way back is given.
    `vendors` names those that work on the clock; one that is only in a `vendor` may be left out.
    """

    schema: str | None = field(default=None, name="$schema")
    format: Literal["misa-instance"] | None = None
    version: Literal[1, 2]
    start: str | None = None
    tick_seconds: Annotated[int, Meta(ge=1, le=10**9)] | None = None
    timezone: Name | None = None
    objective: Objective | None = None
    timing: Timing = "early"
    buffer: Ticks = 0
    shops: tuple[Name, ...]
    transport: dict[str, dict[str, Ticks]] = {}
    machines: tuple[Machine, ...]
    resources: tuple[Resource, ...] = ()
    vendors: tuple[Name, ...] = ()
    products: tuple[Product, ...]
    jobs: tuple[Job, ...] = ()
    operations: tuple[Operation, ...]


def schema() -> dict[str, Any]:
    dialect = "https://json-schema.org/draft/2020-12/schema"
    result = {"$schema": dialect, "title": "MISA instance", **msgspec.json.schema(Instance)}
    result["$defs"]["Operation"]["oneOf"] = [
        {"required": [key], "properties": {key: {"not": {"type": "null"}}}}
        for key in PLACES_OF_WORK
    ]
    return result
