"""TEMPORARY: until floor/simulation.py imports these from their own files."""

from misa.floor.events.arrival import Arrival
from misa.floor.events.event import Event

__all__ = ["Arrival", "Event"]
