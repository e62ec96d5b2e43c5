"""From an instance to the sheets of a plant. Each job becomes an item of its own.

The sheets are read back before they are handed over, so that nothing is lost unnoticed.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, time, timedelta

from misa.io.dates import WEEKDAYS, date_cell
from misa.io.durations import DAY, HOUR, MINUTE, seconds_text
from misa.io.mistakes import Mistakes
from misa.io.names import loose
from misa.io.plant.layout import VERSION
from misa.io.plant.losses import Loss, chains, require_same
from misa.io.plant.reading import instance_from
from misa.io.sheet import Cell, Sheet
from misa.model.calendar import Calendar
from misa.model.errors import InputError
from misa.model.instance import Instance

_Rows = Iterator[tuple[Cell, ...]]
_UNIT_NAMES = {HOUR: "hours", MINUTE: "minutes", 1: "seconds"}


def sheets_from(instance: Instance, target: str) -> dict[str, Sheet]:
    """By the names of their tables. `target` names the file in messages."""
    try:
        sheets = _Writer(instance).sheets()
        try:
            copy = instance_from(sheets, "the tables", Mistakes())
        except InputError as error:
            raise Loss(f"they would not read back. {error}") from None
        require_same(instance, copy)
    except Loss as loss:
        raise InputError(
            f"{target}: tables cannot hold this instance: {loss}. Write it as .json, which can."
        ) from None
    return sheets


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.tick = int(instance.clock.tick.total_seconds()) if instance.clock else HOUR
        self.unit = next(unit for unit in _UNIT_NAMES if self.tick % unit == 0)
        self.chains = chains(instance)
        seen: Counter[str] = Counter()
        self.items = []
        for job in instance.jobs:
            seen[loose(name := f"{instance.products[job.product].name}/{job.name}")] += 1
            self.items.append(name if (count := seen[loose(name)]) == 1 else f"{name} ({count})")
        self.steps = {index: 10 * at for chain in self.chains for at, index in enumerate(chain, 1)}
        self.patterns: dict[Calendar, str] = {}
        for machine in instance.machines:
            if machine.calendar.shifts:
                pattern = replace(machine.calendar, downtime=())
                self.patterns.setdefault(pattern, f"Pattern {len(self.patterns) + 1}")

    def sheets(self) -> dict[str, Sheet]:
        tables = (
            *(
                self.orders,
                self.bom,
                self.routings,
                self.items_table,
                self.machines,
                self.transport,
            ),
            *(self.shifts, self.downtime, self.setups, self.shops, self.families, self.settings),
        )
        named = {table.__name__.removesuffix("_table"): list(table()) for table in tables}
        return {name: Sheet(name, rows, name) for name, rows in named.items() if len(rows) > 1}

    def orders(self) -> _Rows:
        instance = self.instance
        yield "order", "item", "quantity", "arrival", "due", "weight", "output shop"
        finals = {
            instance.jobs[job].product: self.items[job]
            for job, chain in enumerate(self.chains)
            if not instance._successors[chain[-1]]
        }
        for index, (name, arrival, due, weight, shop) in enumerate(instance.products):
            times = self._moment(arrival), "" if due is None else self._end(due)
            yield (
                name,
                finals[index],
                1,
                *times,
                weight,
                "" if shop is None else instance.shops[shop],
            )

    def bom(self) -> _Rows:
        """A release is written as a bought part with a lead time."""
        instance = self.instance
        yield "parent", "component", "quantity", "step", "lead time"
        for index, operation in enumerate(instance.operations):
            parent, step = self.items[operation.job], self.steps[index]
            for before in operation.predecessors:
                if (job := instance.operations[before].job) != operation.job:
                    yield parent, self.items[job], 1, step, ""
            wait = operation.release - instance.products[instance._product_of[index]].arrival
            if wait > 0:
                yield parent, f"Material for {operation.name}", 1, step, self._length(wait)

    def routings(self) -> _Rows:
        yield (
            "item",
            "step",
            "machine",
            "time per batch",
            "time per piece",
            "setup family",
            "plan name",
        )
        for index, operation in enumerate(self.instance.operations):
            step = self.items[operation.job], self.steps[index]
            for machine, duration in operation.alternatives:
                where = self.instance.machines[machine].name
                yield (
                    *step,
                    where,
                    self._length(duration),
                    0,
                    operation.family or "",
                    operation.name,
                )

    def items_table(self) -> _Rows:
        yield "item", "plan name"
        yield from zip(self.items, (job.name for job in self.instance.jobs), strict=True)

    def machines(self) -> _Rows:
        yield "machine", "shop", "work centre", "shift pattern", "starting family"
        for name, shop, calendar, _, family in self.instance.machines:
            pattern = self.patterns.get(replace(calendar, downtime=()), "")
            yield name, self.instance.shops[shop], "", pattern, family or ""

    def transport(self) -> _Rows:
        shops, times = self.instance.shops, self.instance.transport
        yield "from", "to", "time"
        for a, row in enumerate(times):
            for b, ticks in enumerate(row):
                if a < b or ticks != times[b][a]:
                    yield shops[a], shops[b], self._length(ticks)

    def shifts(self) -> _Rows:
        yield "shift pattern", "days", "from", "to", "repeats every"
        for calendar, name in self.patterns.items():
            for start, end in calendar.shifts:
                if calendar.period:
                    yield name, "", *map(self._length, (start, end, calendar.period))
                    continue
                day, opens = divmod(start * self.tick, DAY)
                closes = opens + (length := (end - start) * self.tick)
                hours = map(_hour_text, (opens, closes % DAY if length < DAY else closes))
                yield name, WEEKDAYS[day][:3].title(), *hours, ""

    def downtime(self) -> _Rows:
        yield "machine", "from", "to"
        for machine in self.instance.machines:
            for start, end in machine.calendar.downtime:
                yield machine.name, self._moment(start), self._end(end)

    def setups(self) -> _Rows:
        yield "machine", "from", "to", "time"
        for machine in self.instance.machines:
            for before, after, ticks in machine.setups:
                yield machine.name, before, after, self._length(ticks)

    def shops(self) -> _Rows:
        """Needed only where the machines table does not tell the shops and their order."""
        shops = self.instance.shops
        implied = dict.fromkeys(loose(shops[machine.shop]) for machine in self.instance.machines)
        yield ("shop",)
        if list(implied) != list(map(loose, shops)):
            yield from zip(shops)

    def families(self) -> _Rows:
        """Those that no routing has."""
        named = {name for m in self.instance.machines for setup in m.setups for name in setup[:2]}
        named.update(m.initial_family for m in self.instance.machines if m.initial_family)
        unused = named - {operation.family for operation in self.instance.operations}
        yield ("setup family",)
        yield from zip(sorted(unused))

    def settings(self) -> _Rows:
        yield "setting", "value"
        yield "format version", VERSION
        if clock := self.instance.clock:
            yield "start", self._moment(0)
            yield "time zone", clock.timezone or ""
        yield "time unit", _UNIT_NAMES[self.unit]
        yield "tick", seconds_text(self.tick)
        yield "objective", self.instance.objective or ""

    def _length(self, ticks: int) -> int:
        return ticks * self.tick // self.unit

    def _moment(self, ticks: int) -> Cell:
        return date_cell(self.instance.clock, ticks) if self.instance.clock else ticks

    def _end(self, ticks: int) -> Cell:
        """Midnight as the day before, since a date without a time means the end of that day."""
        cell = self._moment(ticks)
        if isinstance(cell, datetime) and cell.time() == time():
            return cell.date() - timedelta(days=1)
        return cell


def _hour_text(seconds: int) -> str:
    text = f"{seconds // HOUR:02}:{seconds % HOUR // MINUTE:02}"
    return f"{text}:{seconds % MINUTE:02}" if seconds % MINUTE else text
