"""One call of a `Plant` method, as data and as a line for the shell."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from misa.io.shell import shell_word
from misa.model.clock import Clock
from misa.model.wording import moment_text

# The arguments that are moments. The command line takes those as dates where the plant has any.
MOMENTS = frozenset({"at", "since", "until", "material"})
# The arguments that the command line takes by position.
_POSITIONAL = frozenset({"order", "operation", "machine", "name", "names"})


class Action(NamedTuple):
    """`getattr(plant, method)(**arguments)` applies it. Moments are ticks."""

    method: str
    arguments: Mapping[str, object]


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
    return moment_text(clock, ticks)


def _words(path: str, clock: Clock | None, action: Action) -> list[str]:
    names, options = [path], []
    for key, value in action.arguments.items():
        if key in _POSITIONAL:
            names += value if isinstance(value, tuple) else [str(value)]
        elif key in MOMENTS and isinstance(value, int):
            options += [f"--{key}", exact_moment(clock, value)]
        else:
            options += [f"--{key}", str(value)]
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
