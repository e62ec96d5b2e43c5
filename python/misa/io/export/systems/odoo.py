"""Odoo: an operation takes its work centre's setup and cleanup, and a time for each cycle."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from misa.io.export.questions import answer, ask, map_line, setting_line
from misa.io.export.systems.bills import Make
from misa.io.export.systems.records import Record, is_ticked, listed, seconds, text
from misa.io.export.systems.rewritten_table import Cells
from misa.io.export.systems.system import System
from misa.io.tables.sheet import keyword
from misa.io.tables.table import TableRow
from misa.model.names import name_key

# From this version on, a cycle makes the bill's quantity, and work centres have no own capacity.
_CYCLE_OF_A_BILL = 19
_STANDARD_CALENDAR = "standard40hoursweek"
_STANDARD_WEEK = [
    {"days": "Mon-Fri", "from": "08:00", "to": "12:00"},
    {"days": "Mon-Fri", "from": "13:00", "to": "17:00"},
]
_WHOLE_WEEK = [{"days": "daily", "from": "00:00", "to": "24:00"}]


class _Way(NamedTuple):
    """An operation at one work centre, in seconds. A `cycle` makes up to `capacity` pieces."""

    centre: str
    once: Fraction
    cycle: Fraction
    capacity: Fraction


class Odoo(System):
    def _ways(self, make: Make, row: TableRow, in_fractions: bool) -> Iterator[Cells]:
        cycle = seconds(row, "time per piece", self._notation)
        name = text(row, "machine")
        centre = self._centres.get(name_key(name), [])
        ways = [self._way(make, name, [*centre[:1], row], centre, cycle)]
        ways += (
            self._way(make, text(other[0], "machine"), other[:1], other, cycle)
            for other in self._alternatives(centre)
            if other is not centre
        )
        # The rows of one step have load sizes all or none.
        in_loads = cycle and (in_fractions or any(way.capacity != 1 for way in ways))
        for way in ways:
            times = {"time per batch": way.once, "time per piece": way.cycle}
            if in_loads:
                times = {"time per lot": way.once, "time per batch": way.cycle}
                times["load size"] = way.capacity
            yield {"machine": way.centre, **times}

    def _case_of(self, make: Make) -> str:
        return make.product if "product" in self._tables["machines"] else ""

    def before(self, make: Make, operations: list[Record]) -> list[list[int]] | None:
        head = make.bill.head
        if "dependencies" not in head.table and "blocked by" not in operations[0][0].table:
            return None
        blockers = [
            {name_key(name) for row in one for name in _names(row, "blocked by")}
            for one in operations
        ]
        if not (is_ticked(head, "dependencies") if "dependencies" in head.table else any(blockers)):
            return None
        if len(operations) > 1 and "blocked by" not in operations[0][0].table:
            cause = 'this bill has dependencies. Export the field "Operations/Blocked By" as well.'
            head.fault("dependencies", cause, "missing-column")
        names = [name_key(text(one[0], "step name")) for one in operations]
        if any(blockers) and not all(names):
            cause = 'dependencies need the names of the operations. Export "Operations/Operation".'
            head.fault("dependencies", cause, "missing-column")
        return [
            [at for at, name in enumerate(names) if name in own and at != position]
            for position, own in enumerate(blockers)
        ]

    def hours(self, machine: Record) -> list[Cells]:
        row = machine[0]
        if not (calendar := text(row, "calendar")):
            return []
        if keyword(calendar) != _STANDARD_CALENDAR:
            question = ask(
                "working-hours",
                f'the export names the working hours "{calendar}", but does not say when they are',
                answer(
                    "If all work centres work Monday to Friday, 8 to 12 and 13 to 17",
                    map_line([], "shifts", _STANDARD_WEEK),
                ),
                answer("If all work around the clock", map_line([], "shifts", _WHOLE_WEEK)),
            )
            row.table.mistakes.add(row.where("calendar"), question)
        return list(_STANDARD_WEEK)

    @cached_property
    def _centres(self) -> dict[str, Record]:
        return {name_key(text(one[0], "machine")): one for one in self.machines}

    def _alternatives(self, centre: Record) -> Iterator[Record]:
        """An alternative that is not among the work centres is archived, and takes no work."""
        keys = dict.fromkeys(
            name_key(name) for row in centre for name in _names(row, "alternatives")
        )
        return (self._centres[key] for key in keys if key in self._centres)

    def _way(
        self,
        make: Make,
        name: str,
        rows: list[TableRow],
        centre: Record,
        cycle: Fraction,
    ) -> _Way:
        """A field of the work centre comes from the first of the `rows` that has it."""

        def holder(column: str) -> TableRow:
            return next((row for row in rows if row.has(column)), rows[0])

        notation, special = self._notation, _product_row(centre, make.product)
        once = Fraction()
        for own, usual in (
            ("product setup", "centre setup"),
            ("product cleanup", "centre cleanup"),
        ):
            row, column = (special, own) if special and special.has(own) else (holder(usual), usual)
            once += seconds(row, column, notation)
        efficiency = holder("centre efficiency").read("centre efficiency", notation.number)
        cycle *= 100 / (efficiency or Fraction(100))
        capacity = (
            (special and special.read("product capacity", notation.number))
            or holder("centre capacity").read("centre capacity", notation.number)
            or self._usual_capacity(make)
        )
        return _Way(name, once, cycle, capacity)

    def _usual_capacity(self, make: Make) -> Fraction:
        if (quantity := self._bills.quantity(make.bill)) == 1:
            return quantity
        if "odoo version" not in self._settings:
            head = make.bill.head
            question = ask(
                "odoo-version",
                f'the bill of "{make.product}" is for {float(quantity):g} pieces. Its '
                "times are for one piece up to Odoo 18, and for all of them from Odoo 19 on. "
                "Which Odoo is this?",
                answer("If it is Odoo 18 or older", setting_line("odoo version", 18)),
                answer("If it is Odoo 19 or newer", setting_line("odoo version", 19)),
            )
            head.table.mistakes.add(head.where("base quantity"), question)
        version = self._settings.read("odoo version", self._notation.number) or 0
        return quantity if version >= _CYCLE_OF_A_BILL else Fraction(1)


def _names(row: TableRow, column: str) -> list[str]:
    """A cell with commas may be one name or several."""
    return [text(row, column), *listed([row], column)] if text(row, column) else []


def _product_row(centre: Record, product: str) -> TableRow | None:
    """A work centre's capacity for this product, or else its capacity for any product."""
    rows = {name_key(text(row, "product")): row for row in centre if row.has("product capacity")}
    for_any = rows.get("") if centre and "product" in centre[0].table else None
    return rows.get(name_key(product), for_any)
