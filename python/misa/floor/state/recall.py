"""What is dear to work out for a floor, and often the same for its copies."""

from collections import deque
from collections.abc import Callable
from typing import Any, TypeVar, cast

_Value = TypeVar("_Value")


class Recall:
    """The last few values of each kind, with all that they follow from. Threads may share it."""

    def __init__(self) -> None:
        self._kept: dict[str, deque[tuple[object, Any]]] = {}

    def __reduce__(self) -> tuple[type["Recall"], tuple[()]]:
        """A pickle or a deep copy begins empty."""
        return Recall, ()

    def get(self, kind: str, source: object, make: Callable[[], _Value], keep: int = 1) -> _Value:
        """`make` is called unless an equal `source` is known. Neither may change afterwards."""
        kept = self._kept.setdefault(kind, deque(maxlen=keep))
        known = next((one for one in kept.copy() if one[0] == source), None)
        if known is None:
            kept.appendleft(known := (source, make()))
        return cast(_Value, known[1])
