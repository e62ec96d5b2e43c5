"""Tables as a workbook that a browser saves."""

import re
from collections.abc import Sequence
from typing import Any

from fastapi import Response

from misa.io.tables.sheet import Sheet
from misa.io.tables.workbook_writer import workbook

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
# The arguments of a route that answers with a workbook.
WORKBOOK: dict[str, Any] = {"response_class": Response, "responses": {200: {"content": {XLSX: {}}}}}
_LONGEST_NAME = 100


def workbook_response(name: str, sheets: Sequence[Sheet]) -> Response:
    """The file's name keeps only what is safe in a header and on any disk."""
    stem = "-".join(re.findall(r"[A-Za-z0-9]+", name))[:_LONGEST_NAME] or "misa"
    content, _ = workbook(sheets, file := f"{stem}.xlsx", may_cut=True)
    return Response(content, 200, {"Content-Disposition": f'attachment; filename="{file}"'}, XLSX)
