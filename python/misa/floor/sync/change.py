"""What a sync changes in a plant, and how that is put into words."""

from collections.abc import Iterable
from enum import StrEnum
from typing import NamedTuple

from misa.model.wording import listed


class ChangeKind(StrEnum):
    """Each value is the text that answers show."""

    CONFLICT = "changed on both sides"
    NEW_ORDER = "new order"
    SEQUENCE_CHANGED = "sequence changed"
    MATERIAL_THERE_FROM = "material there from"
    RUNNING = "running"
    NEW_STEP = "new step"
    LEAD_TIME = "lead time"
    PROGRESS = "progress"
    PIECES_TO_MAKE = "pieces to make"
    ROUTING_CHANGED = "routing changed"
    QUANTITY_OR_ROUTING_CHANGED = "quantity or routing changed"
    DONE = "done"
    STEP_DROPPED = "step dropped"
    OPEN_AGAIN = "open again"
    QUANTITY = "quantity"
    DUE_DATE = "due date"
    ARRIVAL = "arrival"
    WEIGHT = "weight"
    OUTPUT_SHOP = "output shop"
    CARRIED_TEXTS = "carried texts"
    WAITS_FOR_ORDERS = "waits for orders"
    ON_HOLD = "on hold"
    SHORT_OF_PARTS = "short of parts"
    NO_LONGER_WITHHELD = "no longer held or short"
    PINNED = "pinned"
    UNPINNED = "no longer pinned"
    UNCONFIRMED = "presumed, but not in the file"
    ORDER_DONE = "order done"
    ORDER_CLOSED = "order closed"
    ORDER_CANCELLED = "order cancelled"
    ORDER_IN_STOCK = "order in stock"
    ORDER_BUILT_IN = "order built in"
    ORDER_LACKING = "order closed, as the file lacks it"
    ORDER_MISSING = "order missing"
    NEW_MAP = "new map"
    NEW_SHOP = "new shop"
    OBJECTIVE = "objective"
    TRANSPORT = "transport"
    SETUPS_CHANGED = "setups changed"
    WORK_CENTRE = "work centre"
    EFFICIENCY = "efficiency"
    LOAD_CAPACITY = "load capacity"
    SPREAD = "spread"
    ACTUALS = "actuals"
    NOW_IN_ANOTHER_SHOP = "now in another shop"
    STARTING_FAMILY_CHANGED = "starting family changed"
    SKILLS_CHANGED = "skills changed"
    SHIFTS_CHANGED = "shifts changed"
    NEW_EXTRA_SHIFT = "new extra shift"
    EXTRA_SHIFT_DROPPED = "extra shift dropped"
    NEW_DOWNTIME = "new downtime"
    DOWNTIME_DROPPED = "downtime dropped"
    NEW_MACHINE = "new machine"
    MACHINE_BACK = "machine back"
    MACHINE_RENUMBERED = "machine renumbered"
    MACHINE_REMOVED = "machine removed"
    NEW_VENDOR = "new vendor"
    VENDOR_BACK = "vendor back"
    VENDOR_RENUMBERED = "vendor renumbered"
    NEW_OPERATOR = "new operator"
    OPERATOR_BACK = "operator back"
    OPERATOR_RENUMBERED = "operator renumbered"
    OPERATOR_REMOVED = "operator removed"
    NEW_TOOL = "new tool"
    TOOL_BACK = "tool back"
    TOOL_RENUMBERED = "tool renumbered"
    TOOL_REMOVED = "tool removed"

    __repr__ = str.__repr__


class Change(NamedTuple):
    """Such as ("due date", "SO-7", "2027-03-15 to 2027-03-04"), or ("new machine", "Saw 2", "")."""

    what: ChangeKind
    name: str
    detail: str = ""


def in_words(changes: Iterable[Change]) -> list[str]:
    """A line for each kind of change, which names the first few."""
    kinds: dict[ChangeKind, dict[str, list[str]]] = {}
    for what, name, detail in changes:
        kinds.setdefault(what, {}).setdefault(detail, []).append(name)
    lines = []
    for what, details in kinds.items():
        groups = [
            f"{listed(names)} ({detail})" if detail else listed(names)
            for detail, names in details.items()
        ]
        shown, more = groups[:3], sum(map(len, list(details.values())[3:]))
        lines.append(f"{what}: {'; '.join(shown)}" + (f"; and {more:,} more" if more else ""))
    return lines
