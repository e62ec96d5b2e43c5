"""A plant as a planner's tables: one workbook, one CSV file, or a folder of them."""

import os

from misa.io.export.plant.export_map import NO_MAP, ExportMap
from misa.io.export.sheets.files import Export, open_export, save_sheets
from misa.io.export.sheets.reading import instance_from
from misa.io.export.sheets.unread import unread_sheets
from misa.model.instance import Instance


def read_plant(path: str | os.PathLike[str], map: ExportMap = NO_MAP) -> Instance:
    """Raises one `InputError` with all the mistakes in the tables."""
    return plant_of(open_export(path, map))


def plant_of(export: Export) -> Instance:
    export.require_tables()
    sheets, unread = export.sheets(), unread_sheets(export)
    return instance_from(sheets, export.source, export.mistakes, map=export.map, unread=unread)


def write_plant(instance: Instance, path: str | os.PathLike[str], *, bom: bool = False) -> None:
    """Writes an .xlsx file or a folder. Refuses an instance that would not read back the same."""
    from misa.io.export.sheets.writing import sheets_from

    save_sheets(sheets_from(instance, str(path)), path, bom=bom)
