"""The routings table: the steps that make each item."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from misa.io.names import loose
from misa.io.plant.machines import Machines
from misa.io.plant.timescale import Timescale
from misa.io.table import Row, Table

_NUMBERED = re.compile(r"(\D*)(\d{1,18}(?:[.,]\d{1,9})?)([a-z]?)")


class Times(NamedTuple):
    """In seconds. `choices` is how many machines the row stands for."""

    batch: Fraction
    piece: Fraction
    row: Row
    choices: int


@dataclass
class Step:
    """Rows with the same item and step are its alternatives; `row` is the first of them."""

    name: str
    row: Row
    family: str | None = None
    plan_name: str | None = None
    times: dict[int, Times] = field(default_factory=dict)


def step_key(typed: str) -> str:
    """The same for 10, 010 and 10.0, which spreadsheets turn into each other."""
    key = loose(typed)
    if re.fullmatch(r"[0-9]{1,18}(\.[0-9]{1,18})?(e\+[0-9]{1,2})?|[0-9]{1,18},0{1,2}", key):
        number = Fraction(key.replace(",", "."))
        return key if number % 1 else str(number)
    return key


def is_supply(row: Row) -> bool:
    """Whether a row of the routings only says that its item is bought."""
    placed = row.has("machine") or row.has("work centre")
    return not placed and (row.has("bought") or row.has("lead time"))


def read_routings(table: Table, machines: Machines, scale: Timescale) -> dict[str, list[Step]]:
    """Each made item's steps, in the order of the work."""
    if "time" in table and ("time per batch" in table) != ("time per piece" in table):
        table.mistakes.add(
            Row(table, table.header.row + 1, ()).where("time"),
            'this is ambiguous beside the other: call it "time per batch" or "time per piece"',
        )
    routings: dict[str, dict[str, Step]] = {}
    for row in table:
        if is_supply(row) or (item := row.text("item", required=True)) is None:
            continue
        steps = routings.setdefault(item, {})
        typed = row.text("step", required=True) if "step" in table else str(len(steps) + 1)
        if typed is None:
            continue
        key = step_key(typed)
        step = steps.setdefault(key, Step(key if key.isdigit() else typed, row))
        step.family = _agreed(row, "setup family", step.family, step)
        step.plan_name = _agreed(row, "plan name", step.plan_name, step)
        _add_times(step, row, machines, scale)
    return {item: _in_order(list(steps.values())) for item, steps in routings.items()}


def _agreed(row: Row, column: str, known: str | None, step: Step) -> str | None:
    typed = row.text(column)
    if known and typed and loose(typed) != loose(known):
        row.fault(
            column, f'another row for step {step.name} has "{known}", and a step has only one'
        )
    return known or typed


def _add_times(step: Step, row: Row, machines: Machines, scale: Timescale) -> None:
    """A row for one machine overrides the row for its work centre."""
    named = machines.named(row, ("machine", "work centre"))
    if named is None:
        column = "machine" if "machine" in row.table else "work centre"
        row.fault(column, "the step needs a machine or a work centre")
    columns = [
        column for column in ("time per batch", "time per piece") if column in row.table
    ] or ["time"]
    if not any(map(row.has, columns)):
        row.fault(columns[0], "the step needs a time. Write 0 if it takes none.")
    batch, piece = (
        scale.seconds(row, column, working=True) or Fraction()
        for column in ("time" if columns == ["time"] else "time per batch", "time per piece")
    )
    times = Times(batch, piece, row, len(named or ()))
    for machine in named or ():
        held = step.times.setdefault(machine, times)
        if times.choices < held.choices:
            step.times[machine] = times
        elif times.choices == held.choices and held is not times:
            row.fault(
                "step",
                f'row {held.row.number} has step {step.name} on "{machines.names[machine]}" '
                "already. For a second visit to the machine, use another step number.",
            )


def _in_order(steps: list[Step]) -> list[Step]:
    """By number if all steps are numbered alike, as 10, 10a or Op10 are; words stay as listed."""
    matches = [_NUMBERED.fullmatch(loose(step.name)) for step in steps]
    prefixes = [found and found[1].strip() for found in matches]
    if "" in prefixes:
        for step, prefix in zip(steps, prefixes, strict=True):
            if prefix != "":
                step.row.fault("step", f'"{step.name}" is no number, as the other steps are')
    if None in prefixes or len(set(prefixes)) > 1:
        return steps
    keys = [(Fraction(found[2].replace(",", ".")), found[3]) for found in matches if found]
    return [steps[index] for index in sorted(range(len(steps)), key=keys.__getitem__)]
