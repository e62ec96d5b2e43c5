"""A work list in words, as both the screen and the printed page have them."""

from collections.abc import Sequence

from misa.model.clock import Clock
from misa.model.wording import duration_text, end_text, moment_text, pieces_text
from misa.views.lists.work_list import Line, WorkList

# How many missing reports a list names: the latest, which its reader still remembers.
OVERDUE_SHOWN = 5


def worth_showing(lists: Sequence[WorkList]) -> Sequence[WorkList]:
    """Paper is not spent on the idle, unless there is nothing else."""
    return [one for one in lists if one.lines or one.overdue or one.outages] or lists


def span_text(clock: Clock | None, one: WorkList) -> str:
    return f"{moment_text(clock, one.since)} to {end_text(clock, one.until)}"


def outage_texts(clock: Clock | None, one: WorkList) -> list[str]:
    word = "Absent" if one.kind == "operator" else "Down"
    return [
        f"{word} from {moment_text(clock, since)} until "
        + ("further notice" if until is None else end_text(clock, until))
        for _, since, until in one.outages
    ]


def overdue_texts(clock: Clock | None, one: WorkList) -> list[str]:
    earlier = len(one.overdue) - OVERDUE_SHOWN
    return [f"{earlier:,} earlier, and"] * (earlier > 0) + [
        f"{report.operation}, expected to end {end_text(clock, report.end)}"
        for report in one.overdue[-OVERDUE_SHOWN:]
    ]


def state_text(line: Line) -> str:
    pinned = ", pinned" if line.pinned else ""
    return line.state + (", order cancelled" if line.cancelled else pinned)


def company_text(one: WorkList, line: Line) -> str:
    """The machine, operators and tools of a line, less the one whose list it is."""
    return "; ".join(name for name in (line.machine, *line.resources) if name != one.name)


def quantity_text(line: Line) -> str:
    counts = (line.good, "good"), (line.scrap, "scrap")
    so_far = ", ".join(f"{pieces_text(count)} {word}" for count, word in counts if count)
    if line.quantity is None:
        return so_far
    return pieces_text(line.quantity) + (f" ({so_far})" if so_far else "")


def setup_text(clock: Clock | None, line: Line) -> str:
    if line.setup_start is None:
        return ""
    change = f"{line.previous_family} to {line.family}, " if line.previous_family else ""
    return f"{change}{duration_text(clock, line.setup)} from {moment_text(clock, line.setup_start)}"


def parts_text(clock: Clock | None, line: Line) -> str:
    if line.parts != "awaited":
        return line.parts
    when = "" if line.parts_expected is None else f" {moment_text(clock, line.parts_expected)}"
    if not line.waits_for:
        return f"material awaited{when}"
    more = f" and {len(line.waits_for) - 1:,} more" if line.waits_for[1:] else ""
    return f"awaited{when} from {line.waits_for[0]}{more}"
