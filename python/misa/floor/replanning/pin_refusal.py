"""Why a pin cannot be met, in terms of the plan that the planner has in front of them."""

from misa.checker import Violation, check_residual
from misa.floor.events.decisions import Pinning
from misa.floor.replanning.problem import plan_of, residual_of
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Stage
from misa.model.errors import NoScheduleError
from misa.solvers.solve import VIOLATIONS_SHOWN

# The rules by which two operations compete. Only one that cannot move is in a pin's way.
_RIVALRIES = ("overlap", "setup")


def pin_refusal(before: Floor, pin: Pinning, now: int, error: NoScheduleError) -> NoScheduleError:
    """The search's own `error` tells which rules it could not keep, but with the times of a plan
    that nobody has seen. Those are told only where the present plan does not show the cause."""
    floor, name = before.copy(), pin.operation
    windows.advance(floor, now)
    pin.apply(floor, [])
    residual, work = residual_of(floor), floor.work[name]
    causes = [
        cause
        for violation in check_residual(residual, plan_of(residual.instance, floor.work))
        if f"\n  {violation.rule}: " in str(error) and (cause := _cause(floor, name, violation))
    ]
    if not causes:
        _, *found = (line.strip() for line in str(error).splitlines())
        causes = [f"the nearest plan breaks the rule of {line}" for line in found] or [str(error)]
    machine = floor.plant.machines[work.machine].name
    lines = causes[:VIOLATIONS_SHOWN]
    return NoScheduleError(
        f'"{name}" cannot be pinned to "{machine}" at {floor.when(work.start)}:'
        + (f" {lines[0]}" if len(lines) == 1 else "".join(f"\n  {line}" for line in lines))
    )


def _cause(floor: Floor, name: str, violation: Violation) -> str | None:
    if name not in violation.operations:
        return None
    start = f'"{name}" starts at {floor.when(floor.work[name].start)}, '
    text = violation.message.replace(f"{start}but ", "").replace(start, "that is ")
    other = next((one for one in violation.operations if one != name), None)
    if other and (violation.rule in _RIVALRIES or other == violation.operations[-1]):
        if floor.begun(other):
            text += f', and "{other}" has started'
        elif other in floor.pins or floor.work[other].stage == Stage.DISPATCHED:
            state = "pinned" if other in floor.pins else "dispatched"
            text += f', and "{other}" is {state} until it is released'
        else:
            return None
    return f"{text} (rule: {violation.rule})"
