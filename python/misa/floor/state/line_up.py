"""Gives the work in a queue places in its order, with as little change to the rest as can be.

The times go by the machine's hours alone, so they may be too early. They tell the sequence, and a
right shift then makes them hold.
"""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

from misa.floor.state.crews import reported_crew
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.handovers import first_pieces
from misa.floor.state.loads import loads_of
from misa.floor.state.modes import fitting_modes
from misa.floor.state.queues import Steps, waiting_turns
from misa.model.crews import Crew

# An operation, or all that share a load with it.
_Run = Sequence[str]


def line_up(floor: Floor, machine: int, steps: Steps, *, in_front: bool = False) -> dict[str, Work]:
    """Puts off the work that is out of turn, and tells what it has moved from where.

    With `in_front`, the queue also takes the machine's first places, as far as its parts allow.
    It stops at a turn whose parts have no place yet.
    """
    line = _Line(floor, machine, steps)
    line.place_queue(in_front)
    line.make_way()
    return line.moved


class _Line:
    def __init__(self, floor: Floor, machine: int, steps: Steps) -> None:
        self._floor, self._machine, self._steps = floor, machine, steps
        self._hours, self._loads = floor.availability().working[machine], loads_of(floor)
        own = [(name, work) for name, work in floor.work.items() if work.machine == machine]
        self._free = max([floor.now, *(work.end for _, work in own if work.begun)])
        self._places = dict(
            sorted((one for one in own if not one[1].begun), key=lambda o: o[1][1:3])
        )
        self._queued: set[str] = set()
        self._spans: list[tuple[int, int]] = []
        self.moved: dict[str, Work] = {}

    def place_queue(self, in_front: bool) -> None:
        floor, free, family = self._floor, self._free, None
        runs = [run for turn in waiting_turns(floor, self._machine) for run in self._runs(turn)]
        self._queued = {name for run in runs for name in run}
        firsts, has_changed = iter(self._runs(self._places)), False
        for run in runs:
            if (ready := self._ready(run)) is None:
                break
            place, own_family = self._places.get(run[0]), self._steps[run[0]][1].family
            if in_front and not has_changed and (first := next(firsts, None)) != run:
                has_changed, family = True, None
                free = max(free, self._places[first[0]].start if first else 0)
            is_in_turn = place and (place.start >= free or run is runs[0]) and not has_changed
            if not (is_in_turn or self._is_pinned(run)):
                if family is not None:
                    setup = floor.plant.setup_time(self._machine, family, own_family)
                    free = self._hours.end(free, setup)
                self._put(run, max(free, ready))
                self._spans.append(floor.work[run[0]][1:3])
            free, family = max(free, floor.work[run[0]].end), own_family

    def make_way(self) -> None:
        """The machine's other work keeps its sequence, and goes behind what has taken its place."""
        free = 0
        others = [name for name in self._places if name not in self._queued] if self._spans else []
        for run in (run for run in self._runs(others) if not self._is_pinned(run)):
            place = self._places[run[0]]
            start = max(free, place.start)
            for first, last in self._spans:
                if start < last and first < self._end(run, start):
                    start = last
            if start != place.start:
                self._put(run, start)
                free = self._floor.work[run[0]].end

    def _runs(self, names: Iterable[str]) -> list[_Run]:
        """By their present starts, and last those that have none."""
        runs = {
            self._loads.get(name, (name,)) if name in self._places else (name,): None
            for name in names
        }
        placed = [run for run in runs if run[0] in self._places]
        placed.sort(key=lambda run: self._places[run[0]].start)
        return [*placed, *(run for run in runs if run[0] not in self._places)]

    def _is_pinned(self, run: _Run) -> bool:
        return run[0] in self._places and not self._floor.pins.keys().isdisjoint(run)

    def _ready(self, run: _Run) -> int | None:
        """When it has its parts and its material. None if some of its parts have no place."""
        floor, moments = self._floor, list[int]()
        for order, operation in map(self._steps.__getitem__, run):
            moments += order.arrival, operation.release
            for owner, before in floor.feeders(order, operation):
                if before.name not in floor.work:
                    return None
                moments.append(first_pieces(floor, owner, before, operation, self._machine))
        return max(moments)

    def _end(self, run: _Run, start: int) -> int:
        operations = [self._steps[name][1] for name in run]
        duration = max(one.duration_on(self._machine) or 0 for one in operations)
        if operations[0].rules.at_break == "pause":
            return self._hours.end(start, duration)
        return start + duration

    def _put(self, run: _Run, start: int) -> None:
        floor, start = self._floor, self._hours.next_open(start)
        if (place := self._places.get(run[0])) and place.start == start:
            return
        new = Work(self._machine, start, self._end(run, start), crew=self._crew(run, start))
        for name in run:
            self.moved[name] = floor.work.get(name, new)
            floor.work[name] = new.at(Stage.PLANNED)

    def _crew(self, run: _Run, start: int) -> Crew:
        """Those who were to be at the machine then, if they can, so that their other work stays."""
        order, operation = self._steps[run[0]]
        if not self._floor.plant.resources:
            return ()
        places = list(self._places.values())
        if len(run) == 1 and (passed := bisect_right(places, start, key=lambda one: one.start)):
            crew = places[passed - 1].crew
            if fitting_modes(self._floor.plant, operation, self._machine, crew):
                return crew
        if place := self._places.get(run[0]):
            return place.crew
        return reported_crew(self._floor, order, operation, self._machine, start)
