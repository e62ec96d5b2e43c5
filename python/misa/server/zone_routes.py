"""The plant's time zone, for readers of dates that have no offset."""

from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel

from misa.server.read_routes import NoQuery
from misa.server.served_plant import ServedPlant


class Zone(BaseModel):
    """`time_zone` is null in a plant without dates."""

    time_zone: str | None


def zone_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    @router.get("/zone")
    def zone(_: Annotated[NoQuery, Query()]) -> Zone:
        """The zone whose wall clock the plant goes by."""
        return Zone(time_zone=served.plant.time_zone)

    return router
