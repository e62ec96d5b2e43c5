"""The modes that are open to each operation, and crews for the pinned ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from misa.model.crews import Crew, Pools, crews
from misa.model.errors import InputError
from misa.model.hours import can_run, stretch_needed
from misa.model.instance import Instance
from misa.model.modes import Mode
from misa.model.order import machine_groups
from misa.model.queues import queued_machines
from misa.model.residual import Residual
from misa.model.roster_rules import can_relieve, hands_over, roster_rules
from misa.model.running import Running, modes_with, with_setters
from misa.model.schedule import Schedule
from misa.solvers.int_arrays import distinct

# Crews for pins are found by backtracking, over so many for each pin and so many tries in all.
CREWS_TRIED = 200
PIN_TRIES = 100_000


class Choice(NamedTuple):
    """A mode, with those resources for each need whose hours suit its machine."""

    mode: Mode
    pools: Pools


# By machine, operators, tools, the stretch needed and hand-over. None: no crew can run it.
_Suitable = dict[tuple[int, tuple[str, ...], tuple[str, ...], int, bool], Pools | None]


def needs_roster(residual: Residual) -> bool:
    """Whether any of the `roster_rules` can still make a difference."""
    instance, now = residual.instance, residual.now
    if any(duty.end > now for own in residual.duties.values() for duty in own):
        return True
    rules = instance._roster_rules
    return bool(
        rules
        and (
            rules != ("hand-overs",)
            or not now
            or roster_rules(instance.plant, instance._operations, now)
        )
    )


def tied_steps(residual: Residual) -> list[list[int]]:
    """The groups of several steps that have not started, and must have one machine."""
    groups = ([i for i in group if i not in residual.started] for group in _ties(residual.instance))
    return [group for group in groups if len(group) > 1]


def _ties(instance: Instance) -> list[list[int]]:
    return [
        [instance._position_of[one.name] for one in group]
        for order in (instance.orders if instance._roster_rules else ())
        for group in machine_groups(order.operations)
    ]


def _keep_ties(residual: Residual, lists: dict[int, list[Choice]]) -> None:
    """Leaves the steps of each group the machines that they have in common."""
    operations, started = residual.instance._operations, residual.started
    for group in _ties(residual.instance):
        if not (open_ := [index for index in group if index in lists]):
            continue
        able = set.intersection(*({*operations[index].machines} for index in open_))
        used = able.intersection(started[index].machine for index in group if index in started)
        common = (used or able).intersection(
            *({one.mode.machine for one in lists[i]} for i in open_)
        )
        if not common and {*residual.pins(), *queued_machines(residual)}.isdisjoint(open_):
            raise InputError(
                f'operation "{operations[open_[0]].name}" must run on the same machine as another '
                "step, but the hours or an output shop leave them none in common. Change a shift "
                "pattern, or free one of them.",
                code="no-common-machine",
            )
        # Pins and queues that contradict each other are for the checker to name.
        for index in open_ if common else ():
            lists[index] = [one for one in lists[index] if one.mode.machine in common]


def choices(
    residual: Residual, positions: Sequence[int], stand_ins: Mapping[int, int] | None = None
) -> list[list[Choice]]:
    """Less those that an output shop, a pin, a queue, a tie or the hours rule out.

    On a machine, the shortest is first. `stand_ins` is as in `Arcs`.
    """
    instance, pins = residual.instance, residual.pins()
    known: dict[tuple[int, int], list[Choice]] = instance._worked_out.setdefault("choices", {})
    suitable: _Suitable = {}
    lists, queued = {}, queued_machines(residual)
    for index in positions:
        key = id((operation := instance._operations[index]).modes), id(operation.rules)
        if key not in known:
            known[key] = _possible(instance, index, suitable)
        own = known[key]
        if stand_ins and index in stand_ins:
            own = [Choice(Mode(stand_ins[index], 0), ())]
        elif index in pins:
            own = _pinned(residual, index, pins[index].machine)
        elif (shop := instance._required_shops.get(index)) is not None:
            own = [choice for choice in own if instance.plant.shop_of[choice.mode.machine] == shop]
        if not own:
            raise InputError(
                f'operation "{instance._operations[index].name}" cannot run where its output shop '
                "or its pin puts it: the hours of the machine and of its operators leave no "
                "stretch that holds it. Change a shift pattern, or free the operation.",
                code="no-working-time",
            )
        if index in queued:
            own = [choice for choice in own if choice.mode.machine == queued[index]] or own
        lists[index] = own
    _keep_ties(residual, lists)
    return list(lists.values())


def _possible(instance: Instance, index: int, suitable: _Suitable) -> list[Choice]:
    order = distinct(mode.machine for mode in instance._operations[index].modes)
    rules, found = instance._operations[index].rules, []
    relieves = hands_over(rules)
    for mode in sorted(
        instance._modes(index), key=lambda mode: (order[mode.machine], mode.duration)
    ):
        stretch = stretch_needed(mode.duration, rules.at_break)
        if (key := (mode.machine, mode.operators, mode.tools, stretch, relieves)) not in suitable:
            suitable[key] = _suitable_pools(instance, mode, stretch, relieves)
        if (pools := suitable[key]) is not None:
            found.append(Choice(mode, pools))
    return found


def _suitable_pools(instance: Instance, mode: Mode, stretch: int, relieves: bool) -> Pools | None:
    plant = instance.plant.machines[mode.machine].calendar, instance.resources, instance.clock
    pools = tuple(
        tuple(one for one in pool if can_run(*plant, ((one,),), least))
        for need, pool in enumerate(instance.plant.pools(mode))
        for is_relieved in [
            relieves and need < len(mode.operators) and can_relieve(instance.plant, pool)
        ]
        for least in [min(1, stretch) if is_relieved else stretch]
    )
    return pools if can_run(*plant, pools, stretch, hands_over=relieves) else None


def _pinned(residual: Residual, index: int, machine: int) -> list[Choice]:
    if index in residual.crews:
        fitting = modes_with(residual.instance, index, machine, residual.crews[index])
        if seats := dict(fitting):
            modes = with_setters(residual.instance.plant, [*seats], residual.duties.get(index, ()))
            mode = min(modes, key=lambda mode: mode.duration)
            return [Choice(mode, tuple((one,) for one in seats[mode]))]
    possible = _possible(residual.instance, index, {})
    return [choice for choice in possible if choice.mode.machine == machine]


def unstaffed_pins(residual: Residual) -> list[int]:
    """The pinned operations that still have a choice of mode or crew, by start.

    Under roster rules there are none, as the core then chooses.
    """
    pins = residual.pins() if residual.instance._has_rules else {}
    if pins and needs_roster(residual):
        return []
    open_ = [
        index
        for index, pin in pins.items()
        for own in (_pinned(residual, index, pin.machine),)
        if len(own) > 1 or any(len(pool) > 1 for choice in own for pool in choice.pools)
    ]
    return sorted(open_, key=lambda index: pins[index].start)


class _Booking(NamedTuple):
    crew: Crew
    start: int
    end: int

    def clashes(self, other: "_Booking") -> bool:
        return (
            self.start < other.end
            and other.start < self.end
            and not set(self.crew).isdisjoint(other.crew)
        )


def with_staffed_pins(residual: Residual, warm: Schedule | None) -> Residual:
    """Gives each pin a crew that is in and free, if there is one: that of `warm`, or the quickest.

    Of equals it takes the least wanted. The core builds its plans around the pins, so it has to
    know how long they last.
    """
    pins, open_ = residual.pins(), unstaffed_pins(residual)
    running = Running(residual.instance)
    demand = _demand(residual)

    def rank(index: int, one: _Booking) -> tuple[bool, int, float]:
        is_new = warm is None or set(one.crew) != set(warm._crew(index))
        return is_new, one.end, sum(demand[resource] for resource in one.crew)

    options = {
        index: sorted(_bookings(residual, running, index, *pin), key=partial(rank, index))
        for index, pin in pins.items()
    }
    fixed = [
        _Booking(residual.crews.get(index, ()), -1, placement.end)
        for index, placement in residual.started.items()
        if placement.end > residual.now
    ]
    fixed += [options[index][0] for index in pins.keys() - open_ if options[index]]
    free = [
        [one for one in options[index] if not any(map(one.clashes, fixed))] or options[index]
        for index in open_
    ]
    chosen = zip(open_, _without_clashes(free), strict=True)
    return replace(residual, crews={**residual.crews, **{i: one.crew for i, one in chosen}})


def _demand(residual: Residual) -> list[float]:
    """The open work of each resource, if each operation were shared among all that could do it."""
    instance = residual.instance
    demand = [0.0] * len(instance.resources)
    for index in range(len(instance._operations)):
        modes = () if index in residual.started else instance._modes(index)
        for mode in modes:
            for pool in instance.plant.pools(mode):
                for resource in pool:
                    demand[resource] += mode.duration / len(modes) / len(pool)
    return demand


def _bookings(
    residual: Residual, running: Running, index: int, machine: int, start: int
) -> list[_Booking]:
    """If none can start then, one that the checker will find fault with."""
    found: list[_Booking] = []
    first: list[_Booking] = []
    for mode, pools in _pinned(residual, index, machine):
        for crew in islice(crews(pools), CREWS_TRIED):
            hours = running.hours_on(index, machine, crew)
            first = first or [_Booking(crew, start, start)]
            if (
                hours.can_hold(mode.duration, start)
                and hours.first_start(start, mode.duration) == start
            ):
                found.append(_Booking(crew, start, hours.end(start, mode.duration)))
    return found or first


def _without_clashes(options: Sequence[Sequence[_Booking]]) -> list[_Booking]:
    """One of each list, or else the first of each."""
    chosen: list[_Booking] = []
    untried: list[Iterator[_Booking]] = []
    for _ in range(PIN_TRIES):
        if len(chosen) == len(options):
            return chosen
        if len(untried) == len(chosen):
            untried.append(iter(options[len(chosen)]))
        booking = next((one for one in untried[-1] if not any(map(one.clashes, chosen))), None)
        if booking is not None:
            chosen.append(booking)
        elif chosen:
            untried.pop()
            chosen.pop()
        else:
            break
    return [own[0] for own in options]
