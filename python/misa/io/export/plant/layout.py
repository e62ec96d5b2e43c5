"""TEMPORARY: moved to misa.io.export.titles."""

from misa.io.export.titles import TABLES

__all__ = ["TABLES"]
