"""From a step of a routing and a quantity to the modes and rules of an operation."""

from fractions import Fraction
from functools import partial
from math import ceil, inf
from operator import attrgetter

from msgspec.structs import replace

from misa.io.export.explosion.work_left import StepLeft
from misa.io.export.plant.machines import Machines
from misa.io.export.routings.routing_step import Routing, RoutingStep, Times
from misa.io.export.routings.yields import worked_on
from misa.io.export.setting_question import SettingQuestion
from misa.io.export.times.timescale import Timescale, TooCoarse
from misa.io.export.titles import RULE_COLUMNS
from misa.io.tables.durations import MINUTE
from misa.io.tables.table import TableRow
from misa.model.limits import MAX_DENOMINATOR
from misa.model.lots import fixed_part, pieces_per_load, plain_amount
from misa.model.modes import Mode, Modes, Rate
from misa.model.order import NO_RULES, Rules

ModesAndRules = tuple[Modes, Rules]

_OTHER_MACHINE = SettingQuestion(
    "time on another machine",
    {"shortest": "If it is as quick as the quickest", "longest": "If it is as slow as the slowest"},
)


class Rates:
    """Equal rates are one object, as a large export has few different ones."""

    def __init__(self, scale: Timescale, machines: Machines) -> None:
        self._machines, self.by_machine = machines, machines.has_efficiency
        self._unit = 1 if scale.clock else scale.tick
        self._known: dict[Rate, Rate] = {}

    def efficiency(self, machine: int) -> Fraction | int:
        return self._machines.efficiency(machine) if self.by_machine else 1

    def load(self, step: RoutingStep, machine: int, row: int, lot: Fraction) -> Fraction | None:
        """The most pieces in one load, by the load size of a row and by the machine's capacity."""
        size = step.loads.get(row)
        if (capacity := self._machines.load_capacity(machine)) is None:
            return size
        fitting = pieces_per_load(capacity, step.load_per_piece, lot)
        return min(size, fitting) if size else fitting

    def of(self, batch: tuple[int, int], piece: tuple[int, int], load: float = 0.0) -> Rate:
        """From seconds as a numerator and a denominator, which are quicker than a fraction."""
        unit = self._unit
        try:
            rate = Rate(batch[0] / (batch[1] * unit), piece[0] / (piece[1] * unit), load)
        except OverflowError:
            # Such a time is refused, as a duration past the limit or else by the model.
            return Rate(inf)
        return self._known.setdefault(rate, rate)


def modes_by_step(
    routing: Routing, lot: Fraction, scale: Timescale, rates: Rates
) -> list["LotModes"]:
    """For each step, with the pieces that it works on for a lot of so many good ones."""
    plain = LotModes(routing, lot, scale, rates)
    return [
        plain if pieces is lot or pieces == lot else LotModes(routing, pieces, scale, rates, True)
        for pieces in worked_on(routing, lot)
    ]


class LotModes:
    """For so many `pieces` of one item. `is_enlarged` tells that some of them are for scrap."""

    def __init__(
        self,
        routing: Routing,
        pieces: Fraction,
        scale: Timescale,
        rates: Rates,
        is_enlarged: bool = False,
    ) -> None:
        self._routing, self.pieces, self._is_enlarged = routing, pieces, is_enlarged
        self._scale, self._rates = scale, rates
        self._transfers = any(map(attrgetter("transfer"), routing))
        self._ratio = pieces.as_integer_ratio()

    def whole(self, step: RoutingStep) -> ModesAndRules:
        """Of a step that has not begun."""
        if plain := self._plain(step):
            return plain
        step = self._in_loads(step)
        return self._with_rules(step, step)

    def rest(self, step: RoutingStep, left: StepLeft) -> ModesAndRules:
        """For the pieces that a step has left of this lot."""
        if not left.has_begun:
            return self.whole(step)
        lot = LotModes(self._routing, left.pieces, self._scale, self._rates, self._is_enlarged)
        if step.outside:
            return lot._with_rules(step, step)
        times = step.times
        if left.stage == "running" and left.report and left.report.machines:
            times = {
                machine: times[machine] for machine in left.report.machines if machine in times
            }
            if not times:
                times = dict.fromkeys(left.report.machines, self._stand_in(step, left.report.row))
        step = self._in_loads(replace(step, times=times))
        times = {
            machine: [self._times_left(one, left) for one in rows]
            for machine, rows in step.times.items()
        }
        return lot._with_rules(replace(step, times=times), step)

    def _in_loads(self, step: RoutingStep) -> RoutingStep:
        """With the `load` of each row on each of its machines."""
        if not (step.loads or step.in_oven):
            return step
        load = partial(self._rates.load, step, lot=self.pieces)
        times = {
            machine: [one.replace(load=load(machine, one.row.number)) for one in rows]
            for machine, rows in step.times.items()
        }
        return replace(step, times=times)

    def _stand_in(self, step: RoutingStep, report: TableRow) -> list[Times]:
        """The rows that hold for a machine outside the routing."""

        def seconds(rows: list[Times]) -> Fraction:
            return min(_seconds(one, self.pieces) for one in rows)

        choices = sorted(self._in_loads(step).times.values(), key=seconds) or [[]]
        chosen = _OTHER_MACHINE.chosen(self._scale.settings)
        if chosen is None and len(choices) > 1 and seconds(choices[0]) != seconds(choices[-1]):
            cause = "the step runs on a machine that its routing lacks, and its own machines differ"
            report.fault("machine", _OTHER_MACHINE.asked(cause))
        return [one.replace(load=None) for one in choices[-1 if chosen == "longest" else 0]]

    def _plain(self, step: RoutingStep) -> ModesAndRules | None:
        """As `_with_rules`, but without slow fractions. None for a step with rules or needs."""
        has_rules = self._transfers or step.lengths or step.at_break != "pause"
        has_loads = step.loads or step.in_oven or step.load_per_piece != 1
        if has_rules or has_loads or step.outside or self._is_enlarged:
            return None
        count, per = self._ratio
        modes, last, last_speed, ticks, rate = [], None, None, None, None
        for machine, rows in step.times.items():
            if len(rows) > 1 or (times := rows[0]).operators or times.tools or times.setters:
                return None
            # The machines of a work centre share one row.
            speed = self._rates.efficiency(machine) if self._rates.by_machine else 1
            if times is not last or speed != last_speed:
                fast, slow = speed.as_integer_ratio()
                batch, parts = times.batch.as_integer_ratio()
                piece, shares = times.piece.as_integer_ratio()
                seconds = (batch * shares * per + piece * count * parts) * slow
                divisor = parts * shares * per * fast
                if fast != slow:
                    seconds, divisor = self._rounded_up(seconds, divisor), 1
                column = times.column if piece else _batch_column(times)
                ticks = self._scale.length(seconds, divisor, times.row, column)
                rate = self._rates.of((batch * slow, parts * fast), (piece * slow, shares * fast))
                last, last_speed = times, speed
            if ticks is None:
                return None
            modes.append(Mode(machine, ticks, rate=rate))
        return tuple(modes), NO_RULES

    def _times_left(self, times: Times, left: StepLeft) -> Times:
        """A running step is set up. Without a time per piece, its one time is all its work."""
        load, runs = times.load, left.stage == "running"
        if runs:
            times = times.replace(once=0, setters=())
        if times.piece and runs:
            further = ceil(left.pieces / load) - 1 if load else 0
            return times.replace(batch=times.batch * further, load=None)
        if times.piece or load or not (runs or _batch_column(times) == "time"):
            return times
        seconds = times.batch * left.pieces / self.pieces
        if seconds % (self._scale.settings.tick or 1):
            unit = self._scale.settings.tick or MINUTE
            seconds = min(times.batch, Fraction(ceil(seconds / unit) * unit))
        return times.replace(batch=seconds)

    def _with_rules(self, step: RoutingStep, unbegun: RoutingStep) -> ModesAndRules:
        """The durations follow from `step`, and the rates from the same step before it began."""
        givers = [self._routing[at] for at in step.before if not (step.outside or step.in_oven)]
        lots = [
            one.transfer for one in givers if one.transfer and one.transfer * one.good < self.pieces
        ]
        lots += [step.transfer] if step.transfer and self._share(step) else []
        known: dict[tuple[int, Fraction | int, Fraction | None], tuple[int, int, Rate]] = {}
        modes = []
        for (machine, times), (_, whole) in zip(step.choices, unbegun.choices, strict=True):
            speed = 1 if step.outside else self._rates.efficiency(machine)
            if (key := (times.row.number, speed, whole.load)) not in known:
                ticks = self._duration(step, times, speed)
                batch, piece = whole.batch, whole.piece
                if once := whole.once:
                    # A rate with loads has no time for the lot, so the pieces share it.
                    piece += once / self.pieces
                if speed != 1:
                    batch, piece = batch / speed, piece / speed
                load = float(whole.load or 0)
                fixed = self._per_batch(step, times, speed, ticks, lots) if lots else 0
                if times.setters:
                    fixed = max(fixed, min(ticks, self._all_batches(times, speed)))
                known[key] = (
                    ticks,
                    fixed,
                    self._rates.of(batch.as_integer_ratio(), piece.as_integer_ratio(), load),
                )
            ticks, fixed, rate = known[key]
            mode = Mode(machine, ticks, times.operators, times.tools, fixed, rate)
            if times.setters or times.attention != 1:
                mode = mode.replace(setters=times.setters, attention=times.attention)
            modes.append(mode)
        lengths = {
            RULE_COLUMNS[column]: self._scale.ticks(
                seconds, step.stated[column], column, length=True
            )
            for column, seconds in step.lengths.items()
        }
        rules = NO_RULES.replace(
            **lengths,
            at_break=step.at_break,
            hand_over=step.hand_over,
            load_per_piece=plain_amount(Fraction(step.load_per_piece)),
            transfer=self._share(step),
            lead_in_working_days=step.outside and "lead time" in step.in_working_days,
            wait_in_working_days="wait after" in step.lengths
            and "wait after" in step.in_working_days,
        )
        return tuple(modes), NO_RULES if rules == NO_RULES else rules

    def _duration(self, step: RoutingStep, times: Times, speed: Fraction | int) -> int:
        if step.outside:
            return self._scale.ticks(times.batch, times.row, "lead time", length=True)
        return self._ticks(times, _seconds(times, self.pieces), self.pieces, speed)

    def _all_batches(self, times: Times, speed: Fraction | int) -> int:
        """The time per batch of all loads together."""
        setup = times.replace(piece=Fraction())
        return self._ticks(setup, _seconds(setup, self.pieces), self.pieces, speed)

    def _per_batch(
        self,
        step: RoutingStep,
        times: Times,
        speed: Fraction | int,
        duration: int,
        lots: list[Fraction],
    ) -> int:
        """Also asks that the time for each lot that comes or goes is a whole number of ticks."""
        if self.pieces <= (times.load or self.pieces):
            for lot in lots:
                self._ticks(times, times.piece * lot, lot, speed)
            setup = times.replace(piece=Fraction())
            return min(duration, self._ticks(setup, times.batch + times.once, self.pieces, speed))
        if not step.transfer or (share := self._share(step)) is None:
            return 0
        first = self._ticks(times, _seconds(times, step.transfer), step.transfer, speed)
        return fixed_part(duration, first, share)

    def _share(self, step: RoutingStep) -> Fraction | None:
        if step.transfer is None:
            return None
        share = step.transfer / self.pieces
        if share.denominator > MAX_DENOMINATOR:
            share = Fraction(ceil(share * MAX_DENOMINATOR), MAX_DENOMINATOR)
        return share if share < 1 else None

    def _rounded_up(self, seconds: int, divisor: int) -> int:
        """To a whole tick. A plant without dates counts in minutes for it, not in hours."""
        tick = self._scale.rounding_step
        ticks, rest = divmod(seconds, divisor * tick)
        if rest and self._scale.tick > MINUTE and not self._scale.finest:
            raise TooCoarse
        return (ticks + bool(rest)) * tick

    def _ticks(
        self, times: Times, seconds: Fraction, quantity: Fraction, speed: Fraction | int
    ) -> int:
        """Nobody typed a time that follows from an efficiency or a yield, so it is no mistake."""
        if speed != 1 or (self._is_enlarged and times.piece):
            seconds = Fraction(self._rounded_up(*(seconds / speed).as_integer_ratio()))
        if not times.piece:
            return self._scale.ticks(seconds, times.row, _batch_column(times), length=True)
        note = f" for a quantity of {quantity.numerator / quantity.denominator:g}"
        return self._scale.ticks(seconds, times.row, times.column, length=True, note=note)


def _seconds(times: Times, quantity: Fraction) -> Fraction:
    load = times.load
    batches = times.batch * ceil(quantity / load) + times.once if load else times.batch
    return batches + times.piece * quantity if times.piece else batches


def _batch_column(times: Times) -> str:
    return "time per batch" if "time per batch" in times.row.table else "time"
