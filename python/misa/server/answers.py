"""The answers, and their models for the OpenAPI document, derived from the plant's own types."""

import dataclasses
import operator
from collections.abc import Iterable, Mapping
from functools import cache, reduce
from types import UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints, is_typeddict

from pydantic import BaseModel, ConfigDict, create_model

from misa.floor.quote import Quote
from misa.floor.status import OrderStatus, Status
from misa.floor.update import Update
from misa.io.export.inspection.findings import Inspection
from misa.io.export.notes import Unread
from misa.live.history import PastEvent
from misa.live.syncing import Synced
from misa.model.forecast import OrderForecast
from misa.model.issues import Issue
from misa.plant import Plant
from misa.server.refusals import as_field
from misa.store.tokens import Role
from misa.views import documents
from misa.views.advice.advice import Advice
from misa.views.documents import Document
from misa.views.lists.work_list import WorkList
from misa.views.load import PlantLoad

_CLOSED = ConfigDict(extra="forbid")


def told(
    plant: Plant, answer: Document, notes: Iterable[Issue] = (), unread: Iterable[Unread] = ()
) -> Document:
    """Ready for JSON. The answer's own notes, if it has any, come after those on the input."""
    texts = [*(note.text(as_field) for note in notes), *answer.get("notes", ())]
    remarks = {"notes": texts, "unread": list(map(dataclasses.asdict, unread))}
    return documents.dated(plant.clock, answer | remarks)


def model(name: str, source: type | None = None, **further: Any) -> Any:
    """With the fields of `source`, and those moments as dates that `documents.dated` turns."""
    hints = {**(get_type_hints(source) if source else {}), **further}
    hints.pop("issues", None)  # an answer has them in words, as its notes
    fields: dict[str, Any] = {
        field: (_in_json(hint) | str if field in documents.MOMENTS else _in_json(hint), ...)
        for field, hint in hints.items()
    }
    meaning = source.__doc__ if source else None
    return create_model(name, __config__=_CLOSED, __doc__=meaning, **fields)


@cache
def _in_json(hint: Any) -> Any:
    origin, arguments = get_origin(hint), get_args(hint)
    if origin in (Union, UnionType):
        return reduce(operator.or_, map(_in_json, arguments))
    if origin in (tuple, list):
        return list[_in_json(arguments[0])]  # type: ignore[misc]
    if origin in (Mapping, dict):
        return dict[str, _in_json(arguments[1])]  # type: ignore[misc]
    if dataclasses.is_dataclass(hint) or hasattr(hint, "_fields") or is_typeddict(hint):
        return model(hint.__name__, hint)
    if getattr(hint, "__name__", "") == "datetime":
        return str
    return Any if hint is object else hint


TICK: dict[str, Any] = {"tick_seconds": int | None}
TOLD: dict[str, Any] = {"notes": list[str], "unread": list[Unread], **TICK}
_Order = model("OpenOrder", OrderStatus, reported=int, presumed=int)
_Orders: Any = list[_Order]  # type: ignore[valid-type]
_Forecast = model("Forecast", orders=list[OrderForecast])

StatusAnswer = model(
    "Status", Status, orders=_Orders, presumed_finished=_Orders, forecast=_Forecast, **TOLD
)
HistoryAnswer = model("History", events=list[PastEvent], **TICK)
UpdateAnswer = model("Update", Update, dry_run=bool, **TOLD)
SyncAnswer = model("Synced", Synced, dry_run=bool, **TOLD)
QuoteAnswer = model("Quote", Quote, **TOLD)
AdviceAnswer = model("Advice", Advice, **TOLD)
ListsAnswer = model("WorkLists", event=int, time=int, lists=list[WorkList], **TICK)
LoadAnswer = model("Load", PlantLoad, **TICK)
InspectionAnswer = model(
    "Inspection", Inspection, map=dict[str, Any], map_text=str, columns=dict[str, list[str]]
)


class Head(BaseModel):
    """What a page asks every second. `event` and `time` are null until the plant is made. `time` is
    in ticks, and moves by itself in a plant that is `live`."""

    name: str
    role: Role
    event: int | None
    time: int | None
    live: bool


class Placed(BaseModel):
    """Carried columns follow, under their own titles."""

    model_config = ConfigDict(extra="allow")

    product: str
    job: str
    operation: str
    shop: str
    machine: str
    start: int | str
    end: int | str


class PlanAnswer(BaseModel):
    """A schedule in MISA's JSON format."""

    format: Literal["misa-schedule"]
    version: int
    operations: list[Placed]
