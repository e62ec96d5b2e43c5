"""Which role a token has, and how the start link gets a browser a token of its own.

The link is printed, and so may end up in a log. It therefore holds no token, but a code that works
once and briefly.
"""

import logging
import secrets
import time

from misa.model.errors import InputError
from misa.server.refusals import Refusal
from misa.server.served_plant import ServedPlant
from misa.store.file import transaction
from misa.store.tokens import Role, Tokens, digest, new_secret

# Enough to find the link and open it.
CODE_MINUTES = 10
# Between two tries to store a token in a plant that cannot be written.
RETRY_SECONDS = 60
TOKEN_NAME = "browser, by the start link"


class Access:
    def __init__(self, served: ServedPlant) -> None:
        self.code, self._served = secrets.token_urlsafe(24), served
        self._code_ends: float | None = time.monotonic() + 60 * CODE_MINUTES
        # The browser's token, while there is no plant to keep it or that cannot be written.
        self._unstored: str | None = None
        self._next_try = 0.0

    async def role_of(self, secret: str) -> Role | None:
        """It also finds a plant that has been made or replaced in a terminal meanwhile."""
        key = digest(secret)
        is_unstored = self._unstored is not None and key == digest(self._unstored)
        standing = await self._served.standing()
        if is_unstored:
            return "planner"
        return standing.roles.get(key) if standing else None

    async def redeem(self, code: str, held: str) -> str:
        """A planner's token for the code. A browser that has `held` one keeps it, so that the list
        of tokens does not grow with each start."""
        is_planner = await self.role_of(held) == "planner"
        is_right = digest(code) == digest(self.code)
        is_open = self._code_ends is not None and time.monotonic() < self._code_ends
        if is_right:
            self._code_ends = None
        if is_planner:
            return held
        if not (is_right and is_open):
            raise Refusal(
                401,
                f"this link has been used, or is more than {CODE_MINUTES} minutes old. Start "
                "`misa serve` again for a new one, or use a token.",
            )
        self._unstored = new_secret()
        return self._unstored

    async def store(self) -> None:
        """Puts the browser's token into the plant, as soon as there is one."""
        secret, path = self._unstored, self._served.path
        if secret is None or time.monotonic() < self._next_try or not path.is_file():
            return
        self._next_try = time.monotonic() + RETRY_SECONDS

        def write() -> None:
            with transaction(path, write=True) as connection:
                Tokens(connection).add(secret, "planner", TOKEN_NAME)

        try:
            await self._served.change(write)
        except InputError as error:
            logging.getLogger("misa").warning(
                "warning: the browser's token is not stored yet, and ends with the server: %s",
                error,
            )
        else:
            self._unstored = None
