"""Which operations of one lot must run on the same machine, once some of its steps are over."""

from collections.abc import Iterator, Sequence

from misa.io.export.explosion.work_left import StepLeft
from misa.io.export.notes import Notes
from misa.io.export.routings.routing_step import Routing
from misa.io.export.routings.step_sequence import SAME_MACHINE
from misa.model.order import Operation


def with_links(
    operations: Sequence[Operation], routing: Routing, work: Sequence[StepLeft] | None, notes: Notes
) -> list[Operation]:
    """`operations` are those of the steps that have work left, in the order of the routing."""
    left = [at for at in range(len(routing)) if work is None or work[at].pieces]
    made = dict(zip(left, operations, strict=True))
    for group in _groups(routing):
        stages = {at: work[at].stage if work else "open" for at in group}
        waiting = [at for at in group if stages[at] == "open" and at in made]
        if not waiting or not all(made[at].modes for at in waiting):
            continue
        row = next(
            routing[at].stated[SAME_MACHINE]
            for at in (*waiting, *group)
            if routing[at].same_machine is not None
        )
        common = set.intersection(*(set(made[at].machines) for at in waiting))
        if not common:
            names = " and ".join(routing[at].name for at in waiting)
            remedy = "Give them one, or leave this cell blank."
            row.fault(SAME_MACHINE, f"steps {names} have no machine in common. {remedy}")
            continue
        if work is None or len(waiting) == len(group):
            for at in group:
                if (other := routing[at].same_machine) is not None:
                    made[at] = made[at].replace(same_machine_as=made[other].name)
            continue
        # The latest step that has started decides, if the others can run where it does.
        started = [at for at in reversed(group) if stages[at] in ("running", "done")]
        for at in sorted(started, key=lambda at: at not in made):
            used = made[at].machines if at in made else _ran_on(routing, work, at)
            if able := common.intersection(used):
                if at in made:
                    waiting = sorted([at, *waiting])
                elif len(able) > 1:
                    cause = (
                        'the progress does not name the "machine" on which the other step was '
                        "done, so this step may take any that both have"
                    )
                    notes.assumed(row, SAME_MACHINE, cause)
                for one in waiting:
                    modes = tuple(mode for mode in made[one].modes if mode.machine in able)
                    made[one] = made[one].replace(modes=modes)
                break
        else:
            if started:
                cause = "this has no effect, as the other step ran on a machine that this one lacks"
                notes.no_effect(row, SAME_MACHINE, cause)
        for at in waiting[1:]:
            made[at] = made[at].replace(same_machine_as=made[waiting[0]].name)
    return list(made.values())


def _groups(routing: Routing) -> Iterator[list[int]]:
    """The positions of the steps that a chain of links joins."""
    groups: dict[int, set[int]] = {}
    for at, step in enumerate(routing):
        if (other := step.same_machine) is not None:
            joined = groups.get(at, {at}) | groups.get(other, {other})
            groups.update(dict.fromkeys(joined, joined))
    return (sorted(group) for at, group in groups.items() if at == min(group))


def _ran_on(routing: Routing, work: Sequence[StepLeft], at: int) -> Sequence[int]:
    """The machines on which a step that is done may have run."""
    report = work[at].report
    return report.machines if report and report.machines else list(routing[at].times)
