"""Work lists and the open orders, to print and as workbooks."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response

from misa.model.clock import Clock
from misa.model.wording import moment_text
from misa.server import answers
from misa.server.downloads import WORKBOOK, workbook_response
from misa.server.read_routes import ListsQuery, StatusQuery
from misa.server.refusals import json_response, refusing
from misa.server.served_plant import ServedPlant
from misa.views import documents
from misa.views.lists.files import list_sheets
from misa.views.lists.printed import PrintedList, printed
from misa.views.lists.work_lists import WorkLists
from misa.views.order_list import ListedOrder

PrintedAnswer = answers.model("PrintedLists", time=int, lists=list[PrintedList], **answers.TICK)
OrdersAnswer = answers.model("OrderList", time=int, orders=list[ListedOrder], **answers.TICK)


class KindQuery(ListsQuery):
    kind: Literal["machine", "operator", "vendor"] | None = None


def list_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    async def answer(query: StatusQuery, make: Callable[[], Response]) -> Response:
        with refusing(query):
            return await served.trial(make)

    def lists(query: KindQuery) -> WorkLists:
        found = served.plant.lists(**query.model_dump(exclude={"kind"}))
        return replace(found, lists=tuple(x for x in found.lists if query.kind in (None, x.kind)))

    @router.get("/lists/printed", response_model=PrintedAnswer)
    async def printed_lists(query: Annotated[KindQuery, Query()]) -> Response:
        """The work lists in words, as the page /lists prints them. The shape may change."""

        def make() -> Response:
            found = lists(query)
            shown = [printed(found.clock, one) for one in found.lists]
            return json_response(documents.dated(found.clock, {"time": found.time, "lists": shown}))

        return await answer(query, make)

    @router.get("/lists.xlsx", **WORKBOOK)
    async def lists_workbook(query: Annotated[KindQuery, Query()]) -> Response:
        """As `misa plant lists -o lists.xlsx`. `kind` keeps the lists of one kind."""

        def make() -> Response:
            found = lists(query)
            name = _dated(f"lists {query.machine or query.operator or ''}", found.clock, found.time)
            return workbook_response(name, list_sheets(found))

        return await answer(query, make)

    @router.get("/orders", response_model=OrdersAnswer)
    async def orders(query: Annotated[StatusQuery, Query()]) -> Response:
        """The open orders by due date, with their items, quantities and carried columns."""

        def make() -> Response:
            found = served.plant.order_list(at=query.at)
            document = {"time": found.time, "orders": found.orders}
            return json_response(documents.dated(found.clock, document))

        return await answer(query, make)

    @router.get("/orders.xlsx", **WORKBOOK)
    async def orders_workbook(query: Annotated[StatusQuery, Query()]) -> Response:
        """As `misa plant status -o orders.xlsx`."""

        def make() -> Response:
            found = served.plant.order_list(at=query.at)
            return workbook_response(_dated("orders", found.clock, found.time), found.sheets())

        return await answer(query, make)

    return router


def _dated(name: str, clock: Clock | None, time: int) -> str:
    return f"{name} {moment_text(clock, time).split()[0]}"
