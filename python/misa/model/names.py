"""When two names are the same, and what a typed name stands for."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches
from functools import cached_property

# Soft hyphens, zero-width spaces and joiners, marks of direction, and the byte-order mark.
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
# A spreadsheet that takes a name for a number drops its leading zeros, or adds ".0". Three zeros
# may be thousands. Such a name is also a part of others, as in "4101/4711 (lot 2)/10".
_WHOLE_NUMBER = re.compile(r"(?<![^/])([0-9]++)(?:[.,](?:00?|0{4,}+))?(?![^/#(])")
# One wrong letter in four, as in "Gray" for "Grey".
_SLIP_LIKENESS = 0.75
_LONGEST_COMPARED = 100


def name_key(name: str) -> str:
    """Equal for two spellings of one name.

    Case, spaces and the form of accents do not count, nor does the form of a whole number.
    """
    key = "".join((name.lower() if name.isascii() else loose(name)).split())
    if key.isdigit():
        return key.lstrip("0") or "0"
    if key[:1].isdigit() or "/" in key:
        return _WHOLE_NUMBER.sub(lambda number: number[1].lstrip("0") or "0", key)
    return key


def loose(text: str) -> str:
    """In lower case and with single spaces, for comparing with fixed words such as "any"."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", _INVISIBLE.sub("", text))
        text = unicodedata.normalize("NFKC", text.casefold())
    return " ".join(text.lower().split())


class Names:
    """A name matches as it is, or else in another spelling, if that leaves just one."""

    def __init__(self, names: Iterable[str]) -> None:
        self.positions = {name: index for index, name in enumerate(dict.fromkeys(names))}

    def __iter__(self) -> Iterator[str]:
        return iter(self.positions)

    def find(self, typed: str) -> str | None:
        if typed in self.positions:
            return typed
        alike = self.alike(typed)
        if len(alike) > 1:
            alike = [name for name in alike if loose(name) == loose(typed)]
        return alike[0] if len(alike) == 1 else None

    def alike(self, typed: str) -> list[str]:
        """All the names that `typed` is a spelling of."""
        return self._by_key.get(name_key(typed), [])

    def has_one_like(self, typed: str) -> bool:
        """Whether `typed` may be a slip. "Hall 3" is none for "Hall 1", as their numbers differ."""
        key = name_key(typed)[:_LONGEST_COMPARED]
        others = self._by_digits.get(_digits(key), [])
        return bool(get_close_matches(key, others, n=1, cutoff=_SLIP_LIKENESS))

    @cached_property
    def _by_key(self) -> dict[str, list[str]]:
        return _grouped(self.positions, name_key)

    @cached_property
    def _by_digits(self) -> dict[str, list[str]]:
        return _grouped((key[:_LONGEST_COMPARED] for key in self._by_key), _digits)


def _grouped(names: Iterable[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault(key(name), []).append(name)
    return groups


def _digits(name: str) -> str:
    return "".join(filter(str.isdigit, name)).lstrip("0")
