"""The further rules of an order's operations, as the JSON text in a plant's file."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import msgspec

from misa.model.parts import Operation
from misa.model.steps import AtBreak, Step, Way, alternatives_of

# Machine, duration, operators, tools and time per batch.
_Way = tuple[int, int, tuple[str, ...], tuple[str, ...], int]
# Ways, wait after, behaviour at a break, and the transfer as pieces and of how many.
_STEP = msgspec.json.Decoder(tuple[list[_Way], int, AtBreak, tuple[int, int] | None])
_STEPS = msgspec.json.Decoder(list[msgspec.Raw])


def encode(steps: Sequence[Step]) -> str:
    rows = [
        (
            [(w.machine, w.duration, w.operators, w.tools, w.per_batch) for w in step.ways],
            step.wait_after,
            step.at_break,
            None if step.transfer is None else step.transfer.as_integer_ratio(),
        )
        for step in steps
    ]
    return msgspec.json.encode(rows).decode()


def decode(
    text: str, operations: Sequence[Operation]
) -> tuple[tuple[Operation, ...], tuple[Step, ...]]:
    """Equal steps share one object and one tuple of alternatives, so validation is quick."""
    rows = [_step(bytes(raw)) for raw in _STEPS.decode(text)]
    if len(rows) != len(operations):
        raise msgspec.ValidationError("an order's steps do not match its operations")
    shared = tuple(
        operation._replace(alternatives=alternatives) if alternatives else operation
        for operation, (_, alternatives) in zip(operations, rows, strict=True)
    )
    return shared, tuple(step for step, _ in rows)


@lru_cache(maxsize=8192)
def _step(text: bytes) -> tuple[Step, tuple[tuple[int, int], ...]]:
    rows, wait, at_break, share = _STEP.decode(text)
    if share and not share[1]:
        raise msgspec.ValidationError("a transfer is no share")
    ways = tuple(Way(*row) for row in rows)
    return Step(ways, wait, at_break, Fraction(*share) if share else None), alternatives_of(ways)
