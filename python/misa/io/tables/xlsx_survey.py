"""A survey of each sheet of an .xlsx file.

A sheet is searched with regular expressions, as parsing its XML takes several times as long.
"""

import posixpath
import re
from collections.abc import Iterator

from misa.io.limits import MAX_CELLS
from misa.io.tables.survey import Place, Survey
from misa.io.tables.workbook_archive import WorkbookArchive, damaged

_FILLED = re.compile(rb"<(?:\w+:)?c\s(?:[^<>]*?\s)?r=[\"']([A-Za-z]{1,7})(\d{1,12})[^<>]*(?<!/)>")
_FORMULA_CELL = re.compile(
    rb"<(?:\w+:)?c\s(?P<attributes>[^<>]*+)(?<!/)>\s*+<(?:\w+:)?f\b[^<>]*+>(?:[^<]*+</(?:\w+:)?f>)?"
    rb"\s*+(?:<(?:\w+:)?(?P<tag>v|is)\b[^<>]*+>(?P<value>[^<]*+))?"
)
_SHEET_DATA = re.compile(rb"<((?:\w+:)?)sheetData\b")
_HIDDEN_ROW = re.compile(
    rb"<(?:\w+:)?row(?=[^<>]*?\shidden=[\"'](?:1|true))[^<>]*?\sr=[\"']([1-9]\d{0,11})"
)
# Rows and columns within the limit on cells, each with a search for a reference outside them.
_USUAL_EXTENTS = {
    extent: re.compile(rb"r=(?!\"%s\")(?<=\sr=)" % inside)
    for extent, inside in {
        (699_999, 26): rb"[A-Z]?+(?:\d{1,5}+|[1-6]\d{5})",
        (149_999, 130): rb"(?:[A-D][A-Z]|[A-Z]?)(?:\d{1,5}+|1[0-4]\d{4})",
    }.items()
}
_REFERENCE = re.compile(rb"([A-Za-z]{1,7})(\d{1,12})")
# The built-in number format that shows a date with its time.
_DATE_AND_TIME = "22"
_ATTRIBUTE = re.compile(rb"(\w+)=[\"']([^\"']*)")


class XlsxSurveyor:
    def __init__(self, archive: WorkbookArchive) -> None:
        self._archive = archive
        book = archive.xml("xl/workbook.xml")
        links = archive.xml("xl/_rels/workbook.xml.rels")
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        self._members = {
            sheet.get("name"): posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/")
            for sheet in book.iterfind(".//{*}sheet")
            for key, link in sheet.items()
            if key.endswith("}id") and link in targets
        }
        # A library that cannot calculate stores 0, and asks the spreadsheet to do it on opening.
        self._zero_is_placeholder = any(
            options.get("fullCalcOnLoad") in ("1", "true") for options in book.iterfind("{*}calcPr")
        )

    def survey(self, sheet: str) -> Survey:
        xml = self._xml(sheet)
        survey = Survey(*_extent(xml))
        prefix = found[1] if (found := _SHEET_DATA.search(xml)) else b""
        # A formula is the first thing in its cell.
        for at in _occurrences(b"<%sf" % prefix, xml):
            cell = _FORMULA_CELL.match(xml, xml.rfind(b"<", 0, at))
            if cell and not self._has_value(cell) and (place := _place(cell["attributes"])):
                survey.uncalculated.append(place)
        for at in _occurrences(b"hidden=", xml):
            if row := _HIDDEN_ROW.match(xml, xml.rfind(b"<", 0, at)):
                survey.hidden.append(range(int(row[1]) - 1, int(row[1])))
        return survey

    def midnights(self, sheet: str) -> list[Place]:
        """The cells with a whole day that is shown with a time of day."""
        if not (styles := b"|".join(self._timed_styles())):
            return []
        whole_day = re.compile(rb' s="(?:%s)"[^<>]*+><v>\d{5}(?:\.0+)?</v>' % styles)
        xml = self._xml(sheet)
        tags = (xml[xml.rfind(b"<", 0, at.start()) : at.end()] for at in whole_day.finditer(xml))
        return list(filter(None, map(_place, tags)))

    def _xml(self, sheet: str) -> bytes:
        if sheet not in self._members:
            raise damaged(self._archive.source, f"the sheet {sheet} has no content")
        return self._archive.read(self._members[sheet])

    def _has_value(self, cell: re.Match[bytes]) -> bool:
        if cell["value"]:
            return cell["value"] != b"0" or not self._zero_is_placeholder
        is_text = (b"t", b"str") in _ATTRIBUTE.findall(cell["attributes"])
        return cell["tag"] == b"is" or (cell["tag"] == b"v" and is_text)

    def _timed_styles(self) -> list[bytes]:
        if "xl/styles.xml" not in self._archive:
            return []
        styles = self._archive.xml("xl/styles.xml")
        timed = {_DATE_AND_TIME} | {
            shown.get("numFmtId")
            for shown in styles.iterfind("{*}numFmts/{*}numFmt")
            if "h:m" in shown.get("formatCode", "").lower()
        }
        return [
            b"%d" % index
            for index, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if style.get("numFmtId") in timed
        ]


def _extent(xml: bytes) -> tuple[int, int]:
    """Rows and columns that span all filled cells. They are exact only where they are many."""
    for (rows, columns), outside in _USUAL_EXTENTS.items():
        if rows * columns <= MAX_CELLS and not outside.search(xml):
            return rows, columns
    letters, rows = set(), 0
    for found in _FILLED.finditer(xml):
        letters.add(found[1])
        rows = max(rows, int(found[2]))
    return rows, max(map(_column_number, letters), default=0)


def _occurrences(mark: bytes, xml: bytes) -> Iterator[int]:
    at = -1
    while (at := xml.find(mark, at + 1)) >= 0:
        yield at


def _place(tag: bytes) -> Place | None:
    found = _REFERENCE.fullmatch(dict(_ATTRIBUTE.findall(tag)).get(b"r", b""))
    return (int(found[2]) - 1, _column_number(found[1]) - 1) if found and int(found[2]) else None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))
