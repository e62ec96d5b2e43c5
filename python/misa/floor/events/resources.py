"""The planner adds, changes or retires a machine or an operator, or sets a transport time."""

from dataclasses import replace
from typing import Annotated

from misa.floor.events.arguments import Amount, Argument, Kind
from misa.floor.events.plant_draft import MasterDataChange, PlantDraft, checked_name, spelled
from misa.floor.refusals import missing_argument, wrong_state
from misa.floor.state.weekly_hours import on_shifts, usual_hours
from misa.floor.sync.entries import trip_name
from misa.model.entered import REMOVED, unit_key
from misa.model.errors import InputError, about, did_you_mean, unknown_name
from misa.model.limits import FULL_LOAD
from misa.model.master_data import ONLY_SHOP, Machine, Resource, group_name
from misa.model.names import Names
from misa.model.wording import duration_text, length_text

_Name = Annotated[
    str, Argument(Kind.TEXT, "A name that the plant lacks adds one.", "", "NAME", positional=True)
]
_Hours = Annotated[
    str | None,
    Argument(Kind.TEXT, 'A shift pattern, "24/7", or such as "Mon-Fri 06:00-22:00".', "", "H"),
]


class MachineEntry(MasterDataChange, frozen=True, tag="machine"):
    """Add a machine, or change one."""

    name: _Name
    like: Annotated[
        str | None,
        Argument(Kind.RESOURCE, "A new one gets this one's work, hours and setups.", metavar="M"),
    ] = None
    shop: Annotated[str | None, Argument(Kind.TEXT, "Where it stands.", metavar="SHOP")] = None
    centres: Annotated[
        tuple[str, ...] | None, Argument(Kind.RESOURCES, "The work centres whose work it does.")
    ] = None
    hours: _Hours = None
    load_capacity: Annotated[
        Amount | None,
        Argument(Kind.AMOUNT, "What one load of an oven holds; 0 for none.", "the load capacity"),
    ] = None
    transport: Annotated[
        int | None,
        Argument(Kind.LENGTH, "For a new shop, the time to each other one.", "the transport time"),
    ] = None

    def change(self, draft: PlantDraft) -> str:
        known, fields = draft.known(self.name, "machine"), self._fields(draft)
        at = self._added(draft, fields) if known is None else known
        is_back = _settle(draft, known, self.like)
        draft.edit(at, **fields)
        if self.hours is not None:
            draft.set_typed_hours(at, self.hours)
        return _description(draft, at, known is None, is_back, self.like)

    def _fields(self, draft: PlantDraft) -> dict[str, object]:
        fields: dict[str, object] = {}
        if self.shop is not None:
            with about("shop"):
                fields["shop"] = self._shop(draft, checked_name(self.shop))
        if self.transport is not None and draft.plant.shops == draft.floor.plant.shops:
            raise InputError("a transport time is asked only for a new shop", field="transport")
        if self.centres is not None:
            known = [centre for one in draft.plant.machines for centre in one.centres or ()]
            with about("centres"):
                fields["centres"] = spelled(self.centres, known)
        if (capacity := self.load_capacity) is not None:
            if not 0 <= capacity <= FULL_LOAD:
                message = f"the load capacity must be from 0 to {FULL_LOAD:,}, not {capacity}"
                raise InputError(message, field="load_capacity")
            fields["load_capacity"] = float(capacity) or None
        return fields

    def _shop(self, draft: PlantDraft, typed: str) -> int:
        plant = draft.plant
        if name := Names(plant.shops).find(typed):
            return plant.shops.index(name)
        if (time := self.transport) is None:
            hint = did_you_mean(typed, plant.shops)
            message = f'"{typed}" is a new shop.{hint} For a new one, give its transport time.'
            raise missing_argument(message, "transport")
        _check_length(time, "transport")
        rows = (*((*row, time) for row in plant.transport), (*[time] * len(plant.shops), 0))
        draft.plant = replace(plant, shops=(*plant.shops, typed), transport=rows)
        for shop in plant.shops:
            for trip in (trip_name(shop, typed), trip_name(typed, shop)):
                draft.decide("transport", trip, duration_text(plant.clock, 0))
        return len(plant.shops)

    def _added(self, draft: PlantDraft, fields: dict[str, object]) -> int:
        """Without `like`, it takes after the first machine of its work centre."""
        plant, model = draft.plant, None
        if self.like is not None:
            with about("like"):
                model = draft.present(self.like, "machine")
        elif isinstance(centres := fields.get("centres"), tuple):
            machines = filter(plant.is_machine, on_shifts(plant))
            peers = (m for m in machines if set(centres) & set(plant.machines[m].centres or ()))
            model = next(peers, None)
        at = draft.add(Machine(self.name.strip(), 0, centres=()))
        if plant.shops[0] != ONLY_SHOP:
            draft.decide("shop", self.name.strip(), "")
        if model is None:
            draft.set_hours(at, usual_hours(plant, "machine"), None)
            draft.notes.append(f'no step can run on "{self.name}" until an export names it')
            return at
        copied = plant.machines[model]._asdict()
        draft.edit(at, **{f: copied[f] for f in copied.keys() - _NOT_COPIED})
        draft.copy_hours(at, model)
        if factor := dict(plant.learning.corrections).get(model):
            corrections = (*plant.learning.corrections, (at, factor))
            learning = plant.learning._replace(corrections=corrections)
            draft.plant = replace(draft.plant, learning=learning)
        if self.like is not None:
            draft.enter(likes=(*plant.entered.likes, (at, model)))
        return at


_NOT_COPIED = {"name", "calendar", "initial_family"}


class OperatorEntry(MasterDataChange, frozen=True, tag="operator"):
    """Add an operator, or change one."""

    name: _Name
    like: Annotated[
        str | None, Argument(Kind.RESOURCE, "A new one gets this one's work, skills and hours.")
    ] = None
    skills: Annotated[
        tuple[str, ...] | None, Argument(Kind.RESOURCES, 'All of them, with ";" between them.')
    ] = None
    hours: _Hours = None

    def change(self, draft: PlantDraft) -> str:
        known = draft.known(self.name, "operator")
        at = self._added(draft) if known is None else known
        is_back = _settle(draft, known, self.like)
        plant = draft.plant
        if self.skills is not None:
            words = [word for one in plant.resources for word in (*one.skills, one.name)]
            people = _names_of_people(draft)
            kept = (one for one in _operator(draft, at).skills if one in people)
            with about("skills"):
                draft.edit(at, skills=spelled((*self.skills, *kept), words))
        if self.hours is not None:
            draft.set_typed_hours(at, self.hours)
        return _description(draft, at, known is None, is_back, self.like)

    def _added(self, draft: PlantDraft) -> int:
        """The name of its model counts as a skill, so it can do the steps that name that one."""
        plant, at = draft.plant, draft.add(Resource(self.name.strip(), "operator"))
        if self.like is None:
            draft.set_hours(at, usual_hours(plant, "operator"), None)
            return at
        with about("like"):
            if (number := draft.present(self.like, "operator")) == at:
                raise unknown_name("operator", self.like, (one.name for one in plant.resources))
        model = _operator(draft, number)
        skills = dict.fromkeys([*model.skills, group_name(model.name), model.name])
        draft.edit(at, skills=tuple(skills))
        draft.copy_hours(at, number)
        return at


class Retirement(MasterDataChange, frozen=True, tag="retire"):
    """Take a machine or an operator out of the plant for good."""

    name: Annotated[str, Argument(Kind.RESOURCE, "A machine or an operator.", positional=True)]

    def change(self, draft: PlantDraft) -> str:
        kind = draft.plant.kind_of(draft.present(self.name, "machine", "operator"))
        at = draft.known(self.name, kind)
        assert at is not None
        name = draft.plant.name_of(at)
        if kind == "machine" and sum(map(draft.plant.is_machine, on_shifts(draft.plant))) == 1:
            raise wrong_state(f'"{name}" is the last machine of the plant')
        skills = {"skills": ()} if kind == "operator" else {}
        draft.edit(at, name=name + REMOVED, **skills)
        draft.enter(retired=(*draft.plant.entered.retired, unit_key(name)))
        return f"{kind} {name} retired"


class TransportTime(MasterDataChange, frozen=True, tag="transport"):
    """Set the transport time between two shops."""

    origin: Annotated[str, Argument(Kind.TEXT, metavar="FROM", positional=True)]
    target: Annotated[str, Argument(Kind.TEXT, metavar="TO", positional=True)]
    length: Annotated[
        int, Argument(Kind.LENGTH, 'Such as "30 min".', "the transport time", positional=True)
    ]
    one_way: Annotated[bool, Argument(Kind.SWITCH, "The way back keeps its time.")] = False

    def change(self, draft: PlantDraft) -> str:
        plant, ends = draft.plant, []
        for field, typed in (("origin", self.origin), ("target", self.target)):
            if (name := Names(plant.shops).find(typed)) is None:
                raise unknown_name("shop", typed, plant.shops, field)
            ends.append(plant.shops.index(name))
        if ends[0] == ends[1]:
            raise InputError("transport within one shop takes no time", field="target")
        _check_length(self.length, "length")
        times = [list(row) for row in plant.transport]
        for a, b in [ends] if self.one_way else [ends, ends[::-1]]:
            if times[a][b] != self.length:
                trip = trip_name(plant.shops[a], plant.shops[b])
                draft.decide("transport", trip, duration_text(plant.clock, times[a][b]))
                times[a][b] = self.length
        draft.plant = replace(draft.plant, transport=tuple(map(tuple, times)))
        trip = trip_name(*(plant.shops[at] for at in ends)) + " and back" * (not self.one_way)
        return f"transport from {trip}: {length_text(plant.clock, self.length)}"


def _check_length(ticks: int, field: str) -> None:
    if ticks < 0:
        raise InputError("the transport time cannot be negative", field=field)


def _operator(draft: PlantDraft, number: int) -> Resource:
    return draft.plant.resources[number - len(draft.plant.machines)]


def _names_of_people(draft: PlantDraft) -> set[str]:
    names = (one.name.removesuffix(REMOVED) for one in draft.plant.resources)
    return {word for name in names for word in (name, group_name(name))}


def _settle(draft: PlantDraft, known: int | None, like: str | None) -> bool:
    """Brings back one that has left the plant, and tells whether it had."""
    if known is None:
        return False
    name = draft.plant.name_of(known)
    if like is not None:
        message = f'the plant has "{name}" already. Give the further one a name of its own.'
        raise InputError(message, code="name-clash", field="name")
    if name.endswith(REMOVED):
        draft.bring_back(known)
    return name.endswith(REMOVED)


def _description(draft: PlantDraft, at: int, is_new: bool, is_back: bool, like: str | None) -> str:
    subject = f"{draft.plant.kind_of(at)} {draft.plant.name_of(at)}"
    if is_new:
        return f"new {subject}" + (f", like {like}" if like else "")
    if is_back:
        return f"{subject} is back"
    return f"{subject}: {draft.differences(at) or 'another shift pattern'}"
