"""From what is reported of a job's steps to the pieces that each still has to make."""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from graphlib import TopologicalSorter
from typing import NamedTuple

from misa.io.export.notes import Notes
from misa.io.export.orders.progress import Report, Reports
from misa.io.export.routings.routing_step import Routing
from misa.model.order import StepProgress, StepStage
from misa.model.wording import counted

_NONE = Fraction()


class StepLeft(NamedTuple):
    """One step of one lot, with the `pieces` that it still has to make."""

    stage: StepStage
    pieces: Fraction
    has_begun: bool
    report: Report | None

    def progress(self, lot: Fraction) -> StepProgress | None:
        """None for a step that has not begun and is not cancelled."""
        if not self.has_begun and self.stage != "cancelled":
            return None
        return StepProgress(
            self.stage, float(lot - self.pieces) if self.has_begun else 0.0, float(lot)
        )


def work_left(
    routing: Routing, lots: Sequence[Fraction], reports: Reports, gone: Fraction, notes: Notes
) -> list[list[StepLeft]]:
    """For each lot and step. Counts include the pieces that are `gone`, and fill lot after lot."""
    by_lot: list[dict[int, Report]] = [{} for _ in lots]
    for position, report in reports.get(0, {}).items():
        if not report.done and (len(lots) == 1 or report.stage != "running"):
            for own in by_lot:
                own[position] = report
            continue
        done, stage = max(report.done - gone, _NONE), report.stage
        if stage == "done" and report.done and done < sum(lots):
            cause = "a step that is done counts as done for all pieces, though this has fewer"
            notes.assumed(report.row, "quantity done", cause)
        for own, size in zip(by_lot, lots, strict=True):
            own[position] = Report(stage, min(done, size), report.machines, report.row)
            if stage == "running" and done < size:
                stage = "open"
            done = max(done - size, _NONE)
    for number, named in reports.items():
        if number > len(lots):
            row = next(iter(named.values())).row
            row.fault("item", f"the job has no lot {number}, but {counted(len(lots), 'lot')}")
        elif number:
            by_lot[number - 1].update(named)
    order = _in_sequence(routing)
    return [
        _implied(routing, order, size, own, notes) for size, own in zip(lots, by_lot, strict=True)
    ]


def nearest(
    routing: Routing, work: Sequence[StepLeft], positions: Iterable[int], *, forwards: bool
) -> list[int]:
    """Those of some steps that have work left. A cancelled one stands for its neighbours."""
    found, seen, pending = [], set(), list(positions)
    while pending:
        if (at := pending.pop()) in seen:
            continue
        seen.add(at)
        if work[at].pieces:
            found.append(at)
        elif work[at].stage == "cancelled":
            pending += routing[at].following if forwards else routing[at].before
    return sorted(found)


def _in_sequence(routing: Routing) -> Sequence[int]:
    if all(earlier < at for at, step in enumerate(routing) for earlier in step.before):
        return range(len(routing))
    graph = {at: step.before for at, step in enumerate(routing)}
    return list(TopologicalSorter(graph).static_order())


def _implied(
    routing: Routing,
    order: Sequence[int],
    size: Fraction,
    reports: Mapping[int, Report],
    notes: Notes,
) -> list[StepLeft]:
    """All before a done step is done. So is all before one that has begun, but for steps that are
    under way themselves and those behind them: these have made at least as many pieces.
    """
    done = {
        at for at, one in reports.items() if one.stage == "done" or (one.done and one.done >= size)
    }
    under_way = {at for at, one in reports.items() if one.stage == "running" or one.done} - done
    pieces = {at: reports[at].done for at in under_way}
    for at in reversed(order):
        for earlier in routing[at].before:
            if at in done:
                done.add(earlier)
            elif at in pieces:
                pieces[earlier] = max(pieces[at], pieces.get(earlier, _NONE))
    work: dict[int, StepLeft] = {}
    unfinished: set[int] = set()
    for at in order:
        report = reports.get(at)
        is_fed = at in under_way or not unfinished.isdisjoint(routing[at].before)
        if report and report.stage == "cancelled":
            work[at] = StepLeft("cancelled", _NONE, False, report)
        elif at in done or (at in pieces and not is_fed):
            work[at] = StepLeft("done", _NONE, True, report)
            if report and report.stage != "done" and report.done < size:
                cause = "this step counts as done, as a later one has begun"
                notes.assumed(report.row, "step", cause)
            continue
        elif at in pieces:
            stage = report.stage if report else "open"
            work[at] = StepLeft(
                stage, size - pieces[at], at in under_way or bool(pieces[at]), report
            )
        else:
            work[at] = StepLeft("open", size, False, report)
        if is_fed:
            unfinished.add(at)
    return [work[at] for at in range(len(routing))]
