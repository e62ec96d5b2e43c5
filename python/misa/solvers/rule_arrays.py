"""The arrays of the rules that the published methods do not know."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import chain, starmap
from typing import get_args

from misa.model.duties import in_full
from misa.model.order import AtBreak
from misa.model.residual import Residual
from misa.solvers.arcs import Arc, Arcs
from misa.solvers.choices import Choice, needs_roster
from misa.solvers.int_arrays import NONE, Array, array, distinct, offsets, table
from misa.solvers.plant_arrays import PlantArrays
from misa.solvers.residual_roster import roster_arrays
from misa.solvers.roster_arrays import RosterArrays
from misa.solvers.waits import Route, Wait

AT_BREAK = get_args(AtBreak)


@dataclass(frozen=True)
class RuleArrays:
    """Each table has a row for each row of the one in `CoreArrays` that it names.

    A share is two numbers, pieces and of how many; both are 0 where lots do not overlap. A wait
    is two as well: its ticks, and its delay if it has working days in it, or else NONE.
    """

    resources: Array  # ready, calendar
    uptimes: Array  # machines and then resources: the calendar of its downtime alone, or NONE
    steps: (
        Array  # operations: position in `AT_BREAK`, the wait of its tail, whose ticks may be NONE
    )
    arcs: Array  # predecessors: wait, share
    lots: Array  # supplies: when the last pieces leave, share
    batches: Array  # modes: time per batch
    need_offsets: Array  # modes
    needs: Array  # pool
    pool_offsets: Array
    pools: Array  # resource
    working_days: int  # their calendar, or NONE
    leg_offsets: Array  # delays
    legs: Array  # time, whether in working days, whether it ends its route
    roster: RosterArrays | None = None


class WaitTables:
    """Makes the tables that have waits in them, and numbers the delays that they name."""

    def __init__(
        self, at_breaks: Iterable[AtBreak], tails: Iterable[Wait | None], arcs: Iterable[Arc]
    ) -> None:
        self._delays: dict[tuple[Route, ...], int] = {}
        self.steps = table(
            (
                (AT_BREAK.index(at_break), *((NONE, NONE) if tail is None else self._row(tail)))
                for at_break, tail in zip(at_breaks, tails, strict=True)
            ),
            3,
        )
        # Most arcs are alike.
        row = cache(lambda wait, share: (*self._row(wait), *share_row(share)))
        self.arcs = table(starmap(row, arcs), 4)
        legs = [
            [(*leg, at == len(route)) for route in routes for at, leg in enumerate(route, 1)]
            for routes in self._delays
        ]
        self.leg_offsets, self.legs = offsets(legs), table(chain.from_iterable(legs), 3)

    def _row(self, wait: Wait) -> tuple[int, int]:
        ticks, routes = wait
        return ticks, self._delays.setdefault(routes, len(self._delays)) if routes else NONE


def rule_arrays(
    residual: Residual,
    choices: Sequence[Sequence[Choice]],
    arcs: Arcs,
    plant: PlantArrays,
) -> RuleArrays:
    instance = residual.instance
    ready: dict[int, int] = {}
    is_rostered = needs_roster(residual)
    for index, (_, start, end) in () if is_rostered else residual.started.items():
        for duty in in_full(
            residual.crews.get(index, ()), start, end, residual.duties.get(index, ())
        ):
            ready[duty.resource] = max(ready.get(duty.resource, 0), duty.end)
    flat = list(chain.from_iterable(choices))
    pools = distinct(pool for choice in flat for pool in choice.pools)
    roster = roster_arrays(residual, choices, arcs, plant, pools) if is_rostered else None
    waits = WaitTables(
        [instance._operations[index].rules.at_break for index in arcs.positions],
        arcs.tails,
        (arc for own in arcs.inputs for arc in own.arcs.values()),
    )
    return RuleArrays(
        resources=plant.resources(ready),
        uptimes=plant.uptimes,
        steps=waits.steps,
        arcs=waits.arcs,
        lots=table(((s.last, *share_row(s.share)) for own in arcs.inputs for s in own.supplies), 3),
        batches=array(choice.mode.per_batch for choice in flat),
        need_offsets=offsets(choice.pools for choice in flat),
        needs=array(pools[pool] for choice in flat for pool in choice.pools),
        pool_offsets=offsets(pools),
        pools=array(chain.from_iterable(pools)),
        working_days=plant.working_days,
        leg_offsets=waits.leg_offsets,
        legs=waits.legs,
        roster=roster,
    )


def share_row(share: Fraction | None) -> tuple[int, int]:
    return (0, 0) if share is None else (share.numerator, share.denominator)
