"""The routes about items: those that can be ordered, their quotes, and the bought ones."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from misa.model.errors import InputError
from misa.server import answers
from misa.server.downloads import WORKBOOK, workbook_response
from misa.server.read_routes import NoQuery, StatusQuery
from misa.server.refusals import json_response, refusing
from misa.server.requests import Amount, Moment, Name, Strict
from misa.server.served_plant import ServedPlant
from misa.views import documents
from misa.views.material_sheets import material_sheets
from misa.views.materials import Materials

MaterialsAnswer = answers.model("Materials", Materials, **answers.TICK)


class Items(BaseModel):
    """`reason` tells why there are none."""

    items: list[str]
    reason: str | None = None


class TypedEnquiry(Strict):
    item: Name
    quantity: Amount
    due: Moment | None = Field(None, description="A day alone means its end.")
    order: Name | None = Field(None, description="The order's name. By default, a fresh one.")
    at: Moment | None = None


def item_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    @router.get("/items")
    async def items(_: Annotated[NoQuery, Query()]) -> Items:
        """The items that an order can be typed for."""
        plant = served.plant
        try:
            return Items(items=list(await served.trial(plant.items)))
        except InputError as error:
            if error.issue.code != "no-routings":
                raise
            return Items(items=[], reason=error.issue.message)

    @router.post("/items/quote", response_model=answers.QuoteAnswer)
    async def quote_item(form: TypedEnquiry) -> Response:
        """What can be promised for so many of an item. It changes nothing."""
        plant = served.plant

        def work() -> Response:
            answer = documents.of_quote(plant.quote(**form.model_dump()))
            return json_response(answers.told(plant, answer))

        with refusing(form):
            return await served.change(work, dry_run=True)

    @router.get("/materials", response_model=MaterialsAnswer)
    async def materials(query: Annotated[StatusQuery, Query()]) -> Response:
        """As `misa plant materials --json`."""
        plant = served.plant

        def work() -> Response:
            found = plant.materials(at=query.at)
            return json_response(documents.dated(plant.clock, found._asdict()))

        with refusing(query):
            return await served.trial(work)

    @router.get("/materials.xlsx", **WORKBOOK)
    async def materials_workbook(query: Annotated[StatusQuery, Query()]) -> Response:
        """The materials as a workbook."""
        plant = served.plant

        def work() -> Response:
            found = plant.materials(at=query.at)
            return workbook_response("materials", material_sheets(plant.clock, found))

        with refusing(query):
            return await served.trial(work)

    return router
