"""A plant's master data while an event of the planner changes it."""

from dataclasses import replace

from misa.floor.events.event import Event
from misa.floor.events.scope import Scope
from misa.floor.learning.corrections import corrected_modes
from misa.floor.refusals import wrong_state
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.weekly_hours import hours_text, pattern_named, pattern_of, typed_shifts
from misa.floor.sync.adoption import adopt, withdraw
from misa.floor.sync.calendars import from_then_on, holidays_of, without
from misa.floor.sync.entries import in_words
from misa.floor.sync.refitting import Refit
from misa.model import validation
from misa.model.calendar import Calendar
from misa.model.entered import REMOVED, Pattern, Subject, unit_key
from misa.model.errors import InputError, ModelError, about, unknown_name
from misa.model.learning import with_learning
from misa.model.master_data import Machine, Resource, group_name
from misa.model.names import Names
from misa.model.order import Operation
from misa.model.wording import counted, listed

LONGEST_NAME = 200


class MasterDataChange(Event, frozen=True):
    """The planner changes the master data. Later syncs leave the change, see `Entered`."""

    def scope(self) -> Scope:
        """Work that is only presumed done may turn out to be open."""
        return Scope(unconfirmed=True)

    def change(self, draft: "PlantDraft") -> str:
        """Changes the draft and describes the change."""
        raise NotImplementedError

    def apply(self, floor: Floor, notes: list[str]) -> str:
        draft = PlantDraft(floor, notes)
        description = self.change(draft)
        if draft.plant == floor.plant:
            raise InputError("this changes nothing: the plant has it so already", code="no-effect")
        given = [one.name for one, _ in self.given()]
        with about("hours" if "hours" in given else given[-1]):
            draft.put_into_effect()
        return description


class PlantDraft:
    """Machines and operators go by their numbers in `plant.all_resources`."""

    def __init__(self, floor: Floor, notes: list[str]) -> None:
        self.floor, self.plant, self.notes = floor, floor.plant, notes

    def enter(self, **fields: object) -> None:
        self.plant = replace(self.plant, entered=self.plant.entered.replace(**fields))

    def decide(self, what: Subject, name: str, old: str) -> None:
        """Records that the planner has changed something that was `old`."""
        entered = self.plant.entered
        exported = earlier.exported if (earlier := entered.decision(what, name)) else old
        self.enter(decisions=entered.with_decision(what, name, exported, self.floor.now).decisions)

    def present(self, typed: str, *kinds: str) -> int:
        """The one of that name, or the first of several alike."""
        numbers = {
            name: at
            for at, one in reversed(list(enumerate(self.plant.all_resources)))
            if self.plant.kind_of(at) in kinds and not one.name.endswith(REMOVED)
            for name in (group_name(one.name), one.name)
        }
        if (name := Names(numbers).find(typed)) is None:
            raise unknown_name(" or ".join(kinds), typed, numbers)
        return numbers[name]

    def known(self, typed: str, kind: str) -> int | None:
        """None for a name that is free. One that has left the plant is found too."""
        units = [one.name.removesuffix(REMOVED) for one in self.plant.all_resources]
        if (name := Names(units).find(checked_name(typed))) is None:
            if group := Names(map(group_name, units)).find(typed):
                alike = [one for one in units if group_name(one) == group]
                message = f'there are several of "{group}". Name one of them: {listed(alike)}.'
                raise InputError(message, code="ambiguous-name")
            if unit_key(typed) in units:
                raise InputError(f'the plant has "{unit_key(typed)}" already', code="name-clash")
            return None
        if (other := self.plant.kind_of(at := units.index(name))) != kind:
            raise InputError(f'the {other} "{name}" has that name already', code="name-clash")
        return at

    def add(self, unit: Machine | Resource) -> int:
        """It has the plant's holidays."""
        plant, now = self.plant, self.floor.now
        self.enter(own=(*plant.entered.own, unit_key(unit.name)))
        if isinstance(unit, Resource):
            self.plant = replace(self.plant, resources=(*plant.resources, unit))
            number = len(plant.all_resources)
        else:
            self.plant = replace(self.plant, machines=(*plant.machines, unit))
            number = len(plant.machines)
        # The single days of the planner's holidays stay apart, so that an extra shift can win.
        days = plant.entered.holidays
        calendar = Calendar(downtime=(*without(holidays_of(plant, now), days), *days))
        self.plant = self.plant.with_calendars({number: calendar})
        return number

    def edit(self, number: int, **fields: object) -> None:
        """Gives fields new values, and records each difference as the planner's."""
        plant, old = self.plant, self.plant.all_resources[number]
        units = list(plant.all_resources)
        new = units[number] = (
            old._replace(**fields) if isinstance(old, Machine) else replace(old, **fields)  # type: ignore[arg-type]
        )
        self.plant = replace(
            plant,
            machines=tuple(one for one in units if isinstance(one, Machine)),
            resources=tuple(one for one in units if isinstance(one, Resource)),
        )
        before = in_words(plant, old)
        for what, words in in_words(plant, new).items():
            if words != before[what]:
                self.decide(what, old.name, before[what])

    def bring_back(self, number: int) -> None:
        """One that an export has dropped is the planner's own from now on."""
        entered, name = self.plant.entered, self.plant.name_of(number).removesuffix(REMOVED)
        self.edit(number, name=name)
        if not self.plant.is_machine(number):
            self.edit(number, skills=entered.exported_skills(name, ()))
        if (key := unit_key(name)) in entered.retired:
            self.enter(retired=tuple(one for one in entered.retired if one != key))
        else:
            self.enter(own=(*entered.own, key))
        if self.plant.is_machine(number):
            self.notes.append(f'the next export gives "{name}" its work in the open orders again')

    def set_hours(self, number: int, hours: Calendar, pattern: Pattern | None) -> None:
        """From now on it has the shifts of `hours`, and follows that pattern or none."""
        unit, clock = self.plant.all_resources[number], self.plant.clock
        new = replace(unit.calendar, shifts=hours.shifts, period=hours.period)
        if hours_text(clock, unit.calendar) != hours_text(clock, new):
            self.edit(number, calendar=from_then_on(unit.calendar, new, self.floor.now, clock))
        key, patterns = unit_key(unit.name), []
        for one in self.plant.entered.patterns:
            members = set(one.members) - {key}
            members |= {key} if pattern and one.name == pattern.name else set()
            patterns.append(one.replace(members=tuple(sorted(members))))
        self.enter(patterns=tuple(patterns))

    def set_typed_hours(self, number: int, text: str) -> None:
        with about("hours"):
            shifts = typed_shifts(self.plant, text)
        self.set_hours(number, Calendar(shifts), pattern_named(self.plant, text))

    def copy_hours(self, number: int, model: int) -> None:
        unit = self.plant.all_resources[model]
        self.set_hours(number, unit.calendar, pattern_of(self.plant, unit))

    def differences(self, number: int) -> str:
        """What has changed of a machine or an operator that the plant had, in words."""
        old, new = (
            in_words(plant, plant.all_resources[number]) for plant in (self.floor.plant, self.plant)
        )
        return ", ".join(f"{what} {new[what] or 'none'}" for what in new if new[what] != old[what])

    def put_into_effect(self) -> None:
        """Refuses what would leave an order without a way to run."""
        floor, old = self.floor, self.floor.plant
        plant = self.plant
        if plant.machines != old.machines:
            plant = with_learning(plant, plant.learning)
        try:
            validation.plant(plant)
        except ModelError as error:
            raise wrong_state(error.issue.message) from None
        before = Refit(old, old.machines)
        sound = [one for one in floor.unclosed_orders() if not before.fault(one, floor.begun)]
        gone = self._gone()
        adopt(floor, plant, gone)
        first = len(old.machines)
        known = (*old.machines, *(one._replace(centres=()) for one in plant.machines[first:]))
        refit = Refit(plant, known, (pair for pair in plant.entered.likes if pair[0] >= first))
        for order in floor.unclosed_orders():
            floor.orders[order.name] = order.with_each(lambda one: self._refitted(refit, one))
        orders = (floor.orders[one.name] for one in sound)
        if faults := {one.name: why for one in orders if (why := refit.fault(one, floor.begun))}:
            raise wrong_state(
                f"this would leave {counted(len(faults), 'order')} without a way to run "
                f"({listed(list(faults))}): {next(iter(faults.values()))}"
            )
        withdraw(floor)
        if unpinned := [name for name in floor.pins if self._has_lost_its_machine(name)]:
            self.notes.append(f"no longer pinned: {listed(unpinned)}")
            floor.pins = {name: pin for name, pin in floor.pins.items() if name not in unpinned}

    def _gone(self) -> set[int]:
        """Those that retire. Work that is only presumed to run on them is planned anew."""
        floor = self.floor
        retired = set(self.plant.entered.retired) - set(floor.plant.entered.retired)
        units = enumerate(self.plant.all_resources)
        gone = {at for at, one in units if unit_key(one.name) in retired}
        for _, operation, work in floor.placed() if gone else ():
            if work.stage == Stage.STARTED and work.end > floor.now:
                for at in gone.intersection(floor.held_at(work, floor.now)):
                    raise wrong_state(
                        f'"{floor.plant.name_of(at)}" is working on "{operation.name}". '
                        "Report its finish first, or take back its start."
                    )
        return gone

    def _refitted(self, refit: Refit, old: Operation) -> Operation:
        """Work that has begun keeps the mode in which it runs."""
        floor, new = self.floor, refit.operation(old)
        if new is old or floor.stage(old.name) == Stage.FINISHED:
            return old
        if floor.begun(old.name) and floor.work[old.name].machine not in new.machines:
            return old
        return new.replace(modes=corrected_modes(new.modes, dict(floor.plant.learning.corrections)))

    def _has_lost_its_machine(self, name: str) -> bool:
        floor = self.floor
        order = next((one for one in floor.orders.values() if name in one.by_name), None)
        if order is None or floor.begun(name):
            return False
        return floor.pins[name].machine not in order.by_name[name].machines


def checked_name(typed: str) -> str:
    name = typed.strip()
    is_plain = name.isprintable() and ";" not in name and not name.endswith(REMOVED)
    if not (is_plain and 0 < len(name) <= LONGEST_NAME):
        raise InputError(
            f'a name has 1 to {LONGEST_NAME} letters or signs, with no ";" and no "(removed)"'
        )
    return name


def spelled(typed: tuple[str, ...], known: list[str]) -> tuple[str, ...]:
    """Names in the plant's spelling, where it has them."""
    names = Names(known)
    return tuple(dict.fromkeys(names.find(one) or checked_name(one) for one in typed))
