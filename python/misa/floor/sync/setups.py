"""Setups for families that a plant and a file each know only in part."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain, product

from misa.floor.state.floor import Floor
from misa.floor.sync.conversion import Conversion
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.model.order import Order
from misa.model.setups import ANY_FAMILY, Setup, SetupTimes
from misa.model.wording import listed

Setups = tuple[Setup, ...]


def with_new_setups(
    floor: Floor, plant: MasterData, source: MasterData, orders: Sequence[Order]
) -> tuple[MasterData, list[Issue]]:
    """`plant` with the file's setups for the families of new orders, and the notes on that."""
    brought, met = families_on(orders), families_on(floor.orders.values())
    convert = Conversion(source.clock, plant.clock, rounding=True)
    given = {machine.name: machine.setups for machine in source.machines}
    machines, changed, notes = list(plant.machines), [], []
    for at, new in sorted(brought.items()):
        machine = machines[at]
        theirs = convert.setups(given.get(machine.name, given.get(f"{machine.name} #1", ())))
        old = {*met[at], *filter(None, [machine.initial_family])}
        if (rows := _extended(machine.setups, theirs, old, new)) != machine.setups:
            machines[at] = machine._replace(setups=rows)
            changed.append(machine.name)
        timed = _families_in(rows)
        if machine.setups and ANY_FAMILY not in timed and (lacking := sorted(new - old - timed)):
            text = f'"{machine.name}" has setups, but none is known to or from {listed(lacking)}'
            notes.append(Issue("missing-setups", text))
    if not changed:
        return plant, notes
    notes.append(Issue("new-setups", f"new setups on {listed(changed)}"))
    if convert.rounded:
        notes.append(Issue("rounded", f"{convert.rounded}. Such setups are rounded up."))
    return replace(plant, machines=tuple(machines)), notes


def _extended(ours: Setups, theirs: Setups, old: set[str], new: set[str]) -> Setups:
    """A change between two families of accepted orders keeps its time, as their plan rests on it.
    So does one that the plant has a row of its own for."""
    if not theirs or theirs == ours:
        return ours
    known, fresh = {row[:2] for row in ours}, new - old
    general = [r for r in theirs if r.is_general and r[:2] not in known and fresh & {*r[:2]}]
    rows = [*general, *ours]
    so_far, offered = SetupTimes(rows), SetupTimes(theirs)
    families = sorted((old | new | _families_in(ours) | _families_in(theirs)) - {ANY_FAMILY})
    for family in sorted(new):
        for change in chain(product([family], families), product(families, [family])):
            if change in known or old.issuperset(change):
                continue
            known.add(change)
            if (row := _row_for(offered, change)) and row != _row_for(so_far, change):
                rows.append(row)
    return tuple(rows)


def synced_setups(ours: Setups, theirs: Setups, families: set[str], named: set[str]) -> Setups:
    """The export's rows, and the plant's times for the families of which the export says nothing.

    `families` are those that the machine can meet, and `named` those of the export's operations.
    """
    stated, offered, known = named | _families_in(theirs), SetupTimes(theirs), SetupTimes(ours)
    changes = dict.fromkeys(row[:2] for row in ours if not row.is_general)
    for family in sorted(families - stated):
        for other in sorted(families):
            changes |= dict.fromkeys([(family, other), (other, family)])
    kept = (
        row
        for change in changes
        if not stated.issuperset(change) and offered.stated(*change) is None
        if (row := _row_for(known, change))
    )
    return (*theirs, *kept)


def setups_differ(ours: Setups, theirs: Setups, families: set[str]) -> bool:
    """Whether a change differs that is between these families, or that `theirs` names.

    The families of general rows count too, as orders to come will go by those rows.
    """
    if ours == theirs:
        return False
    general = [tuple(row for row in rows if row.is_general) for rows in (ours, theirs)]
    changes: Iterable[tuple[str, str]] = (r[:2] for r in ours if families.issuperset(r[:2]))
    if general[0] != general[1]:
        covered = families | _families_in(general[0] + general[1]) - {ANY_FAMILY}
        changes = chain(product(covered, covered), (row[:2] for row in general[0]))
    named = (row[:2] for row in theirs if not row.is_general)
    old, new = SetupTimes(ours), SetupTimes(theirs)
    return any(_asked(old, change) != _asked(new, change) for change in chain(named, changes))


def with_present_operators(plant: MasterData) -> MasterData:
    """A changeover needs nobody if the plant has lost all who could do it."""

    def is_lost(row: Setup) -> bool:
        return row.operator is not None and not plant.operators_for(row.operator)

    machines = tuple(
        one._replace(
            setups=tuple(r._replace(operator=None) if is_lost(r) else r for r in one.setups)
        )
        if any(map(is_lost, one.setups))
        else one
        for one in plant.machines
    )
    return plant if machines == plant.machines else replace(plant, machines=machines)


def _row_for(times: SetupTimes, change: tuple[str, str]) -> Setup | None:
    """The row that holds for a change, with both its families named."""
    row = times.row(*change)
    return row._replace(before=change[0], after=change[1]) if row and row.is_general else row


def _asked(times: SetupTimes, change: tuple[str, str]) -> Setup | None:
    """None if the change takes no time, as it then asks for nothing else either."""
    row = _row_for(times, change)
    return row if row and row.time else None


def families_on(orders: Iterable[Order]) -> defaultdict[int, set[str]]:
    """By machine, the families that these orders can bring to it."""
    families: defaultdict[int, set[str]] = defaultdict(set)
    for order in orders:
        for operation in order.operations:
            if operation.family:
                for mode in operation.modes:
                    families[mode.machine].add(operation.family)
    return families


def _families_in(rows: Setups) -> set[str]:
    return {family for row in rows for family in row[:2]}
