"""The review of a period, as data and as a workbook."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Query, Response

from misa.model.wording import moment_text
from misa.server import answers
from misa.server.downloads import WORKBOOK, workbook_response
from misa.server.read_routes import PeriodQuery, StatusQuery
from misa.server.refusals import json_response, refusing
from misa.server.served_plant import ServedPlant
from misa.views import documents
from misa.views.review.figures import PlantReview, Review
from misa.views.review.sheets import review_sheets

ReviewAnswer = answers.model("Review", Review, **answers.TICK)


class ReviewQuery(PeriodQuery, StatusQuery):
    pass


def review_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter()

    async def answer(query: ReviewQuery, form: Callable[[PlantReview], Response]) -> Response:
        with refusing(query):
            return await served.trial(lambda: form(served.plant.review(**query.model_dump())))

    @router.get("/review", response_model=ReviewAnswer)
    async def review(query: Annotated[ReviewQuery, Query()]) -> Response:
        """The last seven days, or another period, as `misa plant review --json`."""
        return await answer(
            query, lambda one: json_response(documents.dated(one.clock, one.document()))
        )

    @router.get("/review.xlsx", **WORKBOOK)
    async def review_workbook(query: Annotated[ReviewQuery, Query()]) -> Response:
        """As `misa plant review -o review.xlsx`."""

        def form(one: PlantReview) -> Response:
            name = f"review {moment_text(one.clock, one.since).split()[0]}"
            return workbook_response(name, review_sheets(one))

        return await answer(query, form)

    return router
