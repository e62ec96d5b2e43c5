"""The tokens that open a plant's server. They are no events, so no undo brings one back.

Only a digest is kept. A token is 256 random bits, so a fast hash without salt is enough.
"""

import hashlib
import secrets
from datetime import UTC, datetime
from typing import Literal, NamedTuple, get_args

from misa.model.errors import InputError, unknown_name
from misa.store.rows import Rows

# Each may do all that those before it may.
Role = Literal["viewer", "floor", "planner"]
ROLES: tuple[Role, ...] = get_args(Role)


class Token(NamedTuple):
    number: int
    role: Role
    name: str
    made: str
    revoked: str | None


def new_secret() -> str:
    """The prefix keeps it from looking like an option, and lets a scanner find one that leaks."""
    return f"misa_{secrets.token_urlsafe(32)}"


def digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Tokens(Rows):
    def issue(self, role: str, name: str) -> str:
        if role not in ROLES:
            raise unknown_name(
                "role", role, ROLES, "role", advice=f"The roles: {', '.join(ROLES)}."
            )
        secret = new_secret()
        self.add(secret, role, name)
        return secret

    def add(self, secret: str, role: str, name: str) -> None:
        insert = "INSERT INTO tokens (digest, role, name, made) VALUES (?, ?, ?, ?)"
        self._all(insert, digest(secret), role, name, _now())

    def listed(self) -> list[Token]:
        rows = self._all("SELECT number, role, name, made, revoked FROM tokens ORDER BY number")
        return [Token(*row) for row in rows]

    def revoke(self, number: int) -> Token:
        token = next((one for one in self.listed() if one.number == number), None)
        if token is None:
            raise InputError(
                f"there is no token {number}. `misa plant tokens` lists them.",
                code="unknown-name",
                field="number",
            )
        self._all(
            "UPDATE tokens SET revoked = coalesce(revoked, ?) WHERE number = ?", _now(), number
        )
        return token

    def roles(self) -> dict[str, Role]:
        """By digest, of those that are valid."""
        return dict(self._all("SELECT digest, role FROM tokens WHERE revoked IS NULL"))


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
