"""A machine, an operator or a tool works once beyond its shifts."""

from itertools import chain
from typing import Annotated

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.event import Event
from misa.floor.refusals import ends_too_early, missing_argument
from misa.floor.state.availability import Availability, outage_word
from misa.floor.state.floor import Floor
from misa.floor.state.resource_names import resources_named
from misa.floor.state.takeovers import keep_working_time
from misa.model.calendar import WorkingTime
from misa.model.calendar_draft import CalendarDraft
from misa.model.errors import InputError
from misa.model.wording import duration_text, listed

# Whom a machine lacks, and whom an operator or a tool does.
_PARTNERS = {True: "the operators or tools for its work", False: "its machines or crew"}


class ExtraShift(Event, frozen=True, tag="shift"):
    """Add an extra shift.

    A name that like units share means them all. The shift wins over a holiday, but not over other
    downtime or an outage.
    """

    names: Annotated[
        tuple[str, ...], Argument(Kind.RESOURCES, "Machines, operators or tools.", positional=True)
    ]
    since: Annotated[
        int, Argument(Kind.MOMENT, "By default, now.", "the start of the extra shift", or_now=True)
    ]
    until: Annotated[
        int,
        Argument(
            Kind.DAY_END, "A day alone means its end.", "the end of the extra shift", delays=True
        ),
    ]

    def apply(self, floor: Floor, notes: list[str]) -> str:
        plant, before = floor.plant, floor.availability()
        resources = self._resources(floor)
        if self.until <= max(self.since, floor.now):
            limit = "it begins" if self.until <= self.since else "the present"
            raise ends_too_early(
                f"the extra shift must end after {limit}, "
                f"{floor.when(max(self.since, floor.now))}, not at {floor.when(self.until)}",
                field="until",
            )
        if (since := max(self.since, floor.now)) > self.since:
            notes.append(f"the shift counts from {floor.when(since)}, as the rest of it has passed")
        drafts = {one: CalendarDraft.of(plant.clock, plant.calendars[one]) for one in resources}
        longer = {one: draft.with_extra_shift((since, self.until)) for one, draft in drafts.items()}
        floor.plant = plant.with_calendars(longer)
        self._check_gain(floor, before, resources, since, notes)
        for _, operation, work in floor.placed():
            is_running = work.under_way and work.end > floor.now
            # Whoever gets the shift may be able to take it over.
            if is_running and (work.crew or work.duties or work.machine in longer):
                keep_working_time(floor, before, operation, work, floor.now)
                if longer.keys().isdisjoint(floor.held_by(floor.work[operation.name])):
                    floor.work[operation.name] = work
        notes += _without_partners(floor, resources, since, self.until)
        span = f"from {floor.when(since)} until {floor.when(self.until)}"
        return f"extra shift for {listed(self.names)} {span}"

    def _resources(self, floor: Floor) -> list[int]:
        if not self.names:
            raise missing_argument("name the machine, operator or tool that works the extra shift")
        resources = [one for name in self.names for one in resources_named(floor.plant, name)]
        for resource in resources:
            if resource in floor.plant.vendors:
                name = floor.plant.name_of(resource)
                raise InputError(f'"{name}" stands for work on the clock, which has no shifts')
        return list(dict.fromkeys(resources))

    def _check_gain(
        self, floor: Floor, before: Availability, resources: list[int], since: int, notes: list[str]
    ) -> None:
        gained, remarks = False, []
        for resource in resources:
            old = _time_in(before, resource, since, self.until)
            new = _time_in(floor.availability(), resource, since, self.until)
            name, word = floor.plant.name_of(resource), outage_word(floor.plant, resource)
            gained |= new > old
            if resource in floor.down():
                remarks.append(f'"{name}" is {word} until further notice. Report it back (up).')
            elif lost := self.until - since - new:
                length = duration_text(floor.plant.clock, lost)
                remarks.append(f'"{name}" is {word} for {length} of the shift')
            elif new == old:
                remarks.append(f'"{name}" works at that time anyway')
        if not gained:
            raise InputError(
                f"the extra shift adds no working time: {listed(remarks)}", code="no-effect"
            )
        notes += remarks


def _time_in(availability: Availability, resource: int, since: int, until: int) -> int:
    plant = availability.with_outages
    return WorkingTime(plant.all_resources[resource].calendar, plant.clock).between(since, until)


def _without_partners(floor: Floor, resources: list[int], since: int, until: int) -> list[str]:
    """A machine is of no use without the crew for its work, nor an operator without a machine."""
    availability, plant = floor.availability(), floor.plant
    if not plant.resources:
        return []
    everyone = range(len(plant.all_resources))
    present = {one for one in everyone if _time_in(availability, one, since, until) > 0}
    needed, usable = set[int](), set[int]()
    operations = (one for order in floor.open_orders() for one in order.operations)
    for mode in {mode for operation in operations for mode in operation.modes}:
        pools = [{mode.machine}, *(set(map(plant.number_of, pool)) for pool in plant.pools(mode))]
        setters = set(map(plant.number_of, chain(*map(plant.operators_for, mode.setting))))
        needed.update(setters, *pools)
        if all(pool & present for pool in pools):
            usable.update(setters, *pools)
    return [
        f'"{plant.name_of(one)}" can do nothing in that shift, as '
        f"{_PARTNERS[plant.is_machine(one)]} are not there. Give them the shift too."
        for one in resources
        if one in needed - usable
    ]
