"""What every request passes before its body is read: token, role, origin and size.

Reading takes a viewer and any other method a planner, so a new route is closed by default. The one
exception is the floor's right to post events, whose types that route checks.
"""

import re
from urllib.parse import urlsplit

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from misa.model.errors import InputError
from misa.server.refusals import Refusal, refuse_repeats, response_to
from misa.server.served_plant import ServedPlant
from misa.store.tokens import ROLES, Role

MEGABYTE = 2**20
JSON_BYTES = 1 * MEGABYTE
UPLOAD_BYTES = 50 * MEGABYTE
EVENTS = "/api/events"
JSON_ROUTES = (EVENTS, "/api/advice")

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def cookie_name(request: Request) -> str:
    """Browsers share a host's cookies among its ports, on which other plants may be served."""
    port = re.search(r":(\d{1,5})$", request.headers.get("host", ""), re.ASCII)
    return f"misa-{port[1]}" if port else "misa"


async def role_of(served: ServedPlant, request: Request) -> Role | None:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    # Another scheme is that of a proxy in front.
    if scheme.lower() != "bearer":
        secret = request.cookies.get(cookie_name(request), "")
    return await served.role_of(secret.strip()) if secret else None


def require(role: Role, needed: Role, what: str) -> None:
    if ROLES.index(role) < ROLES.index(needed):
        raise Refusal(403, f"{what} takes the role {needed}, and this token has the role {role}")


class Guard:
    def __init__(self, app: ASGIApp, served: ServedPlant) -> None:
        self._app, self._served = app, served

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        limit = JSON_BYTES if scope["path"] in JSON_ROUTES else UPLOAD_BYTES
        try:
            if scope["path"].startswith("/api/"):
                await self._admit(Request(scope), limit)
        except (Refusal, InputError) as error:
            return await response_to(error)(scope, receive, send_with_headers)
        return await self._app(scope, _limited(receive, limit), send_with_headers)

    async def _admit(self, request: Request, limit: int) -> None:
        if (role := await role_of(self._served, request)) is None:
            raise Refusal(
                401,
                "this needs a valid token. Open the link that `misa serve` printed, or send one "
                "from `misa plant token` as Authorization: Bearer.",
            )
        request.state.role = role
        if request.method not in ("GET", "HEAD"):
            _check_origin(request)
            require(role, "floor" if request.scope["path"] == EVENTS else "planner", "this")
        if int(request.headers.get("content-length", 0)) > limit:
            raise _too_large(limit)
        _check_query(request)


def _check_query(request: Request) -> None:
    """No route that writes would notice a parameter, and `?dry_run=true` would store its event."""
    names = [name for name, _ in request.query_params.multi_items()]
    if names and request.method == "POST":
        raise Refusal(422, f"{names[0]}: send it in the body, and not in the address", names[0])
    refuse_repeats(names)


def _check_origin(request: Request) -> None:
    """A browser names the origin of every write. Without one, the sender is a program."""
    origin, site = request.headers.get("origin"), request.headers.get("sec-fetch-site")
    try:
        is_own = origin is None or urlsplit(origin).netloc == request.headers.get("host")
    except ValueError:
        is_own = False
    if not is_own or site not in (None, "same-origin", "none"):
        raise Refusal(
            403,
            "a page of another origin may not change the plant. A proxy in front must pass the "
            "Host header on unchanged.",
        )


def _limited(receive: Receive, limit: int) -> Receive:
    """For a body that does not state its length."""
    taken = 0

    async def take() -> Message:
        nonlocal taken
        message = await receive()
        if (taken := taken + len(message.get("body", b""))) > limit:
            raise _too_large(limit)
        return message

    return take


def _too_large(limit: int) -> Refusal:
    return Refusal(413, f"the body is larger than the limit of {limit // MEGABYTE} MB", "body")
