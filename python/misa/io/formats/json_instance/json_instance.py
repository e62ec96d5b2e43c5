"""The JSON instance format, which holds everything that an instance can."""

from misa.io.formats.json_instance.json_reading import decode, warn_of_dates
from misa.io.formats.json_instance.json_writing import encode

__all__ = ["decode", "encode", "warn_of_dates"]
