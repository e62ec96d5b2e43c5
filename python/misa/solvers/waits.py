"""Time on the clock between an operation and what follows it, perhaps partly in working days.

`cpp/model/delays.hpp` has the same for the core.
"""

from collections.abc import Iterable
from typing import NamedTuple

from misa.model.calendar import WorkingTime
from misa.model.order import Rules


class Leg(NamedTuple):
    ticks: int
    in_working_days: bool = False


Route = tuple[Leg, ...]


class Wait(NamedTuple):
    """`ticks` is its length if every day counts.

    Only a wait with working days in it has `routes`. Each is a series of legs. There are several
    where steps on the clock run side by side, and the wait lasts until the slowest is over.
    """

    ticks: int = 0
    routes: tuple[Route, ...] = ()

    def end(self, days: WorkingTime, begin: int) -> int:
        end = begin + self.ticks
        for route in self.routes:
            moment = begin
            for ticks, in_working_days in route:
                moment = days.end(max(0, moment), ticks) if in_working_days else moment + ticks
            end = max(end, moment)
        return end

    def then(self, later: "Wait") -> "Wait":
        if not (self.routes or later.routes):
            return Wait(self.ticks + later.ticks)
        routes = (_joined(a, b) for a in self._all_routes() for b in later._all_routes())
        return Wait(self.ticks + later.ticks, _slowest(routes))

    def beside(self, other: "Wait") -> "Wait":
        """The wait until both are over."""
        if not (self.routes or other.routes):
            return max(self, other)
        routes = _slowest((*self._all_routes(), *other._all_routes()))
        return Wait(max(self.ticks, other.ticks), routes)

    def _all_routes(self) -> tuple[Route, ...]:
        return self.routes or ((Leg(self.ticks),) if self.ticks else (),)


NO_WAIT = Wait()


def wait_of(ticks: int, in_working_days: bool) -> Wait:
    if not ticks:
        return NO_WAIT
    return Wait(ticks, ((Leg(ticks, True),),) if in_working_days else ())


def wait_after(rules: Rules, has_days_off: bool) -> Wait:
    return wait_of(rules.wait_after, rules.wait_in_working_days and has_days_off)


def _joined(first: Route, second: Route) -> Route:
    if first and second and first[-1].in_working_days == second[0].in_working_days:
        both = first[-1]._replace(ticks=first[-1].ticks + second[0].ticks)
        return *first[:-1], both, *second[1:]
    return *first, *second


def _slowest(routes: Iterable[Route]) -> tuple[Route, ...]:
    """Without those that another outlasts leg by leg, so that branches do not multiply."""
    kept: list[Route] = []
    for route in sorted(set(filter(None, routes)), reverse=True):
        if not any(_outlasts(other, route) for other in kept):
            kept.append(route)
    return tuple(kept)


def _outlasts(route: Route, other: Route) -> bool:
    return len(route) == len(other) and all(
        a.in_working_days == b.in_working_days and a.ticks >= b.ticks
        for a, b in zip(route, other, strict=True)
    )
