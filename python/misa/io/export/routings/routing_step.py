"""One step of a routing, as its rows give it and before any quantity is known."""

import re
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from msgspec import Struct, field

from misa.io.tables.table import TableRow
from misa.model.names import loose, name_key
from misa.model.order import AtBreak
from misa.model.record import Record


class Times(Record, frozen=True):
    """One row, in seconds. It stands for `choices` machines, and `column` gave `piece`.

    `once` counts once for a lot, however many loads it has. `load` is the most pieces in one load,
    and is filled only for one machine and one lot.
    """

    batch: Fraction
    piece: Fraction
    row: TableRow
    choices: int
    operators: tuple[str, ...] = ()
    tools: tuple[str, ...] = ()
    column: str = "time per piece"
    once: Fraction | int = 0
    setters: tuple[str, ...] = ()
    attention: float = 1
    load: Fraction | None = None


class RoutingStep(Struct):
    """Rows with the same item and step are its alternatives; `row` is the first of them.

    `times` has the rows that hold for each machine or vendor, and `loads` the load sizes by the
    number of the row. `stated` has the first row that fills each column of the step as a whole.
    `lengths` has the seconds in each of the `RULE_COLUMNS`, unless they are as if blank.
    `before`, `following` and `same_machine` are positions in the routing. Parallel steps share
    their `key`, and differ in their `label`. `in_oven` tells that one of its machines is an oven.
    `is_tied` tells that it names another step as its `same_machine`, or that one names it.
    `materials` are the rows that tell when material for the step is there.
    `good` is the step's yield. `in_working_days` has "lead time" and "wait after" if they count so.
    """

    name: str
    row: TableRow
    key: str
    label: str = ""
    rows: Sequence[TableRow] = ()
    materials: Sequence[TableRow] = ()
    times: dict[int, list[Times]] = field(default_factory=dict)
    stated: dict[str, TableRow] = field(default_factory=dict)
    loads: dict[int, Fraction] = field(default_factory=dict)
    outside: bool = False
    family: str | None = None
    plan_name: str | None = None
    lengths: dict[str, Fraction] = field(default_factory=dict)
    transfer: Fraction | None = None
    at_break: AtBreak = "pause"
    good: Fraction | int = 1
    spread: float | None = None
    in_working_days: tuple[str, ...] = ()
    hand_over: bool = True
    load_per_piece: Fraction | int = 1
    in_oven: bool = False
    same_machine: int | None = None
    is_tied: bool = False
    before: tuple[int, ...] = ()
    following: tuple[int, ...] = ()

    @property
    def choices(self) -> list[tuple[int, Times]]:
        """A machine and a row for each mode."""
        return [(machine, times) for machine, rows in self.times.items() for times in rows]


Routing = list[RoutingStep]


@lru_cache(maxsize=4096)
def step_key(typed: str) -> str:
    """The same for 10, 010 and 10.0, which spreadsheets turn into each other."""
    if typed.isascii() and typed.isdigit() and len(typed) <= 18:
        return str(int(typed))
    key = loose(typed)
    if re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,18})?(e\+[0-9]{1,2})?|[0-9]{1,18},0{1,2}", key):
        number = Fraction(key.replace(",", "."))
        return key if number % 1 else str(number)
    return name_key(key)
