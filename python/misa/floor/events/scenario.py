"""The changes of a scenario, as one event."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from misa.floor.chances import strays
from misa.floor.events.event import Event, Part
from misa.floor.events.scope import Scope
from misa.floor.replanning.open_work import remains_of
from misa.floor.state.floor import Floor
from misa.solvers.budget import Budget

# The search for a scenario, in iterations for each operation. It counts no seconds, so that each
# scenario gets the same, and applying one finds the plan that the comparison showed.
ITERATIONS_PER_OPERATION = 1000
MOST_ITERATIONS = 1_000_000
# In a roster, or where times stray, an iteration takes about thirty times as long. Either budget is
# under a second of search at 4,000 operations.
SLOW_ITERATIONS = 25_000


class Scenario(Event, frozen=True, tag="scenario"):
    """`changes` are events. Without any, it is the present plan with the same search."""

    name: str
    changes: tuple[Any, ...]

    def apply(self, floor: Floor, notes: list[str]) -> str:
        descriptions = [change.take_effect(floor, notes) for change in self.changes]
        return f'scenario "{self.name}": {"; ".join(descriptions) or "no changes"}'

    def effort(self, floor: Floor) -> Budget | None:
        """One thread, so that several can be planned at once. A plant's own iterations stand."""
        settings = floor.settings
        if settings.algorithm != "misa":
            return None
        budget = replace(settings.quoting()[1], threads=1)
        if settings.respond_iterations is not None:
            return budget
        if strays(floor) or remains_of(floor)._roster_rules:
            return replace(budget, iterations=SLOW_ITERATIONS)
        ahead = sum(not work.begun for work in floor.work.values())
        iterations = min(SLOW_ITERATIONS + ITERATIONS_PER_OPERATION * ahead, MOST_ITERATIONS)
        return replace(budget, iterations=iterations)

    def scope(self) -> Scope:
        scopes = [change.scope() for change in self.changes]
        return Scope(
            {name for scope in scopes for name in scope.orders},
            {name for scope in scopes for name in scope.operations},
            min((scope.since for scope in scopes if scope.since is not None), default=None),
            any(scope.unconfirmed for scope in scopes),
        )

    def parts(self, happened: int) -> Sequence[Part]:
        return [Part(change, happened) for change in self.changes]
