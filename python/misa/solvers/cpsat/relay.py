"""Work whose people may change on the way: a run with hand-overs or setters, or a changeover.

Nobody opens or closes within a window, and only one who is closed can be replaced. So the crew
changes at most once in each, when work begins there, and that work lasts until the window ends or
all is done. Those who work in a window are held from then until work begins in a later one. That
is their stint. One optional stint for each person and window thus covers every valid roster.
"""

from collections.abc import Container, Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple

from ortools.sat.python.cp_model import CpSolver, IntVar

from misa.model.crews import Pools, seated
from misa.model.duties import Duties, Duty, Task
from misa.solvers.cpsat.hinted_model import HintedModel, Literal, Moment
from misa.solvers.cpsat.windows import Window


class Stint(NamedTuple):
    """`continues` says that it goes on with the same duty as the resource's stint before it."""

    resource: int
    task: Task
    window: Window
    start: IntVar
    size: IntVar
    end: IntVar
    present: Literal
    continues: Literal


class Relay:
    """So much `work` within some windows, if it is `present`. `hint` has its duties in the plan.

    It needs at least one window, and then `staff` for each of its tasks.
    """

    def __init__(
        self,
        variables: HintedModel,
        windows: Sequence[Window],
        work: int,
        present: Literal,
        hint: tuple[int, int, Duties] | None,
    ) -> None:
        self.variables, self.model = variables, variables.model
        self.windows, self.work, self.present = windows, work, present
        self.stints: list[Stint] = []
        self._range = windows[0].first, windows[-1].last
        self._duties = hint[2] if hint else ()
        moments, amounts = _traced(windows, hint)
        # By window: when work begins there or in a later one, or else the end; the work before it.
        self._moments = [variables.integer(*self._range, moment) for moment in moments]
        self._done = [variables.integer(0, work, one) for one in accumulate(amounts, initial=0)]
        self.start, self.end = self._moments[0], self._moments[-1]
        self._works = [variables.flag(amount > 0) for amount in amounts]
        # By window: whether there is work before it, and whether there is any from it on.
        self._begun = self._so_far(self._works)
        self._unfinished = self._so_far(self._works[::-1])[::-1]
        # By window: each literal that says that somebody on duty is closed there.
        self._away: list[list[Literal]] = [[] for _ in windows]
        self._time()

    def staff(
        self, task: Task, pools: Pools, replaceable: frozenset[int], work: Moment | None = None
    ) -> None:
        """Meets the needs of a task, throughout or for the first part of the `work`."""
        variables, model = self.variables, self.model
        done, reached = self._reached(work) if work else (None, [])
        held: dict[int, Literal] = {}
        for index, window in enumerate(self.windows):
            variables.breathe()
            works, start, end = self._works[index], *self._moments[index : index + 2]
            busy = variables.all_of(works, ~reached[index]) if work else works
            on_duty = self._seats(task, pools, index, busy)
            for resource, holds in held.items():
                if resource in on_duty:
                    model.add_bool_or([~holds, ~busy, on_duty[resource]])
                    continue
                self._away[index].append(
                    variables.all_of(holds, ~reached[index]) if work else holds
                )
                if resource not in replaceable:
                    model.add_bool_or([~holds, ~busy])
            if done is not None:
                end = self._earlier(end, done)
            hint = variables.hint(end) - variables.hint(start)
            size = variables.integer(1, self._range[1] - window.first, hint)
            for resource, present in on_duty.items():
                continues = held.get(resource, ~variables.true)
                self.stints.append(
                    Stint(resource, task, window, start, size, end, present, continues)
                )
            kept = {one: variables.all_of(holds, ~works) for one, holds in held.items()}
            held = {
                one: variables.any_of([own[one] for own in (kept, on_duty) if one in own])
                for one in sorted({*kept, *on_duty})
            }

    def keep_going(self) -> None:
        """Work that has begun stands only while somebody on duty is closed. Call this last."""
        for index, window in list(enumerate(self.windows))[1:]:
            reasons = [~self._begun[index], ~self._unfinished[index], *self._away[index]]
            due = [~one for one in reasons]
            self.model.add(self._moments[index] == window.first).only_enforce_if(due)
            self.model.add_bool_or([self._works[index], *reasons])

    def first_stints(self) -> Iterator[tuple[Stint, list[Literal]]]:
        """Each stint, with the conditions under which the work begins with it."""
        begun = dict(zip(self.windows, self._begun, strict=False))
        return ((stint, [stint.present, ~begun[stint.window]]) for stint in self.stints)

    def done(self, work: int) -> Moment:
        """The first moment at which so much of the work is done."""
        moment = self._reached(Moment.at(work))[0] if work else self.start
        return Moment(moment, self.variables.hint(moment))

    def follow(self, duties: Duties, tasks: Container[Task], literal: Literal) -> None:
        """If the literal holds, each stint for one of the tasks lies within one of the duties."""
        for stint in (stint for stint in self.stints if stint.task in tasks):
            first, last, _ = stint.window
            own = [
                duty
                for duty in duties
                if (duty.resource, duty.task) == stint[:2]
                and duty.start < last
                and first < duty.end
            ]
            both = [literal, stint.present]
            if own:
                self.model.add(stint.start >= own[-1].start).only_enforce_if(both)
                self.model.add(stint.end <= own[-1].end).only_enforce_if(both)
            else:
                self.model.add_bool_or([~one for one in both])

    def duties(self, solver: CpSolver) -> list[Duty]:
        """Those of a solution."""
        duties: dict[tuple[int, Task, int], Duty] = {}
        for stint in self.stints:
            if solver.boolean_value(stint.present):
                start, end = solver.value(stint.start), solver.value(stint.end)
                if before := duties.pop((*stint[:2], start), None):
                    start = before.start
                duties[*stint[:2], end] = Duty(stint.resource, start, end, stint.task)
        return list(duties.values())

    def _so_far(self, literals: Sequence[Literal]) -> list[Literal]:
        """Whether any of the first none, one, two, ... of them holds."""
        either = accumulate(literals, lambda *pair: self.variables.any_of(pair))
        return [~self.variables.true, *either]

    def _time(self) -> None:
        model = self.model
        model.add(self._done[0] == 0)
        model.add(self._done[-1] == self.work * self.present)
        model.add(self.end == self._range[0]).only_enforce_if(~self.present)
        for index, (first, last, _) in enumerate(self.windows):
            works, later = self._works[index], self._unfinished[index + 1]
            begins, following = self._moments[index : index + 2]
            amount = self._done[index + 1] - self._done[index]
            model.add_linear_constraint(amount, 0, last - first)
            model.add(amount == 0).only_enforce_if(~works)
            model.add(amount >= 1).only_enforce_if(works)
            model.add(following == begins).only_enforce_if(~works)
            model.add(begins >= first).only_enforce_if(works)
            model.add(begins + amount == last).only_enforce_if([works, later])
            model.add(begins + amount == following).only_enforce_if([works, ~later])
            model.add(self.end <= last).only_enforce_if(~later)
            # The rest follows. It lets the solver see at once what a start or an end rules out.
            model.add(begins + amount <= following)
            model.add(self.end > first).only_enforce_if(self._unfinished[index])
            model.add(self.start < last).only_enforce_if(self._begun[index + 1])
            model.add(self.start >= first).only_enforce_if([self.present, ~self._begun[index]])

    def _reached(self, work: Moment) -> tuple[IntVar, list[IntVar]]:
        """When some work of at least a tick is done, and for each window whether it is by then."""
        variables, model = self.variables, self.model
        reached = [variables.flag(variables.hint(done) >= work.hint) for done in self._done]
        hint = self._range[0]
        for done, begins, flag in zip(self._done, self._moments, reached, strict=True):
            model.add(done >= work.time).only_enforce_if(flag)
            model.add(done < work.time).only_enforce_if(~flag)
            if variables.hint(self.present) and not variables.hint(flag):
                hint = variables.hint(begins) + work.hint - variables.hint(done)
        moment = variables.integer(*self._range, hint)
        model.add(moment == self._range[0]).only_enforce_if(~self.present)
        for index in range(len(self.windows)):
            rest = work.time - self._done[index]
            here = [~reached[index], reached[index + 1]]
            model.add(moment == self._moments[index] + rest).only_enforce_if(here)
        return moment, reached

    def _earlier(self, *moments: IntVar) -> IntVar:
        earlier = self.variables.integer(*self._range, min(map(self.variables.hint, moments)))
        self.model.add_min_equality(earlier, moments)
        return earlier

    def _seats(self, task: Task, pools: Pools, index: int, busy: Literal) -> dict[int, Literal]:
        """Who works at a task in a window. Nobody meets two of its needs."""
        variables, window = self.variables, self.windows[index]
        moment = variables.hint(self._moments[index])
        crew = [d.resource for d in self._duties if d.task == task and d.start <= moment < d.end]
        hinted = set(enumerate(seated(tuple(crew), pools) or ())) if variables.hint(busy) else ()
        seats: dict[int, list[Literal]] = {}
        for need, pool in enumerate(pools):
            own = {one: variables.flag((need, one) in hinted) for one in pool if one in window.open}
            self.model.add_exactly_one([*own.values(), ~busy])
            for resource, seat in own.items():
                seats.setdefault(resource, []).append(seat)
        for own_seats in (one for one in seats.values() if len(one) > 1):
            self.model.add_at_most_one(own_seats)
        return {resource: variables.any_of(own) for resource, own in seats.items()}


def _traced(
    windows: Sequence[Window], hint: tuple[int, int, Duties] | None
) -> tuple[list[int], list[int]]:
    """The moments of a `Relay` in a plan, and the work in each window."""
    start, end, duties = hint or (windows[0].first, windows[0].first, ())
    moments, amounts = [end], []
    for first, last, open_ in reversed(windows):
        first, last = max(first, start), min(last, end)
        changes = chain([first], (duty.start for duty in duties))
        going = [
            moment
            for moment in changes
            if first <= moment < last
            and all(duty.resource in open_ for duty in duties if duty.start <= moment < duty.end)
        ]
        moments.append(min(going, default=moments[-1]))
        amounts.append(last - moments[-1] if going else 0)
    return moments[::-1], amounts[::-1]
