"""What must hold of the modes and the rules of operations."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import get_args

from misa.model import validation
from misa.model.crews import can_meet
from misa.model.errors import ModelError, unknown
from misa.model.hours import can_run, stretch_needed
from misa.model.limits import MAX_DENOMINATOR, MAX_NEEDS, MAX_TIME
from misa.model.master_data import MasterData, group_name
from misa.model.modes import Kind, Mode, Rate
from misa.model.order import NO_RULES, RULE_LENGTHS, AtBreak, Operation, Rules
from misa.model.validation import Fault
from misa.model.wording import duration_text


class Modes:
    """Checks the operations of one plant."""

    def __init__(self, plant: MasterData) -> None:
        self.plant = plant
        # Many modes differ only in their times.
        self._met: set[tuple[tuple[str, ...], tuple[str, ...]]] = set()
        self._runs: dict[tuple[int, tuple[str, ...], tuple[str, ...], int], bool] = {}

    def check(self, operations: Sequence[Operation]) -> None:
        # Orders of one item share their modes and rules, so these are looked at once.
        sound: set[tuple[int, int, bool, bool]] = set()
        for index, one in enumerate(operations):
            if (key := (id(one.modes), id(one.rules), not one.pin, one.size is None)) in sound:
                continue
            position = None
            try:
                if not one.modes:
                    raise Fault("it has no machine to run on")
                has_needs = False
                for position, mode in enumerate(one.modes):  # noqa: B007 (the handler reads it)
                    self._times(mode)
                    if one.size:
                        self._rate(mode.rate)
                    if mode.operators or mode.tools:
                        has_needs = True
                        self._needs(mode)
                position = None
                if one.rules is not NO_RULES:
                    _rules(one.rules)
                if self.plant.vendors:
                    self._outside(one, has_needs)
                position = 0
                if has_needs or one.rules.at_break == "never":
                    self._hours(one.modes, one.rules.at_break)
            except Fault as fault:
                message = f'operation "{one.name}": {fault}'
                raise ModelError(
                    message, "operation", index, field=fault.field or "modes", mode=position
                ) from None
            sound.add(key)

    def _times(self, mode: Mode) -> None:
        machines = self.plant.machines
        if type(mode.machine) is not int or not 0 <= mode.machine < len(machines):
            validation.position(mode.machine, len(machines), "machine")
        if type(mode.duration) is not int or not 0 <= mode.duration <= MAX_TIME:
            validation.ticks(mode.duration, f'the duration on "{machines[mode.machine].name}"')
        if mode.per_batch != 0:
            validation.ticks(mode.per_batch, "the time per batch")
            if mode.per_batch > mode.duration:
                raise Fault("the time per batch is longer than the whole duration")

    def _rate(self, rate: Rate | None) -> None:
        if rate is None:
            raise Fault("it has pieces, so each of its modes needs a rate")
        for value in (rate.per_batch, rate.per_piece, rate.load):
            if (type(value) is not float and type(value) is not int) or not 0.0 <= value < inf:
                validation.amount(value, "each part of a rate")

    def _outside(self, operation: Operation, has_needs: bool) -> None:
        outside = [self.plant.machines[mode.machine].vendor for mode in operation.modes]
        if not any(outside):
            return
        if not all(outside):
            raise Fault("it may run on a machine or at a vendor, but not have the choice of both")
        if operation.pin:
            raise Fault("a step on the clock cannot be pinned. Give it a release instead.", "pin")
        if has_needs:
            raise Fault("a step on the clock holds no operator or tool")

    def _needs(self, mode: Mode) -> None:
        if (mode.operators, mode.tools) in self._met:
            return
        if len(mode.needs) > MAX_NEEDS:
            raise Fault(f"it has {len(mode.needs)} needs, and may have at most {MAX_NEEDS}")
        pools = self.plant.pools(mode)
        for (kind, need), pool in zip(mode.needs, pools, strict=True):
            if not pool:
                raise Fault(self._nobody(kind, need), kind)
            if (count := mode.needs.count((kind, need))) > len(pool):
                there = "is only 1" if len(pool) == 1 else f"are only {len(pool)}"
                raise Fault(
                    f'it needs {count} of the {kind} "{need}" at once, but there {there}. '
                    "Raise the count, or name it fewer times.",
                    kind,
                )
        if not can_meet(pools):
            needs = ", ".join(f'"{need}"' for _, need in mode.needs)
            raise Fault(
                f"it needs {needs} at once, but one operator or tool would have to meet two of "
                "these. Add another, or drop a need."
            )
        self._met.add((mode.operators, mode.tools))

    def _nobody(self, kind: Kind, need: str) -> str:
        own = [resource for resource in self.plant.resources if resource.kind == kind]
        known = [text for one in own for text in (group_name(one.name), one.name, *one.skills)]
        if kind == "tool":
            return f"{unknown('tool', need, known)} Add it to the tools."
        return f"{unknown('operator or skill', need, known)} Give an operator this skill."

    def _hours(self, modes: Sequence[Mode], at_break: AtBreak) -> None:
        """Some mode must be able to run. One that cannot is merely never chosen."""
        if any(self._can_run(mode, stretch_needed(mode.duration, at_break)) for mode in modes):
            return
        mode = modes[0]
        machine = self.plant.machines[mode.machine]
        who = "".join(f' and "{need}"' for _, need in mode.needs)
        if not self._can_run(mode, 1):
            raise Fault(
                f'machine "{machine.name}"{who} are never open at the same time. '
                "Change a shift pattern, or give the skill to someone who is in then."
            )
        raise Fault(
            f"it must never pause, but takes {duration_text(self.plant.clock, mode.duration)}, "
            f'which is longer than any stretch for which machine "{machine.name}"{who} '
            f"{'are' if who else 'is'} open. Let it pause or run on, split the lot, or lengthen "
            "a shift.",
            "at_break",
        )

    def _can_run(self, mode: Mode, stretch: int) -> bool:
        if (key := (mode.machine, mode.operators, mode.tools, stretch)) not in self._runs:
            calendar, pools = self.plant.machines[mode.machine].calendar, self.plant.pools(mode)
            self._runs[key] = can_run(
                calendar, self.plant.resources, self.plant.clock, pools, stretch
            )
        return self._runs[key]


def _rules(rules: Rules) -> None:
    for name, words in RULE_LENGTHS.items():
        if (length := getattr(rules, name)) != getattr(NO_RULES, name):
            validation.ticks(length, words)
    if rules.at_break not in get_args(AtBreak):
        raise Fault(unknown("behaviour at a break", rules.at_break, get_args(AtBreak)), "at_break")
    if (share := rules.transfer) is not None and not (
        isinstance(share, Fraction) and 0 < share < 1 and share.denominator <= MAX_DENOMINATOR
    ):
        cause = f"the transfer must be a share of the pieces between 0 and 1, not {share}"
        raise Fault(cause, "transfer")
