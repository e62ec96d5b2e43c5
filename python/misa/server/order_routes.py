"""The routes that tell where an order is, and which reports are missing."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Annotated, Any

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from misa.server import answers
from misa.server.read_routes import NoQuery, StatusQuery
from misa.server.refusals import encoded, json_response, refusing
from misa.server.requests import Name
from misa.server.served_plant import ServedPlant
from misa.views import documents
from misa.views.missing_reports import MissingReports
from misa.views.order_steps import OrderSteps, orders_named

_OrderAnswer = answers.model("OrderSteps", OrderSteps, **answers.TICK)
_MissingAnswer = answers.model("MissingReports", MissingReports, **answers.TICK)


class OrderQuery(StatusQuery):
    name: Name


class SearchQuery(NoQuery):
    find: Name


class OrdersFound(BaseModel):
    orders: list[str]


def order_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    async def answer(query: StatusQuery, make: Callable[[], Any]) -> Response:
        def dated() -> bytes:
            return encoded(documents.dated(served.plant.clock, asdict(make())))

        with refusing(query, "at" if query.at else None):
            return json_response(await served.trial(dated))

    @router.get("/order", response_model=_OrderAnswer)
    async def order(query: Annotated[OrderQuery, Query()]) -> Response:
        """All steps of an open or a closed order, as `misa plant order --json`."""
        return await answer(query, lambda: served.plant.order(query.name, at=query.at))

    @router.get("/order-names")
    def order_names(query: Annotated[SearchQuery, Query()]) -> OrdersFound:
        """Up to 20 orders, open or closed, that have the text `find` in their names."""
        return OrdersFound(orders=orders_named(served.plant._journal, query.find))

    @router.get("/missing-reports", response_model=_MissingAnswer)
    async def missing_reports(query: Annotated[StatusQuery, Query()]) -> Response:
        """The oldest first, as `misa plant missing-reports --json`."""
        return await answer(query, lambda: served.plant.missing_reports(at=query.at))

    return router
