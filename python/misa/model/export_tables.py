"""The tables of an export, in the form in which a live plant keeps them."""

from datetime import datetime

from misa.model.record import Record


class ExportTables(Record, frozen=True):
    """`sheets` has each table's cells, packed, and `names` the name of its sheet or file.

    `map` is the text of their map, and `start` the moment that their times count from.
    `gist` is a digest of what they say about items, whatever the sequence of their rows.
    """

    sheets: dict[str, bytes]
    names: dict[str, str]
    map: str
    start: datetime | None
    gist: str
