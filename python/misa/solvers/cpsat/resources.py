"""The resources rule, and the overlap rule for operators and tools.

A variant says only from which resources each need is met. Who meets it is a choice of its own, so
resources that keep the same hours add no variants.
"""

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from misa.solvers.cpsat.variables import Variables


def resources(variables: Variables) -> None:
    model = variables.model
    for activity in variables:
        for need, seats in enumerate(activity.seats):
            asking: dict[tuple[int, ...], list[IntVar]] = {}
            others = []
            for variant in activity.variants:
                if need < len(pools := variant.option.pools):
                    asking.setdefault(pools[need], []).append(variant.chosen)
                else:
                    others.append(variant.chosen)
            model.add_exactly_one([*seats.values(), *others])
            for pool, variants in asking.items():
                model.add(LinearExpr.sum(variants) <= LinearExpr.sum([seats[one] for one in pool]))
            # This follows from the above. It tells the solver where a mode names one resource.
            for resource, seat in seats.items():
                variants = [
                    variant for pool in asking if resource in pool for variant in asking[pool]
                ]
                model.add_bool_or([~seat, *variants])


def one_at_a_time(variables: Variables) -> None:
    """Each resource is held from start to end. With a roster, `attention` sees to operators."""
    known = variables.arrays.residual.instance.resources
    stays: dict[int, list[IntervalVar]] = {}
    for activity in variables:
        for resource, literal in activity.uses.items():
            if variables.has_roster and known[resource].kind == "operator":
                continue
            variants = [
                m for m in activity.variants if any(resource in pool for pool in m.option.pools)
            ]
            stays.setdefault(resource, []).append(variables.stay(activity, variants, literal))
    for intervals in stays.values():
        variables.model.add_no_overlap(intervals)
    _pool_capacities(variables)


def _pool_capacities(variables: Variables) -> None:
    """Redundant, but without it a proof tries every way to share the work among like resources."""
    model = variables.model
    known = variables.arrays.residual.instance.resources
    tools = {resource for resource, one in enumerate(known) if one.kind == "tool"}
    modes = [variables.options.choices[one.number] for one in variables if one.seats]
    for members in dict.fromkeys(pool for own in modes for _, pools in own for pool in pools):
        if len(pool := set(members)) == 1 or (variables.has_roster and not tools >= pool):
            continue
        intervals, demands = [], []
        for activity in variables:
            needs = (sum(map(pool.issuperset, one.option.pools)) for one in activity.variants)
            if demand := min(needs, default=0):
                span = min(variant.span for variant in activity.variants)
                intervals.append(model.new_fixed_size_interval_var(activity.start, span, ""))
                demands.append(demand)
        model.add_cumulative(intervals, demands, len(pool))
