"""The independent check of a schedule: plain Python that shares no logic with the core.

There is one function for each rule, under the rule's name in the docs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.residual import Residual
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
        checker.arrival,
        checker.precedence,
        checker.overlap,
        checker.output_shop,
        checker.calendar,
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
        self.working = instance._working_times()
        self.judged = [
            index
            for index in instance._order
            if self.machines[index] != UNPLANNED and index not in residual.started
        ]

    def completeness(self) -> _Findings:
        for index, machine in enumerate(self.machines):
            if machine == UNPLANNED:
                yield (index,), f"{self._name(index)} is not in the schedule"

    def duration(self) -> _Findings:
        for index in self.judged:
            machine, start = self.machines[index], self.starts[index]
            duration = self.instance.operations[index].duration_on(machine)
            if duration is None:
                yield (index,), f"{self._name(index)} cannot run on {self._machine(machine)}"
            elif start >= 0 and self.ends[index] != (
                end := self.working[machine].end(start, duration)
            ):
                yield (
                    (index,),
                    f"{self._span(index)} takes {self._length(duration)} on "
                    f"{self._machine(machine)}, so it must end at {self._time(end)}",
                )

    def arrival(self) -> _Findings:
        instance, now = self.instance, self.residual.now
        for index in self.judged:
            product, start = instance.products[instance._product_of[index]], self.starts[index]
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
        instance = self.instance
        shops = [machine.shop for machine in instance.machines]
        for index in self.judged:
            target = shops[self.machines[index]]
            for before in instance.operations[index].predecessors:
                if self.machines[before] == UNPLANNED:
                    continue
                origin = shops[self.machines[before]]
                transport = instance.transport[origin][target]
                if self.starts[index] < self.ends[before] + transport:
                    trip = (
                        f' and transport from "{instance.shops[origin]}" to '
                        f'"{instance.shops[target]}" takes {self._length(transport)}'
                    )
                    yield (
                        (before, index),
                        f"{self._name(index)} starts at {self._time(self.starts[index])}, but its "
                        f"predecessor {self._name(before)} ends at {self._time(self.ends[before])}"
                        + (trip if transport else ""),
                    )

    def overlap(self) -> _Findings:
        for machine, sequence in enumerate(self._sequences):
            longest = None
            for index in sequence:
                if longest is not None and self.starts[index] < self.ends[longest]:
                    yield (
                        (longest, index),
                        f"{self._span(longest)} and {self._span(index)} overlap on "
                        f"{self._machine(machine)}",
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
                    f'"{instance.products[instance._product_of[index]].name}" must run in '
                    f'"{instance.shops[required]}"',
                )

    def calendar(self) -> _Findings:
        limited = [not machine.calendar.always_open for machine in self.instance.machines]
        for index in self.judged:
            machine, start = self.machines[index], self.starts[index]
            if (
                limited[machine]
                and start >= 0
                and self.instance.operations[index].duration_on(machine)
                and (opens := self.working[machine].next_open(start)) != start
            ):
                yield (
                    (index,),
                    f"{self._name(index)} starts at {self._time(start)}, when "
                    f"{self._machine(machine)} is closed until {self._time(opens)}",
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
                needed = self.instance._setup_time(machine, family, operations[index].family)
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

    @cached_property
    def _sequences(self) -> list[list[int]]:
        """For each machine, the started operation that ends last and then the rest by time."""
        started = self.residual.started
        sequences: list[list[int]] = [[] for _ in self.instance.machines]
        facts = [index for index in self.instance._order if index in started]
        for index in sorted(facts, key=lambda index: (self.ends[index], self.starts[index])):
            sequences[started[index].machine] = [index]
        for index in sorted(self.judged, key=lambda index: (self.starts[index], self.ends[index])):
            sequences[self.machines[index]].append(index)
        return sequences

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
