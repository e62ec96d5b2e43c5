"""The scenarios of a plant: keeping them, and making each one event on the present floor."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from misa.floor.events.scope import Scope
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment
from misa.live.event_ids import Incoming
from misa.live.journal import Journal
from misa.live.scenario_changes import Step, as_kept, misfit, scenario_of, scope_of, steps_of, tried
from misa.model.errors import InputError, past_limit, unknown_name
from misa.model.names import Names
from misa.store.records import Records
from misa.store.scenario_records import Change, ScenarioRecords

MOST_SCENARIOS = 50
MOST_CHANGES = 100
LONGEST_NAME = 80


class KeptChange(NamedTuple):
    """`terms` are as `save_scenario` takes them. A `problem` tells why it no longer fits."""

    terms: dict[str, Any]
    description: str
    notes: tuple[str, ...]
    problem: str | None


class KeptScenario(NamedTuple):
    """`applied` is the number of the event that has applied it, if one stands."""

    name: str
    changes: tuple[KeptChange, ...]
    applied: int | None = None

    def as_data(self) -> dict[str, Any]:
        return self._asdict() | {"changes": [change._asdict() for change in self.changes]}


class Present(NamedTuple):
    """The floor after event number `event`, with all that these scenarios touch."""

    event: int
    floor: Floor
    steps: dict[str, list[Step]]


def stored_name(kept: Mapping[str, object], name: str, field: str = "name") -> str:
    if not isinstance(name, str) or (found := Names(kept).find(name)) is None:
        raise unknown_name("scenario", name, kept, field)
    return found


def present(journal: Journal, scenarios: Mapping[str, list[Change]], at: Moment | None) -> Present:
    """Reports get their turn at the file between the scenarios, and before anything is tried."""

    def look(scope: Scope) -> tuple[int, Floor]:
        with journal.records() as records:
            return records.head().number, journal.look(records, at, scope)

    (event, floor), steps = look(Scope()), {}
    for name, changes in scenarios.items():
        with journal.records() as records:
            steps[name] = steps_of(records, floor, changes)
    if any(scope := scope_of(list(steps.values()))) or scope.since is not None:
        event, floor = look(scope)
    return Present(event, floor, steps)


def stored(journal: Journal) -> tuple[dict[str, list[Change]], dict[str, int | None]]:
    """The changes of each scenario, and the event that has applied it."""
    with journal.rows() as records:
        rows = ScenarioRecords(records.connection)
        return (kept := rows.all()), {name: rows.applied(name) for name in kept}


def listed_scenarios(journal: Journal, at: Moment | None) -> tuple[KeptScenario, ...]:
    kept, applied = stored(journal)
    if not kept:
        return ()
    _, floor, steps = present(journal, kept, at)
    return tuple(_described(name, floor, steps[name], applied[name]) for name in kept)


def _described(name: str, floor: Floor, steps: list[Step], applied: int | None) -> KeptScenario:
    pairs = zip(sorted(steps, key=lambda step: step.number), tried(floor, steps), strict=True)
    changes = (
        KeptChange(step.change, description, tuple(notes), str(error) if error else None)
        for step, (description, notes, error) in pairs
    )
    return KeptScenario(name, tuple(changes), applied)


def save(
    journal: Journal, name: str, changes: Sequence[object], append: bool, at: Moment | None
) -> KeptScenario:
    """The new changes must fit. They are tried before the file is taken for writing."""
    if not (isinstance(name, str) and 0 < len(name := name.strip()) <= LONGEST_NAME):
        raise InputError(f"a scenario needs a name of 1 to {LONGEST_NAME} letters", field="name")
    if not name.isprintable():
        raise InputError("the name has a character that cannot be shown", field="name")
    kept, new = stored(journal)[0], [as_kept(change, journal.plant.clock) for change in changes]
    name = Names(kept).find(name) or name
    old = kept.get(name, []) if append else []
    if name not in kept and len(kept) >= MOST_SCENARIOS:
        raise past_limit(f"a plant keeps {MOST_SCENARIOS} scenarios. Delete one.", field="name")
    if len(old) + len(new) > MOST_CHANGES:
        raise past_limit(f"a scenario has {MOST_CHANGES} changes at most", field="changes")
    _, floor, steps = present(journal, {name: old + new}, at)
    for one in tried(floor, steps[name])[len(old) :]:
        if one.error:
            raise one.error
    with journal.rows(write=True) as records:
        rows = ScenarioRecords(records.connection)
        rows.save(name, (rows.all().get(name, []) if append else []) + new)
    return _described(name, floor, steps[name], None)


def delete(journal: Journal, name: str, change: int | None) -> None:
    with journal.rows(write=True) as records:
        rows = ScenarioRecords(records.connection)
        changes = (kept := rows.all())[name := stored_name(kept, name)]
        if change is None:
            rows.delete(name)
        elif type(change) is int and 1 <= change <= len(changes):
            rows.save(name, changes[: change - 1] + changes[change:])
        else:
            raise InputError(f'the scenario "{name}" has no change {change!r}', field="change")


def as_event(records: Records, name: str, now: int) -> Incoming:
    """Refuses one that no longer fits."""

    def floor_with(scope: Scope) -> Floor:
        floor = records.floor(records.plant(), scope)
        Rescheduler(floor).move_on(now)
        return floor

    kept = ScenarioRecords(records.connection).all()
    if not (changes := kept[name := stored_name(kept, name)]):
        raise InputError(f'the scenario "{name}" has no changes yet', field="name")
    steps = steps_of(records, floor_with(Scope()), changes)
    event = scenario_of(name, steps)
    if error := misfit(name, tried(floor_with(event.scope()), steps)):
        raise error
    return Incoming(event, notes=[note for step in steps for note in step.notes])
