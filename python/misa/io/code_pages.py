"""Stop-gap: go by the code "unknown-encoding" of the issue."""

from misa.io.decoding import REMEDY

__all__ = ["REMEDY"]
