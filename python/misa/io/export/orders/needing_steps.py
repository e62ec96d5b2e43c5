"""The steps of a parent that need a component, as positions in its routing."""

from misa.io.export.routings.routing_step import Routing, step_key
from misa.io.export.routings.step_sequence import positions
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.settings import Settings
from misa.io.tables.table import TableRow

_ABSENT_STEPS = SettingQuestion(
    "parts of absent steps",
    {
        "first step": "If such an order needs the part from its start",
        "next step": "If it needs it at its next step by number, or else at its last",
    },
)


def steps_of_item(line: TableRow, item: str, routing: Routing) -> tuple[int, ...]:
    """The one that a line names, or else all that the routing starts with."""
    if (typed := line.text("step")) is None:
        return _firsts(routing)
    if found := positions(routing, typed):
        return found
    names = [step.name for step in routing]
    cause = line.table.mistakes.unknown("step", typed, names)
    line.fault("step", f'{cause} The steps of "{item}" are {", ".join(names)}.', "unknown-name")
    return ()


def steps_of_order(line: TableRow, routing: Routing, settings: Settings) -> tuple[int, ...]:
    """One order may lack a step that the others of its item have."""
    if (typed := line.text("step")) is None:
        return _firsts(routing)
    if found := positions(routing, typed):
        return found
    later = _higher(routing, step_key(typed))
    if len(later) == len(routing) or len(routing) == 1:
        return _firsts(routing)
    if (chosen := _ABSENT_STEPS.chosen(settings)) is None:
        cause = f'an order for "{line.text("parent")}" lacks step {typed}, which needs this part'
        line.fault("step", _ABSENT_STEPS.asked(cause))
    return (later[:1] or (len(routing) - 1,)) if chosen == "next step" else _firsts(routing)


def _higher(routing: Routing, key: str) -> tuple[int, ...]:
    return tuple(
        at
        for at, step in enumerate(routing)
        if (key + step.key).isdecimal() and (len(step.key), step.key) > (len(key), key)
    )


def _firsts(routing: Routing) -> tuple[int, ...]:
    return tuple(at for at, step in enumerate(routing) if not step.before)
