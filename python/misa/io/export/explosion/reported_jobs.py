"""Which places in an order's tree the rows of the progress are about."""

from collections.abc import Mapping
from typing import NamedTuple

from misa.io.export.explosion.bom_tree import Tree
from misa.io.export.orders.progress import Reports
from misa.io.export.setting_question import SettingQuestion

REPEATED_PARTS = SettingQuestion(
    "progress of repeated parts",
    {"first": "If it is about the first place", "each": "If it holds for each place"},
)
_WHICH_PLACE = REPEATED_PARTS.asked(
    "the order makes this item in several places, and the row does not say which it is about"
)


class ReportedJobs(NamedTuple):
    """`reported` are the places at or above a job that has reports, `running` one that runs."""

    reports: Mapping[str, Reports]
    reported: set[int]
    running: set[int]


def reported_jobs(
    order: str, tree: Tree, reports: Mapping[str, Reports], setting: str | None
) -> ReportedJobs:
    """`setting` is the answer to `REPEATED_PARTS`. Rows that number the places need none."""
    found = ReportedJobs(spread := dict(reports), set(), set())
    for job, own in reports.items():
        rows = [report for lot in own.values() for report in lot.values()]
        if job not in tree.jobs:
            cause = f'order "{order}" makes no "{job}". Its jobs are {", ".join(tree.jobs)}.'
            rows[0].row.fault("item", cause, "unknown-name")
            continue
        others: list[str] = []
        while (name := f"{job} #{len(others) + 2}") in tree.jobs:
            others.append(name)
        is_unclear = bool(others) and not any(name in reports for name in others)
        if is_unclear and setting is None and not are_idle(own):
            rows[0].row.fault("item", _WHICH_PLACE)
        runs = any(report.stage == "running" for report in rows)
        for name in [job, *others] if is_unclear and setting == "each" else [job]:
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
