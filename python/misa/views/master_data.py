"""A plant's master data in a planner's terms."""

from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

from misa.floor.state.weekly_hours import hours_text, on_shifts, pattern_of
from misa.floor.sync.calendars import holidays_of
from misa.model.calendar import Calendar
from misa.model.entered import REMOVED, unit_key
from misa.model.master_data import Machine, MasterData, Resource, group_name
from misa.model.wording import due_text, moment_text


class MachineRow(NamedTuple):
    """No export lists one that is `entered`. It does the work of the machine that it is `like`."""

    name: str
    shop: str
    centres: tuple[str, ...]
    hours: str
    pattern: str | None
    load_capacity: float | None
    like: str | None
    entered: bool


class OperatorRow(NamedTuple):
    """It can do the steps that name one of those whom it `stands_in_for`."""

    name: str
    skills: tuple[str, ...]
    hours: str
    pattern: str | None
    stands_in_for: tuple[str, ...]
    entered: bool


class PatternRow(NamedTuple):
    """Hours that the planner has given no name have None."""

    name: str | None
    hours: str
    members: tuple[str, ...]


class HolidayRow(NamedTuple):
    """Its first and its last day, as they are typed. A part of a day has its time too."""

    first_day: str
    last_day: str


class Trip(NamedTuple):
    """`length` is in ticks."""

    origin: str
    target: str
    length: int


class RetiredRow(NamedTuple):
    name: str
    kind: str


@dataclass(frozen=True)
class MasterDataView:
    """Only the holidays that lie ahead are listed."""

    shops: tuple[str, ...]
    machines: tuple[MachineRow, ...]
    operators: tuple[OperatorRow, ...]
    patterns: tuple[PatternRow, ...]
    holidays: tuple[HolidayRow, ...]
    transport: tuple[Trip, ...]
    retired: tuple[RetiredRow, ...]


def master_data_of(plant: MasterData, now: int) -> MasterDataView:
    clock, entered = plant.clock, plant.entered
    names = [one.name.removesuffix(REMOVED) for one in plant.all_resources]
    people = {word for name in names[len(plant.machines) :] for word in (name, group_name(name))}
    likes = {twin: names[model] for twin, model in entered.likes}
    members: dict[tuple[str | None, str], list[str]] = {
        (one.name, hours_text(clock, Calendar(one.shifts))): [] for one in entered.patterns
    }
    machines, operators = [], []
    for at in on_shifts(plant):
        one = plant.all_resources[at]
        (hours, pattern), is_own = _hours(plant, one), unit_key(one.name) in entered.own
        members.setdefault((pattern, hours), []).append(one.name)
        if isinstance(one, Machine):
            shop, centres, capacity = plant.shops[one.shop], one.centres or (), one.load_capacity
            machines.append(
                MachineRow(one.name, shop, centres, hours, pattern, capacity, likes.get(at), is_own)
            )
        else:
            skills = tuple(skill for skill in one.skills if skill not in people)
            others = tuple(skill for skill in one.skills if skill in people)
            operators.append(OperatorRow(one.name, skills, hours, pattern, others, is_own))
    return MasterDataView(
        plant.shops,
        tuple(machines),
        tuple(operators),
        tuple(PatternRow(*key, tuple(own)) for key, own in members.items()),
        tuple(
            HolidayRow(moment_text(clock, start).removesuffix(" 00:00"), due_text(clock, end))
            for start, end in holidays_of(plant, now)
        ),
        tuple(
            Trip(plant.shops[a], plant.shops[b], plant.transport[a][b])
            for a, b in permutations(range(len(plant.shops)), 2)
        ),
        tuple(
            RetiredRow(name, plant.kind_of(at))
            for at, name in enumerate(names)
            if unit_key(name) in entered.retired
        ),
    )


def _hours(plant: MasterData, unit: Machine | Resource) -> tuple[str, str | None]:
    pattern = pattern_of(plant, unit)
    return hours_text(plant.clock, unit.calendar), pattern.name if pattern else None
