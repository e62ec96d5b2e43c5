"""The modes that are open to each operation, and crews for the pinned ones."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

from misa.model.crews import Crew, Pools, crews
from misa.model.errors import InputError
from misa.model.hours import can_run, last_extra, stretch_needed
from misa.model.instance import Instance
from misa.model.modes import Mode
from misa.model.residual import Residual
from misa.model.running import Running, modes_with
from misa.model.schedule import Schedule
from misa.solvers.int_arrays import distinct

# Crews for pins are found by backtracking, over so many for each pin and so many tries in all.
CREWS_TRIED = 200
PIN_TRIES = 100_000


class Choice(NamedTuple):
    """A mode, with those resources for each need whose hours suit its machine."""

    mode: Mode
    pools: Pools


# By machine, operators, tools and the stretch needed. None: no crew can run it.
_Suitable = dict[tuple[int, tuple[str, ...], tuple[str, ...], int], Pools | None]


def choices(
    residual: Residual, positions: Sequence[int], stand_ins: Mapping[int, int] | None = None
) -> list[list[Choice]]:
    """Less those that an output shop, a pin or the hours rule out; on a machine, shortest first.

    `stand_ins` is as in `Arcs`.
    """
    instance, pins = residual.instance, residual.pins()
    known: dict[tuple[int, int], list[Choice]] = {}
    suitable: _Suitable = {}
    lists = []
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
        lists.append(own)
    return lists


def _possible(instance: Instance, index: int, suitable: _Suitable) -> list[Choice]:
    order = distinct(mode.machine for mode in instance._operations[index].modes)
    at_break, found = instance._operations[index].rules.at_break, []
    for mode in sorted(
        instance._modes(index), key=lambda mode: (order[mode.machine], mode.duration)
    ):
        stretch = stretch_needed(mode.duration, at_break)
        if (key := (mode.machine, mode.operators, mode.tools, stretch)) not in suitable:
            suitable[key] = _suitable_pools(instance, mode, stretch)
        if (pools := suitable[key]) is not None:
            found.append(Choice(mode, pools))
    return found


def _suitable_pools(instance: Instance, mode: Mode, stretch: int) -> Pools | None:
    plant = instance.plant.machines[mode.machine].calendar, instance.resources, instance.clock
    pools = tuple(
        tuple(one for one in pool if can_run(*plant, ((one,),), stretch))
        for pool in instance.plant.pools(mode)
    )
    return pools if can_run(*plant, pools, stretch) else None


def _pinned(residual: Residual, index: int, machine: int) -> list[Choice]:
    if index in residual.crews:
        fitting = modes_with(residual.instance, index, machine, residual.crews[index])
        for mode, crew in sorted(fitting, key=lambda pair: pair[0].duration):
            return [Choice(mode, tuple((one,) for one in crew))]
    possible = _possible(residual.instance, index, {})
    return [choice for choice in possible if choice.mode.machine == machine]


def stranded(residual: Residual, plan: Schedule, horizon: int) -> int | None:
    """An operation that fits only into extra shifts, and has missed them all.

    The core takes everything to be open from the horizon on, so that is where it puts one.
    """
    instance = residual.instance
    calendars = instance.plant.calendars
    if not 0 < last_extra(calendars) < horizon // 2:
        return None
    regular = [replace(one, calendar=replace(one.calendar, extra=())) for one in instance.resources]
    for index, end in enumerate(plan.ends):
        if end > horizon and instance._operations[index].rules.at_break == "never":
            [own] = choices(residual, [index])
            if not any(
                can_run(hours, regular, instance.clock, pools, mode.duration)
                for mode, pools in own
                for hours in (replace(calendars[mode.machine], extra=()),)
            ):
                return index
    return None


def unstaffed_pins(residual: Residual) -> list[int]:
    """The pinned operations that still have a choice of mode or crew, by start."""
    pins = residual.pins() if residual.instance._has_rules else {}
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
