"""The material for an order comes earlier or later."""

from dataclasses import dataclass

from misa.floor.events.decisions import Event, changeable
from misa.floor.state.floor import Floor, Stage
from misa.model.errors import InputError
from misa.model.wording import listed


@dataclass(frozen=True)
class Material(Event):
    """All that the order still waits for is there at `time`.

    A later time puts off the steps that wait for the last delivery. If none waits for one, it puts
    off all that have not begun.
    """

    order: str
    time: int

    def apply(self, floor: Floor, notes: list[str]) -> str:
        order, time = changeable(floor, self.order), max(0, self.time)
        waiting = [step for step in order.operations if not floor.begun(step.name)]
        if not waiting:
            raise InputError(
                f'all the work of order "{self.order}" has begun, so none waits for material. '
                "If an operation has not, reopen it first."
            )
        last = max(step.release for step in waiting)
        if time < last:
            moved = {step.name for step in waiting if step.release > time}
        else:
            moved = {step.name for step in waiting if step.release == last or last <= floor.now}
        operations = tuple(
            step.replace(release=time) if step.name in moved else step for step in order.operations
        )
        floor.orders[self.order] = order.replace(operations=operations)
        if len(moved) < len(waiting):
            names = [step.name for step in waiting if step.name in moved]
            notes.append(f"the date holds for the steps that wait for a delivery: {listed(names)}")
        if time <= floor.now and last <= floor.now:
            notes.append(f'"{self.order}" was not waiting for material')
        if order.arrival > max(time, floor.now):
            notes.append(f'"{self.order}" arrives only at {floor.when(order.arrival)}')
        presumed = [
            name
            for name in order.by_name
            if (work := floor.work.get(name)) and work.stage == Stage.PRESUMED
        ]
        if presumed and time > floor.now:
            notes.append(
                f"taken to have begun as planned, and so to have material: {listed(presumed)}. "
                "Reopen any that has not, and give the date again."
            )
        return f"{self.order} has its material from {floor.when(time)}"
