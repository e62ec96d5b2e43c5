"""The transport matrix, from the trips that a user lists."""

from collections.abc import Mapping, Sequence

from misa.model.errors import ModelError


def transport_matrix(
    shops: Sequence[str], trips: Mapping[tuple[int, int], int]
) -> tuple[tuple[int, ...], ...]:
    """One direction stands for both, unless the other is given. No pair may be left out."""

    def trip(origin: int, target: int) -> int:
        time = trips.get((origin, target), trips.get((target, origin)))
        if time is None and origin != target:
            cause = f'there is no transport time between "{shops[origin]}" and "{shops[target]}"'
            raise ModelError(f"{cause}. Give one, even if it is 0.", "transport", origin)
        return time or 0

    positions = range(len(shops))
    return tuple(tuple(trip(origin, target) for target in positions) for origin in positions)
