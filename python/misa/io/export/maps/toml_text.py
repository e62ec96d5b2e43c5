"""Keys and values as a map's file writes them."""

import re
from collections.abc import Mapping
from datetime import date, time, timedelta
from typing import Any


def toml_key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else toml_text(name)


def toml_text(text: str) -> str:
    escaped = re.sub(r'["\\]', r"\\\g<0>", text)
    return '"' + re.sub(r"[\x00-\x1f\x7f]", lambda found: f"\\u{ord(found[0]):04x}", escaped) + '"'


def toml_pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{toml_key(str(key))} = {toml_value(value)}" for key, value in table.items()]


def toml_value(value: object) -> str:
    if value is None:
        return '""'
    if isinstance(value, Mapping):
        return "{" + ", ".join(toml_pairs(value)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, bool | int | float):
        return str(value).lower()
    if isinstance(value, timedelta):
        return f'"{value.total_seconds():.0f} s"'
    return value.isoformat() if isinstance(value, date | time) else toml_text(str(value))
