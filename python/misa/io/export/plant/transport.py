"""The transport table."""

from itertools import combinations

from misa.io.export.plant.from_to_times import pairs
from misa.io.export.plant.machines import Machines
from misa.io.export.times.timescale import Timescale
from misa.io.tables.table import Table
from misa.model.issues import Issue


def read_transport(
    table: Table, machines: Machines, scale: Timescale
) -> tuple[tuple[int, ...], ...]:
    """One direction stands for both, unless the other is given."""
    shops = list(machines.shops)
    times: dict[tuple[int, int], int] = {}
    rows: dict[tuple[int, int], int] = {}
    for row, target_row in pairs(table):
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
            row.fault(
                "time",
                f'row {first} gives another time from "{shops[origin]}" to "{shops[target]}"',
                "conflict",
            )
    in_use = sorted(set(machines.shop_of))
    if not table.sheet.rows and len(in_use) > 1:
        table.mistakes.add(
            table.sheet.source,
            Issue(
                "missing-time",
                f'the machines are in {len(in_use)} shops, such as "{shops[in_use[0]]}" and '
                f'"{shops[in_use[1]]}", so a "transport" table is needed, with from, to and time',
            ),
        )
    for a, b in combinations(in_use if table.usable else (), 2):
        if (a, b) not in times and (b, a) not in times:
            table.mistakes.add(
                table.sheet.source,
                Issue(
                    "missing-time",
                    f'the transport time between "{shops[a]}" and "{shops[b]}" is missing. '
                    "Add it, in either direction.",
                ),
            )
    numbers = range(len(shops))
    return tuple(tuple(times.get((a, b), times.get((b, a), 0)) for b in numbers) for a in numbers)
