"""The precedence and transfer rules: when an operation's parts are there.

Where lots overlap, both ask when some part of an operation's work is done. That is a fixed time
after its start, unless it pauses; then each length of the pauses so far has its set of starts.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

from ortools.sat.python.cp_model import IntVar, LinearExpr

from misa.model.modes import Mode as Way
from misa.solvers.cpsat.variables import Mode, Task, Variables


def precedence(variables: Variables) -> None:
    @cache
    def first_lot(number: int, share: Fraction) -> LinearExpr:
        return _done(variables, variables.tasks[number], lambda way: (way.first_lot(share), 0))

    for task in variables:
        for number, wait, share in task.arcs:
            before = variables.tasks[number]
            leaves = before.end if share is None else first_lot(number, share)
            _carry(variables, before, task, task.start - leaves, wait)


def transfer(variables: Variables) -> None:
    """The last pieces are there by the time that the operation has nothing else left to do."""
    transport = variables.arrays.transport.tolist()
    for task in variables:
        for number, wait, share in task.arcs:
            if share is not None:
                before = variables.tasks[number]
                _carry(
                    variables, before, task, _last_lot(variables, task, share) - before.end, wait
                )
        for origin, _, last, share in task.supplies:
            if share is not None:
                begins = _last_lot(variables, task, share)
                for target, literal in task.in_shop.items():
                    there = last + transport[origin][target]
                    variables.model.add(begins >= there).only_enforce_if(literal)


def _carry(variables: Variables, before: Task, task: Task, gap: LinearExpr, wait: int) -> None:
    """Transport hangs on the two shops, however many machines each of them offers."""
    trips = [
        (int(variables.arrays.transport[origin, target]), leaves, arrives)
        for origin, leaves in before.in_shop.items()
        for target, arrives in task.in_shop.items()
    ]
    least = min((time for time, *_ in trips), default=0)
    variables.model.add(gap >= wait + least)
    for time, leaves, arrives in trips:
        if time > least:
            variables.model.add(gap >= wait + time).only_enforce_if([leaves, arrives])


def _last_lot(variables: Variables, task: Task, share: Fraction) -> LinearExpr:
    """When work on the last pieces begins. That is after a pause, so a tick before one is done."""

    def point(way: Way) -> tuple[int, int]:
        work = way.last_lot(share)
        return (way.duration - work + 1, -1) if work else (way.duration, 0)

    return _done(variables, task, point)


def _done(variables: Variables, task: Task, point: Callable[[Way], tuple[int, int]]) -> LinearExpr:
    """A moment in an operation. `point` gives it as work done, and then ticks on the clock."""
    literals, times, hint = [], [], task.hint.start
    for mode in task.modes:
        work, shift = point(mode.option.way)
        for span, literal, hinted in _spans(variables, task, mode, work):
            literals.append(literal)
            times.append(span + shift)
            hint += hinted * times[-1]
    if len(set(times)) <= 1:
        return task.start + max(times, default=0)
    moment = variables.integer(task.release, task.latest, hint)
    variables.model.add(moment == task.start + LinearExpr.weighted_sum(literals, times))
    return moment


def _spans(
    variables: Variables, task: Task, mode: Mode, work: int
) -> Iterator[tuple[int, IntVar, bool]]:
    """Each time on the clock that the first `work` can take in a mode, its literal and its hint."""
    pauses = mode.option.pauses
    if pauses is None or mode.starts is None or mode.span == mode.duration:
        yield work, mode.chosen, mode.hinted
        return
    cases = {
        span: common
        for span, starts in pauses.spans(work).items()
        if not (common := starts.intersection_with(mode.starts)).is_empty()
    }
    if len(cases) == 1:
        yield next(iter(cases)), mode.chosen, mode.hinted
        return
    literals = []
    for span, starts in cases.items():
        hinted = mode.hinted and starts.contains(task.hint.start)
        literals.append(literal := variables.flag(hinted))
        variables.model.add_linear_expression_in_domain(task.start, starts).only_enforce_if(literal)
        yield span, literal, hinted
    variables.model.add_exactly_one([*literals, ~mode.chosen])
