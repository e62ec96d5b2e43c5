"""The attention rule. With a roster, it is also the overlap rule for operators."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ortools.sat.python.cp_model import IntervalVar, LinearExprT

from misa.model.duties import Duty, in_full
from misa.model.limits import FULL_ATTENTION
from misa.model.residual import Residual
from misa.solvers.cpsat.hinted_model import Literal, Moment
from misa.solvers.cpsat.variables import Activity, Variables, Variant


class _Hold(NamedTuple):
    """A share of one operator, if `present`. Work of no duration has no `interval`.

    Such work is inside this hold if it lies strictly between `after` and `end`.
    """

    interval: IntervalVar | None
    share: int
    present: Literal
    after: Moment
    end: LinearExprT


def attention(variables: Variables) -> None:
    model, residual = variables.model, variables.arrays.residual
    known = residual.instance.resources
    holds: dict[int, list[_Hold]] = {n: [] for n, one in enumerate(known) if one.kind == "operator"}
    for activity in variables:
        for person, hold in (*_of_crew(variables, activity), *_of_relays(variables, activity)):
            if person in holds:
                holds[person].append(hold)
    facts = _facts(residual)
    for person, own in holds.items():
        variables.breathe()
        busy = [(one.interval, one.share) for one in own if one.interval is not None]
        for start, end, share in _taken(facts.get(person, ())) if busy else ():
            busy.append((model.new_fixed_size_interval_var(start, end - start, ""), share))
        model.add_no_overlap([one for one, share in busy if 2 * share > FULL_ATTENTION])
        if any(2 * share <= FULL_ATTENTION for _, share in busy):
            intervals, shares = zip(*busy, strict=True)
            model.add_cumulative(intervals, shares, FULL_ATTENTION)
        _instants(variables, own, facts.get(person, ()))
    _pool_capacities(variables)


def _of_crew(variables: Variables, activity: Activity) -> Iterator[tuple[int, _Hold]]:
    operation = variables.options.operation(activity.number)
    start = Moment(activity.start, activity.hint.start)
    for resource, uses in activity.uses.items():
        kinds: dict[tuple[int, bool], list[Variant]] = {}
        able = [v for v in activity.variants if any(resource in pool for pool in v.option.pools)]
        for variant in (one for one in able if one.option.form == "fixed"):
            kind = operation.attention_on(variant.machine), variant.duration > 0
            kinds.setdefault(kind, []).append(variant)
        for (share, lasts), variants in kinds.items():
            present: Literal = uses
            if len(variants) < len(able):
                present = variables.all_of(uses, variables.any_of([v.chosen for v in variants]))
            interval = variables.stay(activity, variants, present) if lasts else None
            yield resource, _Hold(interval, share, present, start, activity.end)


def _of_relays(variables: Variables, activity: Activity) -> Iterator[tuple[int, _Hold]]:
    operation = variables.options.operation(activity.number)
    shares = {v.chosen.index: operation.attention_on(v.machine) for v in activity.variants}
    for relay in activity.every_relay:
        for resource, task, _, start, size, end, present, continues in relay.stints:
            interval = variables.model.new_optional_interval_var(start, size, end, present, "")
            share = shares[relay.present.index] if task == "run" else FULL_ATTENTION
            # The seam between two stints of one duty is inside that duty.
            after = Moment(start - continues, variables.hint(start) - variables.hint(continues))
            yield resource, _Hold(interval, share, present, after, end)


def _facts(residual: Residual) -> dict[int, list[tuple[Duty, int]]]:
    """By resource, the duties of started work with their shares. A load counts once."""
    instance = residual.instance
    facts: dict[int, dict[object, tuple[Duty, int]]] = {}
    for index, (machine, start, end) in residual.started.items():
        crew, listed = residual.crews.get(index, ()), residual.duties.get(index, ())
        for duty in in_full(crew, start, end, listed):
            share = FULL_ATTENTION
            if duty.task == "run":
                share = instance._operations[index].attention_on(machine)
            own = facts.setdefault(duty.resource, {})
            key = (machine, duty.start, duty.task) if machine in instance.plant.ovens else len(own)
            own[key] = max((duty, share), own.get(key, (duty, share)))
    return {resource: list(own.values()) for resource, own in facts.items()}


def _taken(facts: Sequence[tuple[Duty, int]]) -> Iterator[tuple[int, int, int]]:
    """Starts, ends and shares that do not overlap. Facts may ask for more than a person has."""
    changes, total = Counter[int](), 0
    for duty, share in facts:
        if duty.start < duty.end:
            changes[duty.start] += share
            changes[duty.end] -= share
    for start, end in pairwise(sorted(changes)):
        if total := total + changes[start]:
            yield start, end, min(total, FULL_ATTENTION)


def _instants(
    variables: Variables, holds: Sequence[_Hold], facts: Sequence[tuple[Duty, int]]
) -> None:
    """Work of no duration is not strictly inside other work, if either takes the whole person."""

    def keep_out(moment: Moment, after: Moment, end: LinearExprT, *present: Literal) -> None:
        before = variables.flag(moment.hint <= after.hint)
        variables.model.add(moment.time <= after.time).only_enforce_if([before, *present])
        variables.model.add(moment.time >= end).only_enforce_if([~before, *present])

    lasting = [hold for hold in holds if hold.interval is not None]
    for instant in (hold for hold in holds if hold.interval is None):
        variables.breathe()
        for hold in (one for one in lasting if FULL_ATTENTION in (one.share, instant.share)):
            keep_out(instant.after, hold.after, hold.end, instant.present, hold.present)
        for duty, _ in (one for one in facts if FULL_ATTENTION in (one[1], instant.share)):
            keep_out(instant.after, Moment.at(duty.start), duty.end, instant.present)
    for duty, share in (one for one in facts if one[0].start == one[0].end):
        for hold in (one for one in lasting if FULL_ATTENTION in (one.share, share)):
            keep_out(Moment.at(duty.start), hold.after, hold.end, hold.present)


def _pool_capacities(variables: Variables) -> None:
    """Redundant, but without it a proof tries every way to share the work among like people."""
    model, plant = variables.model, variables.arrays.residual.instance.plant
    needs = {
        activity.number: [
            plant.pools(mode)[: len(mode.operators)] if form != "riding" else ()
            for mode, form in ((one.option.mode, one.option.form) for one in activity.variants)
        ]
        for activity in variables
    }
    for members in dict.fromkeys(pool for own in needs.values() for one in own for pool in one):
        intervals, demands, pool = [], [], set(members)
        for activity in variables if len(pool) > 1 else ():
            operation = variables.options.operation(activity.number)
            shares = (
                operation.attention_on(variant.machine) * sum(map(pool.issuperset, pools))
                for variant, pools in zip(activity.variants, needs[activity.number], strict=True)
            )
            if demand := min(shares, default=0):
                span = min(variant.span for variant in activity.variants)
                intervals.append(model.new_fixed_size_interval_var(activity.start, span, ""))
                demands.append(demand)
        model.add_cumulative(intervals, demands, len(pool) * FULL_ATTENTION)
