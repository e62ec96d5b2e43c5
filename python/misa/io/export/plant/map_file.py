"""TEMPORARY: moved to misa.io.export.maps.map_file."""

from misa.io.export.maps.map_file import SHIPPED, map_from_text

__all__ = ["SHIPPED", "map_from_text"]
