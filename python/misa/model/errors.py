"""The errors that MISA raises on purpose."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from difflib import get_close_matches
from typing import Literal
from unicodedata import normalize

from misa.model.issues import Answer, Issue, Spelling, as_keyword

Part = Literal["shop", "transport", "machine", "resource", "order", "job", "operation"]

# How much of an unknown name is compared and repeated; a damaged file can have any length.
LONGEST_NAME = 200


class MisaError(Exception):
    """An error that carries its issues. With several, the first says what they add up to.

    It is made from issues, or from the message and the other parts of a single one.
    """

    default_code = "error"

    def __init__(
        self,
        first: Issue | str,
        *others: Issue,
        code: str = "",
        location: str = "",
        field: str | None = None,
        answers: Iterable[Answer] = (),
    ) -> None:
        if isinstance(first, str):
            first = Issue(code or self.default_code, first, location, field, tuple(answers))
        self.issues = (first, *others)
        super().__init__(self.text())

    @property
    def issue(self) -> Issue:
        return self.issues[0]

    def text(self, spelling: Spelling = as_keyword) -> str:
        return "\n  ".join(issue.text(spelling) for issue in self.issues)


class InputError(MisaError, ValueError):
    """Bad input or usage. The message says where and why."""

    default_code = "bad-input"

    def under(self, what: str) -> "InputError":
        """Its first issue, after the words for the value or the part that it is about."""
        return InputError(replace(self.issue, message=f"{what}: {self.issue.message}"))


class ModelError(InputError):
    """A fault in one part of an instance, which a reader can trace to its line or row.

    `index` is the position of the part. `mode` is that of the operation's mode at fault, if any.
    """

    default_code = "bad-instance"

    def __init__(
        self,
        first: Issue | str,
        part: Part | None = None,
        index: int = 0,
        *,
        code: str = "",
        field: str | None = None,
        mode: int | None = None,
    ) -> None:
        super().__init__(first, code=code, field=field)
        self.part, self.index, self.mode = part, index, mode


class StalePlanError(InputError):
    """A change was previewed on a plan that has since moved on."""

    default_code = "stale-plan"


class StoreError(InputError):
    """A plant's file cannot be used, whatever is asked of it."""

    default_code = "unusable-file"


class NoScheduleError(MisaError, RuntimeError):
    """No valid schedule was found, as when pinned operations contradict each other."""

    default_code = "no-schedule"


@contextmanager
def about(field: str) -> Iterator[None]:
    """Blames an argument for each issue that is raised within and blames none yet."""
    try:
        yield
    except MisaError as error:
        error.issues = tuple(replace(i, field=i.field or field) for i in error.issues)
        raise


def unknown_name(
    kind: str, name: str, known: Iterable[str], field: str | None = None, *, advice: str = ""
) -> InputError:
    """The error for a name that does not exist. `advice` is a sentence to follow."""
    message = f"{unknown(kind, name, known)} {advice}".rstrip()
    return InputError(message, code="unknown-name", field=field)


def past_limit(message: str, *, location: str = "", field: str | None = None) -> InputError:
    """The error for input that is larger than MISA takes."""
    return InputError(message, code="past-limit", location=location, field=field)


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Words for a name that does not exist, with the nearest one that does."""
    name = str(name) if len(str(name)) <= LONGEST_NAME else f"{str(name)[:LONGEST_NAME]}..."
    return f'unknown {kind} "{name}".{did_you_mean(name, known)}'


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A question that offers the nearest known name, after a space. Empty if none is near."""
    folded = {candidate.casefold(): candidate for candidate in known}
    nearest = get_close_matches(name[:LONGEST_NAME].casefold(), folded, n=1, cutoff=0.5)
    if not nearest:
        return ""
    meant = folded[nearest[0]]
    return f' Did you mean "{meant}"{hidden_difference(name, meant)}?'


def hidden_difference(one: str, other: str) -> str:
    """Words to follow two names that differ but look the same, as "é" in one character or two."""
    if one == other or normalize("NFKC", one) != normalize("NFKC", other):
        return ""
    return f" (the characters differ: {one!a} and {other!a})"
