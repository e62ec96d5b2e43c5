"""Names as tables use them."""

from misa.model.names import Names, loose

__all__ = ["Names", "loose"]
