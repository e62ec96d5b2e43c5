"""The faults of a file, gathered so that they can be mended in one go."""

from bisect import bisect
from collections.abc import Iterable
from dataclasses import replace

from misa.model.errors import InputError, unknown
from misa.model.issues import Answer, Issue
from misa.model.wording import counted

# More than anyone mends at a sitting. Past it, one cause is usually behind them all.
MISTAKES_SHOWN = 200
_LONGEST_LINE = 600
# Comparing names is slow. These bound the candidates for one unknown name, and for a whole file.
_NEIGHBOURS = 50
_SEARCHED_NAMES = 1_000_000
_HOW_TO_ANSWER = Issue(
    "how-to-answer",
    "Put the line of each right answer into a map, under its heading in brackets",
    answers=(Answer("To use the map", "map"),),
)


class Mistakes:
    def __init__(self) -> None:
        self._issues: dict[Issue, None] = {}
        self._questions: dict[tuple[Answer, ...], tuple[Issue, set[str]]] = {}
        self._unknown: dict[tuple[str, str], str] = {}
        self._searched = 0

    def __len__(self) -> int:
        return len(self._issues) + len(self._questions)

    def add(self, where: str, cause: str | Issue | InputError, field: str | None = None) -> None:
        """A plain text counts as a bad value. `field` is the column, unless `cause` names one."""
        if isinstance(cause, str):
            cause = Issue("bad-value", cause)
        for issue in cause.issues if isinstance(cause, InputError) else [cause]:
            place = f"{where}: {issue.location}" if issue.location else where
            if issue.is_question and issue.answers in self._questions:
                self._questions[issue.answers][1].add(place)
                continue
            placed = replace(issue, location=place, field=issue.field or field)
            if issue.is_question:
                self._questions[issue.answers] = placed, {place}
            else:
                self._issues[placed] = None

    def unknown(self, kind: str, name: str, known: Iterable[str]) -> str:
        """Words for an unknown name, with the nearest known one while that is quick to find."""
        if (kind, name) not in self._unknown:
            wanted = len(self) < MISTAKES_SHOWN and self._searched < _SEARCHED_NAMES
            candidates = list(known) if wanted and len(name) < _LONGEST_LINE else []
            self._searched += len(candidates)
            self._unknown[kind, name] = unknown(kind, name, _neighbours(name, candidates))
        return self._unknown[kind, name]

    def raise_any(self) -> None:
        """Questions come first. Those with the same answers are one, at the first of its places."""
        questions = [
            replace(issue, location=issue.location + _more(len(places) - 1))
            for issue, places in self._questions.values()
        ]
        issues = [
            replace(issue, location=one_line(issue.location), message=one_line(issue.message))
            for issue in [*questions, *self._issues][:MISTAKES_SHOWN]
        ]
        if len(self) > MISTAKES_SHOWN:
            issues.append(Issue("more-mistakes", f"and {len(self) - MISTAKES_SHOWN:,} more"))
        if len(self) > 1:
            counts = (len(questions), "question"), (len(self._issues), "mistake")
            heading = " and ".join(counted(*count) for count in counts if count[0])
            issues.insert(0, Issue("mistakes", f"{heading}:"))
        if questions:
            issues.append(_HOW_TO_ANSWER)
        if issues:
            raise InputError(*issues)


def _more(places: int) -> str:
    return f" (and {counted(places, 'more place')})" if places else ""


def _neighbours(name: str, known: list[str]) -> list[str]:
    """The known names that begin or end most like `name`. A typo leaves one end intact."""
    if len(known) <= 4 * _NEIGHBOURS:
        return known
    near = []
    for step in (1, -1):
        keys = {other.casefold()[::step]: other for other in known}
        ordered = sorted(keys)
        at = bisect(ordered, name.casefold()[::step])
        near += [keys[key] for key in ordered[max(0, at - _NEIGHBOURS) : at + _NEIGHBOURS]]
    return near


def one_line(line: str) -> str:
    """One line of bounded length, with no control codes for a terminal to obey."""
    if len(line) > _LONGEST_LINE:
        line = f"{line[: _LONGEST_LINE // 2]} ... {line[-_LONGEST_LINE // 2 :]}"
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in line)
