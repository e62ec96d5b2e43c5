"""`misa example`: the built-in plant as tables to copy."""

from pathlib import Path
from typing import Annotated

from misa.cli import options
from misa.cli.options import argument
from misa.cli.output import check_instance_output
from misa.example import example_instance, write_example
from misa.io.shell import shell_word

app = options.new_app()


@app.command()
def example(
    out: Annotated[Path, argument("OUT", "An .xlsx file, a folder for CSV files, or .json.")],
    bom: options.Bom = False,
    force: options.Force = False,
) -> None:
    """Write a filled-in workbook to copy: the plant that `misa solve --example` plans."""
    check_instance_output(out, force)
    if out.suffix.lower() == ".json":
        from misa.io.instances import write

        write(example_instance(), out)
    else:
        write_example(out, bom=bom)
    print(f"Wrote {out}. Put in your own data, then run: misa solve {shell_word(str(out))}")
