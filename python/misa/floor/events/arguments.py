"""How an event declares the fields that a caller gives, and how their values become plain data."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto
from numbers import Integral, Real
from typing import Annotated, Any

from misa.floor.state import times
from misa.floor.state.resource_names import names_in
from misa.model.clock import Clock
from misa.model.errors import InputError

# A whole number stays one, so that a stored event is described in the same words again.
Amount = int | float


class Kind(Enum):
    """Each front end has one way to ask for each kind. In an event, times are ticks."""

    ORDER = auto()
    OPERATION = auto()
    # A list of operations, in an order that matters.
    OPERATIONS = auto()
    # The name of an order or of an operation.
    WORK = auto()
    RESOURCE = auto()
    # A list of names, or one text with ";" between them.
    RESOURCES = auto()
    MOMENT = auto()
    # A moment for which a day alone means the end of that day.
    DAY_END = auto()
    LENGTH = auto()
    AMOUNT = auto()
    # An amount, or text such as "1/3".
    SHARE = auto()
    SWITCH = auto()
    EVENT_NUMBER = auto()
    # Text that the event reads itself.
    TEXT = auto()


@dataclass(frozen=True)
class Argument:
    """Annotates a field of an event. `what` names it in messages, and `metavar` in the help.

    A `positional` one is given without its name, in Python and on the command line. With `or_now`,
    the moment of the event stands in for it. It `delays` work if a large value makes the plan end
    late. `aside` is added where its value seems to be far off.
    """

    kind: Kind
    help: str = ""
    what: str = ""
    metavar: str = ""
    positional: bool = False
    or_now: bool = False
    delays: bool = False
    aside: str = ""

    @property
    def is_moment(self) -> bool:
        return self.kind in (Kind.MOMENT, Kind.DAY_END)

    def plain(self, value: Any, clock: Clock | None) -> object:
        """The value for the event's field, from whatever a caller may give."""
        match self.kind:
            case Kind.MOMENT | Kind.DAY_END:
                ticks = times.moment(clock, value, self.what, end_of_day=self.kind is Kind.DAY_END)
                if clock:
                    clock.date(ticks)  # refuses a moment that has no date
                return ticks
            case Kind.LENGTH:
                return times.length(clock, value, self.what)
            case Kind.RESOURCES:
                return _names(value)
            case Kind.OPERATIONS:
                return _operations(value)
            case Kind.SHARE if isinstance(value, str):
                return value
            case Kind.AMOUNT | Kind.SHARE:
                return _amount(value, self.what)
            case Kind.SWITCH:
                return bool(value)
            case Kind.EVENT_NUMBER:
                return value
            case _:
                return str(value)


OrderName = Annotated[str, Argument(Kind.ORDER, positional=True)]
OperationName = Annotated[str, Argument(Kind.OPERATION, positional=True)]
OnMachine = Annotated[
    str | None, Argument(Kind.RESOURCE, "By default, the planned one.", metavar="M")
]
WithResources = Annotated[
    tuple[str, ...],
    Argument(
        Kind.RESOURCES,
        'Its operators and tools, with ";" between them. By default, the planned ones.',
    ),
]
Alone = Annotated[bool, Argument(Kind.SWITCH, "Only this one, and not the others in its load.")]


def _names(value: object) -> tuple[str, ...]:
    texts = [value] if isinstance(value, str) else value or ()
    if not isinstance(texts, Sequence) or not all(isinstance(text, str) for text in texts):
        raise InputError(f"the resources must be names of operators and tools, not {value!r}")
    return names_in(texts)


def _operations(value: object) -> tuple[str, ...]:
    names = [value] if isinstance(value, str) else value
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise InputError(f"the operations must be a list of names, not {value!r}")
    return tuple(names)


def _amount(value: object, what: str) -> Amount:
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise InputError(f"{what} must be a number from 0 up, not {value!r}")
    return int(value) if isinstance(value, Integral) else float(value)
