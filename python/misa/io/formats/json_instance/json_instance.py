"""Until the store imports this package itself."""

from misa.io.formats.json_instance.reading import decode

__all__ = ["decode"]
