"""What a file of new orders says otherwise than the plant, and only a sync would take on."""

from collections.abc import Sequence

from misa.floor.state import windows
from misa.floor.state.floor import Floor
from misa.floor.sync.change import Change, in_words
from misa.floor.sync.comparison import Comparison, scope_for
from misa.floor.sync.conversion import Conversion
from misa.floor.sync.master_data import MasterDataSync
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.order import Order
from misa.store.records import Records

_REMEDY = "the file says more, which is not taken on. For a whole export, use sync to take it:"


def all_differences(records: Records, grown: Floor, source: Instance) -> list[str]:
    """Notes for a file that has the known orders too. `grown` has what the new ones bring."""
    floor = records.floor(records.plant(), scope_for(source))
    told, new = floor.now, {order.name for order in source.orders} - floor.orders.keys()
    floor.set_plant(grown.plant)
    windows.advance(floor, grown.now)
    try:
        changes = Comparison(records, floor, source, grown.now, told).changes
    except InputError as error:
        return [f"the file differs from the plant, and sync would refuse it: {error}"]
    return _notes(
        [
            change._replace(what=change.what.replace("closed, as the file lacks it", "missing"))
            for change in changes
            if change.name not in new
        ]
    )


def differences_for(orders: Sequence[Order], grown: Floor, source: Instance) -> list[str]:
    """Notes on the machines of these orders. A file may leave out what the plant knows."""
    convert = Conversion(source.clock, grown.plant.clock, rounding=True)
    try:
        master = MasterDataSync(grown, source, convert)
    except InputError as error:
        return [f"the plant keeps its own hours and machines, as the file's do not fit: {error}"]
    used = {m for order in orders for step in order.operations for m in step.machines}
    given = {
        m.name: m
        for m, at in zip(source.plant.machines, master.machines, strict=True)
        if at in used
    }

    def bears(change: Change) -> bool:
        if change.what == "transport":
            return len({m.shop for m in given.values()}) > 1 and any(map(any, source.transport))
        if (machine := given.get(change.name)) is None:
            return False
        stated = {
            "shifts changed": machine.calendar.shifts,
            "setups changed": machine.setups,
            "starting family changed": machine.initial_family,
        }
        return bool(stated.get(change.what, change.what.startswith("new")))

    return _notes(list(filter(bears, master.changes)))


def _notes(changes: Sequence[Change]) -> list[str]:
    lines = in_words(changes)
    return [f"{_REMEDY} {' | '.join(lines)}"] if lines else []
