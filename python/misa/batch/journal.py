"""The record of finished runs, from which an interrupted batch or comparison resumes.

It has a JSON object on each line and only grows, so a crash can tear nothing but the last line.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from misa.model.errors import InputError

VERSION = 1

Record = dict[str, Any]


@contextmanager
def _writing(path: Path, fault: str = "cannot be written") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = f"{fault}: {error.strerror}"
        raise InputError(cause, code="unwritable-file", location=str(path)) from None


def make_folder(folder: Path) -> None:
    with _writing(folder, "cannot be made a folder"):
        folder.mkdir(parents=True, exist_ok=True)


class Journal:
    """`records` has the latest record under each key. With no path, nothing is kept."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.records: dict[str, Record] = {}
        if path is None:
            return
        make_folder(path.parent)
        with _writing(path):
            path.touch()
            data = path.read_bytes()
        for line in data.splitlines():
            self._load(line)
        if data and not data.endswith(b"\n"):
            self._append("")

    def add(self, key: str, record: Record) -> None:
        self.records[key] = record
        self._append(json.dumps({"version": VERSION, "key": key, "run": record}))

    def _load(self, line: bytes) -> None:
        """A damaged line is passed over, so that its run is done again."""
        try:
            entry = json.loads(line)
            newer = entry["version"] > VERSION
            if not newer:
                self.records[entry["key"]] = dict(entry["run"])
        except (ValueError, TypeError, KeyError):
            return
        if newer:
            raise InputError(
                f"has version {entry['version']}, and this MISA reads up to version "
                f"{VERSION}. Upgrade MISA, or write to another folder.",
                code="newer-version",
                location=str(self.path),
            )

    def _append(self, line: str) -> None:
        if self.path is not None:
            with _writing(self.path), self.path.open("a", encoding="utf-8") as file:
                file.write(line + "\n")
