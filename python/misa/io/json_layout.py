"""The layout of a JSON instance. `instance.schema.json` publishes it as a JSON Schema."""

from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, field

from misa.model.parts import MAX_TIME, MAX_WEIGHT, Objective

FORMAT = "misa-instance"
VERSION = 1

Name = Annotated[str, Meta(min_length=1)]
Ticks = Annotated[int, Meta(ge=0, le=MAX_TIME)]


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


class Setup(_Object):
    """The working time between an operation of one family and the next one, of another."""

    before: str = field(name="from")
    after: str = field(name="to")
    time: Ticks


class Machine(_Object):
    """Without shifts it never closes. Shifts repeat after `period` ticks, or else each week."""

    name: Name
    shop: Name
    shifts: tuple[Shift, ...] = ()
    period: Annotated[int, Meta(ge=1, le=MAX_TIME)] | None = None
    downtime: tuple[Downtime, ...] = ()
    setups: tuple[Setup, ...] = ()
    initial_family: str | None = None


class Product(_Object):
    """One order. `arrival` and `due` are ticks or ISO dates; a day alone is due at its end."""

    name: Name
    arrival: Ticks | str = 0
    due: Annotated[int, Meta(ge=-MAX_TIME, le=MAX_TIME)] | str | None = None
    weight: Annotated[float, Meta(ge=0, le=MAX_WEIGHT)] = 1.0
    output_shop: Name | None = None


class Job(_Object):
    """A node of a product's bill of materials. Listing jobs only fixes their order."""

    name: Name
    product: Name


class Pin(_Object):
    """The machine and start that an operation must keep."""

    machine: Name
    start: Ticks | str


class Operation(_Object):
    """`machines` has its duration on each alternative, and `after` names all its predecessors."""

    name: Name
    product: Name
    job: Name
    machines: Annotated[dict[str, Ticks], Meta(min_length=1)]
    after: tuple[Name, ...] = ()
    family: str | None = None
    release: Ticks | str = 0
    pin: Pin | None = None


class Instance(_Object, kw_only=True):
    """A MISA scheduling problem. Times are ticks; with a `start`, moments may be ISO dates.

    `transport[a][b]` is the time from shop a to b, and back unless the way back is given.
    """

    schema: str | None = field(default=None, name="$schema")
    format: Literal["misa-instance"] | None = None
    version: Literal[1]
    start: str | None = None
    tick_seconds: Annotated[int, Meta(ge=1, le=10**9)] | None = None
    timezone: Name | None = None
    objective: Objective | None = None
    shops: tuple[Name, ...]
    transport: dict[str, dict[str, Ticks]] = {}
    machines: tuple[Machine, ...]
    products: tuple[Product, ...]
    jobs: tuple[Job, ...] = ()
    operations: tuple[Operation, ...]


def schema() -> dict[str, Any]:
    dialect = "https://json-schema.org/draft/2020-12/schema"
    return {"$schema": dialect, "title": "MISA instance", **msgspec.json.schema(Instance)}
