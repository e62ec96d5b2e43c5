"""What a planner has entered into a live plant's master data, and a sync must not erase.

The values themselves are those of the plant's machines and operators. This tells whose they are.
"""

from typing import Literal

from misa.model.calendar import Interval
from misa.model.record import Record

# Ends the name of a machine, an operator or a tool that has left. It keeps its position.
REMOVED = " (removed)"

Subject = Literal["shop", "work centre", "load capacity", "hours", "skills", "transport"]


class Decision(Record, frozen=True):
    """At `time` the planner changed one thing of a machine, an operator or a trip.

    `exported` is what the last export said of it, in words.
    """

    what: Subject
    name: str
    exported: str
    time: int


class Pattern(Record, frozen=True):
    """Weekly hours with a name. A member follows it for as long as it has these hours."""

    name: str
    shifts: tuple[Interval, ...]
    members: tuple[str, ...] = ()


class Entered(Record, frozen=True):
    """Machines and operators go by `unit_key`. No export has listed those that are `own`.

    `likes` pairs the position of a machine with that of the one whose work it can do.
    `holidays` close the whole plant, and in `worked` the export's holidays do not.
    `supplied` has those of the tables "downtime" and "holidays" that some export has had.
    """

    own: tuple[str, ...] = ()
    retired: tuple[str, ...] = ()
    likes: tuple[tuple[int, int], ...] = ()
    decisions: tuple[Decision, ...] = ()
    patterns: tuple[Pattern, ...] = ()
    holidays: tuple[Interval, ...] = ()
    worked: tuple[Interval, ...] = ()
    supplied: tuple[str, ...] = ()

    def decision(self, what: Subject, name: str) -> Decision | None:
        key = what, unit_key(name)
        return next((one for one in self.decisions if (one.what, one.name) == key), None)

    def with_decision(self, what: Subject, name: str, exported: str, time: int) -> "Entered":
        new = Decision(what, unit_key(name), exported, time)
        return self.replace(decisions=(*self.without_decision(what, name).decisions, new))

    def without_decision(self, what: Subject, name: str) -> "Entered":
        old = self.decision(what, name)
        return self.replace(decisions=tuple(one for one in self.decisions if one is not old))

    def exported_skills(self, name: str, skills: tuple[str, ...]) -> tuple[str, ...]:
        """Those that the last export gave to an operator who now has `skills`."""
        decision = self.decision("skills", name)
        return tuple(filter(None, decision.exported.split("; "))) if decision else skills


def unit_key(name: str) -> str:
    """It stays the same when a unit leaves the plant, or becomes the first of several alike."""
    return name.removesuffix(REMOVED).removesuffix(" #1")
