"""A machine, an operator or a tool is down, or is back."""

from typing import Annotated

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.event import Report
from misa.floor.events.scope import Scope
from misa.floor.refusals import ends_too_early, missing_argument
from misa.floor.state import outages
from misa.floor.state.availability import outage_word
from misa.floor.state.floor import Floor
from misa.floor.state.resource_names import resource_named

_Resource = Annotated[
    str, Argument(Kind.RESOURCE, "A machine, an operator or a tool.", positional=True)
]


class Breakdown(Report, frozen=True, tag="down"):
    """A machine or a tool is down, or an operator absent.

    It replaces what was said of the same outage.
    """

    machine: _Resource
    since: Annotated[
        int,
        Argument(
            Kind.MOMENT, "For an outage that lies ahead.", "the start of the outage", or_now=True
        ),
    ]
    until: Annotated[
        int | None,
        Argument(
            Kind.DAY_END,
            "By default, further notice.",
            "the end of the outage",
            delays=True,
            aside=", which may be left open,",
        ),
    ] = None

    def scope(self) -> Scope:
        return Scope(since=max(0, self.since))

    def apply(self, floor: Floor, notes: list[str]) -> str:
        resource, time = resource_named(floor.plant, self.machine), max(0, self.since)
        if self.until is None and time > floor.now:
            raise missing_argument("an outage that lies ahead needs an end", field="until")
        if self.until is not None and self.until <= time:
            raise ends_too_early(
                f"the outage must end after it begins at {floor.when(time)}, "
                f"not at {floor.when(self.until)}",
                field="until",
            )
        since = outages.outage_at(floor, resource, time)
        since = replaced = time if since is None else since
        if self.until is None and resource in (down := floor.down()):
            since, replaced = min(down[resource], time), down[resource]
        outages.set_outage(floor, resource, since, self.until, notes, replaced)
        end = "further notice" if self.until is None else floor.when(self.until)
        state = outage_word(floor.plant, resource)
        return f"{self.machine} {state} from {floor.when(time)} until {end}"


class Recovery(Report, frozen=True, tag="up"):
    """A machine, an operator or a tool is back."""

    machine: _Resource
    time: int

    def apply(self, floor: Floor, notes: list[str]) -> str:
        resource = resource_named(floor.plant, self.machine)
        if not outages.end_outages(floor, resource, self.time, notes):
            state = outage_word(floor.plant, resource)
            notes.append(f'"{self.machine}" was not {state} at {floor.when(self.time)}')
        return f"{self.machine} back at {floor.when(self.time)}"
