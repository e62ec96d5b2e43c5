"""What must hold of the modes and the rules of operations."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import get_args

from misa.model import validation
from misa.model.crews import Pools, can_meet
from misa.model.errors import ModelError, unknown
from misa.model.hours import can_run, stretch_needed
from misa.model.limits import MAX_DENOMINATOR, MAX_NEEDS, MAX_TIME
from misa.model.master_data import MasterData
from misa.model.modes import Mode, Rate
from misa.model.order import NO_RULES, RULE_LENGTHS, AtBreak, Operation, Rules
from misa.model.roster_rules import hands_over
from misa.model.validation import Fault
from misa.model.wording import duration_text


class Modes:
    """Checks the operations of one plant."""

    def __init__(self, plant: MasterData) -> None:
        self.plant = plant
        # Many modes differ only in their times.
        self._met: set[tuple[tuple[str, ...], ...]] = set()
        self._runs: dict[tuple[int, Pools, int, bool], bool] = {}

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
                    if mode.setters:
                        has_needs = True
                        self._setters(mode)
                    if mode.attention != 1:
                        _attention(mode.attention)
                position = None
                if one.rules is not NO_RULES:
                    _rules(one.rules)
                if self.plant.vendors:
                    self._outside(one, has_needs)
                for position, mode in enumerate(one.modes if self.plant.ovens else ()):  # noqa: B007
                    self._piece(one, mode)
                position = 0
                if has_needs or one.rules.at_break == "never":
                    self._hours(one.modes, one.rules)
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
                raise Fault(validation.nobody(self.plant, kind, need), kind)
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

    def _setters(self, mode: Mode) -> None:
        if (key := (mode.operators, mode.tools, mode.setters, mode.setting)) in self._met:
            return
        if (count := len(mode.needs) + len(mode.setters)) > MAX_NEEDS:
            cause = f"it has {count} needs with its setters, and may have at most {MAX_NEEDS}"
            raise Fault(cause, "setters")
        for need in mode.setters:
            if not self.plant.operators_for(need):
                cause = validation.nobody(self.plant, "operator", need)
                raise Fault(f"for its setter: {cause}", "setters")
        if not can_meet(self._pools_while_set(mode)):
            needs = ", ".join(f'"{need}"' for need in (*mode.setters, *mode.operators))
            raise Fault(
                f"it needs {needs} at once while it is set, but one operator would have to meet "
                "two of these. Add another. If its operator sets it too, name no setter.",
                "setters",
            )
        self._met.add(key)

    def _pools_while_set(self, mode: Mode) -> Pools:
        return *self.plant.pools(mode), *map(self.plant.operators_for, mode.setting)

    def _piece(self, operation: Operation, mode: Mode) -> None:
        oven, load = self.plant.machines[mode.machine], operation.rules.load_per_piece
        if oven.load_capacity is None or load <= oven.load_capacity:
            return
        capacities = [self.plant.machines[at].load_capacity for at in operation.machines]
        if any(capacity is None or load <= capacity for capacity in capacities):
            remedy = "Take this machine from the step's choices"
        else:
            remedy = "Correct the load per piece or the load capacity, or use a larger machine"
        raise Fault(
            f'one piece is a load of {load:.10g}, but "{oven.name}" has a load capacity of '
            f"{oven.load_capacity:.10g}. {remedy}.",
            "load_per_piece",
        )

    def _hours(self, modes: Sequence[Mode], rules: Rules) -> None:
        """Some mode must be able to run. One that cannot is merely never chosen."""
        if any(self._can_work(mode, rules) and self._can_set(mode, rules) for mode in modes):
            return
        mode = modes[0]
        needs, pools = [need for _, need in mode.needs], self.plant.pools(mode)
        field, takes, time = None, "takes", mode.duration
        if self._can_work(mode, rules):
            needs, pools = [*needs, *mode.setting], self._pools_while_set(mode)
            field, takes, time = "setters", "its time per batch is", mode.per_batch
        who = f'machine "{self.plant.machines[mode.machine].name}"'
        who += "".join(f' and "{need}"' for need in needs)
        if not self._can_run(mode.machine, pools, 1, False):
            raise Fault(validation.never_together(who), field)
        raise Fault(
            f"it must never pause, but {takes} {duration_text(self.plant.clock, time)}, "
            f"which is longer than any stretch for which {who} {'are' if needs else 'is'} open. "
            "Let it pause or run on, split the lot, or lengthen a shift.",
            "at_break",
        )

    def _can_work(self, mode: Mode, rules: Rules) -> bool:
        stretch = stretch_needed(mode.duration, rules.at_break)
        return self._can_run(mode.machine, self.plant.pools(mode), stretch, hands_over(rules))

    def _can_set(self, mode: Mode, rules: Rules) -> bool:
        if not mode.setting:
            return True
        stretch = stretch_needed(mode.per_batch, rules.at_break)
        return self._can_run(mode.machine, self._pools_while_set(mode), stretch, hands_over(rules))

    def _can_run(self, machine: int, pools: Pools, stretch: int, relayed: bool) -> bool:
        if (key := (machine, pools, stretch, relayed)) not in self._runs:
            plant = self.plant
            calendar = plant.machines[machine].calendar
            self._runs[key] = can_run(
                calendar, plant.resources, plant.clock, pools, stretch, hands_over=relayed
            )
        return self._runs[key]


def _rules(rules: Rules) -> None:
    for name, words in RULE_LENGTHS.items():
        if (length := getattr(rules, name)) != getattr(NO_RULES, name):
            try:
                validation.ticks(length, words)
            except Fault as fault:
                raise Fault(str(fault), name) from None
    if rules.at_break not in get_args(AtBreak):
        raise Fault(unknown("behaviour at a break", rules.at_break, get_args(AtBreak)), "at_break")
    if (share := rules.transfer) is not None and not (
        isinstance(share, Fraction) and 0 < share < 1 and share.denominator <= MAX_DENOMINATOR
    ):
        cause = f"the transfer must be a share of the pieces between 0 and 1, not {share}"
        raise Fault(cause, "transfer")
    validation.above_zero(rules.load_per_piece, "load_per_piece")


def _attention(share: object) -> None:
    if not isinstance(share, int | float) or not 0 < share <= 1:
        shown = f"{share * 100:.10g}%" if isinstance(share, int | float) else repr(share)
        raise Fault(
            f"the attention must be above 0% and at most 100%, not {shown}. For a step that "
            "needs nobody, name no operator; for one that needs two people, name two.",
            "attention",
        )
