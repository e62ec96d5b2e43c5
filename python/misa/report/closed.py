"""The closed hours of a machine, as charts draw them."""

from misa.model.calendar import Calendar, Interval, open_intervals
from misa.model.clock import Clock


def closed_intervals(calendar: Calendar, clock: Clock | None, horizon: int) -> list[Interval]:
    """The time within [0, horizon) in which a machine does not work."""
    edges = [0, *(edge for span in open_intervals(calendar, clock, horizon) for edge in span)]
    pairs = zip(edges[::2], [*edges[1::2], horizon], strict=True)
    return [(start, end) for start, end in pairs if start < end]
