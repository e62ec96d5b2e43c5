"""The arrays of the rules that the published methods do not know."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import get_args

from misa.model.order import AtBreak, Rules
from misa.model.residual import Residual
from misa.solvers.arcs import Arcs
from misa.solvers.choices import Choice
from misa.solvers.int_arrays import Array, array, distinct, offsets, table
from misa.solvers.plant_arrays import PlantArrays

AT_BREAK = get_args(AtBreak)


@dataclass(frozen=True)
class RuleArrays:
    """Each table has a row for each row of the one in `CoreArrays` that it names.

    A share is two numbers, pieces and of how many; both are 0 where lots do not overlap.
    """

    resources: Array  # ready, calendar
    uptimes: Array  # machines and then resources: the calendar of its downtime alone, or NONE
    steps: Array  # operations: position in `AT_BREAK`, tail or NONE
    arcs: Array  # predecessors: wait, share
    lots: Array  # supplies: when the last pieces leave, share
    batches: Array  # modes: time per batch
    need_offsets: Array  # modes
    needs: Array  # pool
    pool_offsets: Array
    pools: Array  # resource


def rule_arrays(
    residual: Residual,
    positions: Sequence[int],
    choices: Sequence[Sequence[Choice]],
    arcs: Arcs,
    plant: PlantArrays,
) -> RuleArrays:
    instance = residual.instance
    ready: dict[int, int] = {}
    for index, placement in residual.started.items():
        for resource in residual.crews.get(index, ()):
            ready[resource] = max(ready.get(resource, 0), placement.end)
    flat = list(chain.from_iterable(choices))
    pools = distinct(pool for choice in flat for pool in choice.pools)
    return RuleArrays(
        resources=plant.resources(ready),
        uptimes=plant.uptimes,
        steps=step_table([instance._operations[index].rules for index in positions], arcs.tails),
        arcs=table(
            ((a.wait, *share_row(a.share)) for own in arcs.inputs for a in own.arcs.values()), 3
        ),
        lots=table(((s.last, *share_row(s.share)) for own in arcs.inputs for s in own.supplies), 3),
        batches=array(choice.mode.per_batch for choice in flat),
        need_offsets=offsets(choice.pools for choice in flat),
        needs=array(pools[pool] for choice in flat for pool in choice.pools),
        pool_offsets=offsets(pools),
        pools=array(chain.from_iterable(pools)),
    )


def step_table(rules: Sequence[Rules], tails: Sequence[int]) -> Array:
    return table(zip([AT_BREAK.index(one.at_break) for one in rules], tails, strict=True), 2)


def share_row(share: Fraction | None) -> tuple[int, int]:
    return (0, 0) if share is None else (share.numerator, share.denominator)
