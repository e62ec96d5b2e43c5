"""One method for each rule that a plan must keep, under the rule's name in the docs."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from misa.checker.timing import Changeovers, Delivery, PlanTiming, time_for_share
from misa.model.modes import Mode
from misa.model.order import Rules
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.wording import duration_text, moment_text


class Breach(NamedTuple):
    """`reason` is given where the message begins with the start of the last operation."""

    operations: tuple[int, ...]
    message: str
    reason: str = ""
    compete: bool = False  # the operations want one resource, so that either could give way


Breaches = Iterator[Breach]


class Checker:
    """Every public method is a rule. They are checked in the sequence in which they stand."""

    def __init__(self, residual: Residual, schedule: Schedule) -> None:
        self.residual, self.schedule = residual, schedule
        self.instance = instance = residual.instance
        self.plant, self.operations = instance.plant, instance._operations
        self.machines, self.starts, self.ends = schedule.machines, schedule.starts, schedule.ends
        self.pins = residual.pins()
        self.timing = timing = PlanTiming(instance, schedule)
        self.judged = [
            index
            for index in instance._topological
            if self.machines[index] != UNPLANNED and index not in residual.started
        ]
        self.modes = {index: mode for index in self.judged if (mode := timing.mode(index))}
        # These have a wrong machine or a wrong crew.
        self.without_mode = [index for index in self.judged if index not in self.modes]

    def completeness(self) -> Breaches:
        for index, machine in enumerate(self.machines):
            if machine == UNPLANNED:
                yield Breach((index,), f"{self._name(index)} is not in the schedule")

    def duration(self) -> Breaches:
        for index in self.without_mode:
            if not self.timing.modes_on_machine(index):
                machine = self._resource(self.machines[index])
                yield Breach((index,), f"{self._name(index)} cannot run on {machine}")
        for index, mode in self._timed.items():
            end = self.timing.end(index, self.starts[index], mode.duration)
            if self.ends[index] != end:
                days = " on working days" if self.timing.in_working_days(index) else ""
                yield Breach(
                    (index,),
                    f"{self._span(index)} takes {self._length(mode.duration)}{days} on "
                    f"{self._workplace(index)}, so it must end at {self._time(end)}",
                )

    def resources(self) -> Breaches:
        for index in self.without_mode:
            if modes := self.timing.modes_on_machine(index):
                needs = " or ".join(dict.fromkeys(map(_needs_text, modes)))
                given = self.schedule._crew_text(index)
                yield Breach(
                    (index,),
                    f"{self._name(index)} needs {needs} on {self._resource(self.machines[index])}, "
                    + (f'but has "{given}"' if given else "but has no operator or tool"),
                )

    def arrival(self) -> Breaches:
        orders, order_of, now = self.instance.orders, self.instance._order_of, self.residual.now
        for index in self.judged:
            order, start = orders[order_of[index]], self.starts[index]
            if start < order.arrival:
                cause = f'product "{order.name}" arrives at {self._time(order.arrival)}'
            elif start < (release := self.operations[index].release):
                cause = f"its material is there at {self._time(release)}"
            elif start < now and index not in self.pins:
                cause = f"the present moment, {self._time(now)}"
            else:
                continue
            yield Breach(
                (index,), f"{self._start(index)}, before {cause}", f"that is before {cause}"
            )

    def precedence(self) -> Breaches:
        for index in self.judged:
            for delivery in self.timing.deliveries(index):
                if self.starts[index] < delivery.first + self.timing.transport(delivery, index):
                    cause = self._delivery(delivery, index)
                    yield Breach(
                        (delivery.source, index), f"{self._start(index)}, but {cause}", cause
                    )

    def transfer(self) -> Breaches:
        senders = {index for index, rules in self._stated_rules.items() if rules.transfer}
        for index, mode in self._timed.items() if senders else ():
            if senders.isdisjoint(self.timing.predecessors[index]):
                continue
            for delivery in self.timing.deliveries(index):
                if delivery.share is None:
                    continue
                there = max(0, delivery.last + self.timing.transport(delivery, index))
                end = self.timing.end(index, there, time_for_share(mode, delivery.share))
                if self.ends[index] < end:
                    yield Breach(
                        (delivery.source, index),
                        f"{self._span(index)} gets the last pieces of "
                        f"{self._name(delivery.source)} at {self._time(there)}, so it cannot end "
                        f"before {self._time(end)}",
                    )

    def overlap(self) -> Breaches:
        starts, ends = self.starts, self.ends
        for resource, sequence in enumerate(self._sequences):
            if self.plant.kind_of(resource) == "vendor":
                continue
            longest = None
            for index in sequence:
                if longest is not None and starts[index] < ends[longest]:
                    yield Breach(
                        (longest, index),
                        f"{self._span(longest)} and {self._span(index)} overlap on "
                        + self._resource(resource),
                        compete=True,
                    )
                if longest is None or ends[index] > ends[longest]:
                    longest = index

    def output_shop(self) -> Breaches:
        instance, required_shops = self.instance, self.instance._required_shops
        for index in self.judged if required_shops else ():
            shop = self.plant.machines[self.machines[index]].shop
            if (required := required_shops.get(index, shop)) != shop:
                yield Breach(
                    (index,),
                    f'{self._span(index)} runs in "{instance.shops[shop]}", but the final job of '
                    f'"{instance.orders[instance._order_of[index]].name}" must run in '
                    f'"{instance.shops[required]}"',
                )

    def calendar(self) -> Breaches:
        timing = self.timing
        for index in [index for index in self.judged if not timing.hours[index].always_open]:
            if (start := self.starts[index]) < 0 or not self._takes_time(index):
                continue
            for resource in timing.resources[index]:
                if (opens := timing.own_hours[resource].next_open(start)) != start:
                    cause = f"when {self._resource(resource)} is closed until {self._time(opens)}"
                    yield Breach((index,), f"{self._start(index)}, {cause}", f"that is {cause}")
        for index in self._never_open:
            yield Breach(
                (index,),
                f"{self._name(index)} runs on {self._workplace(index)}, whose shifts never meet",
            )

    def at_a_break(self) -> Breaches:
        for index, rules in self._stated_rules.items():
            at_break, start, mode = rules.at_break, self.starts[index], self.modes.get(index)
            if at_break == "pause" or start < 0 or mode is None:
                continue
            hours, end = self.timing.hours[index], start + mode.duration
            if at_break == "never":
                rule, stop = "never pause", hours.first_closed(start, end)
            else:
                met = (max(a, start) for a, b in hours.downtime if max(a, start) < min(b, end))
                rule, stop = "not run into downtime", next(met, None)
            if stop is not None:
                yield Breach(
                    (index,),
                    f"{self._span(index)} must {rule}, but {self._workplace(index)} stops at "
                    f"{self._time(stop)}",
                )

    def setup(self) -> Breaches:
        for number, machine in enumerate(self.plant.machines):
            if not machine.setups:
                continue
            changeovers, hours = Changeovers(machine.setups), self.timing.own_hours[number]
            sequence = self._sequences[number]
            for before, index in zip([None, *sequence], sequence, strict=False):
                if before is None:
                    family, free = machine.initial_family, 0
                else:
                    family, free = self.operations[before].family, max(0, self.ends[before])
                start, next_family = self.starts[index], self.operations[index].family
                needed = changeovers.time(family, next_family)
                if not needed or index in self.residual.started or start < free:
                    continue
                if index not in self.pins:
                    free = min(max(free, self.residual.now), start)
                if (left := hours.work_between(free, start)) < needed:
                    after = "its start" if before is None else self._span(before)
                    yield Breach(
                        (index,) if before is None else (before, index),
                        f"{self._resource(number)} needs {self._length(needed)} to change from "
                        f'"{family}" to "{next_family}", but has {self._length(left)} between '
                        f"{after} and {self._span(index)}",
                        compete=True,
                    )

    def pin(self) -> Breaches:
        places = {index: (pin.machine, pin.start) for index, pin in self.pins.items()}
        for index, (machine, start, *_) in {**places, **self.residual.started}.items():
            if self.machines[index] != UNPLANNED and (
                self.machines[index] != machine or self.starts[index] != start
            ):
                yield Breach(
                    (index,),
                    f"{self._name(index)} is pinned to {self._resource(machine)} at "
                    f"{self._time(start)}, but runs on {self._resource(self.machines[index])} at "
                    f"{self._time(self.starts[index])}",
                )
        for index, crew in self.residual.crews.items():
            if index in self.pins and set(crew) != set(self.timing.crews[index]):
                yield Breach((index,), f"{self._name(index)} must keep its operators and tools")

    def _takes_time(self, operation: int) -> bool:
        """With a wrong crew, by its quickest mode on the machine."""
        if mode := self.modes.get(operation):
            return mode.duration > 0
        modes = self.timing.modes_on_machine(operation)
        return bool(modes) and all(mode.duration for mode in modes)

    @cached_property
    def _stated_rules(self) -> dict[int, Rules]:
        """Those of all operations, unless none has any."""
        indices = self.instance._topological if self.instance._has_rules else ()
        return {index: self.operations[index].rules for index in indices}

    @cached_property
    def _never_open(self) -> dict[int, Mode]:
        """The operations that need working time from a machine and a crew who have none."""
        timing = self.timing
        return {
            index: mode
            for index, mode in (self.modes.items() if self.plant.resources else ())
            if timing.crews[index] and mode.duration and not timing.hours[index].shifts_meet
        }

    @cached_property
    def _timed(self) -> dict[int, Mode]:
        """The operations whose end can be told."""
        never = self._never_open
        if not never and min(self.starts, default=0) >= 0:
            return self.modes
        return {i: mode for i, mode in self.modes.items() if self.starts[i] >= 0 and i not in never}

    @cached_property
    def _sequences(self) -> list[list[int]]:
        """For each resource, the started operation that ends last, and then the rest by time."""
        starts, ends, started = self.starts, self.ends, self.residual.started
        facts = [
            i for i in self.instance._topological if i in started and self.machines[i] != UNPLANNED
        ]
        facts.sort(key=lambda index: (ends[index], starts[index]))
        sequences: list[list[int]] = [[] for _ in self.plant.all_resources]
        for index in facts:
            for resource in self.timing.resources[index]:
                sequences[resource] = [index]
        for index in sorted(sorted(self.judged, key=ends.__getitem__), key=starts.__getitem__):
            for resource in self.timing.resources[index]:
                sequences[resource].append(index)
        return sequences

    def _delivery(self, delivery: Delivery, operation: int) -> str:
        """Why the parts are not there yet."""
        source, shops = delivery.source, self.plant.shops
        rules, order_of = self.operations[source].rules, self.instance._order_of
        wait = rules.wait_after
        if delivery.share and (mode := self.timing.mode(source)):
            text = f"the first pieces of {self._name(source)} are done at "
            text += self._time(self.timing.first_pieces_done(source, mode, delivery.share))
        elif source not in self.instance._predecessors[operation]:
            text = f"the parts of {self._name(source)} are back at {self._time(delivery.first)}"
            wait = 0
        elif order_of[source] != order_of[operation]:
            text = (
                f'it waits for product "{self.instance.orders[order_of[source]].name}", whose '
                f"operation {self._name(source)} ends at {self._time(self.ends[source])}"
            )
        else:
            text = f"its predecessor {self._name(source)} ends at {self._time(self.ends[source])}"
        if wait:
            days = " on working days" if rules.wait_in_working_days else ""
            text += f", with a wait of {self._length(wait)}{days} after that"
        if (trip := self.timing.transport(delivery, operation)) and delivery.shop is not None:
            target = self.plant.machines[self.machines[operation]].shop
            text += (
                f' and transport from "{shops[delivery.shop]}" to "{shops[target]}" takes '
                + self._length(trip)
            )
        return text

    def _workplace(self, operation: int) -> str:
        crew = self.schedule._crew_text(operation)
        return self._resource(self.machines[operation]) + (f' with "{crew}"' if crew else "")

    def _resource(self, resource: int) -> str:
        kind = "machine" if self.plant.is_machine(resource) else self.plant.kind_of(resource)
        return f'{kind} "{self.plant.name_of(resource)}"'

    def _name(self, operation: int) -> str:
        return f'"{self.operations[operation].name}"'

    def _start(self, operation: int) -> str:
        return f"{self._name(operation)} starts at {self._time(self.starts[operation])}"

    def _span(self, operation: int) -> str:
        start, end = self._time(self.starts[operation]), self._time(self.ends[operation])
        return f"{self._name(operation)} ({start} to {end})"

    def _time(self, ticks: int) -> str:
        return moment_text(self.plant.clock, ticks)

    def _length(self, ticks: int) -> str:
        return duration_text(self.plant.clock, ticks)


def _needs_text(mode: Mode) -> str:
    return " and ".join(f'{kind} "{need}"' for kind, need in mode.needs) or "nothing"
