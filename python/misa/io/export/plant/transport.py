"""The transport table."""

from itertools import combinations

from misa.io.export.plant.from_to_times import pairs
from misa.io.export.plant.live_rows import is_known
from misa.io.export.plant.machines import Machines
from misa.io.export.times.timescale import Timescale
from misa.io.tables.table import Table, TableRow
from misa.model.issues import Issue
from misa.model.names import Names


def read_transport(
    table: Table, machines: Machines, scale: Timescale
) -> tuple[tuple[int, ...], ...]:
    """One direction stands for both, unless the other is given."""
    shops = list(machines.shops)
    times: dict[tuple[int, int], int] = {}
    rows: dict[tuple[int, int], int] = {}
    for row, target_row in pairs(table):
        if len(shops) > 1 and (
            _is_elsewhere(row, "from", machines) or _is_elsewhere(target_row, "to", machines)
        ):
            cause = "this time has no effect, as it is to or from a place without machines"
            scale.notes.no_effect(row, "time", cause)
            continue
        origin = machines.shop(row, "from", required=True)
        target = machines.shop(target_row, "to", required=True)
        time = scale.duration(row, "time") or 0
        if origin is None or target is None:
            continue
        if origin == target and time:
            row.fault(
                "time", f'transport within "{shops[origin]}" takes no time, so this must be 0'
            )
        first = rows.setdefault((origin, target), row.number)
        if times.setdefault((origin, target), time) != time:
            cause = f'row {first} gives another time from "{shops[origin]}" to "{shops[target]}"'
            row.fault("time", cause, "conflict")
    # A live plant has its own times.
    is_unsaid = not table.sheet.rows or all(map(is_known, machines.rows))
    lender = scale.settings.map.lender if is_unsaid else None
    has_times = scale.settings.map.plant or (lender and all(map(Names(lender.shops).find, shops)))
    in_use = [] if has_times else sorted(set(machines.shop_of))
    for a, b in combinations(in_use, 2):
        if (a, b) in times or (b, a) in times:
            continue
        both = f'"{shops[a]}" and "{shops[b]}"'
        if not table.sheet.rows:
            cause = f"the machines are in {len(in_use)} shops, such as {both}"
            cause += ', so a "transport" table is needed, with from, to and time'
            table.mistakes.add(table.sheet.source, Issue("missing-time", cause))
            break
        if table.usable:
            cause = f"the transport time between {both} is missing. Add it, in either direction."
            table.mistakes.add(table.sheet.source, Issue("missing-time", cause))
    numbers = range(len(shops))
    return tuple(tuple(times.get((a, b), times.get((b, a), 0)) for b in numbers) for a in numbers)


def _is_elsewhere(row: TableRow, column: str, machines: Machines) -> bool:
    """Whether a cell names a place without machines, such as a store, to which no work goes."""
    if not (typed := row.text(column)) or machines.shops.alike(typed):
        return False
    is_resource = machines.members(("machine", "work centre"), typed) is not None
    return not is_resource and not machines.shops.has_one_like(typed)
