"""The rules about people and ovens, each as one method under the rule's name in the docs."""

from collections.abc import Callable, Iterator, Sequence

from misa.checker.rules import Breach, Breaches, Checker
from misa.checker.shared_loads import recipe, room_taken, share_taken, why_alone
from misa.checker.watches import Watch, watches
from misa.model.crews import Crew
from misa.model.duties import Duty
from misa.model.limits import FULL_ATTENTION, FULL_LOAD
from misa.model.modes import Mode
from misa.model.schedule import UNPLANNED


class _Subject:
    """What a message is about. Its dates take time to word, so that waits until there is one."""

    def __init__(self, words: Callable[[], str]) -> None:
        self._words = words

    def __str__(self) -> str:
        return self._words()


class RosterChecker(Checker):
    """Every public method is a rule. They are checked after those of `Checker`."""

    def hand_over(self) -> Breaches:
        for index in self.timing.duties:
            run = self.timing.duties_to("run", index)
            if run and (mode := self._timed.get(index)):
                yield from _first(index, self._faults_of_run(index, mode, run))

    def setter(self) -> Breaches:
        timing = self.timing
        for index, mode in self._timed.items() if self._has_roster else ():
            if (duties := timing.duties_to("set", index)) or mode.setting:
                yield from _first(index, self._faults_of_setting(index, mode, duties))

    def changeover(self) -> Breaches:
        staffed = {change[0]: change for change in self._changes if change[2].operator}
        for index, before, row, earliest in staffed.values():
            if earliest <= self.starts[index]:
                faults = self._faults_of_changeover(index, row.operator or "", row.time, earliest)
                for fault in _first(index, faults):
                    involved = (index,) if before is None else (before, index)
                    yield Breach(involved, fault.message, compete=before is not None)
        for index in self.timing.duties:
            is_free = index in self.modes and index not in staffed and index not in self._riders
            if is_free and (duties := self.timing.duties_to("changeover", index)):
                yield Breach(
                    (index,),
                    f"{self._span(index)} has {self._people([duties[0].resource])} for a "
                    "changeover, but none by an operator is needed before it",
                )

    def attention(self) -> Breaches:
        for person, clash in self._clashes:
            if not clash.is_overlap:
                shares = (f"{self._hold(one)} takes {_percent(one.share)}" for one in clash.holds)
                yield Breach(
                    tuple(dict.fromkeys(one.operation for one in clash.holds)),
                    f"{self._resource(person)} is needed at {_percent(clash.total)} at "
                    f"{self._time(clash.holds[-1].start)}: {', '.join(shares)}",
                    compete=True,
                )

    def shared_load(self) -> Breaches:
        for members in self.loads:
            for involved, cause in self._faults_of_load(members):
                yield Breach(
                    involved,
                    f"{', '.join(map(self._name, involved[:-1]))} and {self._span(involved[-1])} "
                    f"share a load on {self._resource(self.machines[members[0]])}, but {cause}",
                    compete=True,
                )

    def longest_wait(self) -> Breaches:
        limits = {
            index: rules.longest_wait
            for index, rules in self._stated_rules.items()
            if rules.longest_wait is not None and self.machines[index] != UNPLANNED
            if index not in self.residual.started and index not in self.pins
            if not self._is_past(self.starts[index])
        }
        order_of = self.instance._order_of
        for index in self.judged if limits else ():
            for before in self.timing.predecessors[index]:
                if before not in limits or order_of[before] != order_of[index]:
                    continue
                if self.starts[index] > (deadline := self.ends[before] + limits[before]):
                    cause = (
                        f"the parts of {self._span(before)} may wait at most "
                        f"{self._length(limits[before])}, until {self._time(deadline)}"
                    )
                    yield Breach((before, index), f"{self._start(index)}, but {cause}", cause)

    def same_machine(self) -> Breaches:
        machines, started = self.machines, self.residual.started
        for group in self._machine_groups():
            free = [index for index in group if index not in started]
            # Started steps bind the others only to a machine that all of these can use.
            binding = [
                index
                for index in group
                if index in started
                if all(machines[index] in self.operations[one].machines for one in free)
            ]
            if not free:
                continue
            followed = [index for index in binding if machines[index] == machines[free[0]]]
            first = (followed or binding or free)[0]
            for index in free:
                if machines[index] != machines[first]:
                    yield Breach(
                        (first, index),
                        f"{self._name(index)} runs on {self._resource(machines[index])}, but must "
                        f"run on the same machine as {self._name(first)}, which is on "
                        + self._resource(machines[first]),
                    )

    def _machine_groups(self) -> list[list[int]]:
        """The planned operations that chains of `same_machine_as` join."""
        group_of: dict[int, list[int]] = {}
        for one in [one for one in self.operations if one.same_machine_as]:
            pair = [
                self.instance._position_of.get(n) for n in (one.name, one.same_machine_as or "")
            ]
            groups = [group_of.setdefault(index, [index]) for index in pair if index is not None]
            smaller, larger = sorted((groups[0], groups[-1]), key=len)
            if smaller is not larger:
                larger += smaller
                group_of.update(dict.fromkeys(smaller, larger))
        distinct = {id(group): group for group in group_of.values()}.values()
        return [sorted(i for i in group if self.machines[i] != UNPLANNED) for group in distinct]

    def _faults_of_run(self, index: int, mode: Mode, duties: Sequence[Duty]) -> Iterator[str]:
        start, end, what = self.starts[index], self.ends[index], _Subject(lambda: self._span(index))
        yield from self._strays(what, duties, start, end)
        own = watches(duties, start, end)
        if own[0].crew != tuple(sorted(self.timing.crews[index])):
            yield (
                f"{what} begins with {self._people(self.timing.crews[index])}, but its duties "
                f"begin with {self._people(own[0].crew)}"
            )
        yield from self._unmet_needs(what, own, mode)
        yield from self._wrong_reliefs(index, what, own)

    def _faults_of_setting(self, index: int, mode: Mode, duties: Sequence[Duty]) -> Iterator[str]:
        start, what = self.starts[index], _Subject(lambda: f"the setting of {self._span(index)}")
        if not mode.setting:
            if duties:
                setter = self._people([duties[0].resource])
                yield f"{self._span(index)} has {setter} as a setter, but needs none"
            return
        needs = Mode(mode.machine, mode.per_batch, mode.setting)
        if not duties:
            yield f"{what} needs {self._needs(needs)}, but has nobody"
        yield from self._strays(what, duties, start, self.ends[index])
        own = watches(duties, start, end := max(duty.end for duty in duties))
        yield from self._unmet_needs(what, own, needs)
        for watch in self.timing.watches(index):
            if twice := [one for one in watch.crew if watch.crew.count(one) > 1]:
                yield (
                    f"{self._people(twice[:1])} has two duties in {self._span(index)} at "
                    f"{self._time(watch.start)}, but its setter must be another person"
                )
        yield from self._wrong_reliefs(index, what, own)
        if end != (done := self.timing.end(index, start, mode.per_batch)):
            yield (
                f"{what} takes {self._length(mode.per_batch)}, so its setter is needed until "
                f"{self._time(done)}, not until {self._time(end)}"
            )

    def _faults_of_changeover(
        self, index: int, need: str, time: int, earliest: int
    ) -> Iterator[str]:
        timing, machine = self.timing, self.machines[index]
        what = _Subject(
            lambda: f"the changeover of {self._resource(machine)} for {self._span(index)}"
        )
        duties, needs = timing.duties_to("changeover", index), Mode(machine, time, (need,))
        if not duties:
            yield f"{what} needs {self._needs(needs)}, but has nobody"
        yield from self._strays(what, duties, earliest, self.starts[index])
        start, end = min(duty.start for duty in duties), max(duty.end for duty in duties)
        own = watches(duties, start, end)
        yield from self._unmet_needs(what, own, needs)
        if closed := self._closed(machine, own[0].crew, start):
            yield f"{what} begins at {self._time(start)}, when {closed} is closed"
        for watch in own[1:]:
            yield from self._wrong_relief(what, machine, watch, watch.crew)
        if end != (done := timing.hours_of(machine, own, own[-1].crew).end(start, time)):
            yield (
                f"{what} takes {self._length(time)} from {self._time(start)}, so it must end at "
                f"{self._time(done)}, not at {self._time(end)}"
            )

    def _strays(
        self, what: _Subject, duties: Sequence[Duty], start: int, end: int
    ) -> Iterator[str]:
        for duty in duties:
            if not start <= duty.start < duty.end <= end:
                cause = (
                    f"it must lie between {self._time(start)} and {self._time(end)}"
                    if duty.start < duty.end
                    else "a duty must end after it starts"
                )
                yield (
                    f"{what} has {self._people([duty.resource])} from {self._time(duty.start)} to "
                    f"{self._time(duty.end)}, but {cause}"
                )

    def _unmet_needs(self, what: _Subject, own: Sequence[Watch], needs: Mode) -> Iterator[str]:
        """Whoever took over in the past may have lost the skill since, but still fills a need."""
        for watch in own:
            has_relieved = watch.leaving and self._is_past(watch.start)
            if has_relieved and len(watch.crew) == len(needs.needs):
                continue
            if not self.timing.meets(watch.crew, needs):
                yield (
                    f"{what} needs {self._needs(needs)}, but has {self._people(watch.crew)} from "
                    f"{self._time(watch.start)} to {self._time(watch.end)}"
                )

    def _wrong_reliefs(self, index: int, what: _Subject, own: Sequence[Watch]) -> Iterator[str]:
        """Of the run or of the setting. The work goes on only if both have their people."""
        rules = self.operations[index].rules
        on_duty = {watch.start: watch.crew for watch in self.timing.watches(index)}
        for watch in own[1:]:
            if self._is_past(watch.start):
                continue
            if not rules.hand_over or rules.at_break == "runs on":
                cause = "runs on through breaks" if rules.hand_over else "may not be handed over"
                yield f"{what} changes hands at {self._time(watch.start)}, but the step {cause}"
            yield from self._wrong_relief(what, self.machines[index], watch, on_duty[watch.start])

    def _wrong_relief(
        self, what: _Subject, machine: int, watch: Watch, on_duty: Crew
    ) -> Iterator[str]:
        moment = watch.start
        for one in watch.leaving:
            if self.plant.resources[one].kind == "tool":
                cause = "a tool stays to the end"
            elif self.timing.is_open(self.plant.number_of(one), moment):
                cause = "is still at work then"
            elif closed := self._closed(machine, on_duty, moment):
                cause = f"the work cannot go on then, as {closed} is closed"
            else:
                continue
            yield f"{self._people([one])} leaves {what} at {self._time(moment)}, but {cause}"

    def _faults_of_load(self, members: list[int]) -> Iterator[tuple[tuple[int, ...], str]]:
        timing = self.timing
        known = [index for index in members if index in self.modes]
        for index in known:
            if cause := why_alone(timing, index, self.modes[index]):
                other = members[index == members[0]]
                yield (other, index), f"{self._name(index)} {cause}, and so runs alone"
                return
        recipes = [recipe(timing, index, self.modes[index]) for index in known]
        for index, own in zip(known[1:], recipes[1:], strict=True):
            first = known[0]
            if different := [words for words in own if own[words] != recipes[0][words]]:
                yield (first, index), f"they have different {different[0]}"
            elif timing.roster(index) != timing.roster(first):
                yield (first, index), "they do not have the same people at the same times"
        if sum(share_taken(timing, index) for index in members) > FULL_LOAD:
            room = sum(room_taken(timing, index) for index in members)
            capacity = self.plant.machines[self.machines[members[0]]].load_capacity
            yield tuple(members), f"they take {room:.10g} of a load capacity of {capacity:.10g}"

    def _is_past(self, moment: int) -> bool:
        """In the schedule of a live plant, where people may have swapped and parts have waited."""
        return self.schedule._now is not None and moment <= self.schedule._now

    def _closed(self, machine: int, crew: Crew, moment: int) -> str | None:
        """The first of them that is closed at a moment, in words."""
        every = machine, *map(self.plant.number_of, crew)
        return next((self._resource(r) for r in every if not self.timing.is_open(r, moment)), None)

    def _people(self, crew: Sequence[int]) -> str:
        return " and ".join(self._resource(self.plant.number_of(one)) for one in crew) or "nobody"


def _first(operation: int, faults: Iterator[str]) -> Breaches:
    """Each test of a series of duties relies on those before it, so only the first fault counts."""
    if fault := next(faults, None):
        yield Breach((operation,), fault)


def _percent(share: int) -> str:
    return f"{100 * share / FULL_ATTENTION:g}%"
