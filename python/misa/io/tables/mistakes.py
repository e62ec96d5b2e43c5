"""The faults of a file, gathered so that they can be mended in one go."""

from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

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
    "Put the line of each right answer at the end of a map, under a line [[answers]]",
    answers=(Answer("To use the map", "map"),),
)


class _Asked(NamedTuple):
    issue: Issue
    place: str
    field: str | None
    row: Any


class Finding(NamedTuple):
    """A mistake or a question at one place. `row` is None unless a row of a table is at fault."""

    issue: Issue
    row: Any


class Mistakes:
    def __init__(self) -> None:
        # All that was ever added, in turn. It tells what a step of the reading has found.
        self.log: list[Finding] = []
        # Each with the rows that it was found in.
        self._issues: dict[Issue, list[Any]] = {}
        self._questions: dict[tuple[Answer, ...], list[_Asked]] = {}
        self._unknown: dict[tuple[str, str], str] = {}
        self._searched = 0

    def __len__(self) -> int:
        return len(self._issues) + len(self._questions)

    def add(
        self, where: str, cause: str | Issue | InputError, field: str | None = None, row: Any = None
    ) -> None:
        """A plain text counts as a bad value. `field` is the column, unless `cause` names one."""
        if isinstance(cause, str):
            cause = Issue("bad-value", cause)
        for issue in cause.issues if isinstance(cause, InputError) else [cause]:
            place = f"{where}: {issue.location}" if issue.location else where
            column = issue.field or field
            placed = replace(issue, location=place, field=column)
            self.log.append(Finding(placed, row))
            if issue.is_question:
                asked = _Asked(issue, place, column, row)
                self._questions.setdefault(issue.answers, []).append(asked)
            else:
                self._issues.setdefault(placed, []).append(row)

    def findings(self) -> Iterator[Finding]:
        """Those that count, once for each place."""
        for issue, rows in self._issues.items():
            yield from (Finding(issue, row) for row in rows)
        for asked in self._questions.values():
            for issue, place, field, row in asked:
                yield Finding(replace(issue, location=place, field=field), row)

    def keep_only(self, counts: Callable[[Any, str, bool], bool]) -> None:
        """Drops what does not count, by its row, its column and whether it is a question.

        What was added without a row always counts.
        """
        found = {
            issue: [row for row in rows if row is None or counts(row, issue.field or "", False)]
            for issue, rows in self._issues.items()
        }
        self._issues = {issue: rows for issue, rows in found.items() if rows}
        kept = {
            answers: [
                one for one in asked if one.row is None or counts(one.row, one.field or "", True)
            ]
            for answers, asked in self._questions.items()
        }
        self._questions = {answers: asked for answers, asked in kept.items() if asked}

    def unknown(self, kind: str, name: str, known: Iterable[str]) -> str:
        """Words for an unknown name, with the nearest known one while that is quick to find."""
        if (kind, name) not in self._unknown:
            wanted = len(self) < MISTAKES_SHOWN and self._searched < _SEARCHED_NAMES
            candidates = list(known) if wanted and len(name) < _LONGEST_LINE else []
            self._searched += len(candidates)
            self._unknown[kind, name] = unknown(kind, name, _neighbours(name, candidates))
        return self._unknown[kind, name]

    def questions(self) -> list[Issue]:
        """Those with the same answers are one, at the first of its places."""
        return [_on_one_line(_told_once(asked)) for asked in self._questions.values()]

    def raise_any(self) -> None:
        """Questions come first."""
        questions = self.questions()
        mistakes = map(_on_one_line, self._issues)
        issues = list(islice(chain(questions, mistakes), MISTAKES_SHOWN))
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


def _on_one_line(issue: Issue) -> Issue:
    return replace(issue, location=one_line(issue.location), message=one_line(issue.message))


def _told_once(asked: list[_Asked]) -> Issue:
    first, others = asked[0], len({one.place for one in asked}) - 1
    more = f" (and {counted(others, 'more place')})" if others else ""
    return replace(first.issue, location=first.place + more, field=first.field)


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
