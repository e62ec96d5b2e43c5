"""The files that a command line names, where the shell has left its wildcards standing.

Typer can expand a command line on Windows, but would do so to every word, such as an order's name.
"""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from misa.cli.notes import Notes
from misa.model.issues import Issue

_LOCK_FILE = re.compile(r"~\$.*\.(xls[xmb]?|ods)", re.IGNORECASE)


def named_files(words: Iterable[Path], notes: Notes) -> list[Path]:
    """A pattern that matches nothing stays, to be reported like any file that is missing."""
    files = [file for word in words for file in _matches(word) or [word]]
    locks = dict.fromkeys(file for file in files if _LOCK_FILE.fullmatch(file.name))
    if not (others := [file for file in files if file not in locks]):
        return files
    for lock in locks:
        message = f"{lock} is left out, as it is Excel's lock on an open workbook."
        notes.tell([Issue("lock-file", message)])
    return others


def _matches(word: Path) -> list[Path]:
    """Only * and ? are wildcards: no name on Windows can hold these, but many have brackets."""
    if os.path.lexists(word):
        return []
    pattern = str(word).removeprefix(word.anchor).replace("[", "[[]")
    found = glob.glob(pattern, root_dir=word.anchor or None)
    return sorted(Path(word.anchor, name) for name in found)
