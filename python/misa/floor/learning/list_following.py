"""Whether reported starts kept to the machines' lists, as those stood before the reports.

A start is in turn if the step was on that machine's list, and no step ahead of it was still to do.
A step that was presumed finished by then is not still to do, so a missing report is no fault.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from misa.floor.events.event import Event
from misa.floor.events.part_quantity import PartQuantity
from misa.floor.events.reports import Finish, Start
from misa.floor.state.floor import Floor, Stage, Work


class JudgedStart(NamedTuple):
    """`delay` is how long after its listed time it came. A step that was on no list has none."""

    machine: int
    time: int
    in_turn: bool
    delay: int | None


def judged_starts(event: Event, before: Floor, after: Floor) -> Iterator[JudgedStart]:
    """Only the first start of a step or a load counts, and none at a vendor, who has no queue."""

    @cache
    def listed_on(machine: int) -> dict[str, Work]:
        works = before.work.items()
        return {n: one for n, one in works if one.machine == machine and one.stage < Stage.STARTED}

    reported = set[str]()
    for report, _, _ in sorted(event.parts(after.now), key=lambda part: part.time):
        if not isinstance(report, Start | Finish | PartQuantity):
            continue
        name = report.operation
        listed, real = before.work.get(name), after.work.get(name)
        is_first = name not in reported and before.stage(name) < Stage.STARTED
        reported.add(name)
        if not (is_first and real and isinstance(report, Start)):
            continue
        if after.plant.shop_of[real.machine] is None:
            continue
        time, others = report.time, listed_on(real.machine)
        in_turn = False
        if listed and listed.machine == real.machine:
            in_turn = not any(
                one.start < listed.start and time < one.end and other not in reported
                for other, one in others.items()
            )
        if real.machine in after.plant.ovens:
            places = ((other, after.work.get(other)) for other in others)
            reported.update(other for other, one in places if one and after.share_a_load(real, one))
        yield JudgedStart(real.machine, time, in_turn, time - listed.start if listed else None)
