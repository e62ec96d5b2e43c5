"""Finds the field of a request that a plant's refusal is about."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from misa.floor.state import times
from misa.model.clock import Clock
from misa.model.errors import InputError, NoScheduleError, StalePlanError, StoreError
from misa.server.flags import fields_in
from misa.server.refusals import Refusal
from misa.views.documents import MOMENTS

_LENGTHS = ("by", "span", "w1", "w2", "move_cost")
# Words of a refusal, and the fields that they are about. The first that was given is blamed.
_HINTS = {
    "before the start of the plant|the time of the event|the report is dated": ("at",),
    "must end after|lists begin at": ("until", "since"),
    "lists cannot begin": ("since",),
    "works the extra shift": ("names",),
    "runs only on|must run in the output shop|the machine is (down|kept)": ("machine",),
    "cannot be pinned to": ("start", "machine"),
    "after the year 9999": ("until", "start", "material", "by", "quantity"),
    "the weight": ("weight",),
    "be scrap": ("scrap",),
    "That leaves": ("remaining",),
    "pieces|the quantity": ("quantity", "pieces", "scrap", "remaining"),
}
# The same for a field that may be at fault by its absence.
_LACKS = {"give either the new expected end": "until", "needs an end": "until"}


@contextmanager
def blaming(clock: Clock | None, arguments: Mapping[str, Any]) -> Iterator[None]:
    try:
        yield
    except (StalePlanError, StoreError):
        raise
    except (InputError, NoScheduleError) as error:
        raise Refusal(422, str(error), _field(clock, arguments, str(error))) from None


def _field(clock: Clock | None, arguments: Mapping[str, Any], message: str) -> str | None:
    """A time that cannot be read, else a field that the message asks for or hints at, else the
    value that it quotes first, else a field that it names."""
    given = {name: value for name, value in arguments.items() if value is not None}
    for name, value in given.items():
        if name in MOMENTS or (name in _LENGTHS and value != "shift"):
            with suppress(InputError):
                ticks = (times.moment if name in MOMENTS else times.length)(clock, value, name)
                if clock:
                    clock.date(ticks)
                continue
            return name
    own = re.sub(r'"[^"]*"', "", message)
    asked = [name for name in fields_in(message) if name != "map"]
    asked += [name for words, name in _LACKS.items() if words in own]
    for words, names in _HINTS.items():
        asked += [name for name in names if name in given and re.search(words, own)]
    if asked:
        return asked[0]
    quoted = [
        (message.index(f'"{text}"'), name)
        for name, value in given.items()
        for text in (value if isinstance(value, list) else [value])
        if isinstance(text, str) and f'"{text}"' in message
    ]
    named = set(re.findall(r"\w+", own.replace(" at ", " ")))
    return min(quoted)[1] if quoted else next((name for name in given if name in named), None)
