"""From an instance to the sheets of a plant. Each job becomes an item of its own, of one piece.

The sheets are read back before they are handed over, so that nothing is lost unnoticed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from misa.io.export.orders.carried_texts import MARK
from misa.io.export.reading import instance_from
from misa.io.export.routings.step_sequence import FIRST
from misa.io.export.titles import VERSION
from misa.io.export.writing.calendar_rows import UNIT_NAMES, Calendars, Cells, TimeCells
from misa.io.export.writing.losses import (
    Loss,
    effective_step,
    require_rules,
    require_same,
    routings,
)
from misa.io.tables.durations import seconds_text
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.names import loose
from misa.io.tables.sheet import Cell, Sheet
from misa.model.carried import Owner
from misa.model.errors import InputError
from misa.model.flat_views import StepView as Step
from misa.model.instance import Instance
from misa.model.master_data import NO_VENDOR
from misa.model.modes import Kind, Mode

_Rows = Iterator[tuple[Cell, ...]]


def sheets_from(instance: Instance, target: str) -> dict[str, Sheet]:
    """By the names of their tables. `target` names the file in messages."""
    try:
        require_rules(instance)
        sheets = _Writer(instance).sheets()
        try:
            copy = instance_from(sheets, "the tables", Mistakes(), quiet=True)
        except InputError as error:
            raise Loss(f"they would not read back. {str(error).rstrip('.')}") from None
        require_same(instance, copy)
    except Loss as loss:
        raise InputError(
            f"{target}: tables cannot hold this instance: {loss}. Write it as .json, which can."
        ) from None
    return sheets


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.times = TimeCells(instance.clock)
        self.calendars = Calendars(instance, self.times)
        self.jobs = routings(instance)
        seen: Counter[str] = Counter()
        self.items = []
        for job in instance.jobs:
            seen[loose(name := f"{instance.products[job.product].name}/{job.name}")] += 1
            self.items.append(name if (count := seen[loose(name)]) == 1 else f"{name} ({count})")
        self.steps = {index: 10 * at for job in self.jobs for at, index in enumerate(job, 1)}
        self.after = dict(self._branches())
        places = zip(instance.machines, instance.plant.shop_of, strict=True)
        self.own = [machine for machine, shop in places if shop is not None]

    def sheets(self) -> dict[str, Sheet]:
        shifts = "shift pattern", "days", "from", "to", "repeats every"
        tables = {
            "orders": self.orders(),
            "bom": self.bom(),
            "routings": self.routings(),
            "items": self.items_table(),
            "machines": self.machines(),
            "operators": self.resources("operator"),
            "tools": self.resources("tool"),
            "transport": self.transport(),
            "shifts": _grid(shifts, self.calendars.shifts()),
            "downtime": _grid(("machine", "from", "to"), self.calendars.downtime()),
            "setups": self.setups(),
            "shops": self.shops(),
            "families": self.families(),
            "settings": self.settings(),
        }
        named = {name: list(rows) for name, rows in tables.items()}
        return {name: Sheet(name, rows, name) for name, rows in named.items() if len(rows) > 1}

    def orders(self) -> _Rows:
        instance = self.instance
        yield (
            "order",
            "item",
            "quantity",
            "arrival",
            "due",
            "weight",
            "output shop",
            *self._carried("product", 0),
        )
        finals = {
            instance.jobs[job].product: self.items[job]
            for job, steps in enumerate(self.jobs)
            if not instance._successors[steps[-1]]
        }
        for index, (name, arrival, due, weight, shop) in enumerate(instance.products):
            times = self.times.moment(arrival), "" if due is None else self.times.end(due)
            output = "" if shop is None else instance.shops[shop]
            yield (
                name,
                finals.get(index, ""),
                1,
                *times,
                weight,
                output,
                *self._carried("product", index).values(),
            )

    def bom(self) -> _Rows:
        """A release is written as a bought part with a lead time."""
        instance = self.instance
        yield "parent", "component", "quantity", "step", "lead time"
        for index, operation in enumerate(instance.operations):
            parent, step = self.items[operation.job], self.steps[index]
            for job in dict.fromkeys(instance.operations[i].job for i in operation.predecessors):
                if job != operation.job:
                    yield parent, self.items[job], 1, step, ""
            wait = operation.release - instance.products[instance._order_of[index]].arrival
            if wait > 0:
                yield parent, f"Material for {operation.name}", 1, step, self.times.length(wait)

    def routings(self) -> _Rows:
        titles = "item", "step", "machine", "time per batch", "time per piece", "setup family"
        # Without its column, the table of a kind would not be read.
        kinds = sorted({one.kind for one in self.instance.resources})
        carried = self._carried("operation", 0)
        return _grid((*titles, "plan name", *kinds, *carried), self._routing_rows())

    def _routing_rows(self) -> Iterator[Cells]:
        instance = self.instance
        for index, operation in enumerate(instance.operations):
            step = effective_step(instance, index)
            overlaps = step.transfer is not None or any(
                instance._transfer(earlier, index) for earlier in operation.predecessors
            )
            shared: Cells = {
                "item": self.items[operation.job],
                "step": self.steps[index],
                "setup family": operation.family or "",
                "plan name": operation.name,
                "after": self.after.get(index, ""),
                **self._rules(step),
                **self._carried("operation", index),
            }
            for way in step.ways:
                yield {**self._way(way, overlaps), **shared}

    def _carried(self, owner: Owner, index: int) -> Cells:
        columns = self.instance.carried
        return {f"{MARK} {title}": texts[index] for title, of, texts in columns if of == owner}

    def _rules(self, step: Step) -> Cells:
        """Of a single piece, the transfer quantity is a share."""
        return {
            "wait after": self.times.length(step.wait_after) or "",
            "transfer quantity": float(step.transfer) if step.transfer else "",
            "at a break": "" if step.at_break == "pause" else step.at_break,
        }

    def _way(self, way: Mode, overlaps: bool) -> Cells:
        name, length = self.instance.machines[way.machine].name, self.times.length
        if self.instance.plant.shop_of[way.machine] is None:
            return {"vendor": "" if name == NO_VENDOR else name, "lead time": length(way.duration)}
        batch = way.per_batch if overlaps else way.duration
        return {
            "machine": name,
            "time per batch": length(batch),
            "time per piece": length(way.duration - batch),
            "operator": "; ".join(way.operators),
            "tool": "; ".join(way.tools),
        }

    def _branches(self) -> Iterator[tuple[int, str]]:
        """The cell under "after" of each operation that does not just follow the step before."""
        operations = self.instance.operations
        for index, operation in enumerate(operations):
            own = (i for i in operation.predecessors if operations[i].job == operation.job)
            before = sorted(self.steps[earlier] for earlier in own)
            if (before or [0]) != [self.steps[index] - 10]:
                yield index, "; ".join(map(str, before)) or FIRST

    def items_table(self) -> _Rows:
        yield "item", "plan name"
        yield from zip(self.items, (job.name for job in self.instance.jobs), strict=True)

    def machines(self) -> _Rows:
        yield "machine", "shop", "work centre", "shift pattern", "starting family"
        for name, shop, calendar, _, family in self.own:
            yield (
                name,
                self.instance.shops[shop],
                "",
                self.calendars.pattern(calendar),
                family or "",
            )

    def resources(self, kind: Kind) -> _Rows:
        rows: Iterator[Cells] = (
            {
                kind: one.name,
                # Where a cell has no semicolon, commas separate.
                "skills": "; ".join(one.skills) + ";" * any("," in skill for skill in one.skills),
                "shift pattern": self.calendars.pattern(one.calendar),
            }
            for one in self.instance.resources
            if one.kind == kind
        )
        return _grid((kind,), rows)

    def transport(self) -> _Rows:
        shops, times = self.instance.shops, self.instance.transport
        yield "from", "to", "time"
        for a, row in enumerate(times):
            for b, ticks in enumerate(row):
                if a < b or ticks != times[b][a]:
                    yield shops[a], shops[b], self.times.length(ticks)

    def setups(self) -> _Rows:
        yield "machine", "from", "to", "time"
        for machine in self.own:
            for before, after, ticks in machine.setups:
                yield machine.name, before, after, self.times.length(ticks)

    def shops(self) -> _Rows:
        """Needed only where the machines table does not tell the shops and their order."""
        shops = self.instance.shops
        implied = dict.fromkeys(loose(shops[machine.shop]) for machine in self.own)
        yield ("shop",)
        if list(implied) != list(map(loose, shops)):
            yield from zip(shops)

    def families(self) -> _Rows:
        """Those that no routing has."""
        named = {name for machine in self.own for setup in machine.setups for name in setup[:2]}
        named.update(machine.initial_family for machine in self.own if machine.initial_family)
        unused = named - {operation.family for operation in self.instance.operations}
        yield ("setup family",)
        yield from zip(sorted(unused))

    def settings(self) -> _Rows:
        instance = self.instance
        is_timed = instance.timing != "early" or instance.buffer
        has_rules = instance.resources or instance._further_rules or self.after or instance.carried
        yield "setting", "value"
        yield "format version", VERSION if has_rules or is_timed or self.calendars.has_extra else 1
        if clock := instance.clock:
            yield "start", self.times.moment(0)
            yield "time zone", clock.timezone or ""
        yield "time unit", UNIT_NAMES[self.times.unit]
        yield "tick", seconds_text(self.times.tick)
        if any(step.transfer for step in instance.steps):
            # As the model does with the time for a share of the pieces.
            yield "rounding", "up"
        yield "objective", instance.objective or ""
        if is_timed:
            yield "timing", instance.timing
            yield "buffer", self.times.length(instance.buffer)


def _grid(titles: tuple[str, ...], rows: Iterable[Cells]) -> _Rows:
    """With these columns, and after them any other that a row fills."""
    kept = list(rows)
    filled = (title for row in kept for title, cell in row.items() if cell != "")
    header = tuple(dict.fromkeys((*titles, *filled)))
    yield header
    yield from (tuple(row.get(title, "") for title in header) for row in kept)
