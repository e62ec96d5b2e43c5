"""The option `-o` of the commands that write a view of a plant as a workbook."""

from pathlib import Path
from typing import Annotated

from misa.cli.options import option
from misa.cli.output import check_distinct
from misa.cli.overwriting import protect_data
from misa.io.atomic import check_writable
from misa.views.cells import check_suffix

Workbook = Annotated[
    Path | None, option("PATH", "Write it as a workbook (.xlsx).", "--output", "-o")
]


def check_workbook(path: Path | None, database: Path, force: bool) -> None:
    if path is not None:
        check_suffix(path)
        check_distinct(path, database)
        check_writable(path)
        protect_data(path, force)
