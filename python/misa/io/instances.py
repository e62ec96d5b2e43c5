"""Instances from and to files, in whichever format."""

import gc
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from misa.io.atomic import replacing
from misa.io.decoding import read_text
from misa.io.formats.text import g_format, text_formats
from misa.model.errors import InputError, unknown_name
from misa.model.instance import Instance
from misa.model.issues import Issue, log_notes
from misa.model.master_data import MasterData
from misa.model.spread import spread_of
from misa.model.withheld_orders import without_listed

if TYPE_CHECKING:
    from misa.io.export.maps.export_map import ExportMap
    from misa.io.export.notes import Unread

MapSource = str | os.PathLike[str] | Mapping[str, Any]

FORMATS = ("g", "fjsp", "graph", "jobshop", "workers", "json", "tables")

# The formats that an extension may stand for when writing. No extension means a folder of CSVs.
_BY_SUFFIX = {
    ".json": ("json",),
    ".xlsx": ("tables",),
    "": ("tables",),
    ".txt": ("g", "fjsp", "graph", "workers"),
    ".fjs": ("fjsp", "workers"),
}
# How a zip archive (.xlsx, .ods) and a compound document (.xls) begin.
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_SHOWN_BY_INSPECT = ("missing-table", "missing-column", "unknown-title")
# A wrong encoding or a column that is not read often explains the mistakes.
_NOTES_FOLLOW = Issue("notes", "notes on the file, which may explain this:")
_SAMPLE = 1 << 16
# A title may stand in brackets, as in [Order No].
_JSON_START = re.compile(r"\s*(\{|\[\s*([^\w\s]|\d|$))")
_NUMBERS_ALONE = re.compile(r"(?<![^\r\n])[ \t]*\d[\d \t.]*(?![^\r\n#])")


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    map: MapSource | None = None,
    now: datetime | None = None,
) -> Instance:
    """Reads an instance from a file or a folder of CSV files, telling the format by its content.

    `format` overrides the guess: "g", "fjsp", "graph", "jobshop", "workers", "json" or "tables".
    `map` says how to read an export's tables: the path of a TOML file, a dict of the same shape,
    or the name of a map that comes with MISA. `now` is the present, for tables that state no start.
    Raises `InputError`, with the file, the line or cell, and the cause.
    """
    return Reading.of(format, map)._replace(now=now).instance(path)


class Read(NamedTuple):
    """An instance, with what its reader has to say of the file.

    `families` has, for each machine of a plant's tables, the setup families of all its routings.
    A batch needs them to recognise an input in a journal that has its setups spelled out.
    `questions` are those about the orders that a sync leaves as they were.
    """

    instance: Instance
    notes: tuple[Issue, ...] = ()
    unread: "tuple[Unread, ...]" = ()
    families: tuple[tuple[str, ...], ...] = ()
    questions: tuple[Issue, ...] = ()


class Reading(NamedTuple):
    """How to read instances. The map is read once, and travels to workers with the files.

    `now`, `replay` and `plant` are as in `ExportMap`. A `spread` replaces that of each instance.
    """

    format: str | None = None
    map: "ExportMap | None" = None
    now: datetime | None = None
    replay: bool = False
    plant: MasterData | None = None
    spread: float | None = None

    @classmethod
    def of(cls, format: str | None, map: MapSource | None, spread: str | None = None) -> "Reading":
        format, share = _format(format), None if spread is None else spread_of(spread)
        if map is None:
            return cls(format, spread=share)
        if format not in (None, "tables"):
            raise _needless_map(f'does not go with the format "{format}"')
        from misa.io.export.maps.map_file import read_map

        return cls(format, read_map(map), spread=share)

    def read(self, path: str | os.PathLike[str]) -> Read:
        """Logs nothing. If it fails, the error's issues end with the notes so far."""
        with _collector_paused():
            path = path_of(path)
            if self.format == "tables" or (
                self.format is None and holds_tables(path, self.map is not None)
            ):
                return self._read_tables(path)
            if self.map is not None:
                cause = "this is an instance in another format. Leave the map out."
                raise _needless_map(cause, str(path))
            text = read_text(path)
            if self.format == "json" or (self.format is None and text.lstrip()[:1] in ("{", "[")):
                from misa.io.formats import json_instance

                instance, notes = json_instance.read(text, str(path), self.plant)
            else:
                instance, notes = text_formats.read(text, str(path), self.format)
            return Read(instance._with_spread(self.spread), tuple(notes))

    def instance(self, path: str | os.PathLike[str]) -> Instance:
        """Logs the notes."""
        try:
            found = self.read(path)
        except InputError as error:
            if _NOTES_FOLLOW not in error.issues:
                raise
            at = error.issues.index(_NOTES_FOLLOW)
            log_notes(error.issues[at + 1 :])
            raise InputError(*error.issues[:at]) from None
        log_notes(found.notes)
        return found.instance

    def _read_tables(self, path: Path) -> Read:
        from misa.io.export.maps.export_map import NO_MAP
        from misa.io.export.notes import Remarks
        from misa.io.export.reading import read_export
        from misa.io.export.sheets.sheet_matching import open_export

        remarks, chosen = Remarks(), self.map or NO_MAP
        chosen = replace(chosen, now=self.now or chosen.now, replay=self.replay, plant=self.plant)
        try:
            instance = read_export(open_export(path, chosen), remarks)
        except InputError as error:
            # Beside a question, the notes would mostly repeat it.
            has_notes = remarks.notes and not any(issue.is_question for issue in error.issues)
            notes = [_NOTES_FOLLOW, *remarks.notes] if has_notes else []
            raise InputError(*map(_with_advice, error.issues), *notes) from None
        instance = instance._with_spread(self.spread)
        notes, unread, families = remarks.notes, remarks.unread, remarks.families
        return Read(
            instance, tuple(notes), tuple(unread), tuple(families), tuple(remarks.questions)
        )


def _needless_map(cause: str, location: str = "") -> InputError:
    message = f"a map is for tables, and {cause}"
    return InputError(message, code="needless-map", location=location, field="map")


def _with_advice(issue: Issue) -> Issue:
    if issue.code not in _SHOWN_BY_INSPECT:
        return issue
    advice = "`misa inspect` shows how the export is read, and starts a map."
    return replace(issue, message=f"{issue.message} {advice}")


AS_FOUND = Reading()


def write(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    bom: bool = False,
) -> None:
    """Writes an instance in the format that the extension names, or in `format`.

    The extensions are .json, .xlsx, .txt, .fjs, and none for a folder of CSV files. Raises
    `InputError`, and writes nothing, if the format cannot hold all of the instance. `bom` starts
    each CSV file with a byte-order mark, by which Excel knows it for UTF-8.

    A text format has no spreads, and only JSON has what was learnt from past steps. These are left
    out, with a note in the log.
    """
    log_notes(write_with_notes(instance, path, format=format, bom=bom))


def write_with_notes(
    instance: Instance,
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    bom: bool = False,
) -> list[Issue]:
    """As `write`, but it returns its notes and logs nothing."""
    if not isinstance(instance, Instance):
        raise InputError(f"write needs an Instance and then a path, not {instance!r}")
    instance = without_listed(instance)
    path, format = path_of(path), _format(format)
    suffix = "" if os.path.isdir(path) else path.suffix.lower()
    formats = (format,) if format else _BY_SUFFIX.get(suffix)
    if formats is None:
        raise InputError(
            f'an instance cannot be written as "{suffix}". '
            "Use .json, .xlsx, .txt, .fjs, or no extension for a folder of CSV files.",
            code="unknown-format",
            location=str(path),
        )
    if formats == ("tables",):
        from misa.io.export.writing.instance_sheets import sheets_from
        from misa.io.export.writing.table_files import save_sheets

        save_sheets(sheets_from(instance, str(path)), path, bom=bom)
        if not any(machine.ratios for machine in instance.plant.machines):
            return []
        return [_left_out("what was learnt from past steps is left out", path)]
    from misa.io.formats import json_instance
    from misa.io.formats.text import text_writing

    with _collector_paused():
        if formats == ("json",):
            data = json_instance.encode(instance)
        else:
            data = text_writing.encode(instance, str(path), formats)
    with replacing(path) as file:
        file.write(data)
    if formats == ("json",) or not instance._strays:
        return []
    return [_left_out("the spread is left out, as times in this format are exact", path)]


def _left_out(cause: str, path: Path) -> Issue:
    return Issue("left-out", f"{cause}. A .json file keeps it.", str(path), "spread")


def path_of(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise InputError(f"expected the path of a file, not {path!r}")
    return Path(path)


def _format(name: str | None) -> str | None:
    if name is None:
        return None
    if (format := str(name).lower()) not in FORMATS:
        advice = f"The choices: {', '.join(FORMATS)}."
        raise unknown_name("format", name, FORMATS, "format", advice=advice)
    return format


def holds_tables(path: Path, mapped: bool) -> bool:
    if os.path.isdir(path) or path.suffix.lower() in _TABLE_SUFFIXES:
        return True
    # A pipe can be read only once, and a file that cannot be read is reported by its reader.
    if not os.path.isfile(path):
        return mapped
    try:
        with path.open("rb") as file:
            start = file.read(_SAMPLE)
    except OSError:
        return mapped
    if start.startswith(_WORKBOOK_SIGNATURES):
        return True
    # Only ASCII decides, and without its zeros UTF-16 has the same.
    sample = start.replace(b"\0", b"").lstrip(b"\xff\xfe").decode("utf-8-sig", "replace")
    if _JSON_START.match(sample) or g_format.resembles(sample):
        return False
    if _NUMBERS_ALONE.search(sample) and _is_numbered(path, sample, mapped):
        return False
    return mapped or _resembles_table(sample, path)


def _is_numbered(path: Path, sample: str, mapped: bool) -> bool:
    """Rows of numbers under a title may be a job shop, or a table with tabs between its cells."""
    if not mapped and not _resembles_table(sample, path):
        return True
    try:
        text_formats.read(read_text(path), str(path))
    except InputError:
        return False
    return True


def _resembles_table(sample: str, path: Path) -> bool:
    if not re.search(r"[^\W\d]\W{0,3}[,;\t|]|\ufffd", sample):
        return False
    from misa.io.export.sheets.csv_detection import resembles_table

    return resembles_table(sample, path)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """An instance is many small objects with no cycles, which the collector would scan in vain."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
