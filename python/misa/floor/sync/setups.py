"""Setups for families that a plant and a file each know only in part."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import product

from misa.floor.events.decisions import listed
from misa.floor.state.floor import Floor
from misa.floor.state.order import Order
from misa.floor.sync.conversion import Conversion
from misa.io.export.orders.export_state import state_of
from misa.model.instance import Instance
from misa.model.parts import Setup


class NewSetups:
    """`layout` with the setups that it lacks for the families of new orders.

    They come from the file, and else from the plant's own rows with "any". A change between two
    families of accepted orders keeps its time, as their plan rests on it.
    """

    def __init__(
        self, floor: Floor, layout: Instance, source: Instance, orders: Sequence[Order]
    ) -> None:
        brought, met = families_on(orders), families_on(floor.orders.values())
        convert = Conversion(source.clock, layout.clock, rounding=True)
        given = {machine.name: machine.setups for machine in source.machines}
        machines, rows = list(layout.machines), state_of(source).open_setups
        self.open_setups, self.notes = dict(floor.open_setups), list[str]()
        for at, new in sorted(brought.items()):
            machine = machines[at]
            name = machine.name if machine.name in given else f"{machine.name} #1"
            own_rows = floor.open_setups.get(machine.name, ())
            wide = convert.setups(rows.get(name, ()))
            old = {*met.get(at, ()), *filter(None, [machine.initial_family])}
            named = {family for setup in machine.setups for family in setup[:2]}
            known = {setup[:2] for setup in machine.setups}
            offered = completed(
                convert.setups(given.get(name, ())), (*wide, *own_rows), old | named | new
            )
            taken = [
                setup
                for setup in offered
                if setup[:2] not in known
                and not new.isdisjoint(setup[:2])
                and not old.issuperset(setup[:2])
            ]
            if taken:
                machines[at] = machine._replace(setups=(*machine.setups, *taken))
            covered = {row[:2] for row in own_rows}
            if more := [
                row for row in wide if row[:2] not in covered and new.intersection(row[:2])
            ]:
                self.open_setups[machine.name] = (*more, *own_rows)
            timed = {family for setup in machines[at].setups for family in setup[:2]}
            if lacking := sorted(new - old - timed) if machine.setups else []:
                self.notes.append(
                    f'"{machine.name}" has setups, but none is known to or from {listed(lacking)}'
                )
        changed = [m.name for m, was in zip(machines, layout.machines, strict=True) if m is not was]
        self.layout = replace(layout, machines=tuple(machines)) if changed else layout
        if changed:
            self.notes.append(f"new setups on {listed(changed)}")
            if convert.rounded:
                self.notes.append(f"{convert.rounded}. Such setups are rounded up.")


def families_on(orders: Iterable[Order]) -> dict[int, set[str]]:
    """By machine, the families that these orders can bring to it."""
    families: dict[int, set[str]] = defaultdict(set)
    for order in orders:
        for operation in order.operations:
            if operation.family:
                for machine, _ in operation.alternatives:
                    families[machine].add(operation.family)
    return families


def completed(
    setups: Iterable[Setup], open_setups: Sequence[Setup], families: Collection[str]
) -> tuple[Setup, ...]:
    """With a setup for each change between the families that only a row with "any" covers."""
    times = {(before, after): time for before, after, time in setups}
    known = sorted(families)
    for before, after, time in open_setups:
        for change in product([before] if before else known, [after] if after else known):
            if change[0] != change[1]:
                times.setdefault(change, time)
    return tuple(Setup(*change, time) for change, time in times.items())
