"""Notes on the dates of a JSON instance whose year looks mistyped."""

from functools import cache

from misa.io.doubtful_dates import far_date_notes
from misa.io.formats.json_instance.document import document_of, entry_of, word_for
from misa.io.formats.json_instance.lines import line_of
from misa.io.json_text import parse_json
from misa.model.errors import Part
from misa.model.instance import Instance
from misa.model.issues import Issue

# A kind of part, its position and name, a field of its entry, and which date there.
_Place = tuple[Part, int, str, str, int]


def notes_on_dates(instance: Instance, text: str, source: str) -> list[Issue]:
    """Names the lines of `text`, which `instance` was decoded from."""
    if instance.clock is None:
        return []
    document = cache(lambda: document_of(parse_json(text, source)))

    def where(place: _Place) -> str:
        part, index, name, field, _ = place
        line = line_of(text, (*entry_of(document(), part, index), field))
        return f'{source}, line {line}, "{field}" of {word_for(part)} "{name}"'

    def where_start() -> str:
        return f"{source}, line {line_of(text, ['start'])}"

    return far_date_notes(instance.clock, _dates(instance), where, where_start)


def _dates(instance: Instance) -> dict[_Place, int]:
    dates: dict[_Place, int] = {}
    for index, order in enumerate(instance.orders):
        dates["order", index, order.name, "arrival", 0] = order.arrival
        dates["order", index, order.name, "due", 0] = order.due or 0
    for index, operation in enumerate(instance._operations):
        if operation.release:
            dates["operation", index, operation.name, "release", 0] = operation.release
        if operation.pin:
            dates["operation", index, operation.name, "pin", 0] = operation.pin.start
    plant, before = instance.plant, None
    for number, one in enumerate(plant.all_resources):
        # The units of one entry share its calendar, and need only one note.
        if one.calendar is before:
            continue
        before = one.calendar
        part: Part = "machine" if plant.is_machine(number) else "resource"
        index = number if part == "machine" else number - len(plant.machines)
        for field, spans in (("downtime", before.downtime), ("extra_shifts", before.extra)):
            for position, (_, end) in enumerate(spans):
                dates[part, index, one.name, field, position] = end
    return dates
