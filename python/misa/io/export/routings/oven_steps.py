"""The steps that can run in an oven: a machine with a load capacity."""

from misa.io.export.notes import Notes
from misa.io.export.plant.machines import Machines
from misa.io.export.routings.routing_step import RoutingStep


def settle_ovens(step: RoutingStep, machines: Machines, notes: Notes) -> None:
    """Drops the ovens that are too small for one piece, and notes what keeps a load unshared."""
    capacities = {
        machine: capacity
        for machine in (step.times if machines.has_ovens and not step.outside else ())
        if (capacity := machines.load_capacity(machine))
    }
    stated = step.stated.get("load per piece")
    if not capacities:
        if stated and step.load_per_piece != 1:
            cause = 'a load per piece has no effect unless the machine has a "load capacity"'
            notes.no_effect(stated, "load per piece", cause)
        return
    small = [machine for machine, one in capacities.items() if one < step.load_per_piece]
    # If no machine will do, the model says so.
    for machine in small if len(small) < len(step.times) else ():
        cause = f'one piece does not fit into "{machines.names[machine]}", so it is not used here'
        notes.assumed(stated or step.row, "load per piece", cause)
        del step.times[machine], capacities[machine]
    step.in_oven = bool(capacities)
    for times in (one for machine in capacities for one in step.times[machine]):
        if not step.family:
            cause = 'a step without a "setup family" shares no load, as its recipe is not known'
            notes.assumed(times.row, "machine", cause)
        elif times.tools:
            notes.assumed(times.row, "tool", "a step that needs a tool shares no load")
        elif times.piece and times.column == "time per piece":
            cause = (
                "a shared load takes the longest time of its lots, and their times per piece do "
                'not add up. The time of a whole load belongs under "time per batch"'
            )
            notes.assumed(times.row, "time per piece", cause)
