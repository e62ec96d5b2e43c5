"""The precedence and transfer rules: when an operation's parts are there.

Where lots overlap, both ask when some part of an operation's work is done. That is a fixed time
after its start, unless it pauses; then each length of the pauses so far has its set of starts.
Where its people may change, its relay tells.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache

from ortools.sat.python.cp_model import IntVar, LinearExpr

from misa.model.modes import Mode
from misa.solvers.cpsat.hinted_model import Moment
from misa.solvers.cpsat.variables import Activity, Variables, Variant
from misa.solvers.cpsat.waits import wait_ends


def precedence(variables: Variables) -> None:
    @cache
    def first_lot(number: int, share: Fraction) -> Moment:
        return _done(
            variables, variables.activities[number], lambda mode: (mode.first_lot(share), 0)
        )

    for activity in variables:
        for number, (wait, share) in activity.arcs.items():
            before = variables.activities[number]
            done = (
                Moment(before.end, before.hint.end) if share is None else first_lot(number, share)
            )
            for leaves in wait_ends(variables, wait, done):
                _carry(variables, before, activity, activity.ready - leaves.time)


def transfer(variables: Variables) -> None:
    """The last pieces are there by the time that the operation has nothing else left to do."""
    transport = variables.arrays.transport.tolist()
    for activity in variables:
        for number, (wait, share) in activity.arcs.items():
            if share is not None:
                before = variables.activities[number]
                begins = _last_lot(variables, activity, share)
                for leaves in wait_ends(variables, wait, Moment(before.end, before.hint.end)):
                    _carry(variables, before, activity, begins - leaves.time)
        for origin, _, last, share in activity.supplies:
            if share is not None:
                begins = _last_lot(variables, activity, share)
                for target, literal in activity.in_shop.items():
                    there = last + transport[origin][target]
                    variables.model.add(begins >= there).only_enforce_if(literal)


def _carry(variables: Variables, before: Activity, activity: Activity, gap: LinearExpr) -> None:
    """Transport hangs on the two shops, however many machines each of them offers."""
    trips = [
        (int(variables.arrays.transport[origin, target]), leaves, arrives)
        for origin, leaves in before.in_shop.items()
        for target, arrives in activity.in_shop.items()
    ]
    least = min((time for time, *_ in trips), default=0)
    variables.model.add(gap >= least)
    for time, leaves, arrives in trips:
        if time > least:
            variables.model.add(gap >= time).only_enforce_if([leaves, arrives])


def _last_lot(variables: Variables, activity: Activity, share: Fraction) -> LinearExpr:
    """When work on the last pieces begins. That is after a pause, so a tick before one is done."""

    def point(mode: Mode) -> tuple[int, int]:
        work = mode.last_lot(share)
        return (mode.duration - work + 1, -1) if work else (mode.duration, 0)

    return _done(variables, activity, point).time


def _done(
    variables: Variables, activity: Activity, point: Callable[[Mode], tuple[int, int]]
) -> Moment:
    """A moment in an operation. `point` gives it as work done, and then ticks on the clock."""
    literals, times, hint = [], [], activity.hint.start
    relayed: list[tuple[Moment, IntVar]] = []
    for variant in activity.variants:
        work, shift = point(variant.option.mode)
        if variant.option.form == "relayed":
            if relay := activity.relays.get(variant.chosen.index):
                relayed.append((relay.done(work).plus(shift), variant.chosen))
                hint = relayed[-1][0].hint if variant.hinted else hint
            continue
        for span, literal, hinted in _spans(variables, activity, variant, work):
            literals.append(literal)
            times.append(span + shift)
            hint += hinted * times[-1]
    if len(set(times)) <= 1 and not relayed:
        return Moment(activity.start, activity.hint.start).plus(max(times, default=0))
    moment = variables.integer(activity.release, activity.latest, hint)
    usual = variables.model.add(moment == activity.start + LinearExpr.weighted_sum(literals, times))
    for done, chosen in relayed:
        usual.only_enforce_if(~chosen)
        variables.model.add(moment == done.time).only_enforce_if(chosen)
    return Moment(moment, hint)


def _spans(
    variables: Variables, activity: Activity, variant: Variant, work: int
) -> Iterator[tuple[int, IntVar, bool]]:
    """Each time on the clock that the first `work` can take, its literal and its hint."""
    pauses = variant.option.pauses
    if pauses is None or variant.starts is None or variant.span == variant.duration:
        yield work, variant.chosen, variant.hinted
        return
    cases = {
        span: common
        for span, starts in pauses.spans(work).items()
        if not (common := starts.intersection_with(variant.starts)).is_empty()
    }
    if len(cases) == 1:
        yield next(iter(cases)), variant.chosen, variant.hinted
        return
    literals = []
    for span, starts in cases.items():
        hinted = variant.hinted and starts.contains(activity.hint.start)
        literals.append(literal := variables.flag(hinted))
        variables.model.add_linear_expression_in_domain(activity.start, starts).only_enforce_if(
            literal
        )
        yield span, literal, hinted
    variables.model.add_exactly_one([*literals, ~variant.chosen])
