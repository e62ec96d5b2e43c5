"""The bills of materials of an export, and which of them makes a product."""

import re
from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from misa.io.export.questions import answer, ask, setting_line
from misa.io.export.settings import Settings
from misa.io.export.systems.records import Record, conversion, is_ticked, listed, records, text
from misa.io.tables.notation import Notation
from misa.io.tables.settings_sheet import choice
from misa.io.tables.sheet import Sheet, cell_text, keyword
from misa.io.tables.table import Table, TableRow
from misa.model.names import name_key

# Odoo shows a variant as "[code] Template (value, value)".
_CODE = re.compile(r"^\[[^\]]*\] *")
_VALUES = re.compile(r" *\(([^()]*)\)$")
_SEVERAL = {"first": "first", "last": "last", "one": "one"}
_NOT_SUBMITTED = ("0", "2", "draft", "cancelled")


@dataclass(eq=False)
class Bill:
    """`head` is its first row. `name` is blank if the export gives none."""

    head: TableRow
    name: str
    lines: list[TableRow] = field(default_factory=list)
    operations: list[TableRow] = field(default_factory=list)

    @property
    def title(self) -> str:
        """Its name with its product, as Odoo's references need not be unique."""
        product = text(self.head, "parent")
        return self.name if product in self.name else f"{self.name}: {product}"

    @property
    def is_kit(self) -> bool:
        kind = keyword(self.head.cell("bill type"))
        return kind in ("kit", "phantom") or is_ticked(self.head, "phantom bill")

    @property
    def is_subcontracted(self) -> bool:
        return keyword(self.head.cell("bill type")).startswith("subcontract")


class Make(NamedTuple):
    """A product as one bill makes it. A template's bill makes each of its variants."""

    product: str
    bill: Bill

    @property
    def operations(self) -> list[Record]:
        found = records(self.bill.operations, "step name", "machine", "work centre")
        return self._own(found, "operation variants")

    @property
    def lines(self) -> list[TableRow]:
        found = records(self.bill.lines, "component")
        return [one[0] for one in self._own(found, "line variants")]

    def _own(self, found: list[Record], column: str) -> list[Record]:
        """The lines or operations that apply to this variant, as `column` says."""
        if not found or column not in found[0][0].table:
            return found
        return [one for one in found if self._takes(listed(one, column))]

    def _takes(self, conditions: list[str]) -> bool:
        """Each is like "Colour: Red". The variant needs one listed value of every attribute."""
        if not conditions or not (found := _VALUES.search(self.product)):
            return True
        own = set(map(name_key, found[1].split(",")))
        fits: dict[str, bool] = defaultdict(bool)
        for condition in conditions:
            attribute, _, value = condition.rpartition(": ")
            fits[attribute] |= name_key(value) in own
        return all(fits.values())


class Part(NamedTuple):
    """A line of a bill, with its `quantity` for one parent. A bought part has no `make`."""

    row: TableRow
    product: str
    make: Make | None
    quantity: Fraction


class Bills:
    """Cells are read only once a bill is needed, so the other bills may hold anything."""

    def __init__(
        self, tables: Mapping[str, Table], sheet: Sheet, settings: Settings, notation: Notation
    ) -> None:
        self._settings, self._notation = settings.sheet, notation
        self._is_odoo = settings.map.system == "odoo"
        self._several = settings.sheet.read("several bills", lambda cell: choice(cell, _SEVERAL))
        self._of: dict[str, list[Bill]] = defaultdict(list)
        self._spellings: dict[str, str] = {}
        self.parts, self.quantity = cache(self._parts), cache(self._quantity)
        self._keys = cache(self._product_keys)
        self._gather(tables["bom"], tables["routings"], sheet)

    def ordered(self, row: TableRow) -> Make | None:
        return self._make(row, "item", "bill")

    def products(self) -> list[str]:
        """Those that an order can make."""
        usable = (bill for bills in self._of.values() for bill in bills if _is_in_use(bill))
        heads = (bill.head for bill in usable if not bill.is_kit)
        return [*dict.fromkeys(text(head, "variant") or text(head, "parent") for head in heads)]

    def usual(self, typed: str) -> Make | None:
        """As for an order that names no bill."""
        for key, _ in self._keys(typed):
            if usable := list(filter(_is_in_use, self._of[key])):
                product = self._spellings.setdefault(name_key(typed), typed)
                return Make(product, self._chosen(product, usable))
        return None

    def _quantity(self, bill: Bill) -> Fraction:
        quantity = bill.head.read("base quantity", self._notation.number)
        if quantity is not None and quantity <= 0:
            bill.head.fault("base quantity", "the quantity of a bill must be more than 0")
            return Fraction(1)
        return quantity or Fraction(1)

    def _gather(self, lines: Table, operations: Table, sheet: Sheet) -> None:
        """The first rows are found in `sheet`, so that a map which skips one skips its bill."""
        rows = {row.number: row for row in lines}
        unskipped = Table(sheet, {}, (), lines.mistakes, lines.header)
        firsts = [row.number for row in unskipped if row.has("parent")]
        bills: list[Bill | None] = [None]
        bills += (self._bill(rows[first]) if first in rows else None for first in firsts)
        for row in lines:
            if bill := bills[bisect(firsts, row.number)]:
                bill.lines.append(row)
        for row in operations:
            if bill := bills[bisect(firsts, row.number)]:
                bill.operations.append(row)

    def _bill(self, head: TableRow) -> Bill:
        """A row that repeats an ID goes on with that bill. Two may share a reference in Odoo."""
        known = self._of[name_key(text(head, "variant") or text(head, "parent"))]
        name = text(head, "bill")
        may_go_on = self._several == "one" or (name and not self._is_odoo)
        if not (may_go_on and known and known[-1].name == name):
            known.append(Bill(head, name))
        return known[-1]

    def _parts(self, make: Make) -> list[Part]:
        parts, base = [], self.quantity(make.bill)
        for row in make.lines:
            column = "stock quantity" if row.has("stock quantity") else "quantity"
            quantity = row.read(column, self._notation.number, required=True)
            if not quantity or is_ticked(row, "not exploded"):
                continue
            made = self._make(row, "component", "line bill", make.bill)
            if made and column == "quantity":
                quantity *= conversion(row, "line uom", text(made.bill.head, "bill uom"))
            parts.append(
                Part(row, text(row, "component"), made, quantity / base if base != 1 else quantity)
            )
        return parts

    def _make(self, row: TableRow, column: str, naming: str, of: Bill | None = None) -> Make | None:
        """Of the product in `column`. The column `naming` may say by which bill.

        "Frame (raw)" in a line `of` the bill of "Frame" is another product, and no variant.
        """
        typed = text(row, column)
        if not (keys := self._keys(typed)):
            return None
        product = self._spellings.setdefault(name_key(typed), typed)
        found = [self._of[key] for key, is_own in keys if is_own or of not in self._of[key]]
        if named := text(row, naming):
            every = [bill for bills in found for bill in bills]
            if bills := [bill for bill in every if _is_called(bill, named)]:
                return Make(product, self._chosen(product, bills))
            if every and all(bill.name for bill in every):
                row.fault(naming, f'the export has no bill of materials "{named}"', "unknown-name")
        for bills in found:
            if usable := list(filter(_is_in_use, bills)):
                return Make(product, self._chosen(product, usable))
        return None

    def _product_keys(self, typed: str) -> list[tuple[str, bool]]:
        """Those that have bills: the product's own, marked True, and then its template's."""
        own, uncoded = name_key(typed), _CODE.sub("", typed)
        templates = map(name_key, (uncoded, _VALUES.sub("", uncoded))) if self._is_odoo else ()
        return [(key, key == own) for key in dict.fromkeys((own, *templates)) if key in self._of]

    def _chosen(self, product: str, bills: list[Bill]) -> Bill:
        if len(bills) == 1:
            return bills[0]
        stated = f", {cell_text(self._settings.cell('chosen bills'))},".replace(", ", ",")
        preferences: tuple[Callable[[Bill], Fraction | bool], ...] = (
            lambda bill: f",{bill.title},".replace(", ", ",") not in stated or not bill.name,
            lambda bill: not is_ticked(bill.head, "default"),
            lambda bill: bill.head.read("rank", self._notation.number) or False,
        )
        for rank in preferences:
            best = min(map(rank, bills))
            bills = [bill for bill in bills if rank(bill) == best]
        if len(bills) > 1 and not self._several:
            _ask_which(product, bills)
        return bills[-1 if self._several == "last" else 0]


def _is_called(bill: Bill, named: str) -> bool:
    """Odoo shows a bill as "reference: product", or as its product if it has no reference."""
    product = text(bill.head, "parent")
    forms = (bill.name, f"{bill.name}: {product}") if bill.name else (product,)
    return name_key(named) in map(name_key, forms)


def _is_in_use(bill: Bill) -> bool:
    head = bill.head
    is_archived = "active" in head.table and not is_ticked(head, "active")
    return not is_archived and text(head, "document status").lower() not in _NOT_SUBMITTED


def _ask_which(product: str, bills: list[Bill]) -> None:
    rows = ", ".join(str(bill.head.number) for bill in bills)
    names = {bill.name for bill in bills}
    if all(names) and len(names) == len(bills):
        answers = [
            answer(f"If it is made by {bill.name}", setting_line("chosen bills", [bill.title]))
            for bill in bills
        ]
    else:
        answers = [
            answer("If the first bill of a product holds", setting_line("several bills", "first")),
            answer("If the last bill of a product holds", setting_line("several bills", "last")),
        ]
    if len(names) == 1:
        purpose = "If the rows of a product are all one bill"
        answers.append(answer(purpose, setting_line("several bills", "one")))
    message = f'"{product}" has {len(bills)} bills of materials, in rows {rows}. Which one holds?'
    head = bills[1].head
    if name_key(product) != name_key(text(head, "parent")) and "variant" not in head.table:
        message += ' If each is for one variant, export the field "Product Variant" as well.'
    head.table.mistakes.add(head.where("parent"), ask("several-bills", message, *answers))
