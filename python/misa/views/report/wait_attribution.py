"""Which resource holds up an operation that needs a crew or must not pause, tick by tick.

Several may be in the way at once. Closed hours of the machine come first, then time in which the
crew is out and the machine does nothing. Next come those for which no substitute is free: a busy
grinder is not what the plant is short of while the one beside it stands still. What is left, and
any tie, goes to whoever is in the way for most of the wait, since freeing any other would gain
less. A gap that is too short for the operation goes to whatever ends it.

A setter counts as one of the crew. The operator of a changeover is in the way only until that is
done, and while the machine stands still. An operator with enough attention to spare is free.
"""

from bisect import bisect_left
from collections.abc import Container, Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from misa.model.crews import can_meet
from misa.model.duties import Duty
from misa.model.limits import FULL_ATTENTION
from misa.model.roster_rules import can_relieve, hands_over
from misa.model.running import modes_with
from misa.model.schedule import Schedule
from misa.views.report.resource_queues import QUEUES, LostTime, Reason, ResourceQueue
from misa.views.report.stints import duties_to, needs_stints, share_of
from misa.views.report.timeline import CLOSED, DOWN, HELD, PAUSED, PREPARED, SETUP, Timeline

_Mask = NDArray[np.bool_]
# Pieces of a span, with the part, the resource and the reason that they would go to.
_Claim = tuple[_Mask, str, int, Reason]
_BLOCKED = CLOSED | HELD | SETUP


class _Span:
    """The pieces of [start, end). Each is blamed once.

    `shares` has the operators of whom the waiting operation needs less than the whole attention.
    """

    def __init__(self, timeline: Timeline, start: int, end: int) -> None:
        self._timeline = timeline
        self._pieces, edges = timeline.pieces(start, end)
        self.starts, self.lengths = edges[:-1], edges[1:] - edges[:-1]
        self.free: _Mask = np.ones(len(self.starts), dtype=np.bool_)
        self.blamed: dict[tuple[str, int, Reason], _Mask] = {}
        self.shares: dict[int, int] = {}

    def where(self, resource: int, flags: int) -> _Mask:
        """The pieces in which a resource has any of these flags."""
        own = self._timeline.flags(resource)[self._pieces]
        if flags & HELD and resource in self.shares:
            lacking = self._timeline.spare(resource)[self._pieces] < self.shares[resource]
            return lacking | (own & (flags ^ HELD)).astype(np.bool_)
        return (own & flags).astype(np.bool_)

    def between(self, start: int, end: int) -> _Mask:
        return (self.starts >= start) & (self.starts < end)

    def without(self, resources: Iterable[int], pieces: _Mask) -> _Mask:
        """Those of the pieces in which none of the resources is to be had."""
        for resource in resources:
            pieces = pieces & self.where(resource, _BLOCKED)
        return pieces

    def time(self, pieces: _Mask) -> int:
        return int(self.lengths.dot(pieces))

    def blame(self, pieces: _Mask, part: str, resource: int, reason: Reason = "") -> None:
        if np.count_nonzero(pieces := pieces & self.free):
            self.free = self.free ^ pieces
            earlier = self.blamed.get(key := (part, resource, reason))
            self.blamed[key] = pieces if earlier is None else pieces | earlier

    def blame_gaps(self, barriers: Sequence[_Claim], duration: int, on_the_clock: bool) -> None:
        """Gives each gap that is too short to the first of the barriers that end it."""
        stops = np.flatnonzero(np.logical_or.reduce([barrier[0] for barrier in barriers]))
        free = np.flatnonzero(self.free[: stops[-1] if len(stops) else 0])
        if not len(free):
            return
        stop = stops[stops.searchsorted(free)]
        first = stop.searchsorted(stop)
        if on_the_clock:
            room = self.starts[stop] - self.starts[free[first]]
        else:
            sums = np.concatenate([[0], self.lengths[free].cumsum()])
            room = sums[stop.searchsorted(stop, "right")] - sums[first]
        for pieces, part, resource, reason in barriers:
            gaps = np.zeros_like(self.free)
            gaps[free[(room < duration) & pieces[stop]]] = True
            self.blame(gaps, part, resource, reason)

    def losses(self, until: int) -> list[LostTime]:
        """The queues share among them the setups, and the closed hours that they run into."""
        times = {key: self.time(pieces) for key, pieces in self.blamed.items()}
        queues = [key for key in times if key[0] in QUEUES]
        weights = {}
        if queues:
            first = min(self.blamed[key].argmax() for key in queues)
            lost = sum(
                times[key] - (0 if key[0] == "setup" else int(self.lengths[:first] @ mask[:first]))
                for key, mask in self.blamed.items()
                if key[0] not in ("idle", "shared_load")
            )
            total = sum(times[key] for key in queues)
            weights = {key: lost * times[key] // total for key in queues}
        return [
            LostTime(key[0], key[1], time, weights.get(key, 0), until, key[2])
            for key, time in times.items()
        ]


class WaitAttribution:
    """`queues` has an entry for each of the plant's `all_resources`.

    `filled` has, for each member of a load, the moment when all of that load have their parts.
    `bound` has the operations that must stay on the machine of another.
    """

    def __init__(
        self,
        schedule: Schedule,
        queues: list[ResourceQueue],
        filled: Mapping[int, int],
        bound: Container[int],
    ) -> None:
        self.schedule, self.plant, self.queues = schedule, schedule.instance.plant, queues
        self._timeline = Timeline(schedule, queues, filled.values())
        self._filled, self._bound = filled, bound
        self._has_stints = needs_stints(schedule)

    def wait(self, index: int, ready: int, start: int, duration: int) -> list[LostTime]:
        """Splits [ready, start), in which an operation of this duration has its parts."""
        machine, *crew = self.schedule._held(index)
        span = _Span(self._timeline, ready, start)
        others = _substitutes(self.schedule, index, index in self._bound)
        reasons: dict[int, Reason] = {}
        if self._has_stints:
            reasons = self._roles(span, index, others)
            crew = list(dict.fromkeys([*crew, *reasons]))
        span.blame(span.where(machine, CLOSED), "closed", machine)
        stands = ~span.where(machine, HELD) | span.where(machine, PAUSED)
        changeover = duties_to(self.schedule, index, "changeover") if self._has_stints else []
        setup = self._blame_preparing(span, index, changeover) if self._has_stints else 0
        for member in crew:
            self._blame_out(span, member, stands, reasons.get(member, ""))

        blocked = {one: span.where(one, _BLOCKED) & span.free for one in (machine, *crew)}
        scarce = {one: span.without(others.get(one, ()), pieces) for one, pieces in blocked.items()}
        # Among equals, the one that is in the way until the start has decided it.
        ranks = {
            one: (span.time(scarce[one]), span.time(pieces), span.where(one, _BLOCKED)[-1])
            for one, pieces in blocked.items()
        }
        ranked = sorted(ranks, key=ranks.__getitem__, reverse=True)
        for claims in (scarce, blocked):
            for resource in ranked:
                self._blame(span, resource, claims[resource], reasons.get(resource, ""))

        barriers = [
            self._work_ahead(span, one, ready, start, reasons.get(one, "")) for one in ranked
        ]
        if changeover:
            person = self.plant.number_of(changeover[0].resource)
            barriers.append(
                self._work_ahead(span, person, ready, changeover[0].start, "changeover")
            )
        at_break = self.schedule.instance._operations[index].rules.at_break
        if at_break != "pause":
            stop = CLOSED if at_break == "never" else DOWN
            barriers += [
                (span.where(resource, stop), "stretch", machine, "") for resource in ranked
            ]
        if index in self._filled:
            span.blame(span.between(ready, self._filled[index]), "shared_load", machine)
        span.blame_gaps(barriers, setup + duration, on_the_clock=at_break == "runs on")
        span.blame(span.free, "idle", machine)
        return span.losses(start)

    def pause(self, index: int, start: int, end: int) -> list[LostTime]:
        """The time in [start, end) in which an operation's machine or crew is closed."""
        span, machine = _Span(self._timeline, start, end), self.schedule.machines[index]
        span.blame(span.where(machine, CLOSED), "closed", machine)
        for duty in sorted(self.schedule._all_duties(index), key=lambda one: one.task != "run"):
            member = self.plant.number_of(duty.resource)
            out = span.where(member, CLOSED)
            if self._has_stints:
                out &= span.between(duty.start, duty.end)
            if self._has_stints and duty.task == "run" and out.any():
                span.blame(out & self._relief_due(span, index, duty), "absent", member, "relief")
            span.blame(out, self._out(member), member, "set" if duty.task == "set" else "")
        return span.losses(end)

    def _roles(self, span: _Span, index: int, others: dict[int, set[int]]) -> dict[int, Reason]:
        """Its first setters, and those of its crew whose attention it shares with other work."""
        operation, machine = (
            self.schedule.instance._operations[index],
            self.schedule.machines[index],
        )
        roles: dict[int, Reason] = {}
        for duty in self.schedule._all_duties(index):
            if duty.start != self.schedule.starts[index] or duty.task == "changeover":
                continue
            member = self.plant.number_of(duty.resource)
            if duty.task == "set":
                roles[member] = "set"
            elif (share := share_of(self.plant, operation, machine, duty)) < FULL_ATTENTION:
                roles[member] = "attention"
                span.shares |= dict.fromkeys([member, *others.get(member, ())], share)
        return roles

    def _blame_preparing(self, span: _Span, index: int, changeover: list[Duty]) -> int:
        """Its own changeover, the wait for who does that, and a machine prepared for other work.

        Returns the time of that changeover.
        """
        machine, start, _ = self.schedule._placement(index)
        queue = self.queues[machine]
        place = bisect_left(queue.starts, start)
        free = queue.ends[place - 1] if place else 0
        stands = ~span.where(machine, HELD | SETUP | PREPARED)
        span.blame(span.where(machine, PREPARED) & span.between(0, free), "waiting", machine)
        for duty in changeover:
            person = self.plant.number_of(duty.resource)
            out = span.where(person, CLOSED) & span.between(duty.start, duty.end)
            span.blame(out, "absent", person, "changeover")
        if changeover:
            person, before = self.plant.number_of(changeover[0].resource), changeover[0].start
            lacking = span.where(person, _BLOCKED) & span.between(0, before) & stands
            self._blame(span, person, lacking, "changeover")
        operations = self.schedule.instance._operations
        previous = self.plant.machines[machine].initial_family
        if place:
            previous = operations[queue.operations[place - 1]].family
        row = self.plant.setup_times[machine].row(previous, operations[index].family)
        if row and (row.needs_parts or changeover):
            own = span.where(machine, SETUP) & span.between(free, start)
            span.blame(own, "setup", machine, "parts" if row.needs_parts else "")
        return row.time if row else 0

    def _relief_due(self, span: _Span, index: int, duty: Duty) -> _Mask:
        """The pieces in which another who could take over is in, and the last wait for one."""
        instance, machine = self.schedule.instance, self.schedule.machines[index]
        due = np.zeros_like(span.free)
        if not hands_over(instance._operations[index].rules):
            return due
        for mode, seats in modes_with(instance, index, machine, self.schedule._crew(index)):
            for pool in self.plant.pools(mode)[: len(mode.operators)]:
                if duty.resource in pool and can_relieve(self.plant, pool):
                    for other in set(pool).difference(seats):
                        due |= ~span.where(self.plant.number_of(other), CLOSED)
        if duty.end < self.schedule.ends[index]:
            is_in = ~span.where(self.plant.number_of(duty.resource), CLOSED)
            due |= span.starts > span.starts[is_in & (span.starts < duty.end)].max(initial=-1)
        return due

    def _blame(self, span: _Span, resource: int, pieces: _Mask, reason: Reason) -> None:
        """Gives a resource pieces in which it is in the way, under the part for what it does."""
        if self.plant.kind_of(resource) == "machine":
            span.blame(pieces & span.where(resource, SETUP), "setup", resource)
        else:
            self._blame_out(span, resource, pieces, reason)
        span.blame(pieces, self._busy(resource), resource, reason)

    def _blame_out(self, span: _Span, member: int, pieces: _Mask, reason: Reason) -> None:
        out = pieces & span.where(member, CLOSED)
        span.blame(out, self._out(member), member, "" if reason == "attention" else reason)

    def _work_ahead(
        self, span: _Span, resource: int, ready: int, start: int, reason: Reason
    ) -> _Claim:
        """With the setups for that work. The one after it is the waiting operation's own."""
        queue = self.queues[resource]
        ahead = queue.ahead(ready, start)
        before = span.starts < (queue.ends[ahead[-1]] if ahead else ready)
        return span.where(resource, HELD | SETUP) & before, self._busy(resource), resource, reason

    def _busy(self, resource: int) -> str:
        kind = self.plant.kind_of(resource)
        return "waiting" if kind == "machine" else kind

    def _out(self, resource: int) -> str:
        return "absent" if self.plant.kind_of(resource) == "operator" else "closed"


def _substitutes(schedule: Schedule, operation: int, bound: bool) -> dict[int, set[int]]:
    """For each resource of an operation, the others that would do with all the rest unchanged."""
    instance, plant = schedule.instance, schedule.instance.plant
    machine, crew = schedule.machines[operation], tuple(dict.fromkeys(schedule._crew(operation)))
    shop = instance._required_shops.get(operation)
    found = {
        machine: {
            other
            for other in instance._operations[operation].machines
            if other != machine
            and not bound
            and shop in (None, plant.shop_of[other])
            and any(modes_with(instance, operation, other, crew))
        }
    }
    needs = [plant.pools(mode) for mode in instance._modes(operation) if mode.machine == machine]
    for member in crew:
        others = found[plant.number_of(member)] = set()
        for pools in (pools for pools in needs if len(pools) == len(crew)):
            rest = [[one for one in crew if one != member and one in pool] for pool in pools]
            for need, pool in enumerate(pools):
                if can_meet(rest[:need] + rest[need + 1 :]):
                    others.update(plant.number_of(one) for one in pool if one not in crew)
    return found
