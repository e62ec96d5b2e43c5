"""The events that can be posted. Each type is a method of `Plant`, with its arguments' names."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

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


class _Event(Strict):
    at: Moment | None = None
    id: Id | None = Field(None, description="An event with a known id is not applied again.")
    dry_run: bool = Field(False, description="Answer, but store nothing.")
    based_on: Number | None = Field(
        None, description="From the answer of a dry run. If the plan has moved on since: 409."
    )


class Report(_Event):
    """What the role floor may send."""


class Start(Report):
    type: Literal["start"]
    operation: Name
    machine: Name | None = None
    resources: Names | None = None


class Finish(Report):
    type: Literal["finish"]
    operation: Name
    machine: Name | None = None
    resources: Names | None = None


class Progress(Report):
    type: Literal["progress"]
    operation: Name
    quantity: Amount | None = None
    scrap: Amount = 0
    remaining: Amount | None = None
    remake: bool = True
    machine: Name | None = None
    resources: Names | None = None


class Overrun(Report):
    type: Literal["overrun"]
    operation: Name
    until: Moment | None = None
    by: Length | None = None


class Reopen(Report):
    type: Literal["reopen"]
    operation: Name


class Down(Report):
    type: Literal["down"]
    machine: Name
    since: Moment | None = None
    until: Moment | None = None


class Up(Report):
    type: Literal["up"]
    machine: Name


class Add(_Event):
    type: Literal["add"]
    orders: dict[str, Any] = Field(description="An instance in MISA's JSON format.")
    prefix: Annotated[str, Field(max_length=LONGEST_NAME)] = ""
    skip_known: bool = False


class Cancel(_Event):
    type: Literal["cancel"]
    order: Name


class Hold(_Event):
    type: Literal["hold"]
    order: Name


class Resume(_Event):
    type: Literal["resume"]
    order: Name


class Change(_Event):
    type: Literal["change"]
    order: Name
    due: Moment | None = None
    weight: Amount | None = None
    quantity: Amount | None = None
    material: Moment | None = None


class Split(_Event):
    type: Literal["split"]
    name: Name
    pieces: Amount | None = None
    share: Amount | Name | None = None


class Shift(_Event):
    type: Literal["shift"]
    names: Names
    since: Moment | None = None
    until: Moment


class Pin(_Event):
    type: Literal["pin"]
    operation: Name
    machine: Name | None = None
    start: Moment | None = None


class Release(_Event):
    type: Literal["release"]
    operation: Name


class Undo(_Event):
    type: Literal["undo"]
    event: Number | None = None


class Replan(_Event):
    """The settings that decide how long the server searches are set in a terminal."""

    type: Literal["replan"]
    w1: Length | None = None
    w2: Length | None = None
    move_cost: Length | None = None
    freeze: Literal["operation", "job"] | None = None


Event = (
    Start | Finish | Progress | Overrun | Reopen | Down | Up | Add | Cancel | Hold | Resume
    | Change | Split | Shift | Pin | Release | Undo | Replan
)  # fmt: skip


class Question(Strict):
    order: Name
    at: Moment | None = None
