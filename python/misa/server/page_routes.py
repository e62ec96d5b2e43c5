"""The pages, their scripts and styles, and the route that signs a browser in.

A page holds nothing of the plant, and so needs no token. Its script asks the API with one.
"""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Body, Request, Response
from fastapi.responses import HTMLResponse

from misa.model.errors import InputError
from misa.server.access import Access
from misa.server.guard import SIGN_IN, secret_of
from misa.server.refusals import Refusal
from misa.server.served_plant import ServedPlant
from misa.views.report.page import WEB

# The folder of `web` for each address.
PAGES = {"/": "board"} | {
    f"/{name}": name for name in ("floor", "lists", "scenarios", "materials", "review", "plant")
}
# Named here, as Windows takes them from a registry that often calls scripts plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css"}


def page_routes(served: ServedPlant, access: Access) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    assets = {
        path.relative_to(WEB).as_posix(): path for path in WEB.rglob("*") if path.suffix in _TYPES
    }

    def page(folder: str) -> Callable[[], Awaitable[Response]]:
        async def answer() -> Response:
            shown = folder
            # The page itself tells of a plant that cannot be read.
            with suppress(InputError):
                shown = folder if await served.standing() else "setup"
            return HTMLResponse((WEB / shown / "page.html").read_bytes())

        return answer

    for address, folder in PAGES.items():
        router.add_api_route(address, page(folder))

    @router.post(SIGN_IN)
    async def sign_in(request: Request, code: Annotated[str, Body(embed=True)]) -> dict[str, str]:
        return {"token": await access.redeem(code, secret_of(request))}

    @router.get("/web/{name:path}")
    def asset(name: str) -> Response:
        if (path := assets.get(name)) is None:
            raise Refusal(404, "there is no such script or style")
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix])

    return router
