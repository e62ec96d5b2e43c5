"""What kind of values a column holds, judged without knowing what the column means."""

import re
from collections.abc import Iterable
from functools import cached_property
from itertools import islice

from misa.io.export.sheets.column_values import Values

# So many different values show the kind of a column.
_SAMPLE = 200
_MONTH = "jan|feb|m[aä]r|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz]"
_DATE = re.compile(
    rf"(\w{{2,9}}\.?,? )?(\d{{1,4}}([-/.])\d\d?\3\d{{1,4}}|\d\d?[-/. ]*({_MONTH})|({_MONTH})\w*\.?"
    r"[-/ ]\d|\d{4} ?年|20\d\d[01]\d[0-3]\d$|(\d{4}[-/ ]?)?(w|wk|kw|cw) ?\d\d?\b)",
    re.IGNORECASE,
)
_NUMBER = re.compile(r"[+-]?[.,]?\d[\d.,:' \u00a0]{0,18}(%|[^\W\d]{1,9}\.?)?")
_NOTHING = re.compile(
    r"[-0.,:/% \u2013]*|0[0.,]* ?[^\W\d]+|n|no|nein|non|false|falsch|none|null|n/?a|否|无",
    re.IGNORECASE,
)
_WHOLE = re.compile(r"(1|100)([.,]0*)? ?%?")
# What ERPs write for "no date" and "for ever".
_NO_DATE = re.compile(r"\b(0001|1753|1899|1900|2099|2999|4712|9999)\b|^9999")


class Contents:
    """`texts` are the different values of the filled cells, in the order of the rows."""

    def __init__(self, values: Values, position: int) -> None:
        self.values, self.position = values, position

    @cached_property
    def _distinct(self) -> list[str]:
        return self.values.distinct(self.position)

    @cached_property
    def texts(self) -> list[str]:
        return list(filter(None, self._distinct))

    @cached_property
    def said(self) -> list[str]:
        """The first of them that are not a 0, a "no" or the like."""
        return list(islice((text for text in self.texts if not is_nothing(text)), _SAMPLE))

    @property
    def varies(self) -> bool:
        return len(self._distinct) > 1

    @property
    def has_dates(self) -> bool:
        return _mostly(_DATE.match(text) for text in self.said)

    @property
    def has_numbers(self) -> bool:
        return _mostly(_NUMBER.fullmatch(text) for text in self.said) and not self.has_dates

    @property
    def has_factors(self) -> bool:
        """Numbers other than 1 and 100%."""
        return self.has_numbers and not all(map(_WHOLE.fullmatch, self.said))

    @property
    def has_counts(self) -> bool:
        """Numbers that are neither codes, such as 007, nor the numbers of the rows."""
        is_counter = len(self.texts) > 2 and all(
            text == str(number) for number, text in enumerate(self.values.texts(self.position), 1)
        )
        is_coded = any(re.match(r"0\d|\d{8}|\d+[:A-Z]$", text) for text in self.said)
        return self.has_numbers and not is_counter and not is_coded


def is_nothing(text: str) -> bool:
    return bool(_NOTHING.fullmatch(text) or (_NO_DATE.search(text) and _DATE.match(text)))


def number_of(text: str) -> float | None:
    """Roughly, and so only for comparing: a single comma is taken for a decimal mark."""
    if "," in text and (text.rfind(".") > text.rfind(",") or text.count(",") > 1):
        text = text.replace(",", "")
    elif "," in text:
        text = text.replace(".", "").replace(",", ".")
    try:
        return float(text.replace(" ", "").rstrip("%"))
    except ValueError:
        return None


def _mostly(results: Iterable[object]) -> bool:
    passed = list(map(bool, results))
    return 2 * sum(passed) > len(passed)
