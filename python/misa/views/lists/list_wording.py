"""A work list in words, as both the screen and the printed page have them."""

from collections.abc import Sequence

from misa.floor.state.longest_waits import MissedWait
from misa.model.clock import Clock
from misa.model.wording import end_text, length_text, moment_text, pieces_text, work_text
from misa.views.lists.work_list import Line, Member, OverdueLine, WorkList
from misa.views.order_steps import Step

# How many missing reports a list names: the latest, which its reader still remembers.
OVERDUE_SHOWN = 5
_VERBS = {"set": "sets", "changeover": "changes over"}
_TASKS = {"run": "", "set": " setting", "changeover": " the changeover"}


def worth_showing(lists: Sequence[WorkList]) -> Sequence[WorkList]:
    """Paper is not spent on the idle, unless there is nothing else."""
    return [
        one for one in lists if one.lines or one.overdue or one.outages or one.missed_waits
    ] or lists


def span_text(clock: Clock | None, one: WorkList) -> str:
    return f"{moment_text(clock, one.since)} to {end_text(clock, one.until)}"


def outage_texts(clock: Clock | None, one: WorkList) -> list[str]:
    word = "Absent" if one.kind == "operator" else "Down"
    return [
        f"{word} from {moment_text(clock, since)} until "
        + ("further notice" if until is None else end_text(clock, until))
        for _, since, until in one.outages
    ]


def missed_text(clock: Clock | None, missed: MissedWait) -> str:
    limit = f"{'had to' if missed.is_past else 'must'} start by {moment_text(clock, missed.until)}"
    outcome = "has no place in the plan"
    if missed.start is not None:
        outcome = f"its start is {length_text(clock, missed.start - missed.until)} later"
    return f"{missed.successor} {limit} after {missed.operation}, but {outcome}"


def missed_texts(clock: Clock | None, one: WorkList) -> list[str]:
    return [f"Longest wait missed: {missed_text(clock, missed)}" for missed in one.missed_waits]


def overdue_texts(clock: Clock | None, one: WorkList) -> list[str]:
    earlier = len(one.overdue) - OVERDUE_SHOWN
    return [f"{earlier:,} earlier, and"] * (earlier > 0) + [
        f"{report.operation}, expected to end {end_text(clock, report.end)}{_about(report)}"
        for report in one.overdue[-OVERDUE_SHOWN:]
    ]


def _about(report: OverdueLine) -> str:
    pieces = quantity_text(report)
    facts = [f"quantity {pieces}"] * bool(pieces) + list(report.carried.values())
    return f" ({', '.join(facts)})" if facts else ""


def state_text(line: Line) -> str:
    pinned = ", pinned" if line.pinned else ""
    return line.state + (", order cancelled" if line.cancelled else pinned)


def orders_text(line: Line) -> str:
    return ", ".join(dict.fromkeys(one.order for one in line.load)) or line.order


def operations_text(line: Line) -> str:
    names = ", ".join(one.operation for one in line.load)
    return f"Load: {names}" if names else line.operation


def duties_text(clock: Clock | None, one: WorkList, line: Line) -> str:
    """For an operator, what this stint is and who follows. For a machine, who comes when."""
    return _stint_text(one.name, line) if one.kind == "operator" else roster_text(clock, line)


def roster_text(clock: Clock | None, line: Line) -> str:
    """All who work on it besides the crew that begins it."""
    return "; ".join(
        f"{duty.name} takes over{_TASKS[duty.task]} {moment_text(clock, duty.start)}"
        if duty.takes_over_from
        else f"{duty.name} {_VERBS[duty.task]} until {end_text(clock, duty.end)}"
        for duty in line.duties
        if duty.takes_over_from or duty.task != "run"
    )


def _stint_text(name: str, line: Line) -> str:
    words = [_VERBS[line.task]] if line.task != "run" else []
    if line.takes_over_from:
        words = [f"takes over{_TASKS[line.task]} from {line.takes_over_from}"]
    words += [
        f"hands over to {duty.name}"
        for duty in line.duties
        if (duty.takes_over_from, duty.start, duty.task) == (name, line.end, line.task)
    ]
    return ", then ".join(words)


def latest_text(clock: Clock | None, line: Line) -> str:
    """Only for the line that begins the work."""
    if line.latest_start is None or line.takes_over_from or line.task == "changeover":
        return ""
    missed = line.start - line.latest_start
    when = moment_text(clock, line.latest_start)
    return f"{when}, missed by {length_text(clock, missed)}" if missed > 0 else when


def company_text(one: WorkList, line: Line) -> str:
    """The machine, operators and tools of a line, less the one whose list it is."""
    return "; ".join(name for name in (line.machine, *line.resources) if name != one.name)


def quantity_text(line: Line | Member | Step) -> str:
    counts = (line.good, "good"), (line.scrap, "scrap")
    so_far = ", ".join(f"{pieces_text(count)} {word}" for count, word in counts if count)
    if line.quantity is None:
        return so_far
    return pieces_text(line.quantity) + (f" ({so_far})" if so_far else "")


def setup_text(clock: Clock | None, line: Line) -> str:
    if line.setup_start is None or line.takes_over_from:
        return ""
    change = f"{line.previous_family} to {line.family}, " if line.previous_family else ""
    return f"{change}{work_text(clock, line.setup)} from {moment_text(clock, line.setup_start)}"


def parts_text(clock: Clock | None, line: Line) -> str:
    if line.parts != "awaited":
        return line.parts
    when = "" if line.parts_expected is None else f" {moment_text(clock, line.parts_expected)}"
    if not line.waits_for:
        return f"material awaited{when}"
    more = f" and {len(line.waits_for) - 1:,} more" if line.waits_for[1:] else ""
    return f"awaited{when} from {line.waits_for[0]}{more}"
