"""Values as the JSON in a plant's file. What cannot be read back is damage."""

import zlib
from fractions import Fraction
from functools import cache
from numbers import Integral
from typing import Any

import msgspec


class DamageError(Exception):
    """The file holds something that MISA cannot have written."""


def encoded(value: object) -> str:
    return msgspec.json.encode(value, enc_hook=_plain_number).decode()


def decoded(text: str | bytes | msgspec.Raw, type: Any) -> Any:
    if not isinstance(text, str | bytes | msgspec.Raw):
        raise DamageError(f"{text!r} is not JSON")
    try:
        return _decoder(type).decode(text)
    except (msgspec.DecodeError, UnicodeDecodeError) as error:
        raise DamageError(str(error)) from None


def packed(value: object) -> bytes:
    """Compressed, so that the names of fields take little room."""
    return zlib.compress(encoded(value).encode())


def unpacked(pack: bytes, type: Any) -> Any:
    return decoded(decompressed(pack), type)


def decompressed(pack: bytes) -> bytes:
    try:
        return zlib.decompress(pack)
    except (zlib.error, TypeError) as error:
        raise DamageError(str(error)) from None


@cache
def _decoder(type: Any) -> "msgspec.json.Decoder[Any]":
    return msgspec.json.Decoder(type, dec_hook=_fraction)


def _fraction(_: type, ratio: Any) -> Fraction:
    numerator, denominator = ratio
    if not denominator:
        raise ValueError("a fraction has no denominator")
    return Fraction(numerator, denominator)


def _plain_number(value: Any) -> object:
    """Of a fraction, or of one of NumPy's numbers."""
    if isinstance(value, Fraction):
        return value.as_integer_ratio()
    return int(value) if isinstance(value, Integral) else float(value)
