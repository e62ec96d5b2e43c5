"""What stands under the titles of a sheet, for judging what they mean."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache, cached_property, lru_cache

from misa.io.tables.sheet import (
    Cell,
    Sheet,
    Unreadable,
    cell_text,
    column_at,
    column_letters,
    keyword,
)


class Values:
    """The rows under a header, without its repeats and without empty rows."""

    def __init__(self, sheet: Sheet, row: int) -> None:
        self.titles: Sequence[Cell] = sheet.rows[row] if row < len(sheet.rows) else ()
        self.title_texts = list(map(_text, self.titles))
        self._sheet, self._row = sheet, row
        self.texts = cache(self._texts)

    def title(self, position: int) -> str:
        return self.title_texts[position]

    def label(self, position: int) -> str:
        """The title as a map names it: "Unit #2" is the second of that title."""
        title = self.title(position)
        count = self._like(title).index(position) + 1
        return title if count == 1 else f"{title} #{count}"

    def where(self, position: int) -> str:
        return f"{self._sheet.source}, row {self._row + 1}, column {column_letters(position)}"

    def find(self, label: str) -> list[int]:
        """The positions that a map's title may stand for."""
        title, _, count = label.rpartition(" #")
        if (found := self._like(label)) or not (title and count.isdecimal() and len(count) < 6):
            return found
        return self._like(title)[int(count) - 1 : int(count)]

    def distinct(self, position: int) -> list[str]:
        """The different texts, in the order of the rows, with "" if a cell is blank."""
        cells = dict.fromkeys(column_at(self._body, position))
        return list(dict.fromkeys(map(_text, cells)))

    def mostly(self, position: int, test: Callable[[str], object]) -> bool:
        """Whether over half of the filled cells pass. A sum or a slip must not sway it."""
        counts = Counter(filter(None, self.texts(position)))
        return 2 * sum(count for text, count in counts.items() if test(text)) > counts.total()

    def varies_within(self, position: int, keys: Sequence[int]) -> bool:
        """Whether rows with the same `keys` differ. Without the first key, a row is as above."""
        said: dict[tuple[str, ...], str] = {}
        owner: tuple[str, ...] = ()
        for text, key in zip(
            self.texts(position), zip(*map(self.texts, keys), strict=True), strict=bool(keys)
        ):
            owner = key if key[0] else owner
            if text and said.setdefault(owner, text) != text:
                return True
        return False

    def _like(self, title: str) -> list[int]:
        """Letter case and spacing count only where they tell titles apart."""
        exact = [at for at, text in enumerate(self.title_texts) if text == title.strip()]
        key = keyword(title)
        return exact or [
            at for at, text in enumerate(self.title_texts) if key and keyword(text) == key
        ]

    @cached_property
    def _body(self) -> list[Sequence[Cell]]:
        rows = self._sheet.rows[self._row + 1 :]
        filled = (row for row in rows if any(row) or row.count("") < len(row))
        return [row for row in filled if row != self.titles]

    def _texts(self, position: int) -> list[str]:
        cells = column_at(self._body, position)
        written = lru_cache(maxsize=None, typed=True)(_text)
        return [cell.strip() if isinstance(cell, str) else written(cell) for cell in cells]


def _text(cell: Cell) -> str:
    return "?" if isinstance(cell, Unreadable) else cell_text(cell)
