"""The longest wait and same machine rules, which tie the steps of an order to each other."""

from collections.abc import Iterator

from ortools.sat.python.cp_model import LinearExpr

from misa.model.instance import Instance
from misa.model.order import machine_groups
from misa.solvers.cpsat.hinted_model import Moment
from misa.solvers.cpsat.variables import Activity, Variables


def longest_wait(variables: Variables) -> None:
    """Only those that the checker asks for, and only within the horizon.

    Past it the model knows no breaks, so a wait that real pauses keep could look impossible.
    """
    arrays = variables.arrays
    for activity, deadline, is_asked in longest_waits(variables):
        if is_asked:
            limit = variables.model.add(activity.start <= deadline.time)
            if arrays.calendars and activity.latest > arrays.horizon:
                beyond = variables.flag(activity.hint.start >= arrays.horizon)
                variables.model.add(activity.start >= arrays.horizon).only_enforce_if(beyond)
                limit.only_enforce_if(~beyond)
                variables.beyond.append(beyond)


def longest_waits(variables: Variables) -> Iterator[tuple[Activity, Moment, bool]]:
    """Each with the last start that it allows, and whether a valid plan has to keep it."""
    residual = variables.arrays.residual
    instance, pins = residual.instance, residual.pins()
    activities = dict(zip(variables.arrays.arcs.positions, variables, strict=True))
    for index, activity in activities.items():
        for before in instance._predecessors[index]:
            wait = instance._operations[before].rules.longest_wait
            if wait is None or instance._order_of[before] != instance._order_of[index]:
                continue
            if before in residual.started:
                yield activity, Moment.at(residual.started[before].end + wait), False
            elif earlier := activities.get(before):
                yield activity, Moment(earlier.end, earlier.hint.end).plus(wait), before not in pins


def same_machine(variables: Variables) -> None:
    """Started steps bind the others only to a machine that all of these can use."""
    residual, model = variables.arrays.residual, variables.model
    operations, started = residual.instance._operations, residual.started
    activities = dict(zip(variables.arrays.arcs.positions, variables, strict=True))
    for group in _machine_groups(residual.instance):
        if not (free := [index for index in group if index in activities]):
            continue
        first, *others = (activities[index].on_machine for index in free)
        for other in others:
            for machine in sorted({*first, *other}):
                model.add(LinearExpr.sum([first.get(machine, 0)]) == other.get(machine, 0))
        used = {started[index].machine for index in group if index in started}
        if binding := [m for m in sorted(used) if all(m in operations[i].machines for i in free)]:
            model.add_bool_or([first[machine] for machine in binding if machine in first])


def _machine_groups(instance: Instance) -> Iterator[list[int]]:
    for order in instance.orders:
        for group in machine_groups(order.operations):
            yield [instance._position_of[one.name] for one in group]
