"""From an instance to the sheets of a plant. Each job becomes an item of its own, of one piece.

The sheets are read back before they are handed over, so that nothing is lost unnoticed.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

from misa.io.export.notes import Remarks
from misa.io.export.orders.carried_texts import MARK
from misa.io.export.plant.setup_rows import ANY_WORDS
from misa.io.export.reading import instance_from
from misa.io.export.routings.step_sequence import FIRST
from misa.io.export.titles import RULE_COLUMNS
from misa.io.export.writing.calendar_rows import UNIT_NAMES, Calendars, Cells, TimeCells
from misa.io.export.writing.losses import (
    Loss,
    counts_working_days,
    effective_modes,
    effective_rules,
    effective_setups,
    effective_spread,
    in_order,
    overlaps,
    parents,
    require_rules,
    require_same,
    routings,
    with_withheld,
)
from misa.io.tables.durations import seconds_text
from misa.io.tables.mistakes import Mistakes
from misa.io.tables.sheet import Cell, Sheet
from misa.model.carried import Owner
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.master_data import NO_VENDOR
from misa.model.modes import Kind, Mode
from misa.model.names import loose, name_key
from misa.model.order import NO_RULES, Rules

_Rows = Iterator[tuple[Cell, ...]]


def sheets_from(instance: Instance, target: str) -> dict[str, Sheet]:
    """By the names of their tables. `target` names the file in messages."""
    try:
        require_rules(whole := with_withheld(instance))
        held = {one.order.name for one in instance.withheld if one.reason == "held"}
        sheets = _Writer(whole, held).sheets()
        try:
            copy = instance_from(sheets, "the tables", Mistakes(), Remarks())
        except InputError as error:
            raise InputError(_refusal("they would not read back", target), *error.issues) from None
        require_same(instance, copy)
    except Loss as loss:
        raise InputError(_refusal(str(loss), target)) from None
    return sheets


def _refusal(cause: str, target: str) -> Issue:
    message = f"tables cannot hold this instance: {cause}. Write it as .json, which can."
    return Issue("cannot-hold", message, target)


class _Writer:
    def __init__(self, instance: Instance, held: set[str]) -> None:
        self.instance, self.held = instance, held
        self.times = TimeCells(instance.clock)
        self.calendars = Calendars(instance, self.times)
        self.jobs = routings(instance)
        seen: Counter[str] = Counter()
        self.items = []
        for order, job in instance._jobs:
            seen[name_key(name := f"{instance.orders[order].name}/{job}")] += 1
            self.items.append(name if (count := seen[name_key(name)]) == 1 else f"{name} ({count})")
        self.steps = {index: 10 * at for job in self.jobs for at, index in enumerate(job, 1)}
        self.finals = {
            instance._jobs[job][0]: job
            for job, steps in enumerate(self.jobs)
            if not in_order(instance, steps[-1])
        }
        self.parents = parents(instance, self.finals)
        self.has_working_days = counts_working_days(instance)
        self.after = dict(self._branches())
        self.own = [machine for machine in instance.plant.machines if not machine.vendor]
        self.setup_times = [effective_setups(machine.setups) for machine in self.own]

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
            "holidays": _grid((), self.calendars.holidays() if self.has_working_days else ()),
            "setups": self.setups(),
            "shops": self.shops(),
            "families": self.families(),
            "settings": self.settings(),
        }
        named = {name: list(rows) for name, rows in tables.items()}
        return {name: Sheet(name, rows, name) for name, rows in named.items() if len(rows) > 1}

    def orders(self) -> _Rows:
        titles = "order", "item", "quantity", "arrival", "due", "weight", "output shop"
        return _grid((*titles, *self._carried("product", 0)), self._order_rows())

    def _order_rows(self) -> Iterator[Cells]:
        instance = self.instance
        for index, order in enumerate(instance.orders):
            shop = order.output_shop
            row: Cells = {
                "order": order.name,
                "item": self.items[self.finals[index]] if index in self.finals else "",
                "quantity": 1,
                "arrival": self.times.moment(order.arrival),
                "due": "" if order.due is None else self.times.end(order.due),
                "weight": order.weight,
                "output shop": "" if shop is None else instance.shops[shop],
                "status": "on hold" if order.name in self.held else "",
                **self._carried("product", index),
            }
            if (waiting := self.parents.get(order.name)) is not None:
                row["parent order"] = instance.orders[instance._order_of[waiting]].name
                row["parent step"] = self.steps[waiting]
            yield row

    def bom(self) -> _Rows:
        """A release is written as a bought part with a lead time."""
        instance, job_of = self.instance, self.instance._job_of
        yield "parent", "component", "quantity", "step", "lead time"
        for index, operation in enumerate(instance._operations):
            parent, step = self.items[job_of[index]], self.steps[index]
            for job in dict.fromkeys(job_of[earlier] for earlier in instance._predecessors[index]):
                if job != job_of[index] and instance._jobs[job][0] == instance._order_of[index]:
                    yield parent, self.items[job], 1, step, ""
            wait = operation.release - instance.orders[instance._order_of[index]].arrival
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
        steps = {one.name: self.steps[index] for index, one in enumerate(instance._operations)}
        for index, operation in enumerate(instance._operations):
            shared: Cells = {
                "item": self.items[instance._job_of[index]],
                "step": self.steps[index],
                "setup family": operation.family or "",
                "plan name": operation.name,
                "after": self.after.get(index, ""),
                "same machine as": steps.get(operation.same_machine_as or "", ""),
                **self._rules(effective_rules(instance, index)),
                **self._carried("operation", index),
            }
            in_lots = overlaps(instance, index)
            for mode in effective_modes(instance, index):
                spread = _spread(effective_spread(instance, operation, mode))
                yield {**self._mode(mode, in_lots, operation.rules), **shared, "spread": spread}

    def _carried(self, owner: Owner, index: int) -> Cells:
        columns = self.instance.carried
        return {f"{MARK} {title}": texts[index] for title, of, texts in columns if of == owner}

    def _rules(self, rules: Rules) -> Cells:
        """Of a single piece, the transfer quantity is a share."""
        lengths = {column: getattr(rules, rule) for column, rule in RULE_COLUMNS.items()}
        wait = self.times.wait(rules.wait_after, rules.wait_in_working_days)
        return {
            **{
                column: self.times.length(ticks)
                for column, ticks in lengths.items()
                if ticks != getattr(NO_RULES, RULE_COLUMNS[column])
            },
            "wait after": wait or "",
            "transfer quantity": float(rules.transfer) if rules.transfer else "",
            "at a break": "" if rules.at_break == "pause" else rules.at_break,
            "hand over": "" if rules.hand_over else "no",
            "load per piece": "" if rules.load_per_piece == 1 else rules.load_per_piece,
        }

    def _mode(self, mode: Mode, in_lots: bool, rules: Rules) -> Cells:
        name, length = self.instance.plant.machines[mode.machine].name, self.times.length
        if self.instance.plant.shop_of[mode.machine] is None:
            lead = self.times.wait(mode.duration, rules.lead_in_working_days)
            return {"vendor": "" if name == NO_VENDOR else name, "lead time": lead}
        batch = mode.per_batch if in_lots or mode.setting else mode.duration
        return {
            "machine": name,
            "time per batch": length(batch),
            "time per piece": length(mode.duration - batch),
            "operator": "; ".join(mode.operators),
            "tool": "; ".join(mode.tools),
            "setter": "; ".join(mode.setting),
            "attention": mode.attention if mode.operators and mode.attention < 1 else "",
        }

    def _branches(self) -> Iterator[tuple[int, str]]:
        """The cell under "after" of each operation that does not just follow the step before."""
        job_of = self.instance._job_of
        for index, predecessors in enumerate(self.instance._predecessors):
            own = (earlier for earlier in predecessors if job_of[earlier] == job_of[index])
            before = sorted(self.steps[earlier] for earlier in own)
            if (before or [0]) != [self.steps[index] - 10]:
                yield index, "; ".join(map(str, before)) or FIRST

    def items_table(self) -> _Rows:
        yield "item", "plan name"
        yield from zip(self.items, (job for _, job in self.instance._jobs), strict=True)

    def machines(self) -> _Rows:
        rows: Iterator[Cells] = (
            {
                "machine": machine.name,
                "shop": self.instance.shops[machine.shop],
                "work centre": "; ".join(machine.centres or ()),
                "shift pattern": self.calendars.pattern(machine.calendar),
                "starting family": machine.initial_family or "",
                "spread": _spread(machine.spread),
                "load capacity": machine.load_capacity or "",
            }
            for machine in self.own
        )
        return _grid(("machine", "shop", "work centre", "shift pattern", "starting family"), rows)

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
        return _grid(("machine", "from", "to", "time"), self._setup_rows())

    def _setup_rows(self) -> Iterator[Cells]:
        taken = set(map(loose, self._families()))
        word = next((word for word in ANY_WORDS if word not in taken), ANY_WORDS[0])
        for machine, times in zip(self.own, self.setup_times, strict=True):
            for (before, after), (ticks, operator, needs_parts) in times.items():
                yield {
                    "machine": machine.name,
                    "from": before or word,
                    "to": after or word,
                    "time": self.times.length(ticks),
                    "operator": operator or "",
                    "needs parts": "yes" if needs_parts else "",
                }

    def shops(self) -> _Rows:
        """Needed only where the machines table does not tell the shops and their order."""
        shops = self.instance.shops
        implied = dict.fromkeys(name_key(shops[machine.shop]) for machine in self.own)
        yield ("shop",)
        if list(implied) != list(map(name_key, shops)):
            yield from zip(shops)

    def families(self) -> _Rows:
        """Those that no routing has, and those that would pass for spellings of one another."""
        families = self._families()
        alike = Counter(map(name_key, families))
        run = {one.family for one in self.instance._operations}
        yield ("setup family",)
        yield from zip(
            sorted(one for one in families if one not in run or alike[name_key(one)] > 1)
        )

    def _families(self) -> set[str]:
        named = [name for times in self.setup_times for change in times for name in change]
        firsts = (machine.initial_family for machine in self.own)
        run = (operation.family for operation in self.instance._operations)
        return set(filter(None, (*named, *firsts, *run)))

    def settings(self) -> _Rows:
        instance = self.instance
        is_timed = instance.timing != "early" or instance.buffer
        has_rules = instance.resources or instance._further_rules or self.after or instance.carried
        yield "setting", "value"
        version = 2 if has_rules or is_timed or self.calendars.has_extra else 1
        yield "format version", 3 if self._needs_version_3() else version
        if clock := instance.clock:
            yield "start", self.times.moment(0)
            yield "time zone", clock.timezone or ""
        yield "time unit", UNIT_NAMES[self.times.unit]
        yield "tick", seconds_text(self.times.tick)
        if any(operation.rules.transfer for operation in instance._operations):
            # As the model does with the time for a share of the pieces.
            yield "rounding", "up"
        if self.has_working_days:
            yield "working days", self.calendars.working_days()
        yield "objective", instance.objective or ""
        yield "spread", _spread(instance.spread)
        if is_timed:
            yield "timing", instance.timing
            yield "buffer", self.times.length(instance.buffer)

    def _needs_version_3(self) -> bool:
        """Earlier versions plan orders on hold, and pass over spreads, a last step's wait, and
        the rules for people and ovens."""
        lasts = (one for order in self.instance.orders for one in order.last_operations)
        ends_in_wait = any(one.rules.wait_after for one in lasts)
        is_new = self.parents or self.held or self.has_working_days or ends_in_wait
        # A plan without hand-overs is still valid.
        needs_roster = set(self.instance._roster_rules) - {"hand-overs"}
        return bool(is_new or needs_roster or self.instance._strays)


def _spread(spread: float | None) -> Cell:
    return "" if spread is None else spread or 0


def _grid(titles: tuple[str, ...], rows: Iterable[Cells]) -> _Rows:
    """With these columns, and after them any other that a row fills."""
    kept = list(rows)
    filled = (title for row in kept for title, cell in row.items() if cell != "")
    header = tuple(dict.fromkeys((*titles, *filled)))
    yield header
    yield from (tuple(row.get(title, "") for title in header) for row in kept)
