"""Which operators and tools can together meet the needs of a mode."""

from collections.abc import Iterator, Sequence
from operator import contains

# The operators and tools of one operation, as positions in `MasterData.resources`.
Crew = tuple[int, ...]
# For each need of a mode, the operators or tools that can meet it.
Pools = tuple[tuple[int, ...], ...]


def crews(pools: Sequence[Sequence[int]], taken: Crew = ()) -> Iterator[Crew]:
    """Each way to meet the needs with different resources, in the order of the needs."""
    if len(taken) == len(pools):
        yield taken
    elif can_meet([[r for r in pool if r not in taken] for pool in pools[len(taken) :]]):
        for resource in pools[len(taken)]:
            if resource not in taken:
                yield from crews(pools, (*taken, resource))


def seated(crew: Crew, pools: Pools) -> Crew | None:
    """A crew in the order of the needs, if it meets just these."""
    if len(crew) != len(pools):
        return None
    if all(map(contains, pools, crew)) and len(set(crew)) == len(crew):
        return crew
    among = [[resource for resource in crew if resource in pool] for pool in pools]
    return next(crews(among), None) if all(among) else None


def can_meet(pools: Sequence[Sequence[int]]) -> bool:
    """Whether each need can have a resource of its own, by augmenting paths."""
    need_of: dict[int, int] = {}

    def seat(need: int, seen: set[int]) -> bool:
        for resource in pools[need]:
            if resource not in seen:
                seen.add(resource)
                if resource not in need_of or seat(need_of[resource], seen):
                    need_of[resource] = need
                    return True
        return False

    return all(seat(need, set()) for need in range(len(pools)))
