"""The settings of a plant, each with the other words by which people know it."""

from misa.io.tables.header import Columns
from misa.io.tables.settings_sheet import COMMON_SETTINGS

_STARTS = ("start", "plan start", "planning start", "horizon start", "schedule start")

SETTINGS: Columns = {
    "start": [f"{word} {ending}" for ending in ("", "date", "time", "at") for word in _STARTS],
    "time zone": ["tz", "zone"],
    "time unit": ["unit", "units", "time units", "duration unit", "durations"],
    "tick": ["tick length", "resolution", "time step"],
    "rounding": ["round"],
    "due date means": ["due dates mean"],
    "objective": ["goal"],
    "timing": [],
    "carry": ["carry columns", "carried columns"],
    "same step number": ["same step", "same step numbers"],
    "rows without steps": [],
    "several due dates": [],
    "repeated bookings": [],
    "working days": ["business days"],
    "stored dates": [],
    "far dates": [],
    "several versions": [],
    "listed twice": [],
    "repeated lines": [],
    "repeated steps": [],
    "repeated orders": [],
    "open before done": [],
    "phantom steps": [],
    "unlisted orders": [],
    "repeated stock": [],
    "parts for later steps": [],
    "progress of repeated parts": [],
    "time on another machine": [],
    "two spellings": [],
    "machine lists": [],
    "buffer": ["due date buffer", "buffer time"],
    **COMMON_SETTINGS,
}
