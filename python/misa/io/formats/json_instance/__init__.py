"""The JSON instance format, which holds everything that an instance can."""

from misa.io.formats.json_instance.reading import decode, read
from misa.io.formats.json_instance.writing import encode

__all__ = ["decode", "encode", "read"]
