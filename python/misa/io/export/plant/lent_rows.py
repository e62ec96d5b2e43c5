"""The machines, operators and tools that a live plant lends to the export of a sync.

The export's steps can then name them. What the reader makes of these rows, the sync passes over.
"""

from collections.abc import Iterable, Mapping

from misa.io.export.plant.all_resources import AllResources
from misa.io.export.plant.live_rows import LiveTable, is_known, live_table
from misa.io.export.plant.machine_lists import ImpliedMachines
from misa.io.export.plant.operators_and_tools import TABLE_OF
from misa.io.tables.table import Table, TableRow
from misa.model.entered import REMOVED, unit_key
from misa.model.master_data import Machine, MasterData, group_name
from misa.model.names import Names

# The tables of master data that an export may lack.
_TABLES = (
    "machines",
    "operators",
    "tools",
    "transport",
    "shifts",
    "downtime",
    "holidays",
    "setups",
)


def lacking_tables(tables: Mapping[str, Table]) -> tuple[str, ...]:
    return tuple(name for name in _TABLES if _is_absent(tables[name]))


def _is_absent(table: Table) -> bool:
    return isinstance(table, ImpliedMachines) or not (table.sheet.rows or any(table))


def lent_names(resources: AllResources) -> tuple[str, ...]:
    rows = zip(resources.names, resources.rows, strict=True)
    return tuple(name for name, row in rows if is_known(row))


def with_lent_rows(tables: Mapping[str, Table], plant: MasterData) -> dict[str, Table]:
    """The tables that gain rows: for what only the planner entered, or for a table that lacks."""
    found = {"machines": _machines(tables["machines"], plant)}
    found |= {name: _resources(tables[name], plant, kind) for kind, name in TABLE_OF.items()}
    return {name: table for name, table in found.items() if table is not None}


def _machines(own: Table, plant: MasterData) -> LiveTable | None:
    """The sync puts them into their shops, and into the work centres that the export knows."""
    is_absent, entered = _is_absent(own), plant.entered
    present = {
        name: one
        for one in plant.machines
        for name in [one.name.removesuffix(REMOVED)]
        if not one.vendor and (name == one.name or unit_key(name) in entered.retired)
    }
    rows = _beside_centres(own, present) if isinstance(own, ImpliedMachines) else list(own)
    listed = _names(rows, "machine")
    lent = {
        name: one
        for name, one in present.items()
        if (is_absent or unit_key(name) in entered.own) and not _is_among(name, listed)
    }
    if not (lent or is_absent) or not (own.usable or is_absent):
        return None
    shops = _names(own, "shop") if own.sheet.rows else Names(plant.shops)
    centres = Names(one.strip() for cell in _names(own, "work centre") for one in cell.split(";"))
    table = live_table(own, ("machine", "shop", "work centre"))
    table.rows += rows
    for name, one in lent.items():
        shop = shops.find(plant.shops[one.shop]) or next(iter(shops), "")
        new = (one for one in one.centres or () if not centres.find(one) and not listed.find(one))
        table.rows.append(TableRow(table, 0, (name, shop, ";".join(new))))
    table.efficiencies = {name: one.efficiency for name, one in lent.items() if one.efficiency}
    table.capacities = {name: one.load_capacity for name, one in lent.items() if one.load_capacity}
    if isinstance(own, ImpliedMachines):
        table.questions, table.columns = own.questions, own.columns
    return table


def _beside_centres(implied: ImpliedMachines, known: Mapping[str, Machine]) -> list[TableRow]:
    """Where steps alone name the machines, a work centre of the plant is no further machine."""
    names = Names(known)
    centres = Names(centre for one in known.values() for centre in one.centres or ())
    typed = {row.text("machine") or "": row for row in implied}
    meant = {name: centres.find(name) for name in typed if not names.find(name)}
    rows = []
    for name, row in typed.items():
        if not meant.get(name):
            machine = known.get(names.find(name) or "")
            own = (one for one in (machine and machine.centres) or () if one in meant.values())
            cell = ";".join([row.text("work centre") or "", *own])
            rows.append(row.replace(cells=(name, cell)))
    return rows


def _resources(own: Table, plant: MasterData, kind: str) -> LiveTable | None:
    """The skills that the planner gave to the export's operators come in rows of their own."""
    listed, entered, is_absent = _names(own, kind), plant.entered, _is_absent(own)
    lent = {}
    for one in plant.resources:
        name = one.name.removesuffix(REMOVED)
        if one.kind != kind or (name != one.name and unit_key(name) not in entered.retired):
            continue
        exported = entered.exported_skills(name, one.skills)
        if (is_absent or unit_key(name) in entered.own) and not _is_among(name, listed):
            lent[name] = (*one.skills, *exported)
        elif added := tuple(skill for skill in one.skills if skill not in exported):
            lent[f"{name}, with the planner's skills"] = added
    if not lent or not (own.usable or is_absent):
        return None
    table = live_table(own, (kind, "skills"))
    table.rows += own
    # Without a semicolon, a comma within a skill would part it.
    table.rows += (TableRow(table, 0, (name, ";".join(one) + ";")) for name, one in lent.items())
    return table


def _names(rows: Iterable[TableRow], column: str) -> Names:
    return Names(filter(None, (row.text(column) for row in rows)))


def _is_among(name: str, listed: Names) -> bool:
    """A row with a count may stand for it."""
    return bool(listed.find(name) or listed.find(group_name(name)))
