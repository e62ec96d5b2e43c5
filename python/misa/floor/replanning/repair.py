"""Reports change the facts at once, and one repair of the plan serves all that came meanwhile."""

from collections.abc import Sequence
from typing import NamedTuple

from misa.floor.events.event import Event
from misa.floor.replanning.release import Release
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor, Stage
from misa.model.errors import NoScheduleError


class Repaired(NamedTuple):
    floor: Floor
    released: Sequence[Release] = ()


def with_facts(before: Floor, now: int, report: Event, notes: list[str]) -> tuple[Floor, str]:
    """A copy that knows of the report, and its description. The plan is not mended."""
    after = before.copy()
    if now > after.now:
        # What else time does to the plan is left to the repair.
        after.now = now
        due = [(name, work) for name, work in after.work.items() if work.start < now]
        after.work.update((name, work.at(Stage.PRESUMED)) for name, work in due if not work.begun)
    return after, report.take_effect(after, notes)


def repaired(base: Floor, reported: Floor) -> Repaired:
    """`base` is the floor as its plan last held, and `reported` that floor with later facts."""
    floor = reported.copy()
    try:
        return Repaired(floor, Rescheduler(floor).repair(base))
    except NoScheduleError:
        # The reports are acknowledged, so they stand. The plan has slipped as far as it can.
        floor.stranded = None
        return Repaired(floor)
