"""Changes the lots of an order: resizes, copies and drops its operations."""

from collections.abc import Container, Iterable, Sequence
from fractions import Fraction
from functools import cached_property, partial
from itertools import chain, count
from math import ceil

from misa.floor.state.floor import Floor
from misa.floor.state.loads import load_with, put
from misa.floor.state.longest_waits import with_possible_waits
from misa.floor.state.staffing import ending, going_on
from misa.model.errors import InputError
from misa.model.limits import DECIMALS, MAX_DENOMINATOR, MAX_TIME
from misa.model.master_data import MasterData
from misa.model.modes import Mode, Rate
from misa.model.order import Operation, Order, Size, machine_groups


class OrderEditor:
    """Works on a copy, which `save` puts into the floor. Operations go by name.

    An order without a quantity counts as one piece here. All of each time then grows with the
    pieces, except what its mode states as time per batch.
    """

    def __init__(self, floor: Floor, order: Order) -> None:
        self.floor, self.order = floor, order
        clock = floor.plant.clock
        self._unit = clock.tick.total_seconds() if clock else 1
        # Predecessors come first, until copies are added at the end.
        self.operations = {
            one.name: one if one.size else self._as_one_piece(one) for one in order.operations
        }
        # Where each is listed in the order. A copy goes behind its original.
        self._rank = {name: rank for rank, name in enumerate(self.operations)}
        self._copies: dict[str, list[str]] = {}

    def size(self, name: str) -> Size:
        size = self.operations[name].size
        assert size is not None
        return size

    def pieces(self, name: str) -> float:
        return self.size(name).pieces

    def on_the_clock(self, name: str) -> bool:
        return self.floor.on_the_clock(self.operations[name])

    def predecessors(self, name: str) -> tuple[str, ...]:
        return self.operations[name].after

    def successors(self, name: str) -> list[str]:
        return [other.name for other in self.operations.values() if name in other.after]

    def grows(self, name: str) -> bool:
        """Whether its time depends on the pieces."""
        rates = map(rate_of, self.operations[name].modes)
        return any(rate.per_piece or rate.load for rate in rates)

    def is_running(self, name: str) -> bool:
        work = self.floor.work.get(name)
        if work is None or not work.under_way:
            return False
        return work.end > self.floor.now or name in self.floor.suspended()

    def ticks(self, time: float) -> int:
        """From the unit of a rate, rounded up."""
        if not time / self._unit <= MAX_TIME:
            message = f"that many pieces take longer than the limit of {MAX_TIME:,} ticks"
            raise InputError(message, field="quantity")
        return ceil(round(time / self._unit, DECIMALS - 3))

    def change(self, name: str, **changes: object) -> None:
        self.operations[name] = self.operations[name].replace(**changes)

    def wait_for(self, name: str, others: Iterable[str]) -> None:
        self.change(name, after=tuple(dict.fromkeys([*self.predecessors(name), *others])))

    def resize(self, name: str, pieces: float) -> None:
        """The times change by the difference, so a step that was read as set up stays so.

        Work that is running ends so much later, or earlier.
        """
        pieces, old, before = round(pieces, DECIMALS), self.operations[name], self.pieces(name)
        durations = [
            max(0, mode.duration + self._time(mode, pieces) - self._time(mode, before))
            for mode in old.modes
        ]
        self._set_pieces(name, pieces, durations)
        if self.is_running(name):
            new, machine = self.operations[name], self.floor.work[name].machine
            machine = machine if machine in old.machines else old.modes[0].machine
            more = (new.duration_on(machine) or 0) - (old.duration_on(machine) or 0)
            lengthen(self.floor, old, more, self.floor.now)

    def copy(self, name: str, pieces: float, word: str, after: Iterable[str]) -> str:
        """Adds a further lot of a step, as "A/Frame/10 (lot 2)". Nothing waits for it."""
        new, original = free_name(name, word, self._taken), self.operations[name]
        self._taken.add(new)
        self.operations[new] = original.replace(name=new, after=tuple(dict.fromkeys(after)))
        self._rank[new] = self._rank[name]
        self._copies.setdefault(name, []).append(new)
        durations = [self._time(mode, pieces) for mode in original.modes]
        self._set_pieces(new, round(pieces, DECIMALS), durations)
        return new

    def drop(self, name: str) -> None:
        """Its successors wait for its predecessors and its children instead.

        Components that only this lot took go to another lot of the same step. Without a successor
        they would count as finished goods.
        """
        size, before = self.size(name), self.predecessors(name)
        for heir in self.successors(name):
            self.change(heir, after=tuple(one for one in self.predecessors(heir) if one != name))
            self.wait_for(heir, before)
            awaited = (*self.operations[heir].after_orders, *self.operations[name].after_orders)
            self.change(heir, after_orders=tuple(dict.fromkeys(awaited)))
        del self.operations[name]
        alike = [other for other in self.operations if self.size(other).work == size.work]
        for earlier in before if alike else ():
            if self.size(earlier).part != size.part and not self.successors(earlier):
                self.wait_for(alike[0], [earlier])
        self.floor.forget(name)

    def save(self, **terms: object) -> None:
        """`terms` are the fields of the order that have changed too."""
        self._link_machines()
        listed = sorted(self.operations.values(), key=lambda one: self._rank[one.name])
        order = self.order.replace(operations=tuple(listed), **terms).predecessors_first()
        if order.quantity is None:
            order = order.with_each(partial(_as_a_whole, self.floor.plant))
        self.floor.orders[order.name] = with_possible_waits(self.floor.plant, order)

    def _link_machines(self) -> None:
        """Copies of a whole group of steps share a machine of their own. Other copies join the
        group, as their pieces go through its other steps."""
        for group in machine_groups(self.order.operations):
            names = [one.name for one in group]
            copies = [self._copies.get(name, []) for name in names]
            if not any(copies) and all(name in self.operations for name in names):
                continue
            groups = [names, *map(list, zip(*copies, strict=False))]
            if len(set(map(len, copies))) > 1:
                groups = [[*names, *chain(*copies)]]
            for members in groups:
                staying = [name for name in members if name in self.operations]
                for name in staying:
                    self.change(name, same_machine_as=None if name == staying[0] else staying[0])

    @cached_property
    def _taken(self) -> set[str]:
        return {name for order in self.floor.orders.values() for name in order.by_name}

    def _time(self, mode: Mode, pieces: float) -> int:
        return self.ticks(rate_of(mode).time(pieces))

    def _set_pieces(self, name: str, pieces: float, durations: Sequence[int]) -> None:
        """As many pieces as before go on to the next step at a time."""
        operation, size = self.operations[name], self.size(name)
        modes = tuple(
            mode.replace(duration=duration, per_batch=min(mode.per_batch, duration))
            for mode, duration in zip(operation.modes, durations, strict=True)
        )
        share = operation.rules.transfer
        if share and pieces:
            share = Fraction(share * size.pieces / pieces).limit_denominator(MAX_DENOMINATOR)
        rules = operation.rules.replace(transfer=share if share and share < 1 else None)
        self.change(name, modes=modes, rules=rules, size=size.replace(pieces=pieces))

    def _as_one_piece(self, operation: Operation) -> Operation:
        outside, unit = self.floor.on_the_clock(operation), self._unit
        modes = tuple(
            mode.replace(rate=Rate(fixed * unit, (mode.duration - fixed) * unit))
            for mode in operation.modes
            for fixed in [mode.duration if outside else mode.per_batch]
        )
        return operation.replace(modes=modes, size=Size(1, operation.job, operation.name))


def _as_a_whole(plant: MasterData, operation: Operation) -> Operation:
    """Without a quantity, a lot is one piece, and takes the room of all that is in it."""
    pieces = operation.size.pieces if operation.size else 1
    if pieces not in (0, 1) and plant.ovens.intersection(operation.machines):
        room = operation.rules.load_per_piece * pieces
        operation = operation.replace(rules=operation.rules.replace(load_per_piece=room))
    return operation.without_size()


def rate_of(mode: Mode) -> Rate:
    """For a mode of an operation that has a size."""
    assert mode.rate is not None
    return mode.rate


def lengthen(floor: Floor, operation: Operation, by: int, earliest: int) -> None:
    """Running work needs so much more working time, or less, but ends no sooner than `earliest`.

    A shared load goes on for as long as any of its members needs.
    """
    work = floor.work[operation.name]
    whole = floor.running_time(operation, work).between(work.start, work.end)
    if len(load_with(floor, operation.name)) > 1:
        by = max(0, (operation.duration_on(work.machine) or 0) + by - whole) if by > 0 else 0
    work = going_on(floor, operation, work, work.start, max(0, whole + by))
    if work.end < earliest:
        work = ending(floor, operation, work, earliest)
    put(floor, operation.name, work)


def time_to_go(floor: Floor, order: Order, name: str, mode: Mode) -> int:
    """For a fresh start with the pieces that are not reported yet."""
    size = order.by_name[name].size
    if size is None or name not in floor.pieces:
        return mode.duration
    if (left := size.pieces - sum(floor.pieces[name])) <= 0:
        return mode.duration
    return min(mode.duration, OrderEditor(floor, order).ticks(rate_of(mode).time(left)))


def free_name(name: str, word: str, taken: Container[str]) -> str:
    """Lots count from 2, as the first keeps its name."""
    stem, mark, tail = name.rpartition(f" ({word} ")
    if not (mark and tail.endswith(")") and tail[:-1].isdigit()):
        stem = name
    names = (f"{stem} ({word} {number})" for number in count(2 if word == "lot" else 1))
    return next(one for one in names if one not in taken)
