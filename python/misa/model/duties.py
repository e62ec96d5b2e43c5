"""Who works on an operation when, where that is more than its crew from its start to its end."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Literal, NamedTuple, get_args

from misa.model.crews import Crew

# The changeover before an operation, the time per batch at its start, and its whole run.
Task = Literal["changeover", "set", "run"]
TASKS: tuple[Task, ...] = get_args(Task)


class Duty(NamedTuple):
    """One operator or tool is held from `start` to `end`, over any pause in between.

    `resource` is a position in the plant's operators and tools.
    """

    resource: int
    start: int
    end: int
    task: Task = "run"


# Those of one operation, by time. Duties to "run" it are listed only if somebody takes over, and
# then for its whole crew. Its `Crew` is always the one that begins it.
Duties = tuple[Duty, ...]


def listed(duties: Iterable[Duty]) -> Duties:
    """In the form in which schedules hold them."""
    own = sorted(duties, key=lambda one: (one.start, TASKS.index(one.task), one.resource, one.end))
    if len({one.start for one in own if one.task == "run"}) <= 1:
        return tuple([one for one in own if one.task != "run"])
    return tuple(own)


def in_full(crew: Crew, start: int, end: int, duties: Duties) -> Duties:
    """The listed duties, with those of a crew that stays from the start to the end."""
    if any(one.task == "run" for one in duties):
        return duties
    return (*duties, *[Duty(resource, start, end) for resource in dict.fromkeys(crew)])


def periods(duties: Iterable[Duty], start: int, end: int) -> Iterator[tuple[int, int, Crew]]:
    """Cuts a time wherever somebody comes or goes, and tells who is on duty in each part."""
    own = [one for one in duties if one.start < end and start < one.end]
    cuts = {start, end, *[moment for one in own for moment in one[1:3] if start < moment < end]}
    for first, last in pairwise(sorted(cuts)):
        yield first, last, tuple([one.resource for one in own if one.start <= first < one.end])
