"""TEMPORARY: moved to misa.io.export.settings."""

from misa.io.export.settings import timezone_named

__all__ = ["timezone_named"]
