"""Which of several titles that fit one column is that column.

The titles alone decide, so an export is read the same way from one day to the next. Where they
do not, the user is asked. The values never choose: they can only turn a choice into a question,
or rule out a vague title.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from misa.io.export.sheets.column_values import Values
from misa.io.export.titles import OF_THE_ORDER, TABLES, Column
from misa.io.tables.header import Doubt, Fit
from misa.io.tables.sheet import keyword

_ENDING = re.compile(r"(?<=.)(id|no|nr|number|code|name|date|time|at)$")
_NUMBER = re.compile(r"\d{1,18}([.,]\d{1,18})?")
_DATE = re.compile(r"\d\D+\d")
_NUMBERING = re.compile(r"(no|nr|number|sequence|seq)$")
_FIGURES = {
    **dict.fromkeys(("number", "length"), re.compile(r"[+-]?[.,]?\d|PT\d")),
    "moment": re.compile(r"\D*\d"),
}
_ADDRESS = {"city", "zip", "zipcode", "postcode", "postalcode", "country", "street", "address"}
_OWN_NAME = "{} is the column's own name"
_PLAINER = "{} names the column more plainly"
# No other table checks these names, so reading the wrong title would go unnoticed.
_UNCHECKED = {
    ("orders", "order"),
    ("steps", "order"),
    ("steps", "machine"),
    ("steps", "work centre"),
}


class Choice(NamedTuple):
    """`undecided` are the titles that have as good a claim as the one `taken`."""

    taken: Fit
    doubts: list[Doubt]
    undecided: list[Fit]


def choose(
    table: str, name: str, fits: Sequence[Fit], values: Values, found: Mapping[str, int]
) -> Choice:
    """`fits` has the more usual first. `found` has the positions of the table's columns."""
    column = TABLES[table].known[name]
    left, reasons = list(fits), dict[Fit, str]()
    for rank, reason in _preferences(table, name, column):
        best = min(left, key=rank)
        cause = reason.replace("{}", f'"{values.title(best.position)}"')
        reasons |= {fit: cause for fit in left if rank(fit) > rank(best)}
        left = [fit for fit in left if fit not in reasons]
    taken, *others = left
    for fit in others:
        if _is_more_usual(table, name, taken, fit):
            reasons[fit] = f'"{values.title(taken.position)}" is the more usual title'
    rivals = [fit for fit in fits if fit != taken]
    undecided = [
        fit
        for fit in rivals
        if fit not in reasons or _values_object(table, name, taken, fit, values, found)
    ]
    reasons |= dict.fromkeys(undecided, "nothing decides between the two")
    return Choice(taken, [Doubt(name, fit.position, reasons[fit]) for fit in rivals], undecided)


def is_contradicted(
    table: str, name: str, fit: Fit, values: Values, found: Mapping[str, int]
) -> bool:
    """Whether a title is vague, and its values could only be mistakes in this column.

    Nor is a capacity in hours that of an oven, or the date of a hand-over a rule.
    """
    column, at = TABLES[table].known[name], fit.position
    if name == "load capacity":
        return bool(fit.unit)
    if name == "hand over":
        return any(values.texts(at)) and values.mostly(at, _DATE.search)
    if not _is_vague(column, fit):
        return False
    if name == "status":
        return fit.word == "state" and not _ADDRESS.isdisjoint(map(keyword, values.titles))
    if table == "steps" and name in OF_THE_ORDER and "order" in found:
        keys = [found[key] for key in ("order", "line") if key in found]
        if values.varies_within(at, keys):
            return True
    figure = _FIGURES.get(column.kind)
    return figure is not None and any(values.texts(at)) and not values.mostly(at, figure.match)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def _preferences(
    table: str, name: str, column: Column
) -> Iterator[tuple[Callable[[Fit], int], str]]:
    """Rankings of the titles, in which the lowest wins, each with the reason why others lose."""
    if column.kind == "step":
        yield _step_rank, "{} is the likelier title for the numbers of steps"
    yield lambda fit: fit.rank != 0, _OWN_NAME
    if column.kind == "name" and table != "steps":
        return
    yield lambda fit: not _is_own(name, fit), _OWN_NAME
    yield lambda fit: _is_vague(column, fit), _PLAINER
    if column.kind != "name":
        yield lambda fit: not re.search(column.plain or keyword(name), fit.word), _PLAINER


def _step_rank(fit: Fit) -> int:
    """From "Step no" over "Step", "Sequence", "Op code" and "Operation" to "Operation name"."""
    is_numbering = bool(_NUMBERING.search(fit.word))
    if fit.word.endswith("name"):
        return 5
    if "step" in fit.word:
        return 0 if is_numbering else 1
    return 2 if is_numbering else 3 if _ENDING.search(fit.word) else 4


def _is_more_usual(table: str, name: str, first: Fit, other: Fit) -> bool:
    """Whether that is enough: the titles mean the same, or a wrong one could not go unnoticed."""
    column = TABLES[table].known[name]
    if (first.rank, first.liberty) == (other.rank, other.liberty):
        return False
    if column.kind == "step":
        return first.word == other.word or table not in ("routings", "steps")
    if _stem(first.word) == _stem(other.word):
        return True
    if (table, name) in _UNCHECKED:
        return _is_vague(column, other)
    return column.kind == "name" and _stem(first.word) != "material"


def _values_object(
    table: str, name: str, taken: Fit, rival: Fit, values: Values, found: Mapping[str, int]
) -> bool:
    """Whether only the title that lost holds what the column should."""
    kind = TABLES[table].known[name].kind
    owner = found.get("order" if table == "steps" else "item")

    def only_rival(test: Callable[[int], object]) -> bool:
        return not test(taken.position) and bool(test(rival.position))

    def is_filled(position: int) -> bool:
        return any(values.texts(position))

    def has_figures(position: int) -> bool:
        return values.mostly(position, re.compile(r"\d").search)

    def is_unique(position: int) -> bool:
        texts = list(filter(None, values.texts(position)))
        return len(texts) == len(set(texts))

    def tells_steps(position: int) -> bool:
        """One number throughout is an ERP's default, but for a single routing of one step."""
        if len(texts := set(values.texts(position)) - {""}) != 1:
            return bool(texts)
        return "0" not in texts and (owner is None or len(set(values.texts(owner)) - {""}) == 1)

    if kind == "step":
        if any(map(only_rival, (is_filled, tells_steps, has_figures))):
            return True
        is_plainer = rival.rank < taken.rank or (_is_own(name, rival) and not _is_own(name, taken))
        has_numbers = values.mostly(taken.position, is_number)
        if values.mostly(rival.position, is_number):
            # Of two columns of numbers, only one that is called "step" is sure to be the steps.
            return not (has_numbers and _is_own(name, taken)) or (
                _is_own(name, rival) and is_plainer
            )
        # If both hold words, or both hold codes such as OP10, a title for numbers has no advantage.
        is_alike = not has_numbers and has_figures(rival.position) == has_figures(taken.position)
        return is_plainer and is_alike and is_filled(rival.position)
    if not is_filled(taken.position):
        return not _is_own(name, taken) and is_filled(rival.position)
    if taken.rank == 0:
        return False
    if (table, name) == ("orders", "order") and "line" not in found:
        return only_rival(is_unique) and (is_filled(rival.position) or _is_own(name, rival))
    # The shops or families under "from" and "to" may go by their numbers.
    is_measured = kind in ("number", "length", "moment") or name in ("from", "to")
    return is_measured and only_rival(has_figures)


def _is_own(name: str, fit: Fit) -> bool:
    return _stem(fit.word) in (keyword(name), name.replace("quantity", "qty"))


def _is_vague(column: Column, fit: Fit) -> bool:
    return fit.word in map(keyword, column.vague)


def _stem(word: str) -> str:
    return word if word in ("time", "leadtime", "date") else _ENDING.sub("", word)
