"""How a journal knows a run again: by a digest of its instance and its settings.

The instance counts as its JSON, which is a stored format and so stays the same when the classes of
the model change.
"""

import hashlib
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from functools import cached_property
from typing import Any

import msgspec

from misa.batch.first_digests import flat_forms
from misa.io.formats.json_instance.writing import plain_data
from misa.io.instances import Read

# Any other setting counts only where it is in use, so that a new one changes no digest.
_ALWAYS_COUNTED = frozenset(
    """algorithm objective time_limit iterations threads seed settings w1 w2 uncertainty respond
    refine respond_iterations refine_iterations freeze move_cost refiner""".split()  # noqa: SIM905
)


class Digests:
    """Those of the runs on one instance. They are the same in any process."""

    def __init__(self, read: Read) -> None:
        self._read = read

    def of(self, settings: object) -> str:
        """The one under which a run is recorded."""
        return _digest(self._content, _in_use(settings))

    def known(self, settings: object) -> Iterator[str]:
        """Those under which it may be on record: also those of the first two releases."""
        yield self.of(settings)
        for packed, digest in self._first_forms:
            yield _digest(digest, _in_use(settings))
            yield _digest(packed, _in_use(settings))

    @cached_property
    def _content(self) -> str:
        document = plain_data(self._read.instance)
        # What an export says of itself, such as the text of its map, changes no plan.
        document |= {"version": None, "export": None}
        return hashlib.sha256(msgspec.json.encode(document)).hexdigest()

    @cached_property
    def _first_forms(self) -> list[tuple[msgspec.Raw, str]]:
        """Each with its own digest."""
        forms = (
            msgspec.Raw(_packed(form))
            for form in flat_forms(self._read.instance, self._read.families)
        )
        return [(form, _digest(form)) for form in forms]


def _digest(*parts: object) -> str:
    return hashlib.sha256(_packed(parts)).hexdigest()


def _packed(value: object) -> bytes:
    # The hook is for the fractions of transfers.
    return msgspec.msgpack.encode(value, enc_hook=str, order="sorted")


def _in_use(settings: Any) -> dict[str, Any]:
    return {
        field.name: _in_use(value) if is_dataclass(value) else value
        for field in fields(settings)
        if (value := getattr(settings, field.name)) != field.default
        or field.name in _ALWAYS_COUNTED
    }
