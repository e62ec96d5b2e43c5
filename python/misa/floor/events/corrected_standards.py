"""The planner corrects the standard times of work centres."""

from typing import Annotated

from misa.floor.events.arguments import Amount, Argument, Kind
from misa.floor.events.event import Event
from misa.floor.events.scope import Scope
from misa.floor.learning.corrections import corrected_modes
from misa.floor.learning.standards import members, standards_of
from misa.floor.refusals import missing_argument
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.order_editor import lengthen
from misa.model.errors import InputError, unknown_name
from misa.model.learning import with_learning, with_reported
from misa.model.master_data import MasterData
from misa.model.names import Names
from misa.model.order import Operation
from misa.model.samples import LEAST_RATIO, MOST_RATIO, ByCentre
from misa.model.wording import listed


class CorrectedStandards(Event, frozen=True, tag="correct"):
    """Accept the corrected standard times that the plant proposes.

    `reported` is what the plant's reports showed when the event was made.
    """

    centres: Annotated[
        tuple[str, ...],
        Argument(Kind.RESOURCES, "Work centres. By default, all with a proposal.", positional=True),
    ] = ()
    factor: Annotated[
        Amount | None,
        Argument(Kind.AMOUNT, "Your own factor on the export's times; 1 for none.", "the factor"),
    ] = None
    reported: ByCentre | None = None

    def scope(self) -> Scope:
        """Work that is only presumed done may turn out to be open."""
        return Scope(unconfirmed=True)

    def apply(self, floor: Floor, notes: list[str]) -> str:
        plant = with_reported(floor.plant, self.reported)
        chosen, machines = self._chosen(plant), members(plant)
        factors = dict(plant.learning.corrections)
        factors |= {at: factor for centre, factor in chosen.items() for at in machines[centre]}
        corrections = tuple(sorted(one for one in factors.items() if one[1] != 1))
        if corrections == plant.learning.corrections:
            raise InputError("the standards have that factor already", code="no-effect")
        floor.set_plant(with_learning(plant, plant.learning._replace(corrections=corrections)))
        _scale_open_work(floor, factors)
        return f"standards corrected: {listed([f'{c} times {f:g}' for c, f in chosen.items()])}"

    def _chosen(self, plant: MasterData) -> dict[str, float]:
        proposals = {one.centre: one.proposed for one in standards_of(plant)}
        known, named = Names(proposals), []
        for name in self.centres:
            if (centre := known.find(name)) is None:
                raise unknown_name("work centre", name, proposals)
            named.append(centre)
        if self.factor is not None:
            if not LEAST_RATIO <= self.factor <= MOST_RATIO:
                raise InputError(
                    f"the factor must be from {LEAST_RATIO:g} to {MOST_RATIO:g}, not {self.factor}",
                    field="factor",
                )
            if not named:
                raise missing_argument("name the work centres that get this factor")
            return dict.fromkeys(named, float(self.factor))
        chosen = {name: factor for name in named or proposals if (factor := proposals[name])}
        if (lacking := [name for name in named if name not in chosen]) or not chosen:
            raise InputError(
                f"no correction is proposed for {listed(lacking) if lacking else 'any work centre'}"
                ": there are too few past steps, or they show no clear bias",
                code="no-effect",
            )
        return chosen


def _scale_open_work(floor: Floor, factors: dict[int, float]) -> None:
    """Work that is presumed to run ends so much later or sooner. Reported work keeps its end."""

    def scaled(old: Operation) -> Operation:
        if floor.stage(old.name) == Stage.FINISHED:
            return old
        new, work = old.replace(modes=corrected_modes(old.modes, factors)), floor.work.get(old.name)
        if work and work.stage == Stage.PRESUMED and work.end > floor.now:
            more = (new.duration_on(work.machine) or 0) - (old.duration_on(work.machine) or 0)
            running = floor.running_time(old, work)
            so_far = running.between(work.start, floor.now)
            lengthen(floor, old, more, running.end(work.start, so_far))
        return new

    for order in floor.unclosed_orders():
        if (changed := order.with_each(scaled)) != order:
            floor.orders[order.name] = changed
