"""Numbers the operations for the core, where queues join orders in both directions.

The core wants the operations of each order together, and each after its predecessors. So an order
whose later steps wait for another's, which in turn wait for its first steps, is cut into stages.
Each stage but the last is an order of its own to the core, without a due date.
"""

from collections.abc import Collection, Mapping, Sequence
from itertools import groupby


def in_stages(
    positions: Sequence[int], order_of: Sequence[int], sources: Mapping[int, Collection[int]]
) -> list[tuple[list[int], bool]]:
    """The stages in sequence, each with whether it is its order's last.

    `positions` are order by order. `sources` has what each waits for, and must have no cycle.
    """
    waiting = [list(own) for _, own in groupby(positions, order_of.__getitem__)]
    awaited = {one for at in positions for one in sources[at] if order_of[one] != order_of[at]}
    done: set[int] = set()
    stages: list[tuple[list[int], bool]] = []

    def possible(steps: list[int]) -> list[int]:
        found: dict[int, None] = {}
        # A queue may put the steps of one order in another sequence than they are listed in.
        for _ in steps:
            count = len(found)
            for at in steps:
                if all(one in done or one in found for one in sources[at]):
                    found[at] = None
            if len(found) in (count, len(steps)):
                break
        return list(found)

    while waiting:
        blocked = []
        for steps in waiting:
            if len(first := possible(steps)) == len(steps):
                stages.append((first, True))
                done.update(first)
            else:
                blocked.append((steps, first))
        if len(blocked) == len(waiting):
            steps, first = next(one for one in blocked if not awaited.isdisjoint(one[1]))
            stages.append((first, False))
            done.update(first)
            steps[:] = [at for at in steps if at not in done]
        waiting = [steps for steps, _ in blocked]
    return stages
