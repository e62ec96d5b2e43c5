"""The routes that take JSON: events, and questions for advice."""

import json
from typing import Annotated

from fastapi import APIRouter, Body, Request, Response

from misa.io.formats.json_instance import json_instance
from misa.server import answers
from misa.server.blame import blaming
from misa.server.flags import answer_of
from misa.server.guard import require
from misa.server.refusals import json_response
from misa.server.requests import Add, Event, Question, Report
from misa.server.site import Site
from misa.views import documents


def event_routes(site: Site) -> APIRouter:
    router = APIRouter()

    @router.post("/events", response_model=answers.UpdateAnswer)
    async def events(
        request: Request, event: Annotated[Event, Body(discriminator="type")]
    ) -> Response:
        """Applies an event. With the answer 200 it is stored, unless it was a dry run.

        The role floor may send start, finish, progress, overrun, reopen, down and up.
        """
        if not isinstance(event, Report):
            require(request.state.role, "planner", f'an event of the type "{event.type}"')
        plant, arguments = site.plant, event.model_dump(exclude={"type"}, exclude_none=True)

        def work() -> Response:
            if isinstance(event, Add):
                arguments["orders"] = json_instance.decode(json.dumps(event.orders), "orders")
            update = getattr(plant, event.type)(**arguments)
            return json_response(answer_of(plant.clock, documents.of_update(update, event.dry_run)))

        with blaming(plant.clock, arguments):
            return await site.change(work, event.dry_run)

    @router.post("/advice", response_model=answers.AdviceAnswer)
    async def advice(question: Question) -> Response:
        """Why an order is late, and remedies. Each action of a remedy can be posted as an event."""
        plant = site.plant

        def work() -> Response:
            advice = plant.advise(question.order, at=question.at)
            return json_response(answer_of(plant.clock, documents.of_advice(advice)))

        with blaming(plant.clock, question.model_dump()):
            return await site.trial(work)

    return router
