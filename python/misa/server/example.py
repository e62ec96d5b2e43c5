"""The built-in example as a plant that lasts as long as its server."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from misa.example import example_instance
from misa.plant import Plant


@contextmanager
def example_plant() -> Iterator[Path]:
    """On its second morning, with the one machine down that cuts cores, so that orders are late.

    It keeps the dates that `misa example` writes, so those tables can be synced with it.
    """
    with tempfile.TemporaryDirectory(prefix="misa-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "example.db")
        plant = Plant.create(path, example_instance(), at=0)
        plant.down("Core line", at="2027-03-02 10:00", until="2027-03-05 06:00")
        yield path
