"""Real durations that differ from the planned ones, and how a scheduler comes to know of them."""

import math
import random

from misa.floor.events.event import Event
from misa.floor.events.reports import Finish, Overrun
from misa.floor.state.floor import Floor, Stage
from misa.floor.state.handovers import fed_end
from misa.floor.state.loads import loads_of
from misa.floor.state.modes import quickest_mode
from misa.model.errors import InputError


class Uncertainty:
    """Each operation takes its planned duration times a factor from 1 - spread to 1 + spread.

    The factor depends on the seed and the operation's name alone, so every algorithm meets the
    same one. The scheduler hears of an early end when it comes. Of a late one it first learns only
    that the expected end has passed, and then expects the mean overrun on top.

    A shared load takes the longest real duration of its members, and one report tells of it.
    """

    def __init__(self, spread: float, seed: int) -> None:
        if not (isinstance(spread, int | float) and 0 <= spread <= 1):
            raise InputError(f"the uncertainty must be a number from 0 to 1, not {spread!r}")
        self.spread, self._seed = spread, seed
        self._factors: dict[str, float] = {}

    def duration(self, operation: str, planned: int) -> int:
        """The real duration: whole ticks, and 0 only where the planned one is."""
        if operation not in self._factors:
            draw = random.Random(f"{self._seed} {operation}".encode(errors="replace")).random()
            self._factors[operation] = 1 + self.spread * (2 * draw - 1)
        return max(min(planned, 1), round(planned * self._factors[operation]))

    def next_news(self, floor: Floor) -> tuple[float, list[Event]]:
        """The first moment at which the floor departs from its plan, and the reports then."""
        moment: float = math.inf
        news: list[Event] = []
        if not self.spread:
            return moment, news
        loads = loads_of(floor) if floor.plant.ovens else {}
        operations = {one.name: one for _, one, _ in floor.placed()} if loads else {}
        for order, operation, work in floor.placed():
            machine, start, end, stage, crew, _ = work
            if stage == Stage.FINISHED or start >= moment:
                continue
            name = operation.name
            # The member that a past load waited for may have left the floor with its order.
            is_over = machine in floor.plant.ovens and end <= floor.now
            if is_over or (name in loads and name != min(loads[name])):
                continue
            members = [operations[one] for one in loads[name]] if name in loads else [operation]
            times = {m.name: quickest_mode(floor.plant, m, machine, crew).duration for m in members}
            running = floor.running_time(operation, work)
            real = running.end(start, max(map(self.duration, times, times.values())))
            if real < end:
                real = min(end, fed_end(floor, order, operation, work, real))
            if real == end or min(real, end) > moment:
                continue
            if min(real, end) < moment:
                moment, news = min(real, end), []
            extra = math.ceil(max(times.values()) * self.spread / 2)
            news.append(Finish(name, real) if real < end else Overrun(name, by=extra))
        return moment, news
