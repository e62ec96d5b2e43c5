"""Files and events with their names as the plant spells them. Its history holds no others."""

from functools import cached_property

from misa.floor.events.arguments import Kind
from misa.floor.events.event import Event
from misa.floor.events.report_batch import ReportBatch
from misa.floor.events.scope import Scope
from misa.floor.sync.plant_spelling import Renaming, in_plant_spelling, order_names
from misa.model.instance import Instance
from misa.model.names import Names
from misa.store.records import Records

_TABLES = {
    Kind.ORDER: ("orders",),
    Kind.OPERATION: ("operations",),
    Kind.OPERATIONS: ("operations",),
    Kind.WORK: ("orders", "operations"),
}


def respelled_file(records: Records, source: Instance, prefix: str = "") -> Instance:
    """`prefix` is yet to go before the names of its orders."""
    given = set(order_names(source))
    ours = (name[len(prefix) :] for name in records.names("orders") if name.startswith(prefix))
    orders = Renaming(ours, given)
    floor = records.floor(records.plant(), Scope(() if prefix else orders.each(given)))
    # Under a prefix, an order of the file is none of those that have its name.
    known = {prefix + name: order for name, order in floor.orders.items()}
    return in_plant_spelling(source, floor.plant, known, orders)


def respelled_event(records: Records, event: Event) -> Event:
    """A name that the plant does not know stays, for the event to refuse."""
    names = _StoredNames(records)
    if not isinstance(event, ReportBatch):
        return event.replace(**names.of(event))
    lines = (one.replace(report=one.report.replace(**names.of(one.report))) for one in event.lines)
    return event.replace(lines=tuple(lines))


class _StoredNames:
    """All of them are loaded only if some name is not found as it is typed."""

    def __init__(self, records: Records) -> None:
        self._records = records
        self._loaded: dict[str, Names] = {}

    def of(self, event: Event) -> dict[str, str | tuple[str, ...]]:
        """Its fields that name an order, a job or an operation."""
        return {
            one.name: self._find(typed, one.argument.kind)
            if isinstance(typed, str)
            else tuple(self._find(name, one.argument.kind) for name in typed)
            for one, typed in event.given()
            if one.argument.kind in _TABLES
        }

    def _find(self, typed: str, kind: Kind) -> str:
        if any(self._records.taken(table, [typed]) for table in _TABLES[kind]):
            return typed
        for table in _TABLES[kind]:
            if name := self._all(table).find(typed):
                return name
        return (kind is Kind.WORK and self._jobs.find(typed)) or typed

    def _all(self, table: str) -> Names:
        if table not in self._loaded:
            self._loaded[table] = Names(self._records.names(table))
        return self._loaded[table]

    @cached_property
    def _jobs(self) -> Names:
        return Names(name.rpartition("/")[0] for name in self._all("operations"))
