"""The base class of the model's immutable records."""

from typing import Any, Self

import msgspec


class Record(msgspec.Struct, frozen=True, omit_defaults=True, forbid_unknown_fields=True):
    """A value that is quick to make, compare and hash.

    A plant's file stores it by the names of its fields, and leaves out those at their default. So
    a new field with a default is stored with no further code, but a renamed one needs a migration.
    """

    def replace(self, **changes: Any) -> Self:
        """A copy with other values in some fields."""
        return msgspec.structs.replace(self, **changes)
