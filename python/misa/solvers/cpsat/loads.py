"""The shared load rule.

The member with the longest time leads a load; of equals, the first by number. It runs as if it
were alone, and the others ride with it. So each load has just one form in the model.
"""

from collections.abc import Sequence

from ortools.sat.python.cp_model import IntVar, LinearExpr

from misa.model.limits import FULL_LOAD
from misa.solvers.cpsat.reach import load_groups, run_reach
from misa.solvers.cpsat.variables import Activity, Variables, Variant


def shared_load(variables: Variables) -> None:
    for group in load_groups(variables):
        group.sort(key=lambda one: (-one[1].duration, one[0].number))
        reaches = [run_reach(variables, activity, variant.machine) for activity, variant in group]
        rides: list[list[IntVar]] = [[] for _ in group]
        for place, (leader, own) in enumerate(group):
            variables.breathe()
            first, last = reaches[place]
            mates = [
                at
                for at in range(place + 1, len(group))
                if group[at][0] is not leader and reaches[at][0] < last and first < reaches[at][1]
            ]
            literals = _lead(variables, leader, own, [group[at] for at in mates])
            for at, literal in zip(mates, literals, strict=True):
                rides[at].append(literal)
        for (_, variant), literals in zip(group, rides, strict=True):
            variables.model.add_exactly_one([*literals, ~variant.chosen])


def _lead(
    variables: Variables, leader: Activity, own: Variant, mates: Sequence[tuple[Activity, Variant]]
) -> list[IntVar]:
    """For each mate, whether it rides with the leader while that runs in the mode of `own`."""
    model, mode = variables.model, own.option.mode
    alone = [v for v in leader.variants if v.option.mode == mode and v.option.form != "riding"]
    leads = variables.any_of([variant.chosen for variant in alone])
    literals = []
    for rider, variant in mates:
        is_hinted = variant.hinted and rider.roster_hint.leader == leader.number
        literals.append(rides := variables.flag(is_hinted and bool(variables.hint(leads))))
        leader.riders.append((rider, variant, rides))
        model.add_implication(rides, leads)
        model.add(rider.start == leader.start).only_enforce_if(rides)
        model.add(rider.end == leader.end).only_enforce_if(rides)
        if leader.ready is not leader.start:
            model.add(rider.ready <= leader.ready).only_enforce_if(rides)
        for resource, uses in rider.uses.items():
            model.add(uses == leader.uses.get(resource, 0)).only_enforce_if(rides)
    room = FULL_LOAD - _size(variables, leader, own)
    model.add(LinearExpr.weighted_sum(literals, [_size(variables, *one) for one in mates]) <= room)
    return literals


def _size(variables: Variables, activity: Activity, variant: Variant) -> int:
    load = variables.options.load(activity.number, variant.option.mode)
    return load.size if load else FULL_LOAD
