"""What the XML of a sheet tells and python-calamine does not.

That library allocates a sheet's whole rectangle before it gives the size. It knows no hidden rows
and no display formats, and gives an empty cell for a formula that has no stored value.
"""

from dataclasses import dataclass, field

from misa.io.limits import MAX_CELLS
from misa.model.errors import InputError

# A row and a column, from 0.
Place = tuple[int, int]


@dataclass
class Survey:
    """`rows` and `columns` span all filled cells. `hidden` has rows, hidden by hand or by filter.

    Only an .ods file fills the rest: `errors`, `merged` with first and last cells, and `times` with
    the texts in which its times are stored.
    """

    rows: int = 0
    columns: int = 0
    uncalculated: list[Place] = field(default_factory=list)
    hidden: list[range] = field(default_factory=list)
    errors: list[Place] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    times: set[str] = field(default_factory=set)

    @property
    def is_small(self) -> bool:
        return self.rows * self.columns <= MAX_CELLS

    def require_small(self, source: str) -> None:
        if not self.is_small:
            raise InputError(
                f"{self.rows:,} rows by {self.columns:,} columns are past the limit of "
                f"{MAX_CELLS:,} cells. Delete any stray cell far from the table.",
                code="past-limit",
                location=source,
            )
