"""What each measurement is given."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks.server.plants import Plants
from benchmarks.server.serving import Server, serving


class ServedDesk:
    """`folder` is for any files that a measurement makes."""

    def __init__(self, folder: Path, operations: int) -> None:
        self.folder, self.operations, self._plants = folder, operations, Plants(folder, 1)

    @contextmanager
    def served(self, *, operators: bool = False) -> Iterator[Server]:
        """A server on a new copy of an overloaded plant."""
        with serving(self._plants.one(self.operations, 0, operators=operators)) as server:
            yield server
