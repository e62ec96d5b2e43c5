"""The setups table: the time to change a machine from one family to another."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import NamedTuple, Protocol

from misa.io.export.plant.from_to_times import pairs
from misa.io.export.plant.machines import Machines
from misa.io.export.times.timescale import Timescale
from misa.io.limits import MAX_SETUPS
from misa.io.tables.names import Names, loose
from misa.io.tables.table import Row, Table
from misa.model.errors import InputError
from misa.model.setups import Setup

_ANY = {"*", "any", "all", "other"}
# No family has an empty name, so that can stand for any.
_WILDCARD = ""


class RoutingStep(Protocol):
    """What setups have to know of a step: its family, and by `times` its machines."""

    @property
    def family(self) -> str | None: ...

    @property
    def outside(self) -> bool: ...

    @property
    def times(self) -> Mapping[int, object]: ...


class MachineSetups(NamedTuple):
    """`open` has the rows with a wildcard, which hold for families to come as well."""

    setups: tuple[Setup, ...]
    starting_family: str | None
    open: tuple[Setup, ...]


class _Rule(NamedTuple):
    """Where two rules cover one change, the one of lower `breadth` holds."""

    breadth: tuple[int, int]
    before: str
    after: str
    time: int
    row: Row


def read_setups(
    tables: Mapping[str, Table], machines: Machines, steps: Iterable[RoutingStep], scale: Timescale
) -> list[MachineSetups]:
    runs: list[dict[str, None]] = [{} for _ in machines.names]
    declared = [row.text("setup family") for row in tables["families"]]
    for step in steps:
        if step.family:
            declared.append(step.family)
            for machine in () if step.outside else step.times:
                runs[machine][step.family] = None
    families = Names(filter(None, declared))
    typed = [row.text("starting family") for row in machines.rows]
    starting = [name and (families.find(name) or name) for name in typed]
    known = Names([*families, *filter(None, starting)])
    has_steps = tables["routings"].usable or tables["steps"].usable
    rules = _rules(tables["setups"], machines, known, scale) if has_steps else []
    result, total = [], 0
    for row, family, own, run in zip(machines.rows, starting, rules, runs, strict=False):
        if (
            family
            and own
            and not families.find(family)
            and all(rule.before not in (family, _WILDCARD) for rule in own)
        ):
            row.fault("starting family", row.table.mistakes.unknown("family", family, families))
        present = list(dict.fromkeys([*run, *filter(None, [family])]))
        total += sum(len(present) ** rule.breadth[0] for rule in own)
        if total > MAX_SETUPS:
            raise InputError(
                f"{tables['setups'].sheet.source}: the rows stand for more than the limit of "
                f"{MAX_SETUPS:,} setups. Use fewer families."
            )
        wide = sorted((rule for rule in own if rule.breadth[0]), key=lambda rule: rule.breadth)
        rows = tuple(Setup(rule.before, rule.after, rule.time) for rule in wide)
        pairs_named = {(rule.before, rule.after) for rule in own if not rule.breadth[0]}
        named = [row for row in _expanded(own, present) if row[:2] in pairs_named]
        general = [row for at, row in enumerate(rows) if all(row[:2] != r[:2] for r in rows[:at])]
        result.append(MachineSetups((*named, *general), family, rows))
    return result


def _rules(
    table: Table, machines: Machines, families: Names, scale: Timescale
) -> list[list[_Rule]]:
    rules: list[list[_Rule]] = [[] for _ in machines.names]
    for row, target in pairs(table):
        named = machines.named_or_all(row, ("machine", "work centre", "shop"))
        before, after = _family(row, "from", families), _family(target, "to", families)
        time = scale.duration(row, "time", working=True)
        if before is not None and after is not None and time is not None:
            rule = _Rule(([before, after].count(_WILDCARD), len(named)), before, after, time, row)
            for machine in named:
                rules[machine].append(rule)
    return rules


def _family(row: Row, column: str, families: Names) -> str | None:
    if not row.has(column):
        row.fault(column, 'the cell is empty. Name a setup family, or write "any".')
    if (typed := row.text(column)) is None:
        return None
    if (name := families.find(typed)) is not None:
        return name
    if loose(typed) in _ANY:
        return _WILDCARD
    cause = row.table.mistakes.unknown("setup family", typed, families)
    row.fault(column, f'{cause} No routing has it; if it is right, list it in a "families" table.')
    return None


def _expanded(rules: Sequence[_Rule], families: Sequence[str]) -> tuple[Setup, ...]:
    """A wildcard stands for each other family that the machine can meet."""
    chosen: dict[tuple[str, str], _Rule] = {}
    for rule in sorted(rules, key=lambda rule: rule.breadth):
        sides = (families if name == _WILDCARD else [name] for name in (rule.before, rule.after))
        for before, after in product(*sides):
            if before == after and rule.breadth[0]:
                continue
            held = chosen.setdefault((before, after), rule)
            if held.breadth == rule.breadth and held.time != rule.time:
                cause = f'row {held.row.number} gives another time from "{before}" to "{after}"'
                rule.row.fault("time", cause)
    return tuple(Setup(*change, rule.time) for change, rule in chosen.items())
