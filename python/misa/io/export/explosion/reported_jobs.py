"""Which places in an order's tree the rows of the progress are about."""

from collections.abc import Mapping
from typing import NamedTuple

from misa.io.export.explosion.bom_tree import Tree
from misa.io.export.orders.progress import Reports
from misa.io.export.questions import answer, ask, setting_line

_SETTING = "progress of repeated parts"
_WHICH_PLACE = ask(
    "repeated-part",
    "the order makes this item in several places, and the row does not say which it is about",
    answer("If it is about the first place", setting_line(_SETTING, "first")),
    answer("If it holds for each place", setting_line(_SETTING, "each")),
)


class ReportedJobs(NamedTuple):
    """`reported` are the places at or above a job that has reports, `running` one that runs."""

    reports: Mapping[str, Reports]
    reported: set[int]
    running: set[int]


def reported_jobs(
    order: str, tree: Tree, reports: Mapping[str, Reports], for_each: bool | None
) -> ReportedJobs:
    """`for_each` tells whether a row without a number holds for all places of its item."""
    found = ReportedJobs(spread := dict(reports), set(), set())
    for job, own in reports.items():
        rows = [report for lot in own.values() for report in lot.values()]
        if job not in tree.jobs:
            cause = f'order "{order}" makes no "{job}". Its jobs are {", ".join(tree.jobs)}.'
            rows[0].row.fault("item", cause, "unknown-name")
            continue
        names = [job]
        while (name := f"{job} #{len(names) + 1}") in tree.jobs:
            names.append(name)
        if not for_each or any(name in reports for name in names[1:]):
            is_unclear = len(names) > 1 and not any(name in reports for name in names[1:])
            if is_unclear and for_each is None and not are_idle(own):
                rows[0].row.fault("item", _WHICH_PLACE)
            del names[1:]
        runs = any(report.stage == "running" for report in rows)
        for name in names:
            spread[name] = own
            for marked in (found.reported, found.running) if runs else (found.reported,):
                above = tree.jobs[name]
                while above not in marked:
                    marked.add(above)
                    above = tree.places[above].parent
    return found


def are_idle(reports: Reports) -> bool:
    """Exports list the steps that have not begun, too."""
    return all(
        not number and report.stage == "open" and not report.done
        for number, lot in reports.items()
        for report in lot.values()
    )
