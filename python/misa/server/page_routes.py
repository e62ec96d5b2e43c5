"""The pages, their scripts and styles, and the link that signs a browser in."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from misa.server.guard import cookie_name, role_of
from misa.server.refusals import Refusal
from misa.server.served_plant import ServedPlant
from misa.views.report.page import WEB

# Named here, as Windows takes them from a registry that often calls scripts plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css"}
# The longest that browsers keep a cookie, so that a tablet stays signed in.
COOKIE_SECONDS = 400 * 24 * 3600


def page_routes(served: ServedPlant) -> APIRouter:
    router = APIRouter(include_in_schema=False)
    assets = {
        path.relative_to(WEB).as_posix(): path for path in WEB.rglob("*") if path.suffix in _TYPES
    }

    async def page(request: Request, name: str) -> Response:
        token = request.query_params.get("token")
        role = await (role_of(served, request) if token is None else served.role_of(token.strip()))
        if role is None:
            return _page("sign-in", 401)
        if token is None:
            return _page(name if await served.standing() else "setup")
        # The token leaves the address bar at once.
        response = RedirectResponse("/floor" if "floor" in (role, name) else "/", 303)
        is_secure = request.url.scheme == "https"
        response.set_cookie(
            cookie_name(request),
            token.strip(),
            COOKIE_SECONDS,
            httponly=True,
            samesite="lax",
            secure=is_secure,
        )
        return response

    @router.get("/")
    async def board(request: Request) -> Response:
        return await page(request, "board")

    @router.get("/floor")
    async def floor(request: Request) -> Response:
        return await page(request, "floor")

    @router.get("/web/{name:path}")
    def asset(name: str) -> Response:
        if (path := assets.get(name)) is None:
            raise Refusal(404, "there is no such script or style")
        return Response(path.read_bytes(), media_type=_TYPES[path.suffix])

    return router


def _page(name: str, status: int = 200) -> Response:
    return HTMLResponse((WEB / name / "page.html").read_bytes(), status)
