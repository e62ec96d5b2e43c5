"""A survey of each sheet of an .ods file."""

from collections.abc import Iterable
from itertools import product
from xml.parsers import expat

from misa.io.tables.survey import Place, Survey
from misa.io.tables.workbook_archive import WorkbookArchive, damaged


def ods_surveys(archive: WorkbookArchive) -> dict[str, Survey]:
    """Refuses the file if any sheet is too large, as all sheets are loaded at once."""
    scan = _Scan(archive.source)
    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = scan.element
    try:
        parser.Parse(archive.read("content.xml"), True)
    except expat.ExpatError as error:
        raise damaged(archive.source, error) from None
    for name, survey in scan.surveys.items():
        survey.require_small(f"{archive.source}, sheet {name}")
    return scan.surveys


class _Scan:
    """Follows the elements of rows and cells, each of which may be repeated many times."""

    def __init__(self, source: str) -> None:
        self.surveys: dict[str, Survey] = {}
        self._source = source
        self._survey = Survey()
        self._rows = self._columns = range(0)

    def element(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._survey = self.surveys.setdefault(attributes.get("table:name", ""), Survey())
            self._rows = range(0)
        elif tag == "table:table-row":
            self._rows = self._following(self._rows, attributes.get("table:number-rows-repeated"))
            self._columns = range(0)
            if attributes.get("table:visibility") in ("collapse", "filter"):
                self._survey.hidden.append(self._rows)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            repeats = attributes.get("table:number-columns-repeated")
            self._columns = self._following(self._columns, repeats)
            self._cell(attributes)

    def _cell(self, attributes: dict[str, str]) -> None:
        survey = self._survey
        stored = [key for key in attributes if key.startswith("office:") and key.endswith("value")]
        kind, formula = attributes.get("office:value-type"), "table:formula" in attributes
        if not (kind or stored or formula):
            return
        survey.rows = max(survey.rows, self._rows.stop)
        survey.columns = max(survey.columns, self._columns.stop)
        # The library takes an error that is stored with the value 0 for that number.
        if attributes.get("calcext:value-type") == "error":
            survey.errors += self._places()
        elif formula and not stored and kind != "string":
            survey.uncalculated += self._places()
        elif "office:time-value" in attributes:
            survey.times.add(attributes["office:time-value"])
        if (height := self._count(attributes.get("table:number-rows-spanned"))) > 1:
            survey.merged += (((r, c), (r + height - 1, c)) for r, c in self._places())

    def _places(self) -> Iterable[Place]:
        """Where the cell is repeated. None in a sheet that will be refused for its size."""
        return product(self._rows, self._columns) if self._survey.is_small else ()

    def _following(self, last: range, repeats: str | None) -> range:
        return range(last.stop, last.stop + self._count(repeats))

    def _count(self, text: str | None) -> int:
        try:
            return int(text or 1)
        except ValueError as error:
            raise damaged(self._source, error) from None
