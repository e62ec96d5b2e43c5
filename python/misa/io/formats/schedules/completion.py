"""The ends and duties that a schedule file leaves blank, or that an edit has outdated.

An operation's row decides. Listed duties that fit it stay as they are, for the checker to judge.
Any others are worked out, with the same people where these are free.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial

from misa.io.formats.schedules.entries import Bookings, Entry
from misa.io.formats.schedules.relay import Choice, Relays, Stage
from misa.model.crews import Crew, crews, seated
from misa.model.duties import Duties, Duty, Task, in_full
from misa.model.errors import InputError
from misa.model.hours import DutyHours
from misa.model.instance import Instance
from misa.model.loads import load_of
from misa.model.modes import Mode
from misa.model.roster_rules import hands_over
from misa.model.running import Running, modes_with
from misa.model.schedule import UNPLANNED, Placement


class Completion:
    """Works on the entries, which follow the operations of the instance."""

    def __init__(self, instance: Instance, entries: Sequence[Entry]) -> None:
        self.instance, self.plant, self.entries = instance, instance.plant, entries
        self.running = Running(
            instance,
            lambda at: Placement(entries[at].machine, entries[at].start, entries[at].end),
            lambda at: entries[at].crew,
            lambda at: entries[at].duties,
        )
        self.relays = Relays(instance.plant)

    def give_ends(self) -> None:
        """As if each crew stayed to the end, and nothing needed a setter."""
        for index, entry in enumerate(self.entries):
            entry.end = self._plain_end(index) if entry.stated_end is None else entry.stated_end

    def give_duties(self) -> None:
        """To set and to run each operation. This also settles the ends that were blank."""
        entries = self.entries
        settled = {index for index in self.planned if self._keeps_its_duties(index)}
        for index in self.planned:
            self.bookings.put(index, entries[index].duties + entries[index].listed_to("changeover"))
        for index in [index for index in self.planned if index not in settled]:
            with suppress(InputError):
                self._staff(index, [entries[at] for at in self.load(index) if at in settled])
            self.bookings.put(index, entries[index].duties + entries[index].listed_to("changeover"))
            settled.add(index)

    @cached_property
    def planned(self) -> list[int]:
        """By start."""
        planned = [at for at in self.instance._topological if self.entries[at].machine != UNPLANNED]
        return sorted(planned, key=lambda at: self.entries[at].start)

    @cached_property
    def bookings(self) -> Bookings:
        pairs = zip(self.instance._operations, self.entries, strict=True)
        return Bookings([operation.attention_on(entry.machine) for operation, entry in pairs])

    def load(self, index: int) -> list[int]:
        """The operation, with any that start together with it in an oven."""
        return self._loads.get(index) or [index]

    def is_free(self, index: int, duty: Duty) -> bool:
        return self.bookings.busy_from(duty, index, self.load(index)) is None

    def ranked(self, index: int, offers: list[Duty]) -> list[Duty]:
        """Those who are free come first, and among equals those whom the file names."""
        named = self._named(index)
        return sorted(offers, key=lambda one: (not self.is_free(index, one), one[0] not in named))

    def _named(self, index: int) -> set[int]:
        return {duty.resource for duty in self.entries[index].listed}

    @cached_property
    def _loads(self) -> dict[int, list[int]]:
        together = defaultdict(list)
        for index in self.planned if self.plant.ovens else ():
            entry, operation = self.entries[index], self.instance._operations[index]
            if any(load_of(self.plant, operation, mode) for mode in self._own_modes(index)):
                together[entry.machine, entry.start, operation.family].append(index)
        return {index: own for own in together.values() if len(own) > 1 for index in own}

    def _own_modes(self, index: int) -> list[Mode]:
        """Those of its machine and crew, the quickest first."""
        entry = self.entries[index]
        found = modes_with(self.instance, index, entry.machine, entry.crew)
        return sorted([mode for mode, _ in found], key=lambda mode: mode.duration)

    def _modes(self, index: int) -> list[Mode]:
        """The same, with the longest times of its load."""
        if index not in self._loads:
            return self._own_modes(index)
        others = [self._own_modes(at)[0] for at in self._loads[index] if at != index]
        return [
            mode.replace(
                duration=max(one.duration for one in (mode, *others)),
                per_batch=max(one.per_batch for one in (mode, *others)),
            )
            for mode in self._own_modes(index)
        ]

    def _plain_end(self, index: int) -> int:
        """By the quickest mode that the crew can take. A row that can have no end is `check`'s."""
        entry, instance = self.entries[index], self.instance
        modes = self._modes(index) if instance._has_rules or self.plant.ovens else ()
        shortest = instance._operations[index].duration_on(entry.machine) or 0
        duration = modes[0].duration if modes else shortest
        with suppress(InputError):
            hours = self.running.hours_on(index, entry.machine, entry.crew)
            if entry.start >= 0 and hours.can_hold(duration):
                return hours.end(entry.start, duration)
        return entry.start + duration

    def _keeps_its_duties(self, index: int) -> bool:
        """If not, its crew stays from its start to its end for now."""
        entry, modes = self.entries[index], self._modes(index)
        run, setting = entry.listed_to("run"), entry.listed_to("set")
        entry.duties = in_full(entry.crew, entry.start, entry.end, ())
        if not modes or entry.start < 0:
            return True
        if not (run or setting):
            needs_setter = any(mode.setting for mode in modes)
            is_plain = not entry.crew or entry.end == self._plain_end(index)
            return is_plain and not needs_setter and not self._needs_relief(index, modes[0])
        if not _begins_as_listed(entry) or all(bool(m.setting) != bool(setting) for m in modes):
            return False
        duties = in_full(entry.crew, entry.start, entry.end, (*setting, *run))
        if entry.stated_end is None:
            ends = {max(duty.end for duty in run)} if run else set()
            if not (ends := ends.intersection(self._ends_with(index, duties, modes))):
                return False
            (entry.end,) = ends
        elif run and max(duty.end for duty in run) != entry.end:
            return False
        entry.duties = duties
        return True

    def _needs_relief(self, index: int, mode: Mode) -> bool:
        """Whether it must never pause, and its crew leaves before its end."""
        entry = self.entries[index]
        if self.instance._operations[index].rules.at_break != "never":
            return False
        with suppress(InputError):
            hours = self.running.hours_on(index, entry.machine, entry.crew)
            return hours.stop_within(entry.start, mode.duration) is not None
        return False

    def _ends_with(self, index: int, duties: Duties, modes: list[Mode]) -> list[int]:
        """For each mode whose work is done just when the duties end."""
        entry, end = self.entries[index], max(duty.end for duty in duties)
        hours = DutyHours(partial(self.running.hours_on, index, entry.machine), duties)
        with suppress(InputError):
            work = hours.work_between(entry.start, end)
            if work == 0 or hours.work_between(end - 1, end):
                return [end for mode in modes if mode.duration == work]
        return []

    def _staff(self, index: int, mates: list[Entry]) -> None:
        """As its load is staffed. Or so that it ends as stated, or else in the likeliest way."""
        entry = self.entries[index]
        ways = [(mate.end, mate.duties) for mate in mates if set(mate.crew) == set(entry.crew)]
        ways = ways or list(self._ways(index))
        end, duties = next((way for way in ways if way[0] == entry.stated_end), None) or (
            ways[0] if ways else (entry.end, entry.duties)
        )
        entry.end = end if entry.stated_end is None else entry.stated_end
        if entry.start < entry.end:
            # A wrong end is one fault, so the duties follow it.
            entry.duties = tuple(
                one._replace(end=entry.end if one.end == end and one.task == "run" else last)
                for one in duties
                if one.start < (last := min(one.end, entry.end))
            )

    def _ways(self, index: int) -> Iterator[tuple[int, Duties]]:
        """Each end that it can have, with the duties for it. The likeliest comes first."""
        entry, rules = self.entries[index], self.instance._operations[index].rules
        machine, start = entry.machine, entry.start
        for mode in self._modes(index):
            if (team := self._first_team(index, mode)) is None:
                continue
            stages, on_the_clock = self._stages(mode), rules.at_break != "pause"
            may_change = hands_over(rules) and self.relays.opens(machine, team, start) == start
            for choice in self._choices(index) if may_change or not on_the_clock else ():
                duties = self.relays.walk(
                    machine, team, start, stages, choice if may_change else _nobody
                )
                end = self._end_of(index, duties, mode)
                if not on_the_clock or end == start + mode.duration:
                    yield end, tuple(duties)
            if on_the_clock:
                setters = team[len(entry.crew) :]
                setting = tuple(Duty(one, start, start + mode.per_batch, "set") for one in setters)
                end = start + mode.duration
                yield end, in_full(entry.crew, start, end, setting)

    def _end_of(self, index: int, duties: list[Duty], mode: Mode) -> int:
        entry = self.entries[index]
        hours = DutyHours(partial(self.relays.hours, entry.machine), tuple(duties))
        return hours.end(entry.start, mode.duration)

    def _stages(self, mode: Mode) -> list[Stage]:
        pools, setters = self.plant.pools(mode), tuple(map(self.plant.operators_for, mode.setting))
        running: tuple[Task, ...] = tuple("run" for _ in pools)
        setting: tuple[Task, ...] = tuple("set" for _ in setters)
        first = mode.per_batch if setters else 0
        return [
            Stage(first, pools + setters, running + setting),
            Stage(mode.duration - first, pools, running),
        ]

    def _first_team(self, index: int, mode: Mode) -> Crew | None:
        """Its crew in the order of the needs, and then its setters, who should be in."""
        entry = self.entries[index]
        machine, start = entry.machine, entry.start
        options = [[one] for one in seated(entry.crew, self.plant.pools(mode)) or ()]
        for pool in map(self.plant.operators_for, mode.setting):
            offers = [Duty(one, start, start + mode.per_batch, "set") for one in pool]
            opening = {
                one.resource: opens
                for one in self.ranked(index, offers)
                if (opens := self.relays.opens(machine, (*entry.crew, one[0]), start)) is not None
            }
            options.append(sorted(opening, key=opening.__getitem__))
        team = next(crews(options), None)
        return None if team is None or self.relays.opens(machine, team, start) is None else team

    def _choices(self, index: int) -> list[Choice]:
        """Who may take over. Moved work goes to whoever is free, and any other as the file says."""
        entry, named = self.entries[index], self._named(index)

        def among(is_fit: Callable[[Duty], bool]) -> Choice:
            return lambda offers: list(filter(is_fit, self.ranked(index, offers)))

        listed = among(lambda offer: offer.resource in named)
        free = among(partial(self.is_free, index))
        first = [listed, free] if _begins_as_listed(entry) else [free, listed]
        return [*first, _nobody, partial(self.ranked, index)]


def _nobody(_: list[Duty]) -> list[Duty]:
    return []


def _begins_as_listed(entry: Entry) -> bool:
    run, setting = entry.listed_to("run"), entry.listed_to("set")
    if any(own and min(duty.start for duty in own) != entry.start for own in (run, setting)):
        return False
    return not run or {one.resource for one in run if one.start == entry.start} == set(entry.crew)
