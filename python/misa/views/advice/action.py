"""One call of a `Plant` method, as data and as a line for the shell."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from misa.floor.events import catalog
from misa.floor.events.event import Event
from misa.io.shell import shell_word
from misa.model.clock import Clock
from misa.model.wording import moment_text


class Action(NamedTuple):
    """`getattr(plant, method)(**arguments)` applies it. Moments are ticks."""

    method: str
    arguments: Mapping[str, object]

    @classmethod
    def of(cls, event: Event) -> "Action":
        return cls(event.command(), {one.name: value for one, value in event.given()})


def command_for(path: Path, clock: Clock | None, actions: Iterable[Action]) -> str:
    """One line for the shell in the present folder."""
    with suppress(ValueError, OSError):
        path = path.relative_to(Path.cwd())
    lines = (map(_quoted, _words(str(path), clock, action)) for action in actions)
    return " && ".join(map(" ".join, lines))


def exact_moment(clock: Clock | None, ticks: int) -> str:
    """With its offset in the hour that the clocks repeat."""
    if (
        clock
        and (date := clock.date(ticks)).utcoffset() != date.replace(fold=1 - date.fold).utcoffset()
    ):
        return date.isoformat()
    return moment_text(clock, ticks, exact=True)


def _words(path: str, clock: Clock | None, action: Action) -> list[str]:
    names, options = [path], []
    declared = {one.name: one.argument for one in catalog.kinds()[action.method].parameters()}
    for key, value in action.arguments.items():
        argument, flag = declared.get(key), f"--{key}"
        if isinstance(value, int) and (argument.is_moment if argument else key == "at"):
            value = exact_moment(clock, value)
        words = value if isinstance(value, tuple) else [str(value)]
        if argument and argument.positional:
            names += words
        elif isinstance(value, bool):
            options.append(flag if value else f"--no-{key}")
        else:
            options += [flag, ";".join(words)]
    if any(name.startswith("-") for name in names):
        return ["misa", "plant", action.method, *options, "--", *names]
    return ["misa", "plant", action.method, *names, *options]


def _quoted(word: str) -> str:
    """Control codes are spelled out, so that the line is safe to show and to paste."""
    if word.isprintable():
        return shell_word(word)
    spelled = (
        character
        if character.isprintable() and character not in "'\\"
        else "".join(f"\\{byte:03o}" for byte in os.fsencode(character))
        for character in word
    )
    return f"$'{''.join(spelled)}'"
