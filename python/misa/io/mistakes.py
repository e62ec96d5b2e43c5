"""The faults of a file, gathered so that they can be mended in one go."""

from collections.abc import Iterable

from misa.model.errors import InputError, unknown

# More than anyone mends at a sitting. Past it, one cause is usually behind them all.
MISTAKES_SHOWN = 200
_LONGEST_LINE = 600


class Mistakes:
    def __init__(self) -> None:
        self._lines: dict[str, None] = {}

    def __len__(self) -> int:
        return len(self._lines)

    def add(self, where: str, cause: object) -> None:
        self._lines[f"{where}: {cause}"] = None

    def unknown(self, kind: str, name: str, known: Iterable[str]) -> str:
        """Words for an unknown name. The slow search for the nearest is left out if never shown."""
        return unknown(kind, name, known if len(self) < MISTAKES_SHOWN else ())

    def raise_any(self) -> None:
        lines = [_printable(line) for line in list(self._lines)[:MISTAKES_SHOWN]]
        if len(self) > MISTAKES_SHOWN:
            lines.append(f"and {len(self) - MISTAKES_SHOWN:,} more")
        if len(self) > 1:
            lines.insert(0, f"{len(self):,} mistakes:")
        if lines:
            raise InputError("\n  ".join(lines))


def _printable(line: str) -> str:
    """One line of bounded length, with no control codes for a terminal to obey."""
    if len(line) > _LONGEST_LINE:
        line = f"{line[: _LONGEST_LINE // 2]} ... {line[-_LONGEST_LINE // 2 :]}"
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in line)
