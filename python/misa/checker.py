"""The independent check of a schedule: plain Python that shares no logic with the core.

There is one function for each rule, under the rule's name in the docs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from misa.model.calendar import WorkingTime
from misa.model.errors import InputError
from misa.model.hours import Hours
from misa.model.instance import Instance
from misa.model.modes import Mode
from misa.model.residual import Residual
from misa.model.running import Handover, Running
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.wording import duration_text, moment_text


@dataclass(frozen=True)
class Violation:
    """One broken rule, with the names of the operations involved. `str` gives it in words."""

    rule: str
    operations: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


def check(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every rule that a schedule breaks; none if it is valid. Operations are matched by name."""
    if not isinstance(instance, Instance) or not isinstance(schedule, Schedule):
        raise InputError("check needs an Instance and a Schedule")
    return check_residual(Residual.whole(instance), schedule._carried_to(instance))


def check_residual(residual: Residual, schedule: Schedule) -> list[Violation]:
    """As `check`. Started work is taken as it is, and nothing else may come before it."""
    checker = _Checker(residual, schedule)
    rules = (
        checker.completeness,
        checker.duration,
        checker.resources,
        checker.arrival,
        checker.precedence,
        checker.transfer,
        checker.overlap,
        checker.output_shop,
        checker.calendar,
        checker.at_a_break,
        checker.setup,
        checker.pin,
    )
    return [
        Violation(
            rule.__name__.replace("_", " "),
            tuple(residual.instance.operations[index].name for index in involved),
            message,
        )
        for rule in rules
        for involved, message in rule()
    ]


_Findings = Iterator[tuple[tuple[int, ...], str]]


class _Checker:
    def __init__(self, residual: Residual, schedule: Schedule) -> None:
        self.residual = residual
        self.instance = instance = residual.instance
        self.machines, self.starts, self.ends = schedule.machines, schedule.starts, schedule.ends
        self.pins = residual.pins()
        self.working = instance.plant.working_times()
        self.schedule = schedule
        self.running = Running(instance, schedule._placement, schedule._crew)
        self.judged = [
            index
            for index in instance._order
            if self.machines[index] != UNPLANNED and index not in residual.started
        ]
        # Those that work by their machine's calendar alone, and the others that have a way.
        self.simple = [] if instance.steps else self.judged
        self.ways: dict[int, Mode] = {
            index: way
            for index in (self.judged if instance.steps else ())
            if (way := self.running.way(index))
        }

    def completeness(self) -> _Findings:
        for index, machine in enumerate(self.machines):
            if machine == UNPLANNED:
                yield (index,), f"{self._name(index)} is not in the schedule"

    def duration(self) -> _Findings:
        operations = self.instance.operations
        for index in self.judged:
            if operations[index].duration_on(machine := self.machines[index]) is None:
                yield (index,), f"{self._name(index)} cannot run on {self._machine(machine)}"
        for index, duration, hours in self._timed():
            if self.ends[index] != (end := hours.end(self.starts[index], duration)):
                yield (
                    (index,),
                    f"{self._span(index)} takes {self._length(duration)} on "
                    f"{self._workplace(index)}, so it must end at {self._time(end)}",
                )

    def resources(self) -> _Findings:
        instance = self.instance
        for index in self.judged if instance.resources else ():
            if index in self.ways:
                continue
            ways = [way for way in instance._modes(index) if way.machine == self.machines[index]]
            if ways and self.running.way(index) is None:
                needs = " or ".join(
                    dict.fromkeys(
                        " and ".join(f'{kind} "{need}"' for kind, need in way.needs) or "nothing"
                        for way in ways
                    )
                )
                given = self.schedule._crew_text(index)
                yield (
                    (index,),
                    f"{self._name(index)} needs {needs} on {self._machine(self.machines[index])}, "
                    + (f'but has "{given}"' if given else "but has no operator or tool"),
                )

    def arrival(self) -> _Findings:
        instance, now = self.instance, self.residual.now
        for index in self.judged:
            product, start = instance.products[instance._order_of[index]], self.starts[index]
            if start < product.arrival:
                cause = f'product "{product.name}" arrives at {self._time(product.arrival)}'
            elif start < (release := instance.operations[index].release):
                cause = f"its material is there at {self._time(release)}"
            elif start < now and index not in self.pins:
                cause = f"the present moment, {self._time(now)}"
            else:
                continue
            yield (index,), f"{self._name(index)} starts at {self._time(start)}, before {cause}"

    def precedence(self) -> _Findings:
        instance, shops = self.instance, [machine.shop for machine in self.instance.machines]
        for index in self.judged:
            start = self.starts[index]
            # Most plants have nothing but transport on their arcs, and few arcs are broken.
            if not instance._further_rules and all(
                start >= self.ends[before] + row[shops[self.machines[index]]]
                for before in instance.operations[index].predecessors
                for row in (instance.transport[shops[self.machines[before]]],)
            ):
                continue
            for handover in self.running.handovers(index):
                if start < handover.first + self.running.trip(handover, self.machines[index]):
                    yield (
                        (handover.source, index),
                        f"{self._name(index)} starts at {self._time(start)}, but "
                        + self._delivery(handover, index),
                    )

    def transfer(self) -> _Findings:
        for index, _, hours in self._timed() if self.instance.steps else ():
            for handover in self.running.handovers(index):
                if handover.share is None:
                    continue
                there = max(0, handover.last + self.running.trip(handover, self.machines[index]))
                if self.ends[index] < (
                    end := hours.end(there, self.ways[index].last_lot(handover.share))
                ):
                    yield (
                        (handover.source, index),
                        f"{self._span(index)} gets the last pieces of "
                        f"{self._name(handover.source)} at {self._time(there)}, so it cannot end "
                        f"before {self._time(end)}",
                    )

    def overlap(self) -> _Findings:
        holders = [
            (self._machine(machine), sequence)
            for machine, sequence in enumerate(self._sequences)
            if self.instance.plant.shop_of[machine] is not None
        ]
        holders += [(self._resource(one), users) for one, users in enumerate(self._rosters)]
        for holder, sequence in holders:
            longest = None
            for index in sequence:
                if longest is not None and self.starts[index] < self.ends[longest]:
                    yield (
                        (longest, index),
                        f"{self._span(longest)} and {self._span(index)} overlap on {holder}",
                    )
                if longest is None or self.ends[index] > self.ends[longest]:
                    longest = index

    def output_shop(self) -> _Findings:
        instance = self.instance
        for index in self.judged:
            shop = instance.machines[self.machines[index]].shop
            if (required := instance._required_shops.get(index, shop)) != shop:
                yield (
                    (index,),
                    f'{self._span(index)} runs in "{instance.shops[shop]}", but the final job of '
                    f'"{instance.products[instance._order_of[index]].name}" must run in '
                    f'"{instance.shops[required]}"',
                )

    def calendar(self) -> _Findings:
        limited = [not machine.calendar.always_open for machine in self.instance.machines]
        for index in self.judged:
            machine, start = self.machines[index], self.starts[index]
            if not (limited[machine] or self.schedule._crew(index)) or start < 0:
                continue
            way = self.ways.get(index)
            if not (way.duration if way else self.instance.operations[index].duration_on(machine)):
                continue
            holders = [(self._machine(machine), self.working[machine])]
            holders += [(self._resource(i), self._shifts[i]) for i in self.schedule._crew(index)]
            for holder, working in holders:
                if (opens := working.next_open(start)) != start:
                    yield (
                        (index,),
                        f"{self._name(index)} starts at {self._time(start)}, when "
                        f"{holder} is closed until {self._time(opens)}",
                    )
        for index, way in self.ways.items():
            if not self.running.hours(index).can_hold(min(way.duration, 1)):
                yield (
                    (index,),
                    f"{self._name(index)} runs on {self._workplace(index)}, "
                    "whose shifts never meet",
                )

    def at_a_break(self) -> _Findings:
        for index, way in self.ways.items():
            hours, start = self.running.hours(index), self.starts[index]
            if start >= 0 and (stop := hours.stop_within(start, way.duration)) is not None:
                rule = "never pause" if hours.at_break == "never" else "not run into downtime"
                yield (
                    (index,),
                    f"{self._span(index)} must {rule}, but {self._workplace(index)} stops at "
                    f"{self._time(max(start, stop))}",
                )

    def setup(self) -> _Findings:
        operations = self.instance.operations
        for machine, sequence in enumerate(self._sequences):
            if not self.instance.machines[machine].setups:
                continue
            for before, index in zip([None, *sequence], sequence, strict=False):
                if before is None:
                    family, free = self.instance.machines[machine].initial_family, 0
                else:
                    family, free = operations[before].family, max(0, self.ends[before])
                if index in self.residual.started or self.starts[index] < free:
                    continue
                if index not in self.pins:
                    free = min(max(free, self.residual.now), self.starts[index])
                needed = self.instance.plant.setup_time(machine, family, operations[index].family)
                if (left := self.working[machine].between(free, self.starts[index])) < needed:
                    after = "its start" if before is None else self._span(before)
                    yield (
                        (index,) if before is None else (before, index),
                        f"{self._machine(machine)} needs {self._length(needed)} to change from "
                        f'"{family}" to "{operations[index].family}", but has '
                        f"{self._length(left)} between {after} and {self._span(index)}",
                    )

    def pin(self) -> _Findings:
        places = {index: (pin.machine, pin.start) for index, pin in self.pins.items()}
        for index, (machine, start, *_) in {**places, **self.residual.started}.items():
            if self.machines[index] != UNPLANNED and (
                self.machines[index] != machine or self.starts[index] != start
            ):
                yield (
                    (index,),
                    f"{self._name(index)} is pinned to {self._machine(machine)} at "
                    f"{self._time(start)}, but runs on {self._machine(self.machines[index])} at "
                    f"{self._time(self.starts[index])}",
                )
        for index, crew in self.residual.crews.items():
            if index in self.pins and set(crew) != set(self.schedule._crew(index)):
                yield (index,), f"{self._name(index)} must keep its operators and tools"

    def _timed(self) -> Iterator[tuple[int, int, WorkingTime | Hours]]:
        """The operations whose end can be told, each with its duration and its working time."""
        for index in self.simple:
            duration = self.instance.operations[index].duration_on(self.machines[index])
            if duration is not None and self.starts[index] >= 0:
                yield index, duration, self.working[self.machines[index]]
        for index, way in self.ways.items():
            hours = self.running.hours(index)
            if self.starts[index] >= 0 and hours.can_hold(min(way.duration, 1)):
                yield index, way.duration, hours

    @cached_property
    def _shifts(self) -> list[WorkingTime]:
        return [WorkingTime(one.calendar, self.instance.clock) for one in self.instance.resources]

    @cached_property
    def _sequences(self) -> list[list[int]]:
        """For each machine, the started operation that ends last and then the rest by time."""
        return self._users(len(self.instance.machines), [(m,) for m in self.machines])

    @cached_property
    def _rosters(self) -> list[list[int]]:
        """The same for each resource."""
        crews = [sorted(set(crew)) for crew in self.schedule.resources]
        return self._users(len(self.instance.resources), crews) if crews else []

    def _users(self, count: int, held: Sequence[Sequence[int]]) -> list[list[int]]:
        started = self.residual.started
        sequences: list[list[int]] = [[] for _ in range(count)]
        facts = [i for i in self.instance._order if i in started and self.machines[i] != UNPLANNED]
        for index in sorted(facts, key=lambda index: (self.ends[index], self.starts[index])):
            for holder in held[index]:
                sequences[holder] = [index]
        for index in sorted(self.judged, key=lambda index: (self.starts[index], self.ends[index])):
            for holder in held[index]:
                sequences[holder].append(index)
        return sequences

    def _delivery(self, handover: Handover, operation: int) -> str:
        """Why the parts are not there yet."""
        instance, source, machine = self.instance, handover.source, self.machines[operation]
        wait = instance._operations[source].rules.wait_after
        if handover.share:
            text = f"the first pieces of {self._name(source)} are done at "
            text += self._time(handover.first - wait)
        elif source not in instance.operations[operation].predecessors:
            text = f"the parts of {self._name(source)} are back at {self._time(handover.first)}"
            wait = 0
        else:
            text = f"its predecessor {self._name(source)} ends at {self._time(self.ends[source])}"
        if wait:
            text += f", with a wait of {self._length(wait)} after that"
        if (trip := self.running.trip(handover, machine)) and handover.shop is not None:
            text += (
                f' and transport from "{instance.shops[handover.shop]}" to '
                f'"{instance.shops[instance.machines[machine].shop]}" takes {self._length(trip)}'
            )
        return text

    def _workplace(self, operation: int) -> str:
        crew = self.schedule._crew_text(operation)
        return self._machine(self.machines[operation]) + (f' with "{crew}"' if crew else "")

    def _resource(self, resource: int) -> str:
        one = self.instance.resources[resource]
        return f'{one.kind} "{one.name}"'

    def _name(self, operation: int) -> str:
        return f'"{self.instance.operations[operation].name}"'

    def _machine(self, machine: int) -> str:
        return f'machine "{self.instance.machines[machine].name}"'

    def _span(self, operation: int) -> str:
        start, end = self._time(self.starts[operation]), self._time(self.ends[operation])
        return f"{self._name(operation)} ({start} to {end})"

    def _time(self, ticks: int) -> str:
        return moment_text(self.instance.clock, ticks)

    def _length(self, ticks: int) -> str:
        return duration_text(self.instance.clock, ticks)
