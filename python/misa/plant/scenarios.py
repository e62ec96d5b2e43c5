"""The methods of `Plant` that keep, compare and apply scenarios."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Unpack

from misa.floor.state.times import Moment
from misa.floor.update import Update
from misa.live import scenarios
from misa.live.scenarios import KeptScenario
from misa.model.errors import InputError
from misa.plant.core import EventOptions
from misa.plant.orders import Orders
from misa.views.scenarios import Comparison, Progress, compare


class Scenarios(Orders):
    def save_scenario(
        self,
        name: str,
        changes: Sequence[Mapping[str, Any]] = (),
        *,
        append: bool = False,
        at: Moment | None = None,
    ) -> KeptScenario:
        """Keeps a list of changes under a name, or with `append` adds to it. The plan stays.

        A change has the name of a planner's event as its "type", and the arguments of that method:
        `{"type": "add", "item": "Shaft", "quantity": 400}`. One that does not fit is refused.
        """
        if not isinstance(changes, list | tuple):
            raise InputError(f"the changes must be a list, not {changes!r}", field="changes")
        read = [self._with_its_orders(change, at) for change in changes]
        return scenarios.save(self._journal, name, read, append, at)

    def delete_scenario(self, name: str, *, change: int | None = None) -> None:
        """Deletes a scenario, or only the `change` of this number, which counts from 1."""
        scenarios.delete(self._journal, name, change)

    def scenarios(self, *, at: Moment | None = None) -> tuple[KeptScenario, ...]:
        """Each with its changes in words, and why any of them no longer fits the plant."""
        return scenarios.listed_scenarios(self._journal, at)

    def compare_scenarios(
        self, *names: str, at: Moment | None = None, progress: Progress | None = None
    ) -> Comparison:
        """Plans these scenarios, or all that are not applied, and the present plant, each with the
        same effort. It changes nothing. `progress` hears how many plans are done, and of how many.
        """
        with self._refiner.aside():
            return compare(self._journal, names, at, progress or (lambda *_: None))

    def apply_scenario(self, name: str, **event: Unpack[EventOptions]) -> Update:
        """Makes all changes of a scenario as one event, with the search of a comparison."""
        return self._answer(
            lambda records, timing: scenarios.as_event(records, name, timing.now),
            event,
            "scenario",
            name,
        )

    def _with_its_orders(self, change: Any, at: Moment | None) -> object:
        """A file is read now, so that the scenario does not depend on it."""
        if not (
            isinstance(change, Mapping) and isinstance(change.get("orders"), str | os.PathLike)
        ):
            return change
        terms = dict(change)
        reading = terms.pop("map", None), terms.pop("format", None)
        return terms | {"orders": self._orders_from(terms["orders"], *reading, at)}
