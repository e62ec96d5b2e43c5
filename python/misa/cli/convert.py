"""`misa convert`: write an instance in another format."""

from pathlib import Path
from typing import Annotated

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import argument, option
from misa.cli.output import check_distinct, check_instance_output
from misa.cli.printing import say
from misa.cli.source import read_instance
from misa.cli.summary import size_text
from misa.io.instances import write_with_notes

app = options.new_app()


@app.command()
def run(
    source: Annotated[Path, argument("IN", "The instance, in any format.")],
    target: Annotated[
        Path, argument("OUT", "A .json, .xlsx, .txt or .fjs file, or a folder for CSV files.")
    ],
    format: options.Format = None,
    map_file: options.Map = None,
    spread: options.Spread = None,
    to: Annotated[
        str | None, option("F", "OUT's format, where its extension does not tell.")
    ] = None,
    bom: options.Bom = False,
    force: options.Force = False,
) -> None:
    """Write an instance in another format. Refuses where something would be lost."""
    check_distinct(target, source)
    check_instance_output(target, force)
    notes = Notes()
    instance = read_instance(notes, source, False, format, map_file, spread=spread)
    notes.tell(write_with_notes(instance, target, format=to, bom=bom))
    say(f"Wrote {target}: {size_text(instance)}")
