"""A plant's answers as plain data, for `--json` and for the server."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from datetime import datetime
from functools import cache
from typing import Any

from misa.floor.events import catalog
from misa.floor.quote import Quote
from misa.floor.status import OrderStatus, Status
from misa.floor.update import Update
from misa.live.history import PastEvent
from misa.model.clock import Clock
from misa.model.issues import Spelling
from misa.views.advice.advice import Advice
from misa.views.lists.work_lists import WorkLists

Document = dict[str, Any]

# The fields that are moments, and so dates where the plant has any. Lengths of time stay ticks.
MOMENTS = {
    *("time", "start", "end", "old_start", "since", "until"),
    *("due", "finish", "asked", "promise", "rushed", "at"),
    *("setup_start", "parts_expected", "old_finish", "latest_start"),
    *("safe", "promised", "likely_finish", "safe_finish", "needed_by", "order_by"),
    "timed_since",
    *(
        one.name
        for kind in catalog.commands().values()
        for one in kind.parameters()
        if one.argument.is_moment
    ),
}


def of_update(update: Update, dry_run: bool, spelling: Spelling) -> Document:
    document = {**vars(update), "dry_run": dry_run}
    document["notes"] = [issue.text(spelling) for issue in document.pop("issues")]
    return document


def of_status(status: Status) -> Document:
    presumed = status.presumed

    def entry(order: OrderStatus) -> Document:
        count = presumed[order.name]
        return {**order._asdict(), "reported": order.done - count, "presumed": count}

    lists = "orders", "presumed_finished"
    entries = {name: list(map(entry, getattr(status, name))) for name in lists}
    return vars(status) | entries | {"forecast": {"orders": status.forecast.orders}}


def of_history(events: Sequence[PastEvent]) -> Document:
    return {"events": events}


def of_quote(quote: Quote) -> Document:
    return vars(quote)


def of_advice(advice: Advice) -> Document:
    return {**vars(advice), "remedies": list(map(vars, advice.remedies))}


def of_lists(lists: WorkLists) -> Document:
    return {"event": lists.event, "time": lists.time, "lists": list(map(asdict, lists.lists))}


def dated(clock: Clock | None, document: Mapping[str, Any]) -> Document:
    """Ready for JSON, with its moments as dates and the length of a tick."""
    date = cache(clock.date) if clock else None

    def plain(value: Any, name: str = "") -> Any:
        if type(value) in (str, int) and not (date and name in MOMENTS):
            return value
        if hasattr(value, "_asdict"):
            value = value._asdict()
        if name == "carried":
            return value
        if isinstance(value, Mapping):
            return {key: plain(item, key) for key, item in value.items()}
        if isinstance(value, tuple | list):
            return [plain(item) for item in value]
        if date and name in MOMENTS and value is not None:
            value = date(value)
        return value.isoformat() if isinstance(value, datetime) else value

    return {**plain(document), "tick_seconds": int(clock.tick.total_seconds()) if clock else None}
