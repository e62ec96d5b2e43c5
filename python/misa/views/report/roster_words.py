"""Words for time that is lost to a setter, a changeover, a hand-over, a load or a longest wait."""

from misa.model.schedule import Schedule
from misa.model.wording import length_text
from misa.views.report.resource_labels import title_of
from misa.views.report.resource_queues import LostTime


def has_roster_text(loss: LostTime) -> bool:
    return bool(loss.reason) or loss.part in ("shared_load", "held_back")


def roster_text(schedule: Schedule, loss: LostTime, ahead: str = "") -> str:
    """To follow an order's name. Empty for any other loss. `ahead` names the orders of a queue."""
    if not has_roster_text(loss):
        return ""
    instance, plant = schedule.instance, schedule.instance.plant
    length, name = length_text(plant.clock, loss.time), plant.name_of(loss.resource)
    whom, waits = title_of(plant, loss.resource), f"waits {length}"
    state = "is not in" if loss.part == "absent" else f"is busy with {ahead or 'other work'}"
    step = order = place = ""
    if loss.other is not None:
        step = instance._operations[loss.other].name
        order = instance.orders[instance._order_of[loss.other]].name
        place = plant.name_of(schedule.machines[loss.other])
    return {
        "held_back": f"is held back {length} to keep the longest wait before {step} on {place}",
        "shared_load": f"{waits} for a load to fill on {name}, until {order} is ready",
        "others": f"{waits} for the other parts of its load on {name}, which cannot start sooner",
        "longer": f"stays {length} longer on {name}, as other parts of its load need more time",
        "set": f"{waits} for a setter, as {name} {state}",
        "changeover": f"{waits} for a changeover, as {whom} {state}",
        "relief": f"{waits} for somebody to take over from {whom}",
        "attention": f"{waits} for {whom}, whose attention is taken by {ahead or 'other work'}",
        "parts": f"{waits} for a changeover on {name} that cannot begin without the parts",
        "same machine": f"{waits} for {name} behind {ahead}, as {step} binds it to that machine",
    }[loss.reason or loss.part]
