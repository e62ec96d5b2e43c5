"""Telling the text formats apart by their content."""

from collections.abc import Sequence
from dataclasses import replace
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
from misa.io.formats.text.numbered import NumberRow
from misa.model.instance import Instance
from misa.model.issues import Answer, Issue

# How many rows decide which format a damaged file was meant to have.
ROWS_TO_JUDGE = 200


class _NumberedFormat(Protocol):
    TITLE: str

    def fits(self, header: NumberRow, row: NumberRow) -> bool: ...
    def parse(self, header: NumberRow, body: Sequence[NumberRow]) -> Instance: ...


_NUMBERED: dict[str, _NumberedFormat] = {
    "fjsp": flexible_job_shop,
    "graph": graph_job_shop,
    "jobshop": job_shop,
}


def read(text: str, source: str, format: str | None = None) -> tuple[Instance, list[Issue]]:
    """The instance, and the notes on it. `source` names the text in messages."""
    with reading(source):
        if format == "g" or (format is None and g_format.resembles(text)):
            return g_format.parse(text), []
        rows = numbered.rows(text)
        if not rows:
            if (first := next(content_lines(text), None)) is None:
                raise LineError(1, "the file is empty, but for comments")
            raise LineError(
                first[0],
                "this is not an instance in a known format: G, job shop, flexible job shop (with "
                "or without a precedence graph or workers), JSON, a workbook, a CSV file, or a "
                "folder of CSV files.",
                "unknown-format",
                Answer("If it is a table", "format", "tables"),
            )
        header, *body = rows
        if format == "workers":
            return worker_job_shop.parse(header, body), []
        if format:
            return _NUMBERED[format].parse(header, body), []
        # The header cannot tell, as a plain flexible job shop may have a third number too. So
        # workers are assumed only where no other format can read the rows.
        try:
            instance = _only_reading(header, body)
        except LineError:
            if not _suggests_workers(header, body):
                raise
            try:
                return worker_job_shop.parse(header, body), []
            except LineError as error:
                raise _misread(error, worker_job_shop) from None
    if not _reads_with_workers(header, body):
        return instance, []
    message = f"read without workers, though it also fits the format of a {worker_job_shop.TITLE}"
    answer = Answer("For that", "format", "workers")
    return instance, [Issue("unclear-format", message, source, "format", (answer,))]


def _reads_with_workers(header: NumberRow, body: Sequence[NumberRow]) -> bool:
    try:
        worker_job_shop.parse(header, body)
    except LineError:
        return False
    return True


def _suggests_workers(header: NumberRow, body: Sequence[NumberRow]) -> bool:
    """A damaged file of another format must not pass for a sound one with workers."""
    sample = body[:ROWS_TO_JUDGE]
    others = max(_fit(format, header, sample) for format in _NUMBERED.values())
    own = _fit(worker_job_shop, header, sample)
    if own > others:
        return True
    # Where jobs run over several lines, the shape of a row says little.
    return (own == others or 2 * others < len(sample)) and _reads_with_workers(header, body)


def _fit(format: _NumberedFormat, header: NumberRow, sample: Sequence[NumberRow]) -> int:
    return sum(format.fits(header, row) for row in sample)


def _misread(error: LineError, format: _NumberedFormat) -> LineError:
    answer = Answer(f"It was read as a {format.TITLE}. If it is in another format", "format")
    return LineError(error.line, replace(error.issue, answers=(answer,)))


def _only_reading(header: NumberRow, body: Sequence[NumberRow]) -> Instance:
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
        raise _misread(errors[likeliest], _NUMBERED[likeliest])
    best = max(fit[name] for name in instances)
    readings = [name for name in instances if fit[name] == best]
    if len(readings) > 1:
        titles = " or as a ".join(_NUMBERED[name].TITLE for name in readings)
        answers = (Answer(f"For a {_NUMBERED[name].TITLE}", "format", name) for name in readings)
        cause = f"the file can be read as a {titles}"
        raise LineError(header.line, cause, "unclear-format", *answers)
    if readings == ["jobshop"]:
        job_shop.refuse_short_end(header, body)
    return instances[readings[0]]
