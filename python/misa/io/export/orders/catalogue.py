"""What the plant makes and buys: the bill of materials, joined to the routings and the items."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from misa.io.export.maps.export_map import word_key
from misa.io.export.orders.bill_lines import BillLines
from misa.io.export.orders.needing_steps import steps_of_item, steps_of_order
from misa.io.export.orders.quantities import BlankCells, read_quantity
from misa.io.export.questions import answer, ask, word_line
from misa.io.export.routings.routing_step import Routing
from misa.io.export.routings.step_groups import SAME_NUMBER
from misa.io.export.routings.step_rules import pieces
from misa.io.export.routings.step_times import base_quantity
from misa.io.export.routings.versions import in_use, versions_of
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.times.timescale import Timescale
from misa.io.tables.durations import in_working_days
from misa.io.tables.settings_sheet import yes_or_no
from misa.io.tables.sheet import Cell, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError, did_you_mean
from misa.model.names import Names, name_key
from misa.model.validation import CYCLE_NAMES

_BUY = {"buy", "bought", "purchase", "purchased", "b", "p", "external", "外购", "采购"}
_PHANTOM = {"phantom", "kit", "虚拟件"}
_MAKE = {"make", "made", "manufactured", "m", "inhouse", "自制", *_PHANTOM}
# Comparing names is slow, so a file with many items gets a suggestion for its first mistakes only.
_NAMES_COMPARED = 50_000
_PHANTOM_STEPS = SettingQuestion(
    "phantom steps",
    {
        "planned": "If the steps of a phantom are work that has to be done",
        "left out": "If they are not done, or are part of the steps of its parent",
    },
)


class Component(NamedTuple):
    """A line of the bill of materials. `steps` are positions in the parent's routing."""

    item: str
    quantity: Fraction
    steps: tuple[int, ...]
    row: TableRow


class Supply(NamedTuple):
    """A bought part that comes `lead_time` seconds after the order, if `row` gives one."""

    lead_time: Fraction | None
    row: TableRow


class Purchase(NamedTuple):
    line: Component
    supply: Supply


class OwnRouting(NamedTuple):
    """The steps of one order, which need not name its item. `version` may choose its bill."""

    item: str | None
    routing: Routing
    version: str = ""


class Catalogue:
    """`components` are the made parts and `phantoms` of each item, and have no loop.

    `purchases` are its bought parts, and `slowest` those with the longest lead time of a step.
    `listed` are the rows of the routings that are no steps.

    An order with its `own` steps makes an item of its own, such as "Pump of SO-1". That has the
    components, lots and stock of the item that the order names. It is among the `own_bills` if
    the order names a version of its bill.
    """

    def __init__(
        self,
        tables: Mapping[str, Table],
        routings: dict[str, Routing],
        own: Mapping[str, OwnRouting],
        listed: Iterable[TableRow],
        scale: Timescale,
    ) -> None:
        notes = scale.notes
        self.routings = dict(routings)
        self.purchases: dict[str, list[Purchase]] = {}
        self.phantoms: dict[str, TableRow] = {}
        self.job_names: dict[str, str] = {}
        self.largest_lots: dict[str, tuple[Fraction, TableRow]] = {}
        self.own_bills: set[str] = set()
        self.settings = scale.settings
        self.has_branches = SAME_NUMBER.chosen(scale.settings) == "parallel" or any(
            "after" in tables[name] for name in ("routings", "steps")
        )
        self._made = Names(routings)
        self.usable = tables["routings"].usable or tables["steps"].usable
        self._has_steps = tables["steps"].usable
        self._scale, self._notes = scale, notes
        self._bought: dict[str, Supply] = {}
        self._used: set[str] = set()
        self._unrouted: list[TableRow] = []
        self._without_routing: set[str] = set()
        self._own_items: dict[str, str] = {}
        self._stock_names: dict[str, str] = {}
        self._variants: dict[str, list[str]] = {}
        self._versions: dict[str, str] = {}
        for order, one in own.items():
            self._add_own(order, one)
        orders = tables["orders"] if "parent order" in tables["orders"] else ()
        self._fed = {row.text("item") or "" for row in orders if row.has("parent order")}
        self._phantom_steps = _PHANTOM_STEPS.chosen(scale.settings)
        self._stocked = {row.text("item") or "" for row in tables["stock"]}
        for table, column in (("items", "item"), ("bom", "component")):
            for row in tables[table]:
                self._add_phantom(row, column)
        self.components: dict[str, list[Component]] = {
            item: [] for item in (*self.routings, *self.phantoms)
        }
        for row in tables["items"]:
            self._add_item(row)
            self._add_largest_lot(row)
        for row in listed:
            self._add_item(row)
            if row.has("lead time") and self._made.find(row.text("item") or ""):
                cause = "the lead time of a made item has no effect. For a wait, give it a step."
                notes.no_effect(row, "lead time", cause)
        for row in tables["bom"]:
            if (name := row.text("component")) and (supply := self._supply(row, name)):
                self._bought.setdefault(name, supply)
        self._blanks = BlankCells(tables["bom"], scale.notation)
        self._add_bills(tables["bom"])
        for item, row in self.phantoms.items():
            if item in self._used and not (self.components[item] or item in self.purchases):
                cause = "this phantom has no components, so it adds nothing to its parents"
                notes.no_effect(row, "phantom" if row.has("phantom") else "bought", cause)
        self.slowest = {item: _slowest(lines) for item, lines in self.purchases.items()}
        self.bottom_up = list(self._without_loops())

    def known(self, typed: str) -> str | None:
        """The name of a made item, a phantom or a bought item."""
        return self._made.find(typed) or (typed if typed in self._without_routing else None)

    def stock_name(self, item: str) -> str:
        return self._stock_names.get(item, item)

    def with_phantoms(self, items: Iterable[str]) -> set[str]:
        """Some made items, and the phantoms that go into them."""
        found, pending = set[str](), list(items)
        while pending:
            if (item := pending.pop()) not in found:
                found.add(item)
                pending += (one.item for one in self.components[item] if one.item in self.phantoms)
        return found

    def resembled(self, typed: str) -> str | None:
        """The known item that differs only in punctuation or in leading zeros."""
        return self._outlines.get(keyword(typed).lstrip("0"))

    @cached_property
    def _outlines(self) -> dict[str, str]:
        return {
            keyword(item).lstrip("0"): item
            for item in (*self.routings, *sorted(self._without_routing))
        }

    def of_job(self, typed: str) -> str | None:
        """The made item with this name, or with this plan name."""
        return self._made.find(typed) or self._planned.get(name_key(typed))

    @cached_property
    def _planned(self) -> dict[str, str]:
        return {name_key(name): item for item, name in self.job_names.items()}

    def ordered(self, row: TableRow, order: str) -> str | None:
        if own := self._own_items.get(order):
            return own if self.routings[own] else None
        if self._has_steps and self._made.find(row.text("item") or "") is None:
            remedy = "Give it rows in the steps table, or name an item that has a routing."
            row.fault("order", f'order "{order}" has no steps. {remedy}', "no-routing")
            return None
        item = self.known(row.text("item") or "") if self.phantoms else None
        if item in self.phantoms and item not in self.routings:
            cause = f'"{item}" is a phantom, which is never made.'
            row.fault("item", f"{cause} Order its components, or give it a routing.")
            return None
        return self.made(row, "item", "An order needs an item that the plant makes.")

    def made(self, row: TableRow, column: str, remedy: str = "Give it a routing.") -> str | None:
        """The made item that a cell names."""
        if (typed := row.text(column, required=True)) is None or not self.usable:
            return None
        if (item := self._made.find(typed)) is not None:
            self._used.add(item)
        else:
            is_quick = len(row.table.mistakes) * len(self.routings) < _NAMES_COMPARED
            nearest = did_you_mean(typed, self._made) if is_quick else ""
            row.fault(column, f'item "{typed}" has no routing.{nearest} {remedy}', "no-routing")
        return item

    def check_use(self, idle: Container[str]) -> None:
        """Once the orders are read. The items of those left out are `idle`, and need no routing."""
        # A lead time alone is too weak a sign of being bought for an item that has a bill.
        doubtful = (name for name, one in self._bought.items() if not one.row.has("bought"))
        names = (*self._made, *self._variants, *doubtful) if self._unrouted else ()
        made = set(map(keyword, names))
        for row in self._unrouted:
            parent = row.text("parent") or ""
            if parent in idle:
                continue
            if not parent or keyword(parent) in made:
                self.made(row, "parent", 'Give it a routing, or write yes under "phantom".')
            else:
                cause = "this parent has no routing, so it is not made and needs no components"
                self._notes.no_effect(row, "parent", cause)
        # Steps under a second spelling would be dropped unseen.
        unused = [item for item in self._made if item not in self._used and self.routings[item]]
        alike = {keyword(item): item for item in sorted(self._used)} if unused else {}
        for item in unused:
            if meant := alike.get(keyword(item)):
                self._check_stray_steps(item, meant)

    def _check_stray_steps(self, item: str, meant: str) -> None:
        """Two items may be spelt nearly alike, but then each has a routing from its first step."""
        row, others = self.routings[item][0].row, self.routings.get(meant, ())
        cause = f'nothing uses "{item}", so its steps are no part of "{meant}"'
        if not {one.key for one in others}.isdisjoint(one.key for one in self.routings[item]):
            self._notes.no_effect(row, "item", cause)
        elif word_key(item) not in self.settings.map.values.get("routings", {}).get("item", {}):
            answers = (
                answer(purpose, word_line("routings", "item", item, name))
                for purpose, name in (
                    (f'If it is "{meant}"', meant),
                    ("If it is another item", item),
                )
            )
            row.fault("item", ask("similar-name", cause, *answers))

    def _add_own(self, order: str, own: OwnRouting) -> None:
        typed, routing, version = own
        item = f"{typed} of {order}" if typed else order
        while item in self.routings:
            item += " "
        self._own_items[order], self.routings[item] = item, routing
        self.job_names[item] = typed or order
        self._stock_names[item], self._versions[item] = "", version
        if typed:
            name = self._stock_names[item] = self._name_of(typed)
            self._variants.setdefault(name, []).append(item)

    def _name_of(self, typed: str) -> str:
        if (item := self._made.find(typed)) is None:
            self._without_routing.add(typed)
        return item or typed

    def _made_as(self, typed: str) -> list[str]:
        """The item if it has a routing, and those of the orders that make it by their own steps."""
        item = self._made.find(typed)
        return [*([item] if item else ()), *self._variants.get(self.known(typed) or "", ())]

    def _add_phantom(self, row: TableRow, column: str) -> None:
        is_marked = row.read("phantom", _is_phantom) or keyword(row.cell("bought")) in _PHANTOM
        if is_marked and (typed := row.text(column, required=True)):
            item = self._name_of(typed)
            if item not in self.routings or self._phantom_steps != "planned":
                self.phantoms.setdefault(item, row)

    def _add_item(self, row: TableRow) -> None:
        if (typed := row.text("item")) is None:
            return
        if name := row.text("plan name"):
            self.job_names.update(dict.fromkeys(self._made_as(typed), name))
        listed = keyword(row.table.sheet.name).startswith(("bought", "purchased"))
        if supply := self._supply(row, typed, listed):
            self._bought[typed] = supply

    def _add_largest_lot(self, row: TableRow) -> None:
        if not (size := pieces(row, "largest lot", self._scale.notation)):
            return
        if not (items := self._made_as(row.text("item", required=True) or "")):
            cause = "a largest lot has no effect on an item without a routing"
            self._notes.no_effect(row, "largest lot", cause)
        else:
            for item in items:
                known, first = self.largest_lots.setdefault(item, (size, row))
                if known != size:
                    cause = f'row {first.number} gives "{self.stock_name(item)}" another.'
                    row.fault("largest lot", f"{cause} Keep one.")

    def _supply(self, row: TableRow, typed: str, listed: bool = False) -> Supply | None:
        """A lead time is a sign of being bought only for an item without a routing."""
        bought = row.read("bought", _is_bought) or (listed and not row.has("bought"))
        if self.phantoms and self.known(typed) in self.phantoms:
            if bought:
                row.fault("bought", f'item "{typed}" is marked as bought, but is a phantom')
            return None
        if self._made.find(typed) is not None:
            if bought:
                row.fault("bought", f'item "{typed}" is marked as bought, but has a routing')
            return None
        if bought or (row.has("lead time") and not row.has("bought")):
            return Supply(self._scale.seconds(row, "lead time"), row)
        return None

    def _add_bills(self, table: Table) -> None:
        bills: dict[str, list[TableRow]] = {}
        for row in table:
            typed = row.text("parent") or ""
            bills.setdefault(self.known(typed) or typed, []).append(row)
        lines = BillLines(table, self.settings)
        for name, rows in bills.items():
            versions, variants = versions_of(rows), self._variants.get(name, [])
            usual, question = in_use(
                versions, f'the bill of "{rows[0].text("parent")}"', self.settings
            )
            if question:
                usual[0].fault("version", question)
            for version, own in versions.items() if len(versions) > 1 else ():
                if version and (
                    chosen := [one for one in variants if self._versions[one] == version]
                ):
                    self.own_bills.update(chosen)
                    for row in lines.counted(own):
                        self._add_line(row, None, chosen)
            parent = self._made_or_phantom(name)
            others = [one for one in variants if one not in self.own_bills]
            if not parent and not variants:
                self._unrouted += rows
            for row in lines.counted(usual):
                self._add_line(row, parent, others)

    def _add_line(self, row: TableRow, parent: str | None, variants: Sequence[str]) -> None:
        """A line with a quantity of 0 is an option that is not taken."""
        if not (quantity := read_quantity(row, self._scale.notation)):
            return
        self._blanks.check_quantity(row, "bom")
        self._blanks.check_base(row, "bom")
        needed = {
            variant: steps_of_order(row, self.routings[variant], self.settings)
            for variant in variants
        }
        if parent:
            self._used.add(parent)
            routing = self.routings.get(parent)
            needed[parent] = () if routing is None else steps_of_item(row, parent, routing)
        if (base := base_quantity(row, self._scale)) != 1:
            quantity /= base
        typed = row.text("component") or ""
        item = self._made_or_phantom(typed) or self._made_by_order(typed)
        if item is None and (supply := self._source(row, typed)):
            self._without_routing.add(typed)
            for parent, steps in needed.items():
                line = Component(typed, quantity, steps, row)
                self.purchases.setdefault(parent, []).append(Purchase(line, supply))
        elif item is None:
            remedy = 'if it is bought, write yes under "bought" or give a "lead time".'
            self.made(row, "component", f"Give it one or, {remedy}")
        else:
            self._used.add(item)
            if item in self.phantoms and item in self.routings and not self._phantom_steps:
                cause = f'"{item}" is a phantom, which is not made by itself, but it has steps'
                row.fault("component", _PHANTOM_STEPS.asked(cause))
            for parent, steps in needed.items():
                self.components[parent].append(Component(item, quantity, steps, row))

    def _made_or_phantom(self, typed: str) -> str | None:
        item = self.known(typed)
        return item if item in self.components else None

    def _made_by_order(self, typed: str) -> str | None:
        """For a component without a routing, the steps of an order that makes it for a parent."""
        if not self._fed or typed not in self._fed or typed in self._bought:
            return None
        return min(self._variants.get(self.known(typed) or "", ()), default=None)

    def _source(self, row: TableRow, typed: str) -> Supply | None:
        """Of an item without a routing. To be in the stock table is a mark of being bought."""
        if supply := self._bought.get(typed):
            return (row.has("lead time") and self._supply(row, typed)) or supply
        is_there = typed in self._stocked or typed in self._fed
        return Supply(None, row) if typed and is_there else None

    def _without_loops(self) -> Iterator[str]:
        """Each item after its components. Notes each row that closes a loop, and drops it."""
        done: set[str] = set()
        for root in self.components:
            path = {} if root in done else {root: iter(tuple(self.components[root]))}
            while path:
                item = next(reversed(path))
                if (part := next(path[item], None)) is None:
                    path.popitem()
                    done.add(item)
                    yield item
                elif part.item in path:
                    self.components[item].remove(part)
                    part.row.fault("component", _loop_text(list(path), part.item), "cycle")
                elif part.item not in done:
                    path[part.item] = iter(tuple(self.components[part.item]))


def _slowest(purchases: list[Purchase]) -> list[Purchase]:
    """Lead times in working days do not compare with others."""
    found: dict[tuple[tuple[int, ...], bool], Purchase] = {}
    for one in purchases:
        key = one.line.steps, in_working_days(one.supply.lead_time)
        if (one.supply.lead_time or 0) > (found.setdefault(key, one).supply.lead_time or 0):
            found[key] = one
    return list(found.values())


def _is_phantom(cell: Cell) -> bool:
    if (word := keyword(cell)) in _PHANTOM | {"normal", "standard", "manufacturethisproduct"}:
        return word in _PHANTOM
    return yes_or_no(cell)


def _is_bought(cell: Cell) -> bool:
    if (word := keyword(cell)) in _BUY or word in _MAKE:
        return word in _BUY
    try:
        return yes_or_no(cell)
    except InputError:
        raise InputError(f'"{cell_text(cell)}" is none of: yes, no, buy, make') from None


def _loop_text(path: list[str], again: str) -> str:
    loop = path[path.index(again) :]
    shown = loop if len(loop) <= CYCLE_NAMES else [*loop[: CYCLE_NAMES - 1], "...", loop[-1]]
    return f"the bill of materials has a loop: {' -> '.join([*shown, again])}"
