"""Wires the routes, the guard and the refiner together."""

import importlib
import pkgutil
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager
from importlib.metadata import version

from fastapi import APIRouter, Depends, FastAPI
from fastapi.security import HTTPBearer

from misa import server
from misa.server.access import Access
from misa.server.daily_backups import keeping_backups
from misa.server.guard import JSON_BYTES, MEGABYTE, UPLOAD_BYTES, Guard
from misa.server.page_routes import page_routes
from misa.server.refusals import RESPONSES, answer_errors
from misa.server.served_plant import ServedPlant

_DESCRIPTION = (
    "One live plant. Reading takes the role viewer, reports from the floor the role floor, and all "
    f"else the role planner. JSON may have {JSON_BYTES // MEGABYTE} MB and an upload "
    f"{UPLOAD_BYTES // MEGABYTE} MB. In answers, moments are dates where the plant has any, and "
    "lengths of time are ticks of `tick_seconds`."
)


def application(served: ServedPlant, access: Access) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with served.running(), keeping_backups(served.path):
            yield

    # FastAPI's own pages of documentation would load their scripts from another host.
    app = FastAPI(
        title="MISA",
        description=_DESCRIPTION,
        version=version("misa-scheduler"),
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
    )
    # Only for the OpenAPI document. The guard has checked the token before any route is reached.
    bearer = Depends(HTTPBearer(auto_error=False, description="From `misa plant token`."))
    for router in _api_routers(served):
        app.include_router(router, prefix="/api", dependencies=[bearer], responses=RESPONSES)
    app.include_router(page_routes(served, access))
    answer_errors(app)
    app.add_middleware(Guard, access=access)
    return app


def _api_routers(served: ServedPlant) -> Iterator[APIRouter]:
    """Each file `*_routes.py` has a function of its own name."""
    for _, name, _ in pkgutil.iter_modules(server.__path__):
        if name.endswith("_routes") and name != "page_routes":
            yield getattr(importlib.import_module(f"misa.server.{name}"), name)(served)
