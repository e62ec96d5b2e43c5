"""Telling the text formats apart by their content."""

import logging
from collections.abc import Sequence
from typing import Protocol

from misa.io.formats.text import (
    flexible_job_shop,
    g_format,
    graph_job_shop,
    job_shop,
    numbered,
    worker_job_shop,
)
from misa.io.formats.text.lines import LineError, content_lines, reading
from misa.io.formats.text.numbered import Row
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.printable import printable

# How many rows decide which format a damaged file was meant to have.
ROWS_TO_JUDGE = 200


class _NumberedFormat(Protocol):
    TITLE: str

    def fits(self, header: Row, row: Row) -> bool: ...
    def parse(self, header: Row, body: Sequence[Row]) -> Instance: ...


_NUMBERED: dict[str, _NumberedFormat] = {
    "fjsp": flexible_job_shop,
    "graph": graph_job_shop,
    "jobshop": job_shop,
}


def parse(text: str, source: str, format: str | None = None) -> Instance:
    with reading(source):
        if format == "g" or (format is None and g_format.resembles(text)):
            return g_format.parse(text, source)
        rows = numbered.rows(text)
        if not rows:
            if (first := next(content_lines(text), None)) is None:
                raise LineError(1, "the file is empty, but for comments")
            raise LineError(
                first[0],
                "this is not an instance in a known format: G, job shop, flexible job shop (with "
                "or without a precedence graph or workers), JSON, a workbook, a CSV file, or a "
                "folder of CSV files. If it is a table, give --format tables.",
            )
        header, *body = rows
        if format == "workers":
            return worker_job_shop.parse(header, body)
        if format:
            return _NUMBERED[format].parse(header, body)
        # The header cannot tell, as a plain flexible job shop may have a third number too. So
        # workers are assumed only where no other format can read the rows.
        try:
            instance = _only_reading(header, body, source)
        except (InputError, LineError):
            if not _suggests_workers(header, body):
                raise
            try:
                return worker_job_shop.parse(header, body)
            except LineError as error:
                raise _misread(source, error, worker_job_shop) from None
        if _reads_with_workers(header, body):
            logging.getLogger("misa").warning(
                "warning: %s: read without workers, though it also fits the format of a %s. "
                "For that, give --format workers.",
                printable(source),
                worker_job_shop.TITLE,
            )
        return instance


def _reads_with_workers(header: Row, body: Sequence[Row]) -> bool:
    try:
        worker_job_shop.parse(header, body)
    except LineError:
        return False
    return True


def _suggests_workers(header: Row, body: Sequence[Row]) -> bool:
    """A damaged file of another format must not pass for a sound one with workers."""
    sample = body[:ROWS_TO_JUDGE]
    others = max(_fit(format, header, sample) for format in _NUMBERED.values())
    own = _fit(worker_job_shop, header, sample)
    if own > others:
        return True
    # Where jobs run over several lines, the shape of a row says little.
    return (own == others or 2 * others < len(sample)) and _reads_with_workers(header, body)


def _fit(format: _NumberedFormat, header: Row, sample: Sequence[Row]) -> int:
    return sum(format.fits(header, row) for row in sample)


def _misread(source: str, error: LineError, format: _NumberedFormat) -> InputError:
    return InputError(f"{source}, {error} (Read as a {format.TITLE}; see --format.)")


def _only_reading(header: Row, body: Sequence[Row], source: str) -> Instance:
    """The instance, if just one format can read the rows. If none can, the likeliest's error."""
    if job_shop.has_tables(body) or job_shop.has_end_marks(body):
        return job_shop.parse(header, body)
    sample = body[:ROWS_TO_JUDGE]
    fit = {name: _fit(format, header, sample) for name, format in _NUMBERED.items()}
    instances, errors = {}, {}
    for name, format in _NUMBERED.items():
        try:
            instances[name] = format.parse(header, body)
        except LineError as error:
            errors[name] = error
    likeliest = max(fit, key=lambda name: (fit[name], name in instances))
    # A damaged file of one format must not pass for a sound one of another.
    if likeliest in errors and (not instances or 2 * fit[likeliest] >= len(sample)):
        raise _misread(source, errors[likeliest], _NUMBERED[likeliest])
    best = max(fit[name] for name in instances)
    readings = [name for name in instances if fit[name] == best]
    if len(readings) > 1:
        titles = " or as a ".join(_NUMBERED[name].TITLE for name in readings)
        options = " or ".join(f"--format {name}" for name in readings)
        raise LineError(header.line, f"the file can be read as a {titles}. Decide with {options}.")
    if readings == ["jobshop"]:
        job_shop.refuse_short_end(header, body)
    return instances[readings[0]]
