"""A machine, an operator or a tool works beyond its shifts, once or on several days."""

from datetime import timedelta
from itertools import chain
from typing import Annotated

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.event import Event
from misa.floor.events.repeated_shifts import daily_shifts, is_day_off, on_working_days
from misa.floor.refusals import ends_too_early, missing_argument
from misa.floor.state.availability import Availability, outage_word
from misa.floor.state.floor import Floor
from misa.floor.state.resource_names import resources_named
from misa.floor.state.takeovers import keep_working_time
from misa.model.calendar import Interval, WorkingTime, merged
from misa.model.calendar_draft import CalendarDraft
from misa.model.errors import InputError
from misa.model.wording import listed, work_text

# Whom a machine lacks, and whom an operator or a tool does.
_PARTNERS = {True: "the operators or tools for its work", False: "its machines or crew"}

# A single shift of more than a weekend was probably meant to repeat.
LONGEST_USUAL = timedelta(days=3)

# The extra time of each resource.
_Spans = dict[int, list[Interval]]


class ExtraShift(Event, frozen=True, tag="shift"):
    """Add an extra shift, once or on several days.

    A name that like units share means them all. A single shift wins over a holiday, but not over
    other downtime or an outage. One that repeats leaves holidays free.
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
    hours: Annotated[
        str | None,
        Argument(Kind.TEXT, 'Only these hours of each day, such as "16:00-22:00".', metavar="H"),
    ] = None
    days: Annotated[
        str | None,
        Argument(Kind.TEXT, 'With hours: only these days, such as "Mon-Thu, Sat".', metavar="D"),
    ] = None

    def apply(self, floor: Floor, notes: list[str]) -> str:
        plant, before = floor.plant, floor.availability()
        resources = self._resources(floor)
        if self.hours is None:
            spans, when = self._once(floor, resources, notes)
        else:
            spans, when = self._repeated(floor, resources, self.hours, notes)
        drafts = {one: CalendarDraft.of(plant.clock, plant.calendars[one]) for one in resources}
        longer = {one: draft.with_extra_shift(*spans[one]) for one, draft in drafts.items()}
        floor.plant = plant.with_calendars(longer)
        _check_gain(floor, before, spans, notes)
        for _, operation, work in floor.placed():
            is_running = work.under_way and work.end > floor.now
            # Whoever gets the shift may be able to take it over.
            if is_running and (work.crew or work.duties or work.machine in longer):
                keep_working_time(floor, before, operation, work, floor.now)
                if longer.keys().isdisjoint(floor.held_by(floor.work[operation.name])):
                    floor.work[operation.name] = work
        notes += _without_partners(floor, resources, merged(chain(*spans.values())))
        return f"extra shift for {listed(self.names)}{when}"

    def _once(self, floor: Floor, resources: list[int], notes: list[str]) -> tuple[_Spans, str]:
        if self.days is not None:
            raise InputError('name the hours for these days, such as "16:00-22:00"', field="hours")
        self._check_end(floor, self.until)
        if (since := max(self.since, floor.now)) > self.since:
            notes.append(f"the shift counts from {floor.when(since)}, as the rest of it has passed")
        if (clock := floor.plant.clock) and (self.until - since) * clock.tick > LONGEST_USUAL:
            length = work_text(clock, self.until - since)
            notes.append(f"this is {length} on end. For a shift on each day, give its hours.")
        when = f" from {floor.when(since)} until {floor.when(self.until)}"
        return {one: [(since, self.until)] for one in resources}, when

    def _repeated(
        self, floor: Floor, resources: list[int], hours: str, notes: list[str]
    ) -> tuple[_Spans, str]:
        clock, calendars = floor.plant.clock, floor.plant.calendars
        asked = daily_shifts(clock, self.since, self.until, hours, self.days)
        assert clock is not None
        if not asked and self.since < self.until:
            raise InputError(
                "no such shift begins between the first and the last date",
                code="no-effect",
                field="days" if self.days else "until",
            )
        self._check_end(floor, asked[-1].end if asked else self.until)
        since = max(self.since, floor.now)
        shifts = [one._replace(start=max(one.start, since)) for one in asked if one.end > since]
        if shifts[0] != asked[0] and floor.now > self.since:
            notes.append(f"the shifts count from {floor.when(since)}, as the rest has passed")
        spans = {one: merged(on_working_days(clock, calendars[one], shifts)) for one in resources}
        days_off = [
            str(day)
            for day, _, _ in shifts
            if any(is_day_off(clock, calendars[one], day) for one in resources)
        ]
        remark = f"days off stay free: {listed(days_off)}. To work on one, give it a single shift."
        if days_off and not any(spans.values()):
            raise InputError(remark, code="no-effect", field="since")
        notes += [remark] if days_off else []
        first, last = shifts[0].day, shifts[-1].day
        dates = f"on {first}" if first == last else f"from {first} to {last}"
        return spans, f", {self.days or 'daily'} {hours}, {dates}"

    def _check_end(self, floor: Floor, end: int) -> None:
        if end <= max(self.since, floor.now):
            limit = "it begins" if end <= self.since else "the present"
            raise ends_too_early(
                f"the extra shift must end after {limit}, "
                f"{floor.when(max(self.since, floor.now))}, not at {floor.when(end)}",
                field="until",
            )

    def _resources(self, floor: Floor) -> list[int]:
        if not self.names:
            raise missing_argument("name the machine, operator or tool that works the extra shift")
        resources = [one for name in self.names for one in resources_named(floor.plant, name)]
        for resource in resources:
            if resource in floor.plant.vendors:
                name = floor.plant.name_of(resource)
                raise InputError(f'"{name}" stands for work on the clock, which has no shifts')
        return list(dict.fromkeys(resources))


def _check_gain(floor: Floor, before: Availability, spans: _Spans, notes: list[str]) -> None:
    gained, remarks = False, []
    for resource, own in spans.items():
        old, new = _time_in(before, resource, own), _time_in(floor.availability(), resource, own)
        name, word = floor.plant.name_of(resource), outage_word(floor.plant, resource)
        gained |= new > old
        if resource in floor.down():
            remarks.append(f'"{name}" is {word} until further notice. Report it back (up).')
        elif lost := sum(end - start for start, end in own) - new:
            length = work_text(floor.plant.clock, lost)
            remarks.append(f'"{name}" is {word} for {length} of the shift')
        elif own and new == old:
            remarks.append(f'"{name}" works at that time anyway')
    if not gained:
        raise InputError(
            f"the extra shift adds no working time: {listed(remarks)}", code="no-effect"
        )
    notes += remarks


def _time_in(availability: Availability, resource: int, spans: list[Interval]) -> int:
    plant = availability.with_outages
    hours = WorkingTime(plant.all_resources[resource].calendar, plant.clock)
    return sum(hours.between(*span) for span in spans)


def _without_partners(floor: Floor, resources: list[int], spans: list[Interval]) -> list[str]:
    """A machine is of no use without the crew for its work, nor an operator without a machine."""
    availability, plant = floor.availability(), floor.plant
    if not plant.resources:
        return []
    everyone = range(len(plant.all_resources))
    present = {one for one in everyone if _time_in(availability, one, spans) > 0}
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
