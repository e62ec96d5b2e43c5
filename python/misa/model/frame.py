"""One moment of a simulation or a live plant, as a report steps through them."""

from dataclasses import dataclass

from misa.model.schedule import Schedule


@dataclass(frozen=True)
class Frame:
    """The plan after one event. Its instance holds the products that were known by then.

    The windows are [time, time + w1) and [time + w1, time + w1 + w2).
    """

    time: int
    event: str
    w1: int
    w2: int
    schedule: Schedule
