"""The real times of steps whose start and finish were both reported.

A finish is often tapped late, and then tells only how long a step took at most. Such steps are left
out. That costs no accuracy, as a tap is late whether the step was quick or slow.

A shared load counts as one step, whose standard is the longest of its members'.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta
from math import exp, log
from statistics import fmean, median
from typing import NamedTuple

from misa.floor.learning.corrections import uncorrected
from misa.floor.state.duty_time import RunningTime
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.modes import quickest_mode
from misa.model.learning import LEANING_STEPS, Actual, centres_of
from misa.model.master_data import NO_VENDOR
from misa.model.order import Operation, Order

# Taps so close together were made in one go.
ONE_GO = timedelta(minutes=2)
# A finish so long after the shift, or so soon after the next one opens, tells nothing of the work.
OFF_SHIFT = timedelta(minutes=10)
# So many finishes in one go are a batch, beside those that a busy plant has by chance.
BATCH = 3
# A step is doubted that ran over by an hour, and lies so many deviations above the usual ones.
# Of log-normal times, that loses about one in 700.
LATE_TAP, DEVIATIONS = timedelta(hours=1), 3
# Deviations are of the logarithms of ratios. Even the steadiest work centre has this much.
LEAST_DEVIATION = 0.1
# With fewer steps, a work centre's usual ones are those of the plant.
FEWEST_USUAL = 5
# The deviation of normal numbers over their median distance from the middle.
_PER_MEDIAN = 1.4826


class Reported(NamedTuple):
    """What the floor has said of operations. `starts` and `finishes` have the last of each.

    `running` has the last moment until which an operation was said to run. `as_started` has the
    operations as they stood at their start, as a sync cuts running work down to what is left.
    """

    starts: Mapping[str, int]
    finishes: Mapping[str, int]
    running: Mapping[str, int]
    as_started: Mapping[str, Operation]


class TimedStep(NamedTuple):
    """`took` is its working time up to the tap, or up to the start that proves the tap late."""

    centre: str
    standard: int
    took: int
    work: Work
    is_cut: bool
    is_vouched_for: bool

    @property
    def log_ratio(self) -> float:
        return log(self.took / self.standard)


def reported_actuals(floor: Floor, reported: Reported) -> list[Actual]:
    """Against the export's standards. `floor` needs the orders of the reported operations."""
    return [Actual(one.centre, one.standard, one.took) for one in timed_steps(floor, reported)]


def timed_steps(floor: Floor, reported: Reported) -> list[TimedStep]:
    """The same steps, with their places."""
    steps = _Timing(floor, reported).steps()
    sound = _without_batches(floor, steps)
    counts = defaultdict[str, int](int)
    for step in sound:
        counts[step.centre] += 1
    # A cut time still has the idle time after the step in it, so it serves only for want of better.
    sound += [step for step in steps if step.is_cut and counts[step.centre] < LEANING_STEPS]
    return _without_outliers(floor, sound)


def _ticks(floor: Floor, length: timedelta) -> int:
    """0 in a plant without dates."""
    return length // floor.plant.clock.tick if floor.plant.clock else 0


def _shared_loads(floor: Floor) -> dict[tuple[int, int], list[Operation]]:
    """By oven and start, the operations that were in it together."""
    loads, ovens = defaultdict[tuple[int, int], list[Operation]](list), floor.plant.ovens
    for _, operation, work in floor.placed() if ovens else ():
        if work.machine in ovens and work.begun and work.start < work.end:
            loads[work.machine, work.start].append(operation)
    return {place: load for place, load in loads.items() if len(load) > 1}


def _with_whole_loads(reported: Reported, loads: Collection[Sequence[Operation]]) -> Reported:
    """The last report on any member of a load holds for all of them."""

    def shared(moments: Mapping[str, int]) -> dict[str, int]:
        whole = dict(moments)
        for load in loads:
            if own := [moments[one.name] for one in load if one.name in moments]:
                whole |= dict.fromkeys([one.name for one in load], max(own))
        return whole

    starts, finishes, running, as_started = reported
    return Reported(shared(starts), shared(finishes), shared(running), as_started)


class _Timing:
    def __init__(self, floor: Floor, reported: Reported) -> None:
        self._loads = _shared_loads(floor)
        self._floor, self._reported = floor, _with_whole_loads(reported, self._loads.values())
        reported = self._reported
        self._one_go, self._off_shift = _ticks(floor, ONE_GO), _ticks(floor, OFF_SHIFT)
        self._on_machine = defaultdict[int, list[int]](list)
        self._of_successors = defaultdict[str, list[int]](list)
        for order, operation, work in floor.placed():
            if reported.starts.get(operation.name) != work.start:
                continue
            if floor.held_by(work):
                self._on_machine[work.machine].append(work.start)
            for _, before in floor.feeders(order, operation):
                if not floor.transfer(before, operation):
                    self._of_successors[before.name].append(work.start)
        for starts in self._on_machine.values():
            starts.sort()

    def steps(self) -> list[TimedStep]:
        floor, reported = self._floor, self._reported
        followers = {one.name for load in self._loads.values() for one in load[1:]}
        both = (
            self._step(order, reported.as_started.get(name, operation), work)
            for order, operation, work in floor.placed()
            for name in [operation.name]
            if work.stage == Stage.FINISHED
            and name not in followers
            and (reported.starts.get(name), reported.finishes.get(name)) == (work.start, work.end)
        )
        return [step for step in both if step]

    def _step(self, order: Order, operation: Operation, work: Work) -> TimedStep | None:
        floor, name = self._floor, operation.name
        machine = floor.plant.machines[work.machine]
        if machine.name == NO_VENDOR or work.machine not in operation.machines:
            return None
        if self._waited_for_pieces(order, order.by_name[name], work):
            return None
        members = self._loads.get((work.machine, work.start), [operation])
        standard = max(self._standard(one, work) for one in members)
        running = floor.running_time(operation, work)
        end = min(self._latest_end(one.name, work) for one in members)
        is_cut = end + self._one_go < work.end
        end = end if is_cut else work.end
        took = running.between(work.start, end)
        # A start that was tapped together with the finish is as wrong as a late finish.
        is_one_go = not took or took <= self._one_go < standard / 2
        if not standard or is_one_go:
            return None
        if not machine.vendor and self._is_off_shift(running, work.start, end):
            return None
        is_vouched_for = self._reported.running.get(name, work.start) > work.start + (
            (end - work.start) // 2
        )
        centre = centres_of(machine)[0]
        return TimedStep(centre, standard, took, work, is_cut, is_vouched_for)

    def _standard(self, operation: Operation, work: Work) -> int:
        operation = self._reported.as_started.get(operation.name, operation)
        mode = quickest_mode(self._floor.plant, operation, work.machine, work.crew)
        return uncorrected(mode).duration

    def _waited_for_pieces(self, order: Order, operation: Operation, work: Work) -> bool:
        """A lot that overlaps the one before it goes at that one's pace."""
        before = (
            self._floor.work.get(one.name) for one, _ in self._floor.overlapped(order, operation)
        )
        return any(one and one.end > work.start for one in before)

    def _latest_end(self, name: str, work: Work) -> int:
        """It had ended when its machine, or its next step, was started."""
        starts = self._on_machine[work.machine]
        following = bisect_right(starts, work.start)
        bounds = [*starts[following : following + 1], *self._of_successors[name]]
        return min([work.end, *(bound for bound in bounds if bound > work.start)])

    def _is_off_shift(self, running: RunningTime, start: int, end: int) -> bool:
        """Whether the end lies in a break, or just behind one that the step began before."""
        grace = self._off_shift
        if not running.between(max(start, end - grace - 1), end):
            return True
        before = max(start, end - 2 * grace - 1), max(start, end - grace)
        return before[0] < before[1] and not running.between(*before)


def _without_batches(floor: Floor, steps: Sequence[TimedStep]) -> list[TimedStep]:
    """Leaves out the cut steps too, and those that were tapped in one go with a cut one."""
    one_go, times = _ticks(floor, ONE_GO), defaultdict[int, list[int]](list)
    for step in steps:
        times[step.work.machine].append(step.took)
    by_chance = (2 * one_go + 1) * sum(1 / fmean(own) for own in times.values())
    ordered = sorted(steps, key=lambda step: step.work.end)
    ends = [step.work.end for step in ordered]

    def is_in_batch(work: Work) -> bool:
        near = ordered[bisect_left(ends, work.end - one_go) : bisect_right(ends, work.end + one_go)]
        if any(one.is_cut and one.work.machine == work.machine for one in near):
            return True
        # Like steps that began together may well end together.
        return len({one.work.start for one in near}) >= round(BATCH * (1 + by_chance))

    return [step for step in steps if not step.is_cut and not is_in_batch(step.work)]


def _without_outliers(floor: Floor, steps: Sequence[TimedStep]) -> list[TimedStep]:
    """For late taps that nothing else gives away. A step that was said to run on is believed."""
    centres = defaultdict[str, list[TimedStep]](list)
    for step in steps:
        centres[step.centre].append(step)
    kept, late_tap = [], _ticks(floor, LATE_TAP)
    for own in centres.values():
        usual, most = _usual_and_most(own if len(own) >= FEWEST_USUAL else steps)
        kept += [
            step
            for step in own
            if step.is_vouched_for
            or step.took <= max(most * step.standard, usual * step.standard + late_tap)
        ]
    return kept


def _usual_and_most(steps: Collection[TimedStep]) -> tuple[float, float]:
    """Ratios that go by medians, so that late taps hardly move them."""
    middle = median(step.log_ratio for step in steps)
    deviation = _PER_MEDIAN * median(abs(step.log_ratio - middle) for step in steps)
    return exp(middle), exp(middle + DEVIATIONS * max(deviation, LEAST_DEVIATION))
