"""The entry that follows reports which were acknowledged before the plan was mended."""

from misa.floor.events.event import Entry


class Repair(Entry, frozen=True, tag="repair"):
    """The plan was shifted for the reports before it, without a search."""
