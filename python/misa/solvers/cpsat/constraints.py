"""One function for each rule, under its name in the checker.

The output shop needs none: the arrays leave out the modes that it forbids.
"""

from collections.abc import Callable, Sequence

from ortools.sat.python.cp_model import IntervalVar, LinearExpr

from misa.solvers.cpsat.attention import attention
from misa.solvers.cpsat.handovers import precedence, transfer
from misa.solvers.cpsat.links import longest_wait, same_machine
from misa.solvers.cpsat.loads import shared_load
from misa.solvers.cpsat.people import changeover, hand_over, setter
from misa.solvers.cpsat.resources import one_at_a_time, resources
from misa.solvers.cpsat.setups import setup
from misa.solvers.cpsat.variables import Activity, Variables, Variant
from misa.solvers.int_arrays import NONE


def add_constraints(variables: Variables) -> None:
    """A rule may use what an earlier one has added to the activities."""
    rules: Sequence[Callable[[Variables], None]] = (
        completeness,
        duration,
        resources,
        arrival,
        precedence,
        transfer,
        overlap,
        calendar,
        at_a_break,
        setup,
        pin,
    )
    if variables.has_roster:
        later = changeover, attention, longest_wait, same_machine
        rules = shared_load, hand_over, setter, *rules, *later
    for rule in rules:
        rule(variables)


def completeness(variables: Variables) -> None:
    for activity in variables:
        variables.model.add_exactly_one(variant.chosen for variant in activity.variants)


def duration(variables: Variables) -> None:
    model = variables.model
    for activity in variables:
        variants, hint = activity.variants, activity.hint
        span = variables.integer(*variables.spans(activity, variants), hint.end - hint.start)
        model.new_interval_var(activity.start, span, activity.end, "")
        least = LinearExpr.weighted_sum([v.chosen for v in variants], [v.span for v in variants])
        exact = model.add(span == least)
        if loose := [~variant.chosen for variant in variants if variant.option.form != "fixed"]:
            exact.only_enforce_if(loose)
            model.add(span >= least)


def arrival(variables: Variables) -> None:
    """Releases are in the domains. This adds the parts, machines and crews of started work."""
    arrays = variables.arrays
    transport = arrays.transport.tolist()
    returns = _returns(variables)
    for activity in variables:
        limits = []
        for machine, literal in activity.on_machine.items():
            target, free, *_ = variables.machines[machine]
            parts = [supply.first + transport[supply.shop][target] for supply in activity.supplies]
            limits.append((max([free, *parts]), literal))
            if parts and activity.ready is not activity.start:
                variables.model.add(activity.ready >= max(parts)).only_enforce_if(literal)
        limits += [(returns[resource], literal) for resource, literal in activity.uses.items()]
        for ready, literal in limits:
            if ready > activity.release:
                variables.model.add(activity.start >= ready).only_enforce_if(literal)


def overlap(variables: Variables) -> None:
    model = variables.model
    stays: list[list[IntervalVar]] = [[] for _ in variables.machines]
    for activity in variables:
        for machine, literal in activity.takes.items():
            variants = [
                variant
                for variant in activity.variants
                if variant.machine == machine and variant.option.form != "riding"
            ]
            if any(variant.option.pools for variant in variants):
                # The machine is taken whichever crew comes, which the solver can use at once.
                stays[machine].append(variables.stay(activity, variants, literal))
            else:
                stays[machine] += [
                    variables.stay(activity, [variant], variant.chosen) for variant in variants
                ]
    for intervals in stays:
        model.add_no_overlap(intervals)
    one_at_a_time(variables)


def calendar(variables: Variables) -> None:
    """Work that pauses starts while its machine and crew are open, where it takes its span."""
    for activity in variables:
        for variant in activity.variants:
            if variant.option.pauses is not None:
                _limit_start(variables, activity, variant)


def at_a_break(variables: Variables) -> None:
    """Other work starts in working time too, and so that it meets no break, or no downtime."""
    for activity in variables:
        for variant in activity.variants:
            if variant.option.pauses is None:
                _limit_start(variables, activity, variant)


def pin(variables: Variables) -> None:
    """In the arrays, a pinned operation has no other machine, and a frozen one no other crew."""
    for activity in variables:
        if activity.pin != NONE:
            variables.model.add(activity.start == activity.pin)


def _returns(variables: Variables) -> list[int]:
    """When started work gives back each resource. With a roster, `attention` sees to operators."""
    residual = variables.arrays.residual
    kinds = [resource.kind for resource in residual.instance.resources]
    returns = [0] * len(kinds)
    for index, placement in residual.started.items():
        for one in residual.crews.get(index, ()):
            if kinds[one] == "tool" or not variables.has_roster:
                returns[one] = max(returns[one], placement.end)
    return returns


def _limit_start(variables: Variables, activity: Activity, variant: Variant) -> None:
    if variant.starts is not None:
        constraint = variables.model.add_linear_expression_in_domain(activity.start, variant.starts)
        constraint.only_enforce_if(variant.chosen)
