"""Stop-gap: import from `derived_table`."""

from misa.io.tables.derived_table import DerivedTable, JoinedRow

Part, Joined = DerivedTable, JoinedRow
