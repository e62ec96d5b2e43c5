"""The plant's master data. It is changed by events."""

from typing import Annotated

from fastapi import APIRouter, Query, Response

from misa.server import answers
from misa.server.read_routes import NoQuery
from misa.server.refusals import json_response
from misa.server.served_plant import ServedPlant
from misa.views import documents
from misa.views.master_data import MasterDataView

_Answer = answers.model("MasterData", MasterDataView, **answers.TICK)


def master_data_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    @router.get("/master-data", response_model=_Answer)
    def master_data(_: Annotated[NoQuery, Query()]) -> Response:
        """The machines, operators, shift patterns, holidays and transport times."""
        plant = served.plant
        return json_response(documents.dated(plant.clock, vars(plant.master_data())))

    return router
