"""The files that released versions of MISA have stored."""

from pathlib import Path

RELEASED = Path(__file__).parents[1] / "released"
