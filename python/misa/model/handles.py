"""How a builder's user refers to its parts: by what an `add_` method returned, or by name."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any, Generic, Literal, TypeVar

from misa.model.errors import InputError, unknown_name
from misa.model.limits import MAX_UNITS
from misa.model.master_data import unit_names

# The words of the builder's methods, as in `add_product`.
HandleKind = Literal["shop", "machine", "resource", "product", "job", "operation"]

_Item = TypeVar("_Item")

_SURROGATE = re.compile(r"[\ud800-\udfff]")


@dataclass(frozen=True, eq=False, slots=True)
class Handle:
    """A part of one model. `index` is its position in the built instance, or its first unit's."""

    kind: HandleKind
    name: str
    index: int = field(repr=False)


Reference = Handle | str
References = Reference | Iterable[Reference]


def name_text(name: object, what: str) -> str:
    """Whole numbers pass as names, since order and machine numbers often come as such."""
    if isinstance(name, str | Integral) and str(name).strip():
        if _SURROGATE.search(str(name)):
            raise InputError(f"{what} holds half a character, which no file could: {name!r}")
        return str(name)
    raise InputError(f"{what} must be text that is not empty, not {name!r}")


def listed(references: object) -> Iterable[Any]:
    """One reference or several, as several."""
    if isinstance(references, str) or not isinstance(references, Iterable):
        return [references]
    return references


def unit_count(count: object, what: str) -> int:
    if isinstance(count, Real) and not isinstance(count, bool) and count in range(1, MAX_UNITS + 1):
        return round(float(count))
    raise InputError(f"{what} must be a whole number from 1 to {MAX_UNITS:,}, not {count!r}")


class Register(Generic[_Item]):
    """The parts of one kind, in the order added. A name is unique within its scope.

    A group is several like units, each a part of its own, that one name stands for.
    """

    def __init__(self, kind: HandleKind) -> None:
        self.items: list[_Item] = []
        self._kind = kind
        self._handles: list[Handle] = []
        self._named: dict[str, dict[int, Handle]] = {}
        self._groups: dict[str, tuple[Handle, range]] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._named or name in self._groups

    def names(self) -> list[str]:
        return [*self._groups, *self._named]

    def new_name(self, name: object, scope: int = 0) -> str:
        """The name if it is free, or a free one such as M3 in place of None."""
        if name is None:
            number = len(self.items) + 1
            while (text := f"{self._kind[0].upper()}{number}") in self:
                number += 1
            return text
        text = name_text(name, f"the name of each {self._kind}")
        if scope in self._named.get(text, ()) or text in self._groups:
            raise InputError(f'duplicate {self._kind} name "{text}"', code="duplicate-name")
        return text

    def add(self, name: str, item: _Item, scope: int = 0) -> Handle:
        handle = Handle(self._kind, name, len(self.items))
        self.items.append(item)
        self._handles.append(handle)
        self._named.setdefault(name, {})[scope] = handle
        return handle

    def add_units(self, name: str, count: int, make: Callable[[str], _Item]) -> Handle:
        """`make` gives the item for the name of each unit."""
        if count == 1:
            return self.add(name, make(name))
        first = len(self.items)
        for unit in list(map(self.new_name, unit_names(name, count))):
            self.add(unit, make(unit))
        handle = Handle(self._kind, name, first)
        self._groups[name] = handle, range(first, first + count)
        return handle

    def find(self, reference: object, scope: int | None = None) -> int:
        """A name is looked for in `scope` first, and else must be the only one of its kind."""
        if self._groups and (units := self._group(reference)):
            raise InputError(
                f"this needs one {self._kind}, not {len(units)} alike. "
                f'Name one of them, such as "{self._handles[units[0]].name}".'
            )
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
            raise unknown_name(self._kind, name, self.names())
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
        return list(dict.fromkeys(unit for one in listed(references) for unit in self.units(one)))

    def units(self, reference: object) -> Sequence[int]:
        """The positions of a group's units, or the one of a single part."""
        return (self._groups and self._group(reference)) or (self.find(reference),)

    def _group(self, reference: object) -> range:
        name = reference.name if isinstance(reference, Handle) else str(reference)
        handle, units = self._groups.get(name, (None, range(0)))
        return range(0) if isinstance(reference, Handle) and reference is not handle else units
