"""Until `Reading` calls `read`."""

from misa.io.formats.json_instance.far_dates import notes_on_dates
from misa.io.formats.json_instance.reading import decode
from misa.io.formats.json_instance.writing import encode
from misa.model.instance import Instance
from misa.model.issues import log_notes

__all__ = ["decode", "encode", "warn_of_dates"]


def warn_of_dates(instance: Instance, text: str, source: str) -> None:
    log_notes(notes_on_dates(instance, text, source))
