"""Lists as the arrays that the core reads."""

from collections.abc import Iterable, Sized
from itertools import chain
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.int64]

NONE = -1

_Item = TypeVar("_Item")


def array(values: Iterable[int]) -> Array:
    return np.fromiter(values, dtype=np.int64)


def table(rows: Iterable[Iterable[int]], width: int) -> Array:
    return array(chain.from_iterable(rows)).reshape(-1, max(width, 1))


def offsets(lists: Iterable[Sized]) -> Array:
    """The list of row i is then `items[offsets[i] : offsets[i + 1]]`."""
    return np.cumsum(array(chain([0], map(len, lists))))


def distinct(items: Iterable[_Item]) -> dict[_Item, int]:
    return {item: index for index, item in enumerate(dict.fromkeys(items))}
