"""The routes for the last export, and for the one that waits for the planner."""

from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import BaseModel, Field

from misa.io.export.inspection.map_texts import in_sections
from misa.live.inbox.waiting import Inbox, answered_map
from misa.server import answers
from misa.server.read_routes import NoQuery
from misa.server.refusals import as_field, json_response, refusing
from misa.server.requests import Id, Posted
from misa.server.served_plant import ServedPlant
from misa.views import documents

MOST_ANSWERS = 1000

InboxAnswer = answers.model("Inbox", Inbox, **answers.TICK)


class Taking(Posted):
    answers: list[dict[str, Any]] = Field(
        [], max_length=MOST_ANSWERS, description="The `map` of each answer that was chosen."
    )
    force: bool = False
    digest: Id | None = Field(None, description="Of the export that is meant. Else: 409.")


class RememberedMap(BaseModel):
    """As TOML, to which `[[answers]]` can be appended."""

    map_text: str


def inbox_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    @router.get("/inbox", response_model=InboxAnswer)
    def inbox(_: Annotated[NoQuery, Query()]) -> Response:
        """When the last export came, and the one that waits, as `misa plant inbox --json`."""
        plant = served.plant
        return json_response(documents.dated(plant.clock, asdict(plant.inbox())))

    @router.get("/inbox/map")
    def remembered_map(_: Annotated[NoQuery, Query()]) -> RememberedMap:
        """The map that the next export is read with."""
        return RememberedMap(map_text=in_sections(answered_map(served.plant._map_text())))

    @router.post("/inbox/take", response_model=answers.SyncAnswer)
    async def take(request: Request, taking: Taking) -> Response:
        """Syncs with the export that waits. If none does, the answer is `repeated`."""
        plant, arguments = served.plant, taking.model_dump(exclude_none=True)

        def work() -> Response:
            synced = plant.take_waiting(sender=request.state.sender, **arguments)
            answer = documents.of_update(synced, taking.dry_run, as_field)
            return json_response(answers.told(plant, answer))

        with refusing(taking, "answers" if taking.answers else None):
            return await served.change(work, taking.dry_run)

    return router
