"""Stop-gap: import from `ticks`."""

from misa.io.tables.ticks import exact_seconds, parse_duration, parse_moment

__all__ = ["exact_seconds", "parse_duration", "parse_moment"]
