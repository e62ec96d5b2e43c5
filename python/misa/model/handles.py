"""How a builder's user refers to its parts: by what an `add_` method returned, or by name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Generic, TypeVar

from misa.model.errors import InputError, Part, unknown

_Item = TypeVar("_Item")

_SURROGATE = re.compile(r"[\ud800-\udfff]")


@dataclass(frozen=True, eq=False, slots=True)
class Handle:
    """A part of one model. `index` is its position in the built instance."""

    kind: Part
    name: str
    index: int = field(repr=False)


Reference = Handle | str


def name_text(name: object, what: str) -> str:
    """Whole numbers pass as names, since order and machine numbers often come as such."""
    if isinstance(name, str | Integral) and str(name).strip():
        if _SURROGATE.search(str(name)):
            raise InputError(f"{what} holds half a character, which no file could: {name!r}")
        return str(name)
    raise InputError(f"{what} must be text that is not empty, not {name!r}")


class Register(Generic[_Item]):
    """The parts of one kind, in the order added. A name is unique within its scope."""

    def __init__(self, kind: Part) -> None:
        self.items: list[_Item] = []
        self._kind = kind
        self._handles: list[Handle] = []
        self._named: dict[str, dict[int, Handle]] = {}

    def new_name(self, name: object, scope: int = 0) -> str:
        """The name if it is free, or a free one such as M3 in place of None."""
        if name is None:
            number = len(self.items) + 1
            while (text := f"{self._kind[0].upper()}{number}") in self._named:
                number += 1
            return text
        text = name_text(name, f"the name of each {self._kind}")
        if scope in self._named.get(text, ()):
            raise InputError(f'duplicate {self._kind} name "{text}"')
        return text

    def add(self, name: str, item: _Item, scope: int = 0) -> Handle:
        handle = Handle(self._kind, name, len(self.items))
        self.items.append(item)
        self._handles.append(handle)
        self._named.setdefault(name, {})[scope] = handle
        return handle

    def find(self, reference: object, scope: int | None = None) -> int:
        """A name is looked for in `scope` first, and else must be the only one of its kind."""
        if isinstance(reference, Handle) and reference.kind == self._kind:
            index = reference.index
            if index < len(self._handles) and self._handles[index] is reference:
                return index
            raise InputError(f'{self._kind} "{reference.name}" belongs to another model')
        if not isinstance(reference, str | Integral):
            raise InputError(
                f"expected a name or the result of add_{self._kind}, not {reference!r}"
            )
        if (name := str(reference)) not in self._named:
            raise InputError(unknown(self._kind, name, self._named))
        handles = self._named[name]
        if scope is not None and scope in handles:
            return handles[scope].index
        if len(handles) > 1:
            raise InputError(
                f'several {self._kind}s are named "{name}". Pass what add_{self._kind} returned.'
            )
        return next(iter(handles.values())).index

    def find_all(self, references: object) -> list[int]:
        """The positions of one part or of several."""
        if isinstance(references, str) or not isinstance(references, Iterable):
            return [self.find(references)]
        return list(dict.fromkeys(map(self.find, references)))
