"""Which operations of one lot must run on the same machine, once some of its steps are over."""

from collections.abc import Iterator, Sequence

from misa.io.export.explosion.work_left import StepLeft
from misa.io.export.notes import Notes
from misa.io.export.routings.routing_step import Routing
from misa.io.export.routings.step_sequence import SAME_MACHINE
from misa.model.order import Operation

# The operations of a lot, by the positions of their steps in its routing.
_Made = dict[int, Operation]


def with_links(
    operations: Sequence[Operation], routing: Routing, work: Sequence[StepLeft] | None, notes: Notes
) -> list[Operation]:
    """`operations` are those of the steps that have work left, in the order of the routing."""
    left = [at for at in range(len(routing)) if work is None or work[at].pieces]
    made = dict(zip(left, operations, strict=True))
    for group in _groups(routing):
        links = {at: other for at in group if (other := routing[at].same_machine) is not None}
        if work and any(work[at].stage != "open" or at not in made for at in group):
            tied = _follow_started(group, made, routing, work, notes)
            links = {at: tied[0] for at in tied if at != tied[0]}
        for at, other in links.items():
            made[at] = made[at].replace(same_machine_as=made[other].name)
    return list(made.values())


def _groups(routing: Routing) -> Iterator[list[int]]:
    """The positions of the steps that a chain of links joins."""
    groups: dict[int, set[int]] = {}
    for at, step in enumerate(routing):
        if (other := step.same_machine) is not None:
            joined = groups.get(at, {at}) | groups.get(other, {other})
            groups.update(dict.fromkeys(joined, joined))
    return (sorted(group) for at, group in groups.items() if at == min(group))


def _follow_started(
    group: list[int], made: _Made, routing: Routing, work: Sequence[StepLeft], notes: Notes
) -> list[int]:
    """Keeps the waiting steps to the machine of a started one, and returns those still to be tied.

    A running step decides before one that is done, and a later one before an earlier one.
    """
    waiting = [at for at in group if work[at].stage == "open" and at in made]
    started = [at for at in reversed(group) if work[at].stage in ("running", "done")]
    if not (waiting and started):
        return waiting
    linked = (routing[at] for at in (*waiting, *group) if routing[at].same_machine is not None)
    row = next(linked).stated[SAME_MACHINE]
    common = set.intersection(*(set(made[at].machines) for at in waiting))
    for at in sorted(started, key=lambda at: at not in made):
        report = work[at].report
        reported = report.machines if report else ()
        used = made[at].machines if at in made else reported or routing[at].times
        if not (able := common.intersection(used)):
            continue
        if at in made:
            waiting.insert(0, at)
        elif len(able) > 1:
            cause = (
                'the progress does not name the one "machine" on which the other step was done, '
                "so this step may take any that it could have been"
            )
            notes.assumed(row, SAME_MACHINE, cause)
        for one in waiting:
            modes = tuple(mode for mode in made[one].modes if mode.machine in able)
            made[one] = made[one].replace(modes=modes)
        return waiting
    cause = "this has no effect, as the other step has started on a machine that this one lacks"
    notes.no_effect(row, SAME_MACHINE, cause)
    return waiting
