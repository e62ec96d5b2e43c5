"""The hand over, setter and changeover rules. Each staffs relays."""

from collections.abc import Iterator
from itertools import chain

from misa.model.crews import Pools
from misa.model.roster_rules import hands_over
from misa.solvers.cpsat.hinted_model import Literal, Moment
from misa.solvers.cpsat.reach import changeover_reach, changeover_windows, run_reach, run_windows
from misa.solvers.cpsat.relay import Relay
from misa.solvers.cpsat.setups import limit_changeover
from misa.solvers.cpsat.variables import Activity, Variables, Variant


def hand_over(variables: Variables) -> None:
    model, plant = variables.model, variables.arrays.residual.instance.plant
    for activity, variant in _relayed(variables):
        mode, chosen, hint = variant.option.mode, variant.chosen, activity.hint
        reach = run_reach(variables, activity, mode.machine)
        if not (windows := run_windows(variables, activity, mode).between(*reach)):
            model.add_bool_or([~chosen])
            continue
        traced = (hint.start, hint.end, activity.roster_hint.duties) if variant.hinted else None
        relay = Relay(variables, windows, mode.duration, chosen, traced)
        activity.relays[chosen.index] = relay
        pools = plant.pools(mode)
        relay.staff("run", pools, _replaceable(variables, activity, pools[: len(mode.operators)]))
        model.add(relay.start == activity.start).only_enforce_if(chosen)
        model.add(relay.end == activity.end).only_enforce_if(chosen)
        for stint, is_first in relay.first_stints():
            model.add(activity.uses.get(stint.resource, ~variables.true) == 1).only_enforce_if(
                is_first
            )
        if not mode.setting:
            _part_strangers(variables, activity, variant, relay)
            _finish(variables, activity, variant, relay)


def setter(variables: Variables) -> None:
    plant = variables.arrays.residual.instance.plant
    for activity, variant in _relayed(variables):
        mode = variant.option.mode
        if mode.setting and (relay := activity.relays.get(variant.chosen.index)):
            pools = tuple(map(plant.operators_for, mode.setting))
            work = _setting_time(variables, activity, variant)
            relay.staff("set", pools, _replaceable(variables, activity, pools), work)
            _finish(variables, activity, variant, relay)


def changeover(variables: Variables) -> None:
    model, plant = variables.model, variables.arrays.residual.instance.plant
    for activity in variables:
        duties = tuple(one for one in activity.roster_hint.duties if one.task == "changeover")
        for (machine, time, operator), changes in activity.changes.items():
            needed = variables.any_of([change.literal for change in changes])
            reach = changeover_reach(variables, activity, machine)
            if not (windows := changeover_windows(variables, machine, operator).between(*reach)):
                model.add_bool_or([~needed])
                continue
            traced = None
            if duties and variables.hint(needed):
                traced = min(one.start for one in duties), max(one.end for one in duties), duties
            activity.changeovers.append(relay := Relay(variables, windows, time, needed, traced))
            pool = plant.operators_for(operator)
            relay.staff("changeover", (pool,), frozenset(pool))
            relay.keep_going()
            model.add(relay.end <= activity.start).only_enforce_if(needed)
            for change in changes:
                limit_changeover(variables, activity, relay.start, *change)


def _relayed(variables: Variables) -> Iterator[tuple[Activity, Variant]]:
    for activity in variables:
        yield from ((activity, one) for one in activity.variants if one.option.form == "relayed")


def _replaceable(variables: Variables, activity: Activity, pools: Pools) -> frozenset[int]:
    rules = variables.options.operation(activity.number).rules
    return frozenset(chain.from_iterable(pools) if hands_over(rules) else ())


def _setting_time(variables: Variables, activity: Activity, variant: Variant) -> Moment:
    """The longest time per batch in its load."""
    own = variant.option.mode.per_batch
    longer = [
        (other.option.mode.per_batch, rides)
        for _, other, rides in activity.riders
        if other.machine == variant.machine and other.option.mode.per_batch > own
    ]
    hint = max([own, *(time * variables.hint(rides) for time, rides in longer)])
    longest = variables.integer(own, max([own, *(time for time, _ in longer)]), hint)
    if longer:
        variables.model.add_max_equality(longest, [own, *(time * rides for time, rides in longer)])
    return Moment(longest, hint)


def _finish(variables: Variables, activity: Activity, variant: Variant, relay: Relay) -> None:
    """What the run does at a break, now that all its people are known."""
    model, options = variables.model, variables.options
    relay.keep_going()
    at_break = options.operation(activity.number).rules.at_break
    if at_break != "pause":
        model.add(relay.end == relay.start + variant.duration).only_enforce_if(variant.chosen)
    if at_break == "runs on":
        # Its windows know only downtime, but it must start in working time.
        needed: list[tuple[int | None, list[Literal]]] = [(None, [variant.chosen])]
        needed += [(stint.resource, is_first) for stint, is_first in relay.first_stints()]
        for resource, literals in needed:
            if hours := options.own_hours(variant.machine, resource):
                limit = model.add_linear_expression_in_domain(relay.start, hours.unbroken(1))
                limit.only_enforce_if(literals)


def _part_strangers(
    variables: Variables, activity: Activity, variant: Variant, relay: Relay
) -> None:
    """A crew whose regular shifts never meet may begin in an extra shift, but not do it all."""
    if not (crews := list(variables.options.strangers(variant.machine, variant.option.pools))):
        return
    stints: dict[int, list[Literal]] = {}
    for stint in relay.stints:
        stints.setdefault(stint.resource, []).append(stint.present)
    newcomers = [
        variables.all_of(variables.any_of(own), ~activity.uses.get(resource, ~variables.true))
        for resource, own in stints.items()
    ]
    for pools in crews:
        among = [
            variables.any_of([seats[one] for one in pool])
            for seats, pool in zip(activity.seats, pools, strict=False)
        ]
        variables.model.add_bool_or([~variant.chosen, *(~one for one in among), *newcomers])
