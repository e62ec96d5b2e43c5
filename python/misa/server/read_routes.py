"""The routes that only look."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, ConfigDict, Field

from misa.io.formats.schedules import json_format
from misa.live.history import Period, past_events, schedule_at
from misa.server import answers
from misa.server.refusals import encoded, json_response, refusing
from misa.server.requests import Id, Name, Number
from misa.server.served_plant import ServedPlant
from misa.server.snapshots import Snapshots
from misa.views import documents
from misa.views.board import present_outlook, previewed_outlook
from misa.views.load import present_load

_OWNERS = ("machine", "operator")


class NoQuery(BaseModel):
    """An unknown parameter is refused, as it would else seem to be obeyed."""

    model_config = ConfigDict(extra="forbid")


class StatusQuery(NoQuery):
    at: Name | None = None


class PeriodQuery(NoQuery):
    since: Name | None = None
    until: Name | None = None


class PlanQuery(PeriodQuery):
    event: Number | None = None


class ListsQuery(StatusQuery):
    machine: Name | None = None
    operator: Name | None = None
    span: Name | None = None
    since: Name | None = None
    until: Name | None = None


class BoardQuery(NoQuery):
    preview: Id | None = None
    sketch: Annotated[bool, Field(exclude=True)] = False


def read_routes(served: ServedPlant) -> APIRouter:
    router, snapshots = APIRouter(), Snapshots()

    async def answer(name: str, query: NoQuery, make: Callable[..., bytes]) -> Response:
        """The answer without parameters is shared by all who ask."""
        standing, arguments = await served.standing(), query.model_dump(exclude_none=True)
        with refusing(query, next(iter(arguments)) if len(arguments) == 1 else None):
            if arguments or standing is None:
                return json_response(await served.trial(partial(make, **arguments)))
            return json_response(await snapshots.get(name, standing, make))

    def dated(document: Mapping[str, Any]) -> bytes:
        return encoded(documents.dated(served.plant.clock, document))

    @router.get("/head")
    async def head(request: Request, _: Annotated[NoQuery, Query()]) -> answers.Head:
        """The number of the latest event. Poll this to follow the plant."""
        standing = await served.standing()
        event, time, live = (
            (standing.event, standing.time, standing.live) if standing else (None, None, False)
        )
        return answers.Head(
            name=served.path.stem, role=request.state.role, event=event, time=time, live=live
        )

    @router.get("/status", response_model=answers.StatusAnswer)
    async def status(query: Annotated[StatusQuery, Query()]) -> Response:
        """As `misa plant status --json`."""

        def make(at: str | None = None) -> bytes:
            return encoded(
                answers.told(served.plant, documents.of_status(served.plant.status(at=at)))
            )

        return await answer("status", query, make)

    @router.get("/plan", response_model=answers.PlanAnswer)
    async def plan(query: Annotated[PlanQuery, Query()]) -> Response:
        """The open orders and the recent past, or the orders with work from `since` to `until`.

        `since=0` gives the whole past, as `misa plant export -o plan.json` writes it.
        """

        def make(
            event: int | None = None, since: str | None = None, until: str | None = None
        ) -> bytes:
            period = Period(since, until, recent=True)
            return json_format.encode(schedule_at(served.plant._journal, event, True, period))

        return await answer("plan", query, make)

    @router.get("/history", response_model=answers.HistoryAnswer)
    async def history(query: Annotated[PeriodQuery, Query()]) -> Response:
        """The latest events, or all from `since` to `until`, as `misa plant history --json`."""

        def make(since: str | None = None, until: str | None = None) -> bytes:
            events = past_events(served.plant._journal, Period(since, until, recent=True))
            return dated(documents.of_history(events))

        return await answer("history", query, make)

    @router.get("/lists", response_model=answers.ListsAnswer)
    async def lists(query: Annotated[ListsQuery, Query()]) -> Response:
        """The work of each machine and operator, as `misa plant lists --json`."""

        def make(**arguments: str) -> bytes:
            return dated(documents.of_lists(served.plant.lists(**arguments)))

        def make_each() -> dict[tuple[str, str], bytes]:
            whole = documents.dated(served.plant.clock, documents.of_lists(served.plant.lists()))
            return {
                (one["kind"], one["name"]): encoded({**whole, "lists": [one]})
                for one in whole["lists"]
            }

        # Terminals at the machines each ask for their own list, and all at once after an event.
        asked = list(query.model_dump(exclude_none=True).items())
        if len(asked) == 1 and asked[0][0] in _OWNERS and (standing := await served.standing()):
            each = await snapshots.get("each list", standing, make_each)
            if asked[0] in each:
                return json_response(each[asked[0]])
        return await answer("lists", query, make)

    @router.get("/load", response_model=answers.LoadAnswer)
    async def load(query: Annotated[NoQuery, Query()]) -> Response:
        """The open hours, the planned work and the work that is due, by work centre and week."""
        return await answer(
            "load", query, lambda: dated(present_load(served.plant._journal)._asdict())
        )

    @router.get("/board", response_model=dict[str, Any])
    async def board(query: Annotated[BoardQuery, Query()]) -> Response:
        """What the board draws, now or after the dry run of an id. Its shape may change.

        With `sketch`, a large plan may come sooner, without its causes and its forecast.
        """

        def make(preview: str | None = None) -> bytes:
            journal = served.plant._journal
            return encoded(
                previewed_outlook(journal, preview) if preview else present_outlook(journal)
            )

        def make_sketch() -> bytes:
            return encoded(present_outlook(served.plant._journal, may_sketch=True))

        standing = await served.standing() if query.sketch and not query.preview else None
        if standing and not snapshots.has("board", standing):
            return await answer("sketch", query, make_sketch)
        return await answer("board", query, make)

    return router
