"""Stop-gap: import from `column_cache`."""

from misa.io.tables.column_cache import remembered

__all__ = ["remembered"]
