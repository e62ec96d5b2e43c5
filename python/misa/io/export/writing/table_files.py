"""Saves a plant's sheets as a workbook, or as a folder of CSV files."""

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from misa.io.atomic import check_writable, write_each
from misa.io.export.sheets.sheet_matching import TABLE_NAMES, table_files
from misa.io.tables.csv_file import write_csv
from misa.io.tables.sheet import Sheet, keyword
from misa.io.tables.workbook_writer import write_workbook
from misa.model.errors import InputError
from misa.model.issues import log_notes

_OTHER_FORMATS = (".xls", ".xlsm", ".xlsb", ".ods", ".csv", ".tsv", ".txt", ".json")


def save_sheets(
    sheets: Mapping[str, Sheet], path: str | os.PathLike[str], *, bom: bool = False
) -> None:
    """As a workbook if the name ends in .xlsx, else as a folder."""
    target, refusal = Path(path), partial(InputError, location=str(path))
    if target.suffix.lower() == ".xlsx":
        log_notes(write_workbook(list(sheets.values()), path))
        return
    try:
        if target.suffix.lower() in _OTHER_FORMATS and not target.is_dir():
            raise refusal(
                "tables are written as an .xlsx file, or as a folder", code="unknown-format"
            )
        target.mkdir(exist_ok=True)
        ours = {f"{table}.csv" for table in sheets}
        others = [name for name in table_files(target) if name not in ours]
    except OSError as error:
        raise refusal(
            f"cannot be made a folder: {error.strerror}", code="unwritable-file"
        ) from None
    if stale := [name for name in others if keyword(Path(name).stem) in TABLE_NAMES]:
        cause = f"{', '.join(stale)} would be read as part of the new plant."
        raise refusal(f"{cause} Move them away, or choose another folder.", code="file-exists")
    files = {target / f"{table}.csv": sheet.rows for table, sheet in sheets.items()}
    # One table left from the old plant would be read with those of the new.
    for file in files:
        check_writable(file)
    write_each(partial(write_csv, rows, file, bom=bom) for file, rows in files.items())
