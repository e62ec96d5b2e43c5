"""The layout of a JSON instance. `instance.schema.json` publishes it as a JSON Schema."""

import json
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta, field

from misa.model.limits import MAX_RATIO, MAX_SPREAD, MAX_TIME, MAX_UNITS, MAX_WEIGHT
from misa.model.master_data import Objective, Timing
from misa.model.modes import Kind, Rate
from misa.model.order import AtBreak, Reason, Rules, Size, StepProgress
from misa.model.samples import KEPT_RATIOS, LEAST_RATIO, MOST_RATIO

FORMAT = "misa-instance"
# The newest. A version adds fields, and is written only where one of them is in use.
VERSION = 3
# The fields of each older version, whichever object has them. A key in none of these is new.
KEYS = {
    1: """format version start tick_seconds timezone objective shops transport machines products
        jobs operations name shop shifts period downtime setups initial_family arrival due weight
        output_shop product job after family release pin""",
    2: """timing buffer resources vendors extra_shifts kind skills carried operator tool per_batch
        ways machine duration vendor lead_time wait_after at_break transfer""",
}
# An operation's entry has each field of `Rules` under its own name.
RULES = Rules.__struct_fields__

Name = Annotated[str, Meta(min_length=1)]
Ticks = Annotated[int, Meta(ge=0, le=MAX_TIME)]
Period = Annotated[int, Meta(ge=1, le=MAX_TIME)]
Count = Annotated[int, Meta(ge=1, le=MAX_UNITS)]
Pieces = Annotated[float, Meta(ge=0)]
Spread = Annotated[
    float,
    Meta(ge=0, le=MAX_SPREAD, description="How far real times stray, as a share of the standard."),
]
Ratio = Annotated[float, Meta(ge=0, le=MAX_RATIO)]
Load = Annotated[float, Meta(gt=0)]
Attention = Annotated[
    float, Meta(gt=0, le=1, description="The share of each of its operators that a step takes.")
]
Names = Name | tuple[Name, ...]
Texts = Annotated[
    dict[str, str], Meta(description="Text by title, for the schedule files and the report.")
]

# An operation has just one of these fields.
PLACES_OF_WORK = ("machines", "ways", "lead_time")


class _Object(msgspec.Struct, omit_defaults=True, forbid_unknown_fields=True, gc=False):
    pass


class _Span(_Object):
    start: Ticks | str = field(name="from")
    end: Ticks | str = field(name="to")


class Shift(_Span):
    """Working time: weekly, from "Mon 22:00" to "Tue 06:00", or ticks within the period."""


class Downtime(_Span):
    """A time without work, in ticks or ISO dates. A day alone as its end includes that day."""


class ExtraShift(_Span):
    """Working time that happens once. It wins over a downtime that is given as one day alone."""


class Setup(_Object):
    """The working time between an operation of one family and the next one, of another.

    A family of null stands for any other family. `operator` is the name or skill of whoever does
    the changeover. With `needs_parts`, it begins only when the next operation has its parts.
    """

    before: str | None = field(name="from")
    after: str | None = field(name="to")
    time: Ticks
    operator: Name | None = None
    needs_parts: bool = False


class Machine(_Object):
    """Without shifts it never closes. Shifts repeat after `period` ticks, or else each week.

    Several `places` become machines "Bench #1", "Bench #2", ..., and "Bench" means them all.
    `centres` are the work centres that it belongs to. The file's times allow for its `efficiency`
    already, which is a fraction such as "4/5". A live plant applies it to tables of new orders.
    `spread` replaces the plant's. `ratios` replace both: equally likely ratios of real time to
    standard time, from the least up, and 1, 2, 4, ... or 256 in number.

    With a `load_capacity` it is an oven, in which operations of one family can share a load.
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
    centres: tuple[str, ...] | None = None
    efficiency: Annotated[str, Meta(pattern="^[1-9][0-9]{0,39}(/[1-9][0-9]{0,39})?$")] | None = None
    spread: Spread | None = None
    ratios: tuple[Ratio, ...] = ()
    load_capacity: Load | None = None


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


class WorkingDays(_Object):
    """The days on which a time in working days passes, given as a machine's hours are."""

    shifts: tuple[Shift, ...] = ()
    period: Period | None = None
    downtime: tuple[Downtime, ...] = ()
    extra_shifts: tuple[ExtraShift, ...] = ()


class Actuals(_Object):
    """So many past `steps` of a work centre, as equally likely ratios of real to standard time.

    A plan uses the `ratios` of the machines. A live plant learns them anew from these.
    """

    centre: str
    steps: Annotated[int, Meta(ge=1, le=10**9)]
    ratios: Annotated[
        tuple[Annotated[float, Meta(ge=LEAST_RATIO, le=MOST_RATIO)], ...],
        Meta(min_length=1, max_length=KEPT_RATIOS),
    ]


class Product(_Object):
    """One order. `arrival` and `due` are ticks or ISO dates; a day alone is due at its end.

    Of its `quantity`, so many pieces are `covered` by stock or by finished work.
    """

    name: Name
    arrival: Ticks | str = 0
    due: Annotated[int, Meta(ge=-MAX_TIME, le=MAX_TIME)] | str | None = None
    weight: Annotated[float, Meta(ge=0, le=MAX_WEIGHT)] = 1.0
    output_shop: Name | None = None
    quantity: Pieces | None = None
    covered: Pieces = 0
    steps_left_out: tuple[tuple[str, StepProgress], ...] = ()
    jobs_left_out: tuple[tuple[str, Reason], ...] = ()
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

    `per_batch` is the part of the duration that comes before the first piece. Each name or skill in
    `setter` takes a further operator for that part alone.
    """

    machine: Name
    duration: Ticks
    operator: Names = ()
    tool: Names = ()
    per_batch: Ticks = 0
    rate: Rate | None = None
    setter: Names = ()
    attention: Attention = 1


class OperationEntry(_Object):
    """`machines` has its duration on each alternative, and `after` names all its predecessors.

    In place of `machines`: `ways` where the needs differ, or a `lead_time` for a step on the clock.
    `transfer` is the share of the pieces that the job's next step can start with: 0.25 or "10/40".
    With a `size`, each duration has a rate: in `rates` by machine, or as the `rate` of a way or of
    the lead time. `after_orders` names the products that must be finished before it starts.

    With `hand_over`, another operator may take it over when its own leaves. Its successors start at
    most `longest_wait` after its end. Each piece takes `load_per_piece` of an oven's capacity;
    without a `size` it is one piece. `same_machine_as` names another operation of its job.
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
    size: Size | None = None
    rates: dict[str, Rate] | None = None
    rate: Rate | None = None
    progress: StepProgress | None = None
    release_from_start: bool = False
    carried: Texts | None = None
    after_orders: tuple[Name, ...] = ()
    lead_in_working_days: bool = False
    wait_in_working_days: bool = False
    spread: Spread | None = None
    setter: Names = ()
    attention: Attention = 1
    hand_over: bool = True
    longest_wait: Ticks | None = None
    load_per_piece: Load = 1
    same_machine_as: Name | None = None


class Withheld(_Object):
    """An order that is not planned: on hold, or blocked by the parts or orders in `causes`."""

    product: Product
    operations: tuple[OperationEntry, ...]
    reason: Literal["held", "blocked"]
    causes: tuple[str, ...] = ()


class Export(_Object):
    """What a plant's tables say of themselves. `map` is the text of the map that read them."""

    has_start: bool = True
    has_progress: bool = False
    map: str = ""
    orders_left_out: tuple[tuple[str, Reason], ...] = ()
    withheld: tuple[Withheld, ...] = ()
    not_started: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    patterns: tuple[tuple[str, tuple[str, ...]], ...] = ()


class Instance(_Object, kw_only=True):
    """A MISA scheduling problem. Times are ticks; with a `start`, moments may be ISO dates.

    `transport[a][b]` is the time from shop a to b, and back unless the way back is given.
    `vendors` names those that work on the clock; one that is only in a `vendor` may be left out.
    `listing` names the operations by position, where that is not their sequence in the file.
    """

    schema: str | None = field(default=None, name="$schema")
    format: Literal["misa-instance"] | None = None
    version: Literal[1, 2, 3]
    start: str | None = None
    tick_seconds: Annotated[int, Meta(ge=1, le=10**9)] | None = None
    timezone: Name | None = None
    objective: Objective | None = None
    timing: Timing = "early"
    buffer: Ticks = 0
    spread: Spread | None = None
    working_days: WorkingDays | None = None
    shops: tuple[Name, ...]
    transport: dict[str, dict[str, Ticks]] = {}
    machines: tuple[Machine, ...]
    resources: tuple[Resource, ...] = ()
    vendors: tuple[Name, ...] = ()
    actuals: tuple[Actuals, ...] = ()
    products: tuple[Product, ...]
    jobs: tuple[Job, ...] = ()
    operations: tuple[OperationEntry, ...]
    listing: tuple[Name, ...] = ()
    export: Export | None = None


def plain(number: float) -> float:
    """A whole number as an integer."""
    return int(number) if number % 1 == 0 else number


def schema() -> dict[str, Any]:
    dialect = "https://json-schema.org/draft/2020-12/schema"
    made = {"$schema": dialect, "title": "MISA instance", **msgspec.json.schema(Instance)}
    text = json.dumps(made).replace(OperationEntry.__name__, "Operation")
    result: dict[str, Any] = json.loads(text)
    result["$defs"]["Operation"]["oneOf"] = [
        {"required": [key], "properties": {key: {"not": {"type": "null"}}}}
        for key in PLACES_OF_WORK
    ]
    return result
