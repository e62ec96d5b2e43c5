"""The routes that take JSON: events, and questions for advice."""

import json
from typing import Annotated

from fastapi import APIRouter, Body, Request, Response

from misa.floor.events import catalog
from misa.io.formats import json_instance
from misa.model.errors import about
from misa.server import answers
from misa.server.guard import require
from misa.server.refusals import as_field, json_response, refusing
from misa.server.requests import Event, Question
from misa.server.served_plant import ServedPlant
from misa.views import documents

_REPORTS = [name for name, kind in catalog.kinds().items() if kind.role == "floor"]
_DESCRIPTION = (
    "Applies an event. With the answer 200 it is stored, unless it was a dry run.\n\n"
    f"The role floor may send these: {', '.join(_REPORTS)}."
)


def event_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    @router.post("/events", response_model=answers.UpdateAnswer, description=_DESCRIPTION)
    async def events(
        request: Request, event: Annotated[Event, Body(discriminator="type")]
    ) -> Response:
        role = catalog.kinds()[event.type].role
        require(request.state.role, role, f'an event of the type "{event.type}"')
        plant, arguments = served.plant, event.model_dump(exclude={"type"}, exclude_none=True)
        arguments["sender"] = request.state.sender
        has_orders = "orders" in arguments

        def work() -> Response:
            if has_orders:
                with about("orders"):
                    arguments["orders"] = json_instance.decode(
                        json.dumps(arguments["orders"]), "orders"
                    )
            update = getattr(plant, event.type)(**arguments)
            answer = documents.of_update(update, event.dry_run, as_field)
            return json_response(answers.told(plant, answer))

        with refusing(event, "orders" if has_orders else None):
            if role == "floor" and not event.dry_run and event.based_on is None:
                return await served.report(work)
            return await served.change(work, event.dry_run)

    @router.post("/advice", response_model=answers.AdviceAnswer)
    async def advice(question: Question) -> Response:
        """Why an order is late, and remedies. Each action of a remedy can be posted as an event."""
        plant = served.plant

        def work() -> Response:
            advice = plant.advise(question.order, at=question.at)
            return json_response(answers.told(plant, documents.of_advice(advice)))

        with refusing(question):
            return await served.trial(work)

    return router
