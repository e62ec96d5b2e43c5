"""An export's order with the planner's decisions kept, wherever the export has not changed."""

from typing import Any, NamedTuple

from misa.floor.state.floor import Floor
from misa.floor.state.last_export import ExportedOrder
from misa.floor.sync.change import Change, ChangeKind
from misa.model.order import Operation, Order
from misa.model.wording import due_text, pieces_text

_TERMS = {"due": "due date", "weight": "weight", "quantity": "quantity"}


class Versions(NamedTuple):
    """One order in the last export and in the new one. `earlier` is the plant's, as it stood when
    the new export was made: whatever differs from that was decided later."""

    last: ExportedOrder
    new: ExportedOrder
    earlier: Order


def with_decisions(
    floor: Floor, ours: Order, theirs: Order, versions: Versions
) -> tuple[Order, list[Change]]:
    """Also gives what both sides have changed. The operations keep the export's pieces."""
    conflicts: dict[Change, None] = {}

    def text(field: str, value: Any) -> str:
        if value is None:
            return "none"
        if field == "release":
            return floor.when(value) if value > floor.now else "now"
        return due_text(floor.plant.clock, value) if field == "due" else pieces_text(value)

    def merged(what: str, field: str, own: object, *others: object) -> Any:
        """Each holder has a value for `field`: the plant's, and then those of `Versions`."""
        plants, last, new, earlier = (getattr(one, field) for one in (own, *others))
        if new in (last, plants):
            return plants
        if plants == last:
            return new
        is_later = plants != earlier
        winner, loser = ("planner", "export") if is_later else ("export", "planner")
        kept, lost = (plants, new) if is_later else (new, plants)
        kept_text, lost_text = text(field, kept), text(field, lost)
        detail = f"{what}: the {winner}'s {kept_text}, not the {loser}'s {lost_text}"
        conflicts[Change(ChangeKind.CONFLICT, ours.name, detail)] = None
        return kept

    last, new, earlier = versions

    def released(one: Operation) -> Operation:
        own, was = ours.by_name.get(one.name), last.steps.get(one.name)
        if own is None or was is None:
            return one
        # An order that has begun has its arrival as the release of the steps that wait.
        if own.release == last.arrival != new.arrival:
            return one
        then = earlier.by_name.get(one.name, own)
        release = merged("material", "release", own, was, new.steps[one.name], then)
        return one if release == one.release else one.replace(release=release)

    terms = {field: merged(what, field, ours, *versions) for field, what in _TERMS.items()}
    if None in (ours.quantity, theirs.quantity):
        del terms["quantity"]
    return theirs.replace(**terms).with_each(released), list(conflicts)
