"""How an event changes a plant's master data, in data whose size follows that of the change."""

from dataclasses import replace
from itertools import chain, zip_longest
from typing import Self

from misa.model.calendar import Calendar
from misa.model.entered import Entered
from misa.model.master_data import Machine, MasterData, Objective, Resource
from misa.model.record import Record
from misa.model.samples import Learning
from misa.model.setups import Setup


class KeptRows(Record, frozen=True):
    """A run of a machine's old setup rows."""

    first: int
    count: int


class MachineEdit(Record, frozen=True):
    """`machine` lacks its setups. Each item of `setups` is a new row or a run of old ones."""

    machine: Machine
    setups: tuple[Setup | KeptRows, ...] = ()

    @classmethod
    def between(cls, old: Machine | None, new: Machine) -> Self:
        places = {row: place for place, row in enumerate(old.setups if old else ())}
        setups: list[Setup | KeptRows] = []
        for row in new.setups:
            last = setups[-1] if setups else None
            if (place := places.get(row)) is None:
                setups.append(row)
            elif isinstance(last, KeptRows) and last.first + last.count == place:
                setups[-1] = KeptRows(last.first, last.count + 1)
            else:
                setups.append(KeptRows(place, 1))
        return cls(new._replace(setups=()), tuple(setups))

    def applied_to(self, old: Machine | None) -> Machine:
        rows = old.setups if old else ()
        runs = (
            rows[item.first : item.first + item.count] if isinstance(item, KeptRows) else [item]
            for item in self.setups
        )
        return self.machine._replace(setups=tuple(chain.from_iterable(runs)))


class MasterDataEdits(Record, frozen=True):
    """Machines and resources go by position, and none is ever taken out. None keeps a value."""

    shops: tuple[str, ...] | None = None
    transport: tuple[tuple[int, ...], ...] | None = None
    objective: Objective | None = None
    machines: tuple[tuple[int, MachineEdit], ...] = ()
    resources: tuple[tuple[int, Resource], ...] = ()
    working_days: Calendar | None = None
    spread: float | None = None
    learning: Learning | None = None
    entered: Entered | None = None

    @classmethod
    def between(cls, old: MasterData, new: MasterData) -> Self | None:
        """None if they are equal."""
        if old is new or old == new:
            return None
        machines = enumerate(zip_longest(old.machines, new.machines))
        resources = enumerate(zip_longest(old.resources, new.resources))
        return cls(
            None if new.shops == old.shops else new.shops,
            None if new.transport == old.transport else new.transport,
            None if new.objective == old.objective else new.objective,
            tuple((at, MachineEdit.between(was, now)) for at, (was, now) in machines if was != now),
            tuple((at, now) for at, (was, now) in resources if was != now),
            None if new.working_days == old.working_days else new.working_days,
            None if new.spread == old.spread else new.spread,
            None if new.learning == old.learning else new.learning,
            None if new.entered == old.entered else new.entered,
        )

    def applied_to(self, old: MasterData) -> MasterData:
        machines = dict(enumerate(old.machines))
        machines |= {at: edit.applied_to(machines.get(at)) for at, edit in self.machines}
        resources = dict(enumerate(old.resources)) | dict(self.resources)
        return replace(
            old,
            shops=self.shops or old.shops,
            transport=self.transport or old.transport,
            objective=self.objective or old.objective,
            machines=tuple(machines.values()),
            resources=tuple(resources.values()),
            working_days=self.working_days or old.working_days,
            spread=old.spread if self.spread is None else self.spread,
            learning=self.learning or old.learning,
            entered=self.entered or old.entered,
        )
