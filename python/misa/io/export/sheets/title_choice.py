"""Which of several titles that fit one column is that column.

Each test in `_tests` sets some titles aside, with its reason. Of those left, the first is taken
if it cannot matter which, or if a wrong one could not go unnoticed. Otherwise nothing decides.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from misa.io.export.sheets.column_values import Values
from misa.io.export.titles import TIME_COLUMNS
from misa.io.tables.header import Doubt, Fit
from misa.io.tables.sheet import keyword

_MEASURED = {
    *TIME_COLUMNS,
    *("quantity", "count", "places", "weight", "load size", "largest lot", "transfer quantity"),
    *("quantity done", "order quantity done", "step quantity done"),
    *("arrival", "due", "material from", "date", "from", "to"),
}
# Their values are names that another table must know, or that only label the rows.
_NAMING = {
    *("order", "line", "item", "parent", "component", "machine", "work centre", "shop", "vendor"),
    *("shift pattern", "operator", "tool", "skills", "setup family", "starting family"),
    "output shop",
}
# In the steps, no other table vouches for these.
_UNCHECKED = ("order", "machine", "work centre")
# Words that exports often use for something else.
_VAGUE = {
    *("amount", "count", "pcs", "pieces", "usage", "lotsize", "batchsize", "batch", "piece"),
    *("start", "startdate", "id", "name", "group", "state", "systemstatus"),
}
# What marks a title as another wording of the column's own name.
_OWN_WORD = {
    "quantity": "qty|quantity",
    "time per piece": "per|each|piece|unit|pc$",
    "time per batch": "perbatch|perlot|batchtime",
    "time": "time",
}
_ENDING = re.compile(r"(?<=.)(id|no|nr|number|code|name|date|time|at)$")
_NUMBER = re.compile(r"\d{1,18}([.,]\d{1,18})?")

_Test = Callable[[Fit], object]


class Choice(NamedTuple):
    """`undecided` is a title that has as good a claim as the one `taken`."""

    taken: Fit
    doubts: list[Doubt]
    undecided: Fit | None = None


def choose(
    table: str, column: str, fits: Sequence[Fit], values: Values, others: Mapping[str, int]
) -> Choice:
    """`others` has the positions of the table's other columns."""
    left, doubts = list(fits), []
    for test, reason in _tests(table, column, fits, values, others):
        if len(left) > 1 and (passed := [fit for fit in left if test(fit)]):
            cause = reason.replace("{}", f'"{values.title(passed[0].position)}"')
            doubts += [Doubt(column, fit.position, cause) for fit in left if fit not in passed]
            left = passed
    taken, undecided = left[0], None
    for fit in left[1:]:
        why = _why_first(table, column, taken, fit, values, others)
        undecided = undecided or (None if why else fit)
        doubts.append(Doubt(column, fit.position, why or "nothing decides between the two"))
    return Choice(taken, doubts, undecided)


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def _tests(
    table: str, column: str, fits: Sequence[Fit], values: Values, others: Mapping[str, int]
) -> Iterator[tuple[_Test, str]]:
    def is_own(fit: Fit) -> bool:
        return _stem(fit.word) in (keyword(column), column.replace("quantity", "qty"))

    def mostly(test: Callable[[str], object]) -> _Test:
        return lambda fit: values.mostly(fit.position, test)

    def distinct(fit: Fit) -> int:
        return len(set(values.texts(fit.position)) - {""})

    def tells_steps(fit: Fit) -> bool:
        """One number throughout is an ERP's default, but for a single routing of one step."""
        if distinct(fit) > 1:
            return True
        owner = others.get("order" if table == "steps" else "item")
        is_single = owner is None or len(set(values.texts(owner)) - {""}) == 1
        return is_single and "0" not in values.texts(fit.position)

    has_digit = mostly(re.compile(r"\d").search)
    if column == "step":
        yield distinct, "it is empty"
        yield tells_steps, "it is the same in all rows, unlike {}"
        yield mostly(is_number), "it holds names, and {} holds numbers"
        yield has_digit, "it holds names, and {} holds numbered ones"
    else:
        yield lambda fit: distinct(fit) or is_own(fit), "it is empty"
    yield lambda fit: fit.rank == 0, "{} is the column's own name"
    if column in _MEASURED:
        yield lambda fit: has_digit(fit) or not distinct(fit), "it holds no figures, unlike {}"
    if (table, column) == ("orders", "order") and "line" not in others:
        yield lambda fit: _is_unique(values.texts(fit.position)), "it has repeats, unlike {}"
    if column in _NAMING and table != "steps":
        return
    yield is_own, "{} is the column's own name"
    plainer = "{} names the column more plainly"
    yield lambda fit: fit.word not in _VAGUE and _stem(fit.word) != "material", plainer
    if column not in _NAMING:
        if (table, column) == ("bom", "quantity"):
            yield lambda fit: "per" in fit.word, "{} is per parent"
        yield lambda fit: re.search(_OWN_WORD.get(column, keyword(column)), fit.word), plainer


def _why_first(
    table: str, column: str, first: Fit, other: Fit, values: Values, others: Mapping[str, int]
) -> str | None:
    ours, theirs = values.texts(first.position), values.texts(other.position)
    title = f'"{values.title(first.position)}"'
    if ours == theirs and first.unit == other.unit:
        return f"it has the same values as {title}"
    if (first.rank, first.liberty) == (other.rank, other.liberty):
        return None
    usual = f"{title} is the more usual title"
    if first.word == other.word:
        return usual
    finer = len(pairs := set(zip(ours, theirs, strict=True))) == len(set(ours))
    alike = finer and len(pairs) == len(set(theirs))
    if column == "step":
        if table not in ("routings", "steps"):
            return usual
        if values.mostly(first.position, is_number):
            owner = others.get("order" if table == "steps" else "item")
            owners = [""] * len(ours) if owner is None else values.texts(owner)
            alike = _same_order(owners, ours, theirs)
        return f"it gives the same steps as {title}" if alike else None
    if _stem(first.word) == _stem(other.word):
        return usual
    if column not in _NAMING:
        return None
    if table == "steps" and column in _UNCHECKED:
        return usual if alike or (finer and column == "order") else None
    # "Material" may be what the item is made of, and then several items share it.
    return None if _stem(first.word) == "material" and not finer else usual


def _same_order(owners: Sequence[str], ours: Sequence[str], theirs: Sequence[str]) -> bool:
    """Whether two columns of numbers rank the steps of each owner alike."""
    steps = sorted(
        (owner, float(one.replace(",", ".")), float(other.replace(",", ".")))
        for owner, one, other in set(zip(owners, ours, theirs, strict=True))
        if is_number(one) and is_number(other)
    )
    return all(
        (a[1] < b[1]) == (a[2] < b[2]) and a[2] <= b[2] for a, b in pairwise(steps) if a[0] == b[0]
    )


def _is_unique(texts: Sequence[str]) -> bool:
    filled = list(filter(None, texts))
    return len(filled) == len(set(filled))


def _stem(word: str) -> str:
    return word if word in ("time", "leadtime", "date") else _ENDING.sub("", word)
