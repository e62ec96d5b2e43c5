"""One method for each rule that a plan must keep, under the rule's name in the docs."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from misa.checker.attention import Clash, Hold, clashes
from misa.checker.shared_loads import loads_among, modes_in_load
from misa.checker.timing import Changeovers, Delivery, PlanTiming, time_for_share
from misa.model.limits import FULL_ATTENTION
from misa.model.modes import Mode
from misa.model.order import Rules
from misa.model.residual import Residual
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.setups import Setup
from misa.model.wording import duration_text, moment_text

_NO_LOAD = ", and are not one load with one start and one end"


class Breach(NamedTuple):
    """`reason` is given where the message begins with the start of the last operation."""

    operations: tuple[int, ...]
    message: str
    reason: str = ""
    compete: bool = False  # the operations want one resource, so that either could give way


Breaches = Iterator[Breach]
# An operation, the one before it on its machine, the setup between, and when that may begin.
Change = tuple[int, int | None, Setup, int]


class Checker:
    """Every public method is a rule. They are checked in the sequence in which they stand."""

    def __init__(self, residual: Residual, schedule: Schedule) -> None:
        self.residual, self.schedule = residual, schedule
        self.instance = instance = residual.instance
        self.plant, self.operations = instance.plant, instance._operations
        self.machines, self.starts, self.ends = schedule.machines, schedule.starts, schedule.ends
        self.pins = residual.pins()
        facts = {index: own for index, own in residual.duties.items() if index in residual.started}
        self.timing = timing = PlanTiming(instance, schedule, facts)
        self.judged = [
            index
            for index in instance._topological
            if self.machines[index] != UNPLANNED and index not in residual.started
        ]
        self.modes = {index: mode for index in self.judged if (mode := timing.mode(index))}
        self.loads = loads_among(timing, self.judged)
        for members in self.loads:
            self.modes.update(modes_in_load(timing, members))
        # The first of a load stands for it on its machine and with its people. The others ride.
        self._load_of = {index: members for members in self.loads for index in members}
        self._riders = {index for members in self.loads for index in members[1:]}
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
                load = ", the longest time in its load," if index in self._load_of else ""
                yield Breach(
                    (index,),
                    f"{self._span(index)} takes {self._length(mode.duration)}{days}{load} on "
                    f"{self._workplace(index)}, so it must end at {self._time(end)}",
                )

    def resources(self) -> Breaches:
        for index in self.without_mode:
            if modes := self.timing.modes_on_machine(index):
                needs = " or ".join(dict.fromkeys(map(self._needs, modes)))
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
            kind = self.plant.kind_of(resource)
            if kind == "vendor" or (kind == "operator" and self._has_roster):
                continue
            longest = None
            for index in sequence:
                if longest is not None and starts[index] < ends[longest]:
                    yield Breach(
                        (longest, index),
                        f"{self._span(longest)} and {self._span(index)} overlap on "
                        + self._resource(resource)
                        + (_NO_LOAD if resource in self.plant.ovens else ""),
                        compete=True,
                    )
                if longest is None or ends[index] > ends[longest]:
                    longest = index
        for person, clash in self._clashes:
            if clash.is_overlap:
                yield Breach(
                    tuple(hold.operation for hold in clash.holds),
                    f"{' and '.join(map(self._hold, clash.holds))} overlap on "
                    + self._resource(person),
                    compete=True,
                )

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
            for resource in timing.needed_at_start(index):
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
        own_hours = self.timing.own_hours
        for index, before, row, free in self._changes:
            if (start := self.starts[index]) < free:
                continue
            number = self.machines[index]
            parts = min(self._parts_there(index), start) if row.needs_parts else 0
            left = own_hours[number].work_between(parts if parts > free else free, start)
            if left < row.time:
                after = "its start" if before is None else self._span(before)
                if parts > free:
                    after = f"the arrival of the parts at {self._time(parts)}"
                machine = self.plant.machines[number]
                family = (
                    machine.initial_family if before is None else self.operations[before].family
                )
                yield Breach(
                    (index,) if before is None else (before, index),
                    f"{self._resource(number)} needs {self._length(row.time)} to change from "
                    f'"{family}" to "{self.operations[index].family}", but has '
                    f"{self._length(left)} between {after} and {self._span(index)}",
                    compete=True,
                )
            elif row.needs_parts and row.operator:
                begins = [duty.start for duty in self.timing.duties_to("changeover", index)]
                if free <= (begin := min(begins, default=parts)) < parts:
                    yield Breach(
                        (index,),
                        f"the changeover of {self._resource(number)} for {self._span(index)} "
                        f"begins at {self._time(begin)}, but needs the parts, which are there at "
                        + self._time(parts),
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

    def queue(self) -> Breaches:
        for machine, turns in self.residual.queues.items():
            before: list[int] = []
            for turn in turns:
                own = [
                    i
                    for i in turn
                    if i not in self.residual.started and self.machines[i] != UNPLANNED
                ]
                for index in own:
                    if self.machines[index] != machine:
                        cause = f"is in the queue of {self._resource(machine)}, but runs on"
                        where = self._resource(self.machines[index])
                        yield Breach((index,), f"{self._name(index)} {cause} {where}")
                    for other in (one for one in before if self.ends[one] > self.starts[index]):
                        cause = f"{self._span(other)} is ahead of it in the queue"
                        yield Breach((other, index), f"{self._start(index)}, but {cause}", cause)
                before = own or before

    def _takes_time(self, operation: int) -> bool:
        """With a wrong crew, by its quickest mode on the machine."""
        if mode := self.modes.get(operation):
            return mode.duration > 0
        modes = self.timing.modes_on_machine(operation)
        return bool(modes) and all(mode.duration for mode in modes)

    def _parts_there(self, operation: int) -> int:
        """When it, and all else in its load, could start as far as material and parts go."""
        timing, orders, moments = self.timing, self.instance.orders, [0]
        for index in self._load_of.get(operation, [operation]):
            moments += (
                orders[self.instance._order_of[index]].arrival,
                self.operations[index].release,
            )
            moments += [
                one.first + timing.transport(one, index) for one in timing.deliveries(index)
            ]
        return max(moments)

    @cached_property
    def _changes(self) -> list[Change]:
        """The setups that take any time, machine by machine."""
        found, now = [], self.residual.now
        fixed = {self._load_of.get(index, [index])[0] for index in self.pins}
        for number, machine in enumerate(self.plant.machines):
            if not machine.setups:
                continue
            changeovers, sequence = Changeovers(machine.setups), self._sequences[number]
            for before, index in zip([None, *sequence], sequence, strict=False):
                if before is None:
                    family, free = machine.initial_family, 0
                else:
                    family, free = self.operations[before].family, max(0, self.ends[before])
                row = changeovers.row(family, self.operations[index].family)
                if row and row.time and index not in self.residual.started:
                    if free < now and index not in fixed:
                        free = max(free, min(now, self.starts[index]))
                    found.append((index, before, row, free))
        return found

    @cached_property
    def _has_roster(self) -> bool:
        """Whether operators are judged duty by duty, and not as a sequence of operations."""
        return bool(self.plant.resources and (self.timing.duties or self.instance._roster_rules))

    @cached_property
    def _clashes(self) -> list[tuple[int, Clash]]:
        """Each with its operator in `all_resources`."""
        if not self._has_roster:
            return []
        plant, started = self.plant, self.residual.started
        holds: dict[int, dict[object, Hold]] = {
            number: {} for number, one in enumerate(plant.resources) if one.kind == "operator"
        }
        for index, machine in enumerate(self.machines):
            if machine == UNPLANNED or index in self._riders:
                continue
            is_fact = index in started
            for one, start, end, task in self.timing.roster(index):
                if one not in holds or end < start:
                    continue
                is_run = task == "run"
                share = self.operations[index].attention_on(machine) if is_run else FULL_ATTENTION
                # A load that has started counts once too, for as long as any of it goes on.
                is_load = is_fact and machine in plant.ovens
                key = (machine, start, task) if is_load else len(holds[one])
                hold = Hold(start, end, index, task, share, is_fact)
                holds[one][key] = max(hold, holds[one].get(key, hold))
        return [
            (plant.number_of(one), clash)
            for one, own in holds.items()
            for clash in clashes(own.values())
        ]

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
        judged = [i for i in self.judged if i not in self._riders] if self._riders else self.judged
        for index in sorted(sorted(judged, key=ends.__getitem__), key=starts.__getitem__):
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
        return moment_text(self.plant.clock, ticks, exact=True)

    def _length(self, ticks: int) -> str:
        return duration_text(self.plant.clock, ticks)

    def _needs(self, mode: Mode) -> str:
        return " and ".join(f'{kind} "{need}"' for kind, need in mode.needs) or "nothing"

    def _hold(self, hold: Hold) -> str:
        task = {"run": "", "set": "the setting of ", "changeover": "the changeover for "}[hold.task]
        start, end = self._time(hold.start), self._time(hold.end)
        return f"{task}{self._name(hold.operation)} ({start} to {end})"
