"""What a file of new orders says otherwise than the plant, and only a sync would take on."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from misa.floor.state import windows
from misa.floor.state.floor import Floor
from misa.floor.state.last_export import LastExport
from misa.floor.sync.change import Change, ChangeKind, in_words
from misa.floor.sync.comparison import Comparison, Taken
from misa.floor.sync.conversion import Conversion
from misa.floor.sync.master_data import MasterDataSync
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.order import Order

_REMEDY = "the file says more, which is not taken on. For a whole export, use sync to take it:"
# What changes the dates of new orders on a machine.
_OF_DATES = (
    ChangeKind.NEW_EXTRA_SHIFT,
    ChangeKind.NEW_DOWNTIME,
    ChangeKind.SHIFTS_CHANGED,
    ChangeKind.SETUPS_CHANGED,
    ChangeKind.LOAD_CAPACITY,
    ChangeKind.STARTING_FAMILY_CHANGED,
)


def all_differences(
    taken: Taken, floor: Floor, grown: Floor, source: Instance, last: LastExport | None = None
) -> list[Issue]:
    """Notes for a file that has the known orders too. `grown` has what the new ones bring.

    It changes `floor`, which is the stored one with the orders of `scope_for`.
    """
    told, new = floor.now, {order.name for order in source.orders} - floor.orders.keys()
    floor.set_plant(grown.plant)
    windows.advance(floor, grown.now)
    try:
        changes = Comparison(taken, floor, source, grown.now, told, last).changes
    except InputError as error:
        return _unfit("the file differs from the plant, and sync would refuse it", error)
    # An order that the file lacks is not closed by adding others.
    milder = {ChangeKind.ORDER_LACKING: ChangeKind.ORDER_MISSING}
    known = (
        change
        for change in _stated(changes, source)
        if change.name not in new and change.what is not ChangeKind.UNCONFIRMED
    )
    return _notes([change._replace(what=milder.get(change.what, change.what)) for change in known])


def differences_for(orders: Sequence[Order], grown: Floor, source: Instance) -> list[Issue]:
    """Notes on the machines of these orders. A file may leave out what the plant knows."""
    convert = Conversion(source.clock, grown.plant.clock, rounding=True)
    try:
        master = MasterDataSync(grown, source, convert)
    except InputError as error:
        return _unfit("the plant keeps its own hours and machines, as the file's do not fit", error)
    used = {m for order in orders for step in order.operations for m in step.machines}
    places = zip(master.machines, source.plant.machines, strict=True)
    given = {machine.name: machine for at, machine in places if at in used}

    def bears(change: Change) -> bool:
        if change.what is ChangeKind.TRANSPORT:
            return len({machine.shop for machine in given.values()}) > 1
        return change.name in given and change.what in _OF_DATES

    return _notes(list(filter(bears, _stated(master.changes, source))))


def _stated(changes: Iterable[Change], source: Instance) -> list[Change]:
    """Without those that only come of what the file leaves to the plant."""
    plant = source.plant
    unsaid = {
        ChangeKind.TRANSPORT: not any(map(any, plant.transport)),
        ChangeKind.SPREAD: not source._strays,
        ChangeKind.MACHINE_REMOVED: True,
        ChangeKind.OPERATOR_REMOVED: True,
        ChangeKind.TOOL_REMOVED: True,
        ChangeKind.DOWNTIME_DROPPED: all(one.always_open for one in plant.calendars),
        ChangeKind.EXTRA_SHIFT_DROPPED: all(one.always_open for one in plant.calendars),
    }
    blank = {
        *(
            (ChangeKind.SHIFTS_CHANGED, r.name)
            for r in plant.all_resources
            if not r.calendar.shifts
        ),
        *((ChangeKind.SETUPS_CHANGED, m.name) for m in plant.machines if not m.setups),
        *((ChangeKind.LOAD_CAPACITY, m.name) for m in plant.machines if not m.load_capacity),
        *(
            (ChangeKind.STARTING_FAMILY_CHANGED, m.name)
            for m in plant.machines
            if not m.initial_family
        ),
    }
    return [
        one for one in changes if not unsaid.get(one.what) and (one.what, one.name) not in blank
    ]


def _notes(changes: Sequence[Change]) -> list[Issue]:
    lines = in_words(changes)
    return [Issue("not-taken-on", f"{_REMEDY} {' | '.join(lines)}")] if lines else []


def _unfit(consequence: str, error: InputError) -> list[Issue]:
    cause = error.issue
    return [replace(cause, location=f"{consequence}: {cause.location}".removesuffix(": "))]
