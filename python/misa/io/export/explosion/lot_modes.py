"""From a step of a routing and a quantity to the modes and rules of an operation."""

from dataclasses import replace
from fractions import Fraction
from math import ceil, inf

from misa.io.export.explosion.work_left import StepLeft
from misa.io.export.routings.routing_step import Routing, RoutingStep, Times
from misa.io.export.times.timescale import Timescale
from misa.io.export.titles import RULE_COLUMNS
from misa.io.tables.durations import MINUTE
from misa.model.limits import MAX_DENOMINATOR
from misa.model.lots import fixed_part
from misa.model.modes import Mode, Modes, Rate
from misa.model.order import NO_RULES, Rules

ModesAndRules = tuple[Modes, Rules]


class Rates:
    """Equal rates are one object, as a large export has few different ones."""

    def __init__(self, scale: Timescale) -> None:
        self._unit = 1 if scale.clock else scale.tick
        self._known: dict[Rate, Rate] = {}

    def of(self, batch: tuple[int, int], piece: tuple[int, int], load: float = 0.0) -> Rate:
        """From seconds as a numerator and a denominator, which are quicker than a fraction."""
        unit = self._unit
        try:
            rate = Rate(batch[0] / (batch[1] * unit), piece[0] / (piece[1] * unit), load)
        except OverflowError:
            # Such a time is refused, as a duration past the limit or else by the model.
            return Rate(inf)
        return self._known.setdefault(rate, rate)


class LotModes:
    """For so many pieces of one item. `is_final` tells that no parent waits for them."""

    def __init__(
        self, routing: Routing, quantity: Fraction, is_final: bool, scale: Timescale, rates: Rates
    ) -> None:
        self._routing, self._quantity, self._is_final = routing, quantity, is_final
        self._scale, self._notes, self._rates = scale, scale.notes, rates
        self._transfers = any(step.transfer for step in routing)

    def whole(self, step: RoutingStep) -> ModesAndRules:
        """Of a step that has not begun."""
        return self._plain(step) or self._with_rules(step, step)

    def rest(self, step: RoutingStep, left: StepLeft) -> ModesAndRules:
        """For the pieces that a step has left of this lot."""
        if not left.has_begun:
            return self.whole(step)
        lot = LotModes(self._routing, left.pieces, self._is_final, self._scale, self._rates)
        if step.outside:
            return lot._with_rules(step, step)
        times, loads = step.times, step.loads
        if left.stage == "running" and left.report and left.report.machines:
            times = {
                machine: times[machine] for machine in left.report.machines if machine in times
            }
            if not times:
                cause = "the routing has no time for this machine, so that of its first row holds"
                self._notes.assumed(left.report.row, "machine", cause)
                times = dict.fromkeys(left.report.machines, next(iter(step.times.values()), []))
        times = {
            machine: [self._times_left(step, one, left) for one in rows]
            for machine, rows in times.items()
        }
        if left.stage == "running":
            by_batch = {one.row.number for _, one in step.choices if not one.piece}
            loads = {number: load for number, load in loads.items() if number in by_batch}
        return lot._with_rules(replace(step, times=times, loads=loads), step)

    def _plain(self, step: RoutingStep) -> ModesAndRules | None:
        """As `_with_rules`, but without slow fractions. None for a step with rules or needs."""
        has_rules = self._transfers or step.lengths or step.at_break != "pause"
        if has_rules or step.outside or step.loads:
            return None
        count, per = self._quantity.as_integer_ratio()
        modes, last, ticks, rate = [], None, None, None
        for machine, rows in step.times.items():
            if len(rows) > 1 or (times := rows[0]).operators or times.tools:
                return None
            # The machines of a work centre share one row.
            if times is not last:
                batch, parts = per_batch = times.batch.as_integer_ratio()
                piece, shares = per_piece = times.piece.as_integer_ratio()
                seconds = batch * shares * per + piece * count * parts
                column = times.column if piece else _batch_column(times)
                ticks = self._scale.length(seconds, parts * shares * per, times.row, column)
                last, rate = times, self._rates.of(per_batch, per_piece)
            if ticks is None:
                return None
            modes.append(Mode(machine, ticks, rate=rate))
        return tuple(modes), NO_RULES

    def _times_left(self, step: RoutingStep, times: Times, left: StepLeft) -> Times:
        """A running step is set up. Without a time per piece, its one time is all its work."""
        load, runs = step.loads.get(times.row.number), left.stage == "running"
        if times.piece and runs:
            further = ceil(left.pieces / load) - 1 if load else 0
            return times._replace(batch=times.batch * further)
        if times.piece or load or not (runs or _batch_column(times) == "time"):
            return times
        seconds = times.batch * left.pieces / self._quantity
        if seconds % (self._scale.settings.tick or 1):
            unit = self._scale.settings.tick or MINUTE
            seconds = min(times.batch, Fraction(ceil(seconds / unit) * unit))
        return times._replace(batch=seconds)

    def _with_rules(self, step: RoutingStep, unbegun: RoutingStep) -> ModesAndRules:
        """The durations follow from `step`, and the rates from the same step before it began."""
        rows = {times.row.number: times for _, times in step.choices}
        ticks = {number: self._duration(step, times) for number, times in rows.items()}
        givers = (step, *(self._routing[at] for at in step.before if not step.outside))
        lots = [giver.transfer for giver in givers if giver.transfer and self._share(giver)]
        fixed = {
            number: self._per_batch(step, times, ticks[number], lots) if lots else 0
            for number, times in rows.items()
        }
        rates = {
            number: self._rates.of(
                times.batch.as_integer_ratio(),
                times.piece.as_integer_ratio(),
                float(unbegun.loads.get(number, 0)),
            )
            for number, times in {one.row.number: one for _, one in unbegun.choices}.items()
        }
        modes = tuple(
            Mode(machine, ticks[number], times.operators, times.tools, fixed[number], rates[number])
            for machine, times in step.choices
            for number in (times.row.number,)
        )
        lengths = {RULE_COLUMNS[column]: self._length(step, column) for column in step.lengths}
        rules = Rules(**lengths, at_break=step.at_break, transfer=self._share(step))
        return modes, NO_RULES if rules == NO_RULES else rules

    def _duration(self, step: RoutingStep, times: Times) -> int:
        if step.outside:
            return self._scale.ticks(times.batch, times.row, "lead time", length=True)
        return self._ticks(times, _seconds(step, times, self._quantity), self._quantity)

    def _per_batch(
        self, step: RoutingStep, times: Times, duration: int, lots: list[Fraction]
    ) -> int:
        """Also asks that the time for each lot that comes or goes is a whole number of ticks."""
        if self._quantity <= step.loads.get(times.row.number, self._quantity):
            for lot in lots:
                self._ticks(times, times.piece * lot, lot)
            batch = self._scale.ticks(times.batch, times.row, _batch_column(times), length=True)
            return min(duration, batch)
        if not step.transfer or (share := self._share(step)) is None:
            return 0
        first = self._ticks(times, _seconds(step, times, step.transfer), step.transfer)
        return fixed_part(duration, first, share)

    def _share(self, step: RoutingStep) -> Fraction | None:
        if step.transfer is None:
            return None
        share = step.transfer / self._quantity
        if share.denominator > MAX_DENOMINATOR:
            share = Fraction(ceil(share * MAX_DENOMINATOR), MAX_DENOMINATOR)
        return share if share < 1 else None

    def _length(self, step: RoutingStep, column: str) -> int:
        row = step.stated[column]
        if column == "wait after" and self._is_final and not step.following:
            self._notes.no_effect(
                row,
                column,
                "a wait after the last step of an order has no effect. To count it, add a step "
                "with a lead time and no machine.",
            )
            return 0
        return self._scale.ticks(step.lengths[column], row, column, length=True)

    def _ticks(self, times: Times, seconds: Fraction, quantity: Fraction) -> int:
        if not times.piece:
            return self._scale.ticks(seconds, times.row, _batch_column(times), length=True)
        note = f" for a quantity of {quantity.numerator / quantity.denominator:g}"
        return self._scale.ticks(seconds, times.row, times.column, length=True, note=note)


def _seconds(step: RoutingStep, times: Times, quantity: Fraction) -> Fraction:
    load = step.loads.get(times.row.number)
    batches = times.batch * ceil(quantity / load) if load else times.batch
    return batches + times.piece * quantity if times.piece else batches


def _batch_column(times: Times) -> str:
    return "time per batch" if "time per batch" in times.row.table else "time"
