"""The base classes of events. An event changes the facts, and the rescheduler then mends the plan.

An event is declared once, as a struct in a file of this folder. Its tag is the name of its command,
of its method of `Plant` and of its type over HTTP, and the first line of its docstring is the
command's help. The fields that a caller gives are annotated with an `Argument`.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, ClassVar, Literal, NamedTuple, Self

import msgspec

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.scope import Scope
from misa.floor.state.floor import Floor
from misa.model.clock import Clock
from misa.model.errors import about
from misa.model.record import Record
from misa.solvers.budget import Budget


class Parameter(NamedTuple):
    """A field that a caller gives. `default` is what leaving it out amounts to."""

    name: str
    argument: Argument
    required: bool
    default: object


class Entry(Record, frozen=True, tag_field="type"):
    """Anything that a plant's history holds. Its fields are stored under their names."""

    # The least role of a token that may send it.
    role: ClassVar[Literal["floor", "planner"]] = "planner"

    @classmethod
    def command(cls) -> str:
        return str(cls.__struct_config__.tag)

    @classmethod
    def summary(cls) -> str:
        return (cls.__doc__ or "").partition("\n")[0]

    @classmethod
    def parameters(cls) -> tuple[Parameter, ...]:
        return _parameters(cls)

    @classmethod
    def of(cls, given: Mapping[str, Any], clock: Clock | None, happened: int) -> Self:
        """From a caller's values, by name. A field `time` gets the moment of the event."""
        values: dict[str, Any] = {"time": happened} if "time" in cls.__struct_fields__ else {}
        for name, argument, required, _ in cls.parameters():
            if required or given.get(name) is not None:
                with about(name):
                    values[name] = argument.plain(given[name], clock)
            elif argument.or_now:
                values[name] = happened
        return cls(**values)

    def given(self) -> list[tuple[Parameter, Any]]:
        """The parameters that it does not leave at their defaults, with their values."""
        values = ((one, getattr(self, one.name)) for one in self.parameters())
        return [(one, value) for one, value in values if value not in (one.default, ())]


class Part(NamedTuple):
    """A single event, when it happened, and its place in a file if it has one."""

    event: "Event"
    time: int
    where: str = ""


class Event(Entry, frozen=True):
    """An entry that changes the facts of a floor."""

    # A wish is refused where it cannot be met. Any other event stands, and pins give way to it.
    is_wish: ClassVar[bool] = False
    # Whether it may reckon the start of an operation back from a later moment.
    reckons_back: ClassVar[bool] = False

    def apply(self, floor: Floor, notes: list[str]) -> str:
        """Changes the floor and describes the change. `notes` takes what a planner should know."""
        raise NotImplementedError

    def take_effect(self, floor: Floor, notes: list[str]) -> str:
        """As `apply`. A refusal that blames no field is about the first one."""
        with about(self.__struct_fields__[0]):
            return self.apply(floor, notes)

    def disturbs(self) -> bool:
        """Whether the plan may no longer hold afterwards."""
        return True

    def effort(self, floor: Floor) -> Budget | None:
        """The search that answers it. By default, the plant's usual one."""
        return None

    def scope(self) -> Scope:
        """By default, the orders and operations that its arguments name."""

        def named(kind: Kind) -> set[str]:
            return {value for one, value in self.given() if one.argument.kind in (kind, Kind.WORK)}

        return Scope(named(Kind.ORDER), named(Kind.OPERATION), getattr(self, "time", None))

    def parts(self, happened: int) -> Sequence[Part]:
        return [Part(self, happened)]


class Report(Event, frozen=True):
    """It tells what has happened on the floor. It wins over the plan, and may come late."""

    role = "floor"


@cache
def _parameters(kind: type[Entry]) -> tuple[Parameter, ...]:
    return tuple(
        Parameter(
            field.name,
            argument,
            field.required and not argument.or_now,
            None if field.required or field.default == () else field.default,
        )
        for field in msgspec.structs.fields(kind)
        for argument in getattr(field.type, "__metadata__", ())
    )
