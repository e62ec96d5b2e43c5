"""The machines, operators and tools of a live plant, as rows for a file of new orders."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from misa.io.export.plant.machine_lists import ImpliedMachines
from misa.io.tables.derived_table import DerivedTable, JoinedRow
from misa.io.tables.header import Header
from misa.io.tables.sheet import Cell, Sheet
from misa.io.tables.table import Table, TableRow
from misa.model.master_data import MasterData, group_name, unit_names
from misa.model.names import Names

_Cells = tuple[str, ...]


class LiveTable(DerivedTable, ImpliedMachines):
    """A row for all that the plant has, and then the file's rows for what is new to it.

    `efficiencies` and `capacities` are by the names of the machines.
    """

    efficiencies: Mapping[str, Fraction] = {}
    capacities: Mapping[str, float] = {}


def is_known(row: TableRow) -> bool:
    """Whether the live plant has this machine, operator or tool, and so knows its hours."""
    return isinstance(row.table, LiveTable)


def is_lent(row: TableRow, column: str) -> bool:
    """Whether a cell comes from the live plant, and not from the file."""
    return is_known(row.source_row(column))


def live_tables(
    tables: Mapping[str, Table], plant: MasterData, *, times_are_final: bool
) -> dict[str, Table]:
    """In place of the file's own. A table with a mistake in its header stays."""
    found: dict[str, Table] = {}
    if (own := tables["machines"]).usable or not own.sheet.rows:
        found["machines"] = machines = _machines(own, plant)
        if not own.sheet.rows:
            machines.columns = ("machine", "work centre")
        silent = "load capacity" not in own
        typed = Names(filter(None, (row.text("machine") for row in own)))
        machines.capacities = {
            one.name: one.load_capacity
            for one in plant.machines
            if one.load_capacity
            and (silent or not (typed.find(one.name) or typed.find(group_name(one.name))))
        }
        if not times_are_final:
            machines.efficiencies = {m.name: m.efficiency for m in plant.machines if m.efficiency}
    for kind in dict.fromkeys(one.kind for one in plant.resources):
        if (own := tables[f"{kind}s"]).usable or not own.sheet.rows:
            found[f"{kind}s"] = _resources(own, plant, kind)
    return found


def _machines(own: Table, plant: MasterData) -> LiveTable:
    """A machine is in the plant's work centres, and in the file's unless the planner moved it."""
    units = {
        one.name: (plant.shops[one.shop], ";".join(one.centres or ()))
        for one in plant.machines
        if not one.vendor
    }
    table = live_table(own, ("machine", "places", "shop", "work centre"))
    for cells, row in _matched(own, "machine", units):
        if row is None:
            table.rows.append(TableRow(table, 0, cells))
        elif not cells:
            shop = _lent(table, ("", 1, plant.shops[0], ""))
            table.rows.append(JoinedRow.of(table, row, {} if row.has("shop") else {"shop": shop}))
        else:
            is_decided = plant.entered.decision("work centre", str(cells[0]))
            listed = "" if is_decided else row.text("work centre") or ""
            lent = _lent(table, (*cells[:3], f"{cells[3]};{listed}"))
            columns = ["machine", "places", "work centre", *["shop"] * (not row.has("shop"))]
            table.rows.append(JoinedRow.of(table, row, dict.fromkeys(columns, lent)))
    return table


def _resources(own: Table, plant: MasterData, kind: str) -> LiveTable:
    # Without a semicolon, a comma within a skill would part it.
    units = {
        one.name: ("".join(f"{skill};" for skill in skills),)
        for one in plant.resources
        if one.kind == kind
        for skills in [dict.fromkeys(one.skills + plant.entered.exported_skills(one.name, ()))]
    }
    table = live_table(own, (kind, "count", "skills"))
    for cells, row in _matched(own, kind, units):
        if row is None:
            table.rows.append(TableRow(table, 0, cells))
        elif not cells:
            table.rows.append(row)
        else:
            blank = [column for column in ("count", "skills") if not row.has(column)]
            names = unit_names(str(cells[0]), int(str(cells[1])))
            blank += ["skills" for name in names if plant.entered.decision("skills", name)]
            lent = dict.fromkeys([kind, *blank], _lent(table, cells))
            table.rows.append(JoinedRow.of(table, row, lent))
    return table


def live_table(own: Table, columns: Sequence[str]) -> LiveTable:
    """It has the file's other columns too, which are blank in the plant's rows."""
    titles = list(dict.fromkeys([*columns, *own.header.positions]))
    positions = {column: at for at, column in enumerate(titles)}
    sheet = Sheet("", [titles], own.sheet.source)
    header = Header(0, positions, {}, {}, places=dict.fromkeys(titles, "the plant"))
    plain = Table(sheet, {}, (), own.mistakes, header)
    return LiveTable(plain, {column: column for column in titles})


def _lent(table: LiveTable, cells: Sequence[Cell]) -> TableRow:
    return TableRow(table, 0, cells)


def _matched(
    own: Table, column: str, units: Mapping[str, _Cells]
) -> Iterator[tuple[Sequence[Cell], TableRow | None]]:
    """The plant's cells for a name, a count and the rest, beside the file's row. One may lack."""
    rows = {name: row for row in own if (name := row.text(column))}
    typed, taken = Names(rows), set[int]()
    groups: dict[str, list[str]] = {}
    for name in units:
        groups.setdefault(group_name(name), []).append(name)
    for group, names in groups.items():
        is_alike = names == unit_names(group, len(names)) and len({units[n] for n in names}) == 1
        is_one_row = is_alike and (names == [group] or not any(map(typed.find, names)))
        for name, count in [(group, len(names))] if is_one_row else [(name, 1) for name in names]:
            row = rows.get(typed.find(name) or typed.find(group) or "")
            if row is not None:
                taken.add(row.number)
            yield (name, count, *units[name if name in units else names[0]]), row
    yield from (((), row) for row in own if row.number not in taken)
