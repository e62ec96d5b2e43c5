"""A live plant's work as its machines, operators and tools see it."""

from collections.abc import Iterator

from misa.floor.state.floor import Floor, Work
from misa.model.duties import Duty


def floor_stints(floor: Floor, work: Work) -> Iterator[tuple[int, Duty]]:
    """Each with its resource's number in `all_resources`. The machine's is the whole run."""
    yield work.machine, Duty(work.machine, work.start, work.end)
    if work.crew or work.duties:
        yield from ((floor.plant.number_of(duty.resource), duty) for duty in work.all_duties)
