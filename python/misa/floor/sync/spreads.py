"""What an export says of how times stray, beside what the plant has learnt by itself."""

from dataclasses import replace

from misa.floor.state.floor import Floor, Stage
from misa.floor.sync.change import Change, ChangeKind
from misa.model.instance import Instance
from misa.model.learning import listed_samples, renamed, with_learning
from misa.model.master_data import Machine, MasterData
from misa.model.order import Operation, Order
from misa.model.wording import counted

_PLANT = "the plant"


def with_own_spread(instance: Instance, spread: float | str | None) -> Instance:
    """For a new plant. Its syncs leave that spread, until the export's own changes."""
    if spread is None:
        return instance
    own = instance._with_spread(spread)
    learning = own.plant.learning._replace(overruled_spread=instance.plant.spread)
    return own._with_plant(learning=learning)


def as_overruled(plant: MasterData, source: Instance) -> Instance:
    """A file as the plant takes it, if the plant was made with a spread of its own."""
    if plant.learning.overruled_spread != source.plant.spread:
        return source
    return with_own_spread(source, plant.spread)


def with_synced_learning(
    old: MasterData, new: MasterData, source: MasterData
) -> tuple[MasterData, list[Change]]:
    """`new` has the export's machines. An export without past steps leaves those of the last."""
    changes, known = [], listed_samples(old)
    if source.spread != old.spread:
        changes.append(Change(ChangeKind.SPREAD, _PLANT, spread_text(source.spread)))
    listed = renamed(new, listed_samples(source)) or known
    if listed != known:
        steps = counted(sum(samples.steps for _, samples in listed), "past step")
        changes.append(Change(ChangeKind.ACTUALS, _PLANT, steps if source.learning.listed else ""))
    new = replace(new, spread=source.spread)
    if not changes and list(map(_basis, old.machines)) == list(map(_basis, new.machines)):
        return new, changes
    overruled = source.learning.overruled_spread
    return with_learning(
        new, old.learning._replace(listed=listed, overruled_spread=overruled)
    ), changes


def take_spreads(floor: Floor, before: Order | None, theirs: Order) -> list[Change]:
    """Each open lot gets the spread of its step. That alone takes no work out of the plan."""
    if before is None or all(
        one.spread is None for one in (*before.operations, *theirs.operations)
    ):
        return []
    by_work = {one.size.work: one for one in theirs.operations if one.size}
    changes = []

    def synced(one: Operation) -> Operation:
        given = theirs.by_name.get(one.name) or (one.size and by_work.get(one.size.work))
        if not given or floor.stage(one.name) == Stage.FINISHED:
            return one
        if before.by_name.get(one.name, given).spread != given.spread:
            changes.append(Change(ChangeKind.SPREAD, one.name, spread_text(given.spread)))
        return one.replace(spread=given.spread)

    floor.orders[theirs.name] = floor.orders[theirs.name].with_each(synced)
    return changes


def spread_text(spread: float | None) -> str:
    return "none of its own" if spread is None else f"{spread:.0%}"


def _basis(machine: Machine) -> tuple[object, ...]:
    """What its ratios follow from, beside the samples."""
    return machine.name, machine.centres, machine.spread
