"""The independent check of a schedule.

It reads the model's data and its `Clock`, and works out every time for itself. So a fault in the
timing of a solver or of the floor cannot hide behind the same fault here.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

from misa.checker.roster_rules import RosterChecker
from misa.checker.rules import Checker
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.residual import Residual
from misa.model.schedule import Schedule


@dataclass(frozen=True)
class Violation:
    """One broken rule, with the names of the operations involved. `str` gives it in words."""

    rule: str
    operations: tuple[str, ...]
    message: str

    def __str__(self) -> str:
        return f"{self.rule}: {self.message}"


class Finding(NamedTuple):
    """`reason` words the violation for a reader who knows when its last operation starts."""

    violation: Violation
    reason: str
    compete: bool  # as in `Breach`


def check(instance: Instance, schedule: Schedule) -> list[Violation]:
    """Every rule that a schedule breaks; none if it is valid. Operations are matched by name."""
    if not isinstance(instance, Instance) or not isinstance(schedule, Schedule):
        raise InputError("check needs an Instance and a Schedule", code="wrong-type")
    if instance is not schedule.instance:
        schedule = replace(schedule._carried_to(instance), _now=schedule._now)
    return check_residual(Residual.whole(instance), schedule)


def check_residual(residual: Residual, schedule: Schedule) -> list[Violation]:
    """As `check`. Started work is taken as it is, and nothing else may come before it."""
    return [finding.violation for finding in findings(residual, schedule)]


def findings(residual: Residual, schedule: Schedule) -> list[Finding]:
    """The violations of `check_residual`, each with its reason."""
    operations, found = residual.instance._operations, []
    checker, methods = RosterChecker(residual, schedule), vars(Checker) | vars(RosterChecker)
    for rule in (method for name, method in methods.items() if not name.startswith("_")):
        for involved, message, reason, compete in rule(checker):
            names = tuple(operations[index].name for index in involved)
            violation = Violation(rule.__name__.replace("_", " "), names, message)
            found.append(Finding(violation, reason or message, compete))
    return found
