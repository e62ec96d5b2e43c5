"""The events that can be posted. Each type is a method of `Plant`, with its arguments' names."""

import operator
from functools import reduce
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, create_model

from misa.floor.events import catalog
from misa.floor.events.arguments import Kind
from misa.floor.events.event import Entry, Parameter
from misa.model.limits import MAX_TIME

LONGEST_NAME = 1000
LONGEST_ID = 200
# Far more pieces, or a greater weight, than any order has.
LARGEST_AMOUNT = 1e12

Name = Annotated[str, Field(min_length=1, max_length=LONGEST_NAME)]
Names = Name | Annotated[list[Name], Field(max_length=1000)]
Id = Annotated[str, Field(min_length=1, max_length=LONGEST_ID)]
Number = Annotated[int, Field(ge=0, le=MAX_TIME)]
Amount = Annotated[float, Field(ge=0, le=LARGEST_AMOUNT)]
_Ticks = Annotated[int, Field(ge=-MAX_TIME, le=MAX_TIME)]
Moment = Annotated[Name | _Ticks, Field(description='A date, as "2027-03-01 14:00", or ticks.')]
Length = Annotated[Name | _Ticks, Field(description='A length of time, as "90 min", or ticks.')]


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Posted(Strict):
    """What the request of every event has."""

    at: Moment | None = None
    id: Id | None = Field(None, description="An event with a known id is not applied again.")
    dry_run: bool = Field(False, description="Answer, but store nothing.")
    based_on: Number | None = Field(
        None, description="From the answer of a dry run. If the plan has moved on since: 409."
    )


class Add(Posted):
    type: Literal["add"]
    orders: dict[str, Any] | None = Field(None, description="An instance in MISA's JSON format.")
    item: Name | None = Field(None, description="With `quantity`, in place of `orders`.")
    quantity: Amount | None = None
    due: Moment | None = None
    order: Name | None = Field(None, description="Its name. By default, a fresh one.")
    prefix: Annotated[str, Field(max_length=LONGEST_NAME)] = ""
    skip_known: bool = False


class Replan(Posted):
    """The settings that decide how long the server searches are set in a terminal."""

    type: Literal["replan"]
    w1: Length | None = None
    w2: Length | None = None
    move_cost: Length | None = None
    freeze: Literal["operation", "job"] | None = None


_TYPES: dict[Kind, Any] = {
    **dict.fromkeys((Kind.ORDER, Kind.OPERATION, Kind.WORK, Kind.RESOURCE), Name),
    Kind.RESOURCES: Names,
    Kind.OPERATIONS: Names,
    Kind.MOMENT: Moment,
    Kind.DAY_END: Moment,
    Kind.LENGTH: Length,
    Kind.AMOUNT: Amount,
    Kind.SHARE: Amount | Name,
    Kind.SWITCH: bool,
    Kind.EVENT_NUMBER: Number,
}


def _model(kind: type[Entry]) -> Any:
    fields: dict[str, Any] = {one.name: _field(one) for one in kind.parameters()}
    fields["type"] = Literal[kind.command()], ...
    return create_model(kind.command().title(), __base__=Posted, __doc__=kind.summary(), **fields)


def _field(parameter: Parameter) -> tuple[Any, Any]:
    _, argument, required, default = parameter
    hint = _TYPES.get(argument.kind, Name)
    # The help of a switch tells what its flag does, which may be the opposite of the field.
    meaning: Any = {"description": argument.help} if argument.help and hint is not bool else {}
    if required:
        return hint, Field(**meaning)
    return hint | None if default is None else hint, Field(default, **meaning)


# The requests of add and replan are not what those events store, so they are written out above.
Event: Any = reduce(operator.or_, [*map(_model, catalog.commands().values()), Add, Replan])


class Question(Strict):
    order: Name
    at: Moment | None = None
