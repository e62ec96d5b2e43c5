"""Plans with duties, made tick by tick and with no solver. The checker alone judges them."""

from functools import cache
from itertools import product
from math import inf

from misa.checker import check_residual
from misa.model.calendar import WorkingTime
from misa.model.crews import crews
from misa.model.duties import Duty, listed
from misa.model.schedule import UNPLANNED, Schedule


class Rosters:
    """The ways to run the operations of a plant that has no steps on the clock, up to `horizon`.

    A row is an operation's machine, start, end, crew and duties.
    """

    def __init__(self, residual, horizon):
        self.residual, self.instance, self.horizon = residual, residual.instance, horizon
        self.plant = plant = residual.instance.plant
        times = [WorkingTime(calendar, plant.clock) for calendar in plant.calendars]
        self._open = [[own.between(t, t + 1) for t in range(horizon)] for own in times]
        self.runs = cache(self._runs)

    def schedule(self, rows):
        blank = (UNPLANNED, 0, 0, (), ())
        every = (rows.get(i, blank) for i in range(len(self.instance._operations)))
        return Schedule(self.instance, *zip(*every, strict=True))

    def is_valid(self, rows):
        broken = check_residual(self.residual, self.schedule(rows))
        return all(one.rule == "completeness" for one in broken)

    def _runs(self, index, mode, start):
        """The rows of an operation in a mode, without a changeover."""
        teams = [("run", self.plant.pools(mode), mode.duration)]
        if mode.setting:
            teams.append(
                ("set", tuple(map(self.plant.operators_for, mode.setting)), mode.per_batch)
            )
        if not mode.duration:
            return [(mode.machine, start, start, crew, ()) for crew in crews(teams[0][1])]
        runs_on = self.instance._operations[index].rules.at_break == "runs on"
        return [
            (mode.machine, start, end, first, listed(duties))
            for end, duties in self._series(mode.machine, teams, start, runs_on)
            for first in [tuple(d.resource for d in duties if (d.start, d.task) == (start, "run"))]
        ]

    def changeovers(self, machine, row, start):
        """The duties of each changeover that begins at a moment."""
        team = "changeover", (self.plant.operators_for(row.operator),), row.time
        return [duties for _, duties in self._series(machine, [team], start, False)]

    def with_changeovers(self, row, begins):
        """The row itself, and with each changeover that its machine knows from these moments."""
        machine, start, *_, duties = row
        kinds = {(one.time, one.operator): one for one in self.plant.machines[machine].setups}
        yield row
        for setup, moment in product(kinds.values(), begins):
            for own in self.changeovers(machine, setup, moment) if setup.operator else ():
                if own and max(duty.end for duty in own) <= start:
                    yield *row[:4], listed([*duties, *own])

    def _series(self, machine, teams, start, runs_on):
        """Each end, with its duties. A team is a task, its pools and the work that it stays for."""

        def is_in(one, tick):
            return self._open[self.plant.number_of(one)][tick]

        def go(tick, done, since, duties):
            needed = [task for task, _, work in teams if done < work]
            duties += tuple(Duty(r, t, tick, k) for (r, k), t in since.items() if k not in needed)
            since = {key: t for key, t in since.items() if key[1] in needed}
            if not needed:
                yield tick, duties
                return
            if tick >= self.horizon:
                return
            is_open = self._open[machine][tick]
            if tick > start and (runs_on or (is_open and all(is_in(r, tick) for r, _ in since))):
                yield from go(tick + 1, done + 1, since, duties)
                return
            if tick > start:
                yield from go(tick + 1, done, since, duties)
            staying = {key for key in since if is_in(key[0], tick)}
            options = [
                {frozenset((r, task) for r in crew) for crew in crews(present)}
                for task, pools, _ in teams
                if task in needed
                for present in [[[r for r in pool if is_in(r, tick)] for pool in pools]]
            ]
            for new in sorted(sorted(frozenset().union(*own)) for own in product(*options)):
                if is_open and staying <= set(new):
                    gone = [Duty(r, t, tick, k) for (r, k), t in since.items() if (r, k) not in new]
                    begun = {key: since.get(key, tick) for key in new}
                    yield from go(tick + 1, done + 1, begun, (*duties, *gone))

        return go(start, 0, {}, ())


def brute_force(residual, horizon):
    """The least objective of all plans that end by `horizon`, with no load shared."""
    rosters, instance, best = Rosters(residual, horizon), residual.instance, inf

    def extend(rows, since):
        nonlocal best
        if len(rows) == len(instance._operations):
            best = rosters.schedule(rows)._value(residual.objective)
        for index in set(instance._topological) - rows.keys():
            if not rows.keys() >= set(instance._predecessors[index]):
                continue
            for mode, start in product(instance._modes(index), range(since, horizon + 1)):
                for run in rosters.runs(index, mode, start):
                    if rosters.schedule({**rows, index: run})._value(residual.objective) >= best:
                        continue
                    for row in rosters.with_changeovers(run, range(start)):
                        if rosters.is_valid({**rows, index: row}):
                            extend({**rows, index: row}, start)

    extend({}, 0)
    return best


def nudged(draw, rosters, plan):
    """One open operation runs in another way, or joins a load. The plan may become invalid."""
    residual, instance = rosters.residual, rosters.instance
    rows = {i: (*plan._placement(i), plan._crew(i), plan._duties(i)) for i in range(len(plan))}
    free = [index for index in rows if index not in residual.started]
    index = draw.choice(free)
    mode, members = draw.choice(instance._modes(index)), [index]
    mates = [i for i in free if i != index and rows[i][0] == mode.machine in instance.plant.ovens]
    start = max(0, rows[index][1] + draw.choice((-3, -2, -1, 0, 0, 0, 1, 1, 2, 3, 5, 12)))
    if mates and draw.random() < 0.6:
        mate = rows[draw.choice(mates)]
        members += [i for i in mates if rows[i][:3] == mate[:3]]
        own = [m for i in members for m in instance._modes(i) if m.machine == mode.machine]
        mode = draw.choice(own).replace(per_batch=draw.choice(own).per_batch)
        start = draw.choice((start, mate[1], mate[1]))
    if mode.per_batch <= mode.duration and (runs := rosters.runs(index, mode, start)):
        begins = range(max(0, start - 8), start)
        options = list(rosters.with_changeovers(draw.choice(runs), begins))
        had_one = any(duty.task == "changeover" for duty in rows[index][4])
        rows |= dict.fromkeys(members, draw.choice(options) if had_one else options[0])
    return rosters.schedule(rows)
