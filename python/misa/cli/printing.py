"""Lines and tables for a terminal. Control codes in users' text are spelled out."""

import sys
from collections.abc import Sequence
from pathlib import Path

from misa.model.printable import printable

# How many lines of one kind an answer shows. --json has them all.
LINES_SHOWN = 8


def say(line: str) -> None:
    print(printable(line))


def print_aside(text: str) -> None:
    """A note or an error, which goes to standard error and may have several lines."""
    print(*map(printable, text.split("\n")), sep="\n", file=sys.stderr)


def print_fact(label: str, *lines: str) -> None:
    for place, line in enumerate(lines):
        say(f"{'' if place else label:<17}{line}")


def print_lines(label: str, lines: Sequence[str], further: int = 0) -> None:
    """The first few lines, and how many more there are."""
    print_fact(label, *lines[:LINES_SHOWN])
    if more := max(0, len(lines) - LINES_SHOWN) + further:
        print_fact("", f"and {more:,} more")


def print_written(paths: Sequence[Path] | None) -> None:
    if paths:
        print_fact("Written", ", ".join(map(str, paths)))


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[object]], align: str, indent: str = ""
) -> None:
    """`align` has < or > for each of the first columns. The rest are set to the left."""
    from rich.cells import cell_len

    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows)]
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell + gap if side == "<" else gap + cell
            for cell, width, side in zip(line, widths, align.ljust(len(header), "<"), strict=True)
            for gap in [" " * (width - cell_len(cell))]
        )
        print((indent + "  ".join(cells)).rstrip())
