"""When two names are the same, and what a typed name stands for."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

# Soft hyphens, zero-width spaces and joiners, marks of direction, and the byte-order mark.
_INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufeff]")
# A spreadsheet that takes a name for a number drops its leading zeros, or adds ".0". Three zeros
# may be thousands. Such a name is also a part of others, as in "4101/4711 (lot 2)/10".
_WHOLE_NUMBER = re.compile(r"(?<![^/])([0-9]++)(?:[.,](?:00?|0{4,}+))?(?![^/#(])")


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
        self._alike: dict[str, list[str]] | None = None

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
        if self._alike is None:
            self._alike = {}
            for name in self.positions:
                self._alike.setdefault(name_key(name), []).append(name)
        return self._alike.get(name_key(typed), [])
