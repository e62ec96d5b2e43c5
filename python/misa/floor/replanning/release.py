"""Frees dispatched or pinned work that cannot keep its place."""

from typing import NamedTuple

from misa.floor.state.floor import Floor, Stage


class Release(NamedTuple):
    """A dispatched or pinned operation that could not keep its place."""

    operation: str
    reason: str


def release(floor: Floor, name: str, reason: str) -> list[Release]:
    """Frees an operation to be planned anew. Tells of it if it was dispatched or pinned."""
    work = floor.work.get(name)
    held = floor.pins.pop(name, None) is not None or (work and work.stage != Stage.PLANNED)
    if work:
        floor.work[name] = work.at(Stage.PLANNED)
    return [Release(name, reason)] if held else []
