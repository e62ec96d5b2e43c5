"""From what is reported of a job's steps to the pieces that each still has to work on.

`spare` is how many more than the lot it works on in all, to allow for scrap.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from misa.io.export.notes import Notes
from misa.io.export.orders.progress import OPEN_BEFORE_DONE, Report, Reports
from misa.io.export.routings.routing_step import Routing
from misa.io.export.routings.yields import enough_for, handed_on, in_sequence, worked_on
from misa.model.order import StepProgress, StepStage
from misa.model.record import Record
from misa.model.wording import counted

_NONE = Fraction()


class StepLeft(Record, frozen=True):
    """One step of one lot, with the `pieces` that it still has to make."""

    stage: StepStage
    pieces: Fraction
    has_begun: bool
    report: Report | None
    spare: Fraction = _NONE

    def progress(self, lot: Fraction) -> StepProgress | None:
        """None for a step that has not begun and is not cancelled."""
        if not self.has_begun and self.stage != "cancelled":
            return None
        whole = lot + self.spare if self.spare else lot
        done = whole - self.pieces if self.pieces else whole
        return StepProgress(self.stage, float(done) if self.has_begun else 0.0, float(whole))


def work_left(
    routing: Routing, lots: Sequence[Fraction], reports: Reports, gone: Fraction, notes: Notes
) -> list[list[StepLeft]]:
    """For each lot and step. Counts are of good pieces, and fill lot after lot.

    They include the pieces that are `gone`.
    """
    worked = [worked_on(routing, size) for size in lots]
    wanted = [handed_on(routing, *lot) for lot in zip(worked, lots, strict=True)]
    by_lot: list[dict[int, Report]] = [{} for _ in lots]
    for position, report in reports.get(0, {}).items():
        if not report.done and (len(lots) == 1 or report.stage != "running"):
            for own in by_lot:
                own[position] = report
            continue
        if len(lots) == 1 and not gone and report.done == wanted[0][position]:
            # The usual report, of all pieces, needs no slow fractions to be shared out.
            by_lot[0][position] = report
            continue
        done, stage = max(report.done - gone, _NONE), report.stage
        sizes = [lot[position] for lot in wanted]
        if stage == "done" and report.done and done < sum(sizes):
            cause = "a step that is done counts as done for all pieces, though this has fewer"
            notes.no_effect(report.row, "quantity done", cause)
        for own, size in zip(by_lot, sizes, strict=True):
            own[position] = report.replace(stage=stage, done=min(done, size))
            if stage == "running" and done < size:
                # Nothing is said of the later lots.
                stage, report = "open", report.replace(if_passed="done")
            done = max(done - size, _NONE)
    for number, named in reports.items():
        if number > len(lots):
            row = next(iter(named.values())).row
            row.fault("item", f"the job has no lot {number}, but {counted(len(lots), 'lot')}")
        elif number:
            by_lot[number - 1].update(named)
    order = in_sequence(routing)
    return [
        _implied(routing, order, *lot) for lot in zip(lots, worked, wanted, by_lot, strict=True)
    ]


def nearest(
    routing: Routing, work: Sequence[StepLeft], positions: Iterable[int], *, forwards: bool
) -> list[int]:
    """Those of some steps that have work left. A cancelled one stands for its neighbours.

    Looking back, so does one that is done, as it may have passed a step that is not.
    """
    found, seen, pending = [], set(), list(positions)
    while pending:
        if (at := pending.pop()) in seen:
            continue
        seen.add(at)
        if work[at].pieces:
            found.append(at)
        elif work[at].stage == "cancelled" or not forwards:
            pending += routing[at].following if forwards else routing[at].before
    return sorted(found)


def _implied(
    routing: Routing,
    order: Sequence[int],
    size: Fraction,
    worked: Sequence[Fraction],
    wanted: Sequence[Fraction],
    reports: Mapping[int, Report],
) -> list[StepLeft]:
    """What is said of a step holds. A step of which nothing is said is done if a later one is, or
    if a later one has begun and no earlier one is under way.
    """
    done = {
        at
        for at, one in reports.items()
        if one.stage == "done" or (one.done and one.done >= wanted[at])
    }
    under_way = {at for at, one in reports.items() if one.stage == "running" or one.done} - done
    # The good pieces of each step: at least those that later steps have worked on.
    good = {at: reports[at].done for at in under_way}
    passed: set[int] = set()
    for at in reversed(order):
        for earlier in routing[at].before:
            if at in done or at in passed:
                passed.add(earlier)
            if at in good:
                good[earlier] = max(enough_for(routing[at], good[at]), good.get(earlier, _NONE))
    work: dict[int, StepLeft] = {}
    unfinished: set[int] = set()
    for at in order:
        report, step = reports.get(at), routing[at]
        is_fed = at in under_way or not unfinished.isdisjoint(step.before)
        is_implied = at not in under_way and (at in passed or (at in good and not is_fed))
        if report and report.stage == "cancelled":
            work[at] = StepLeft("cancelled", _NONE, False, report)
        elif at in done or (is_implied and _counts_as_done(report)):
            work[at] = StepLeft("done", _NONE, True, report)
            continue
        elif at in good and not is_implied:
            pieces = enough_for(step, max(wanted[at] - good[at], _NONE))
            stage = report.stage if report else "open"
            work[at] = StepLeft(stage, pieces, at in under_way or bool(good[at]), report)
        else:
            work[at] = StepLeft("open", worked[at], False, report)
        if is_fed or is_implied:
            unfinished.add(at)
    return [
        work[at] if pieces is size else work[at].replace(spare=pieces - size)
        for at, pieces in enumerate(worked)
    ]


def _counts_as_done(report: Report | None) -> bool:
    """Of a step that has not begun, though a later one has."""
    if report and report.if_passed is None:
        step, status = report.row.text("step"), report.row.text("status")
        cause = f'step {step} is "{status}", but a later step of its order has begun or is done'
        report.row.fault("status", OPEN_BEFORE_DONE.asked(cause))
    return report is None or report.if_passed == "done"
