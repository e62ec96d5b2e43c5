"""What every request passes before its body is read: token, role, origin and size.

Reading takes a viewer and any other method a planner, so a new route is closed by default. The one
exception is the floor's right to post events, whose types that route checks.

A token comes only in a header. A browser adds that to no request by itself, and lets no page of
another origin set it, as this server allows none by CORS.
"""

from fastapi import Request
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from misa.model.errors import InputError
from misa.server.access import Access
from misa.server.refusals import Refusal, as_field, refuse_repeats, response_to
from misa.store.tokens import ROLES, Role, digest

MEGABYTE = 2**20
JSON_BYTES = 1 * MEGABYTE
UPLOAD_BYTES = 50 * MEGABYTE
EVENTS = "/api/events"
SIGN_IN = "/sign-in"
JSON_ROUTES = (EVENTS, "/api/advice", SIGN_IN)

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "connect-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; "
    "frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def secret_of(request: Request) -> str:
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else ""


def require(role: Role, needed: Role, what: str) -> None:
    if ROLES.index(role) < ROLES.index(needed):
        raise Refusal(403, f"{what} takes the role {needed}, and this token has the role {role}")


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
                # Before a browser hears that it is signed in, or that it has made the plant.
                await self._access.store()
            await send(message)

        limit = _limit_of(Request(scope))
        try:
            if scope["path"].startswith("/api/"):
                await self._admit(Request(scope), limit)
        except Refusal as error:
            return await response_to(error)(scope, receive, send_with_headers)
        return await self._app(scope, _limited(receive, limit), send_with_headers)

    async def _admit(self, request: Request, limit: int) -> None:
        secret = secret_of(request)
        try:
            role = await self._access.role_of(secret) if secret else None
        except InputError as error:
            # Whatever is wrong with the plant's file, the request is not at fault.
            raise Refusal(503, error.text(as_field)) from None
        if role is None:
            raise Refusal(
                401,
                "this needs a valid token. Send one from `misa plant token` as Authorization: "
                "Bearer.",
            )
        # An id of an event belongs to its sender.
        request.state.role, request.state.sender = role, digest(secret)[:16]
        if request.method not in ("GET", "HEAD"):
            _check_origin(request)
            require(role, "floor" if request.scope["path"] == EVENTS else "planner", "this")
        if int(request.headers.get("content-length", 0)) > limit:
            raise _too_large(limit)
        _check_query(request)


def _limit_of(request: Request) -> int:
    is_json = "json" in request.headers.get("content-type", "").lower()
    return JSON_BYTES if is_json or request.scope["path"] in JSON_ROUTES else UPLOAD_BYTES


def _check_query(request: Request) -> None:
    """No route that writes would notice a parameter, and `?dry_run=true` would store its event."""
    names = [name for name, _ in request.query_params.multi_items()]
    if names and request.method == "POST":
        raise Refusal(422, f"{names[0]}: send it in the body, and not in the address", names[0])
    refuse_repeats(names)


def _check_origin(request: Request) -> None:
    """By the browser's own word. `Origin` cannot be held against `Host`, which proxies change."""
    if request.headers.get("sec-fetch-site") not in (None, "same-origin", "none"):
        raise Refusal(403, "a page of another origin may not change the plant")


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
