"""Why a pin cannot be met, in terms of the plan that the planner has in front of them."""

from dataclasses import replace

from misa.checker import Finding, findings
from misa.floor.events.pins import Pinning
from misa.floor.replanning.problem import plan_of, residual_of
from misa.floor.state import windows
from misa.floor.state.floor import Floor, Stage
from misa.model.errors import NoScheduleError
from misa.model.issues import Issue
from misa.solvers.solve import VIOLATIONS_SHOWN


def pin_refusal(before: Floor, pin: Pinning, now: int, error: NoScheduleError) -> NoScheduleError:
    """The search's own `error` tells which rules it could not keep, but with the times of a plan
    that nobody has seen. Those are told only where the present plan does not show the cause."""
    floor, name = before.copy(), pin.operation
    windows.advance(floor, now)
    pin.apply(floor, [])
    residual, work = residual_of(floor), floor.work[name]
    broken = error.issues[1:]
    causes = [
        Issue(found.violation.rule, cause)
        for found in findings(residual, plan_of(residual.instance, floor.work))
        if any(issue.code == found.violation.rule for issue in broken)
        if (cause := _cause(floor, name, found))
    ]
    causes = causes or [
        Issue(issue.code, f"the nearest plan breaks the rule of {issue}") for issue in broken
    ]
    first, *others = causes[:VIOLATIONS_SHOWN] or error.issues
    machine = floor.plant.machines[work.machine].name
    refusal = f'"{name}" cannot be pinned to "{machine}" at {floor.when(work.start)}:'
    field = "machine" if pin.start is None and pin.machine else "start"
    if not others:
        return NoScheduleError(replace(first, message=f"{refusal} {first.message}", field=field))
    return NoScheduleError(Issue("impossible-pin", refusal, field=field), first, *others)


def _cause(floor: Floor, name: str, found: Finding) -> str | None:
    violation = found.violation
    if name not in violation.operations:
        return None
    text = found.reason if name == violation.operations[-1] else violation.message
    other = next((one for one in violation.operations if one != name), None)
    # Work that competes with the pin, or follows it, is in its way only if it cannot move.
    if other and (found.compete or other == violation.operations[-1]):
        if floor.begun(other):
            text += f', and "{other}" has started'
        elif other in floor.pins or floor.work[other].stage == Stage.DISPATCHED:
            state = "pinned" if other in floor.pins else "dispatched"
            text += f', and "{other}" is {state} until it is released'
        else:
            return None
    return f"{text} (rule: {violation.rule})"
