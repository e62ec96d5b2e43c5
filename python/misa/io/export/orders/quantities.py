"""The quantities of orders and of components, and the blanks among them."""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import cache

from misa.io.export.questions import answer, ask, skip_line, word_line
from misa.io.export.routings.step_times import title_row
from misa.io.tables.notation import Notation
from misa.io.tables.table import Table, TableRow
from misa.model.errors import InputError

_ONE = Fraction(1)


def read_quantity(row: TableRow, notation: Notation) -> Fraction:
    """1 where none is given."""
    quantity = row.read("quantity", notation.number)
    if quantity is not None and quantity.numerator < 0:
        row.fault("quantity", f"the quantity must be 0 or more, not {row.text('quantity')}")
        return _ONE
    return _ONE if quantity is None else quantity


class BlankCells:
    """Asks about a blank in a column where 1 is no safe guess, as its other cells show."""

    def __init__(self, table: Table, notation: Notation) -> None:
        self._table, self._notation = table, notation
        self._numbers = cache(self._filled)

    def check_quantity(self, row: TableRow, name: str) -> bool:
        """Whether it asks. `name` is that of the row's table in a map."""
        if not self._is_doubtful(row, "quantity", lambda _: True):
            return False
        table = row.source_row("quantity").table
        answers = [answer("If a blank is one piece", word_line(name, "quantity", "", 1))]
        # In the steps, the quantity may stand in one row of each order.
        if name != "steps" and not table.header.places.get("quantity"):
            line = skip_line(name, str(title_row(table).cell("quantity")), "")
            answers.append(answer("If rows without a quantity are to be left out", line))
        cause = "the quantity is blank, though other rows have one"
        row.fault("quantity", ask("blank-cell", cause, *answers))
        return True

    def check_base(self, row: TableRow, name: str) -> None:
        if self._is_doubtful(row, "base quantity", lambda numbers: numbers != {1}):
            cause = "the base quantity is blank, though other rows have one. Fill it in"
            line = word_line(name, "base quantity", "", 1)
            one = answer("If a row without one is for one piece", line)
            row.fault("base quantity", ask("blank-cell", f"{cause}, unless it is 1", one))

    def check_weight(self, row: TableRow, name: str) -> None:
        """A blank is the lowest weight, unless 1 would put it above an order that has one."""
        if self._is_doubtful(row, "weight", lambda numbers: any(0 < one < 1 for one in numbers)):
            least = float(min(one for one in self._numbers("weight") if one > 0))
            answers = (
                answer(f"If a blank is a weight of {one:g}", word_line(name, "weight", "", one))
                for one in (1, least)
            )
            cause = "the weight is blank, though other orders have one"
            row.fault("weight", ask("blank-cell", cause, *answers))

    def _is_doubtful(
        self, row: TableRow, column: str, test: Callable[[set[Fraction]], bool]
    ) -> bool:
        if column not in self._table or row.has(column):
            return False
        numbers = self._numbers(column)
        return bool(numbers) and column in row.source_row(column).table and test(numbers)

    def _filled(self, column: str) -> set[Fraction]:
        numbers = set()
        for cell in set(self._table.cells(column)):
            with suppress(InputError):
                if (number := self._notation.number_or_none(cell)) is not None:
                    numbers.add(number)
        return numbers
