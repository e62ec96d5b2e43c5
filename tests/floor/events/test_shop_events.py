"""Random events on plants that mix the rules of a real shop."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import count

import pytest

import misa
from misa.checker import check_residual
from misa.floor.events.amendment import Amendment
from misa.floor.events.arrival import Arrival
from misa.floor.events.holds import Cancellation
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.pins import Pinning, Releasing
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.replanning.problem import plan_of, residual_of, schedule_of
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Stage
from misa.floor.state.loads import loads_of
from misa.live.event_ids import Incoming
from misa.model.errors import ModelError
from misa.model.instance import Instance
from tests.support.shops import random_shop, roster_shop

# How far an event lies from the present. One before it is a late report.
OFFSETS = (0, 0, 1, 1, 2, 3, 5, 9, -1, -4)


def shop(seed, operations):
    """Two in five have the rules for people and ovens, with longest waits that can be kept."""
    instance = random_shop(seed, operations)
    for attempt in count(1000 * seed) if seed % 5 in (1, 2) else ():
        instance = roster_shop(attempt, operations)
        with suppress(misa.NoScheduleError):
            misa.solve(instance, algorithm="greedy")
            break
    return instance._with_plant(timing="late", buffer=seed % 3) if seed % 4 == 3 else instance


class Week:
    """Made-up reports of starts and ends can break any rule, so a `truthful` week has none."""

    def __init__(self, path, seed):
        self.draw, self.path, self.truthful = random.Random(seed), path, seed % 3 != 0
        self.instance = instance = shop(seed, 24)
        self.coming = list(instance.orders)
        first = Instance(instance.plant, tuple([self.coming.pop() for _ in self.coming[::2]]))
        options = {"w1": 4, "w2": 5, "respond_iterations": 60, "threads": 1}
        options |= {"freeze": "job" if seed % 5 == 0 else "operation", "move_cost": seed % 2}
        self.plant = misa.Plant.create(path, first, **options)
        machines = [m for i, m in enumerate(instance.machines) if i not in instance.vendors]
        self.resources = [one.name for one in (*machines, *instance.resources)]
        self.reader, self.plans = misa.Plant(path)._journal, {}
        self.read()
        self.check()

    def read(self):
        with self.reader.records() as records:
            head = records.head()
            self.event, self.floor = head.number, records.whole_floor(self.reader.plant, head)

    def outages(self):
        floor = self.floor
        return [
            (floor.plant.name_of(resource), until)
            for (resource, _), until in sorted(floor.outages.items())
            if until is None or until > floor.now
        ]

    def step(self):
        at = max(0, self.floor.now + self.draw.choice(OFFSETS))
        kind = self.draw.choice(("refine", "dispatch", "quote", *["event"] * 12))
        if kind == "event":
            self.tell(self.draw.choice(self.events(at)), at)
        elif kind != "quote":
            getattr(self.plant, kind)(at=at)
            self.read()
        elif self.coming:
            (offer,) = self.plant.quote(
                Instance(self.instance.plant, tuple(self.coming[-1:])), at=at
            ).offers
            assert offer.blocked or offer.promise >= offer.rushed >= max(at, self.floor.now)
            self.read()
        if self.event not in self.plans:
            self.check()

    def events(self, at):
        draw, floor = self.draw, self.floor
        order = draw.choice(list(floor.orders.values()))
        name, resource = draw.choice(list(order.by_name)), draw.choice(self.resources)
        machine = draw.choice((None, None, draw.choice(self.instance.machines).name))
        found = [
            Amendment(order.name, at + draw.randrange(-5, 60)),
            Pinning(name, machine, draw.choice((None, at + draw.randrange(30)))),
            Pinning(name),
            Releasing(name),
            Breakdown(resource, at, at + draw.randint(1, 15)),
            Breakdown(resource, at + 3, at + draw.randint(4, 15)),
            Breakdown(resource, at),
        ]
        found += [Cancellation(order.name)] * (draw.random() < 0.3)
        found += [Arrival(self.coming[-1:])] * 2 * bool(self.coming)
        found += [Recovery(resource, at) for resource, _ in self.outages()]
        if running := [n for n, work in floor.work.items() if work.start < at < work.end]:
            found += [Overrun(draw.choice(running), by=draw.randint(1, 9))] * 2
        if not self.truthful:
            crew = tuple(one.name for one in self.instance.resources if draw.random() < 0.15)
            for kind in (Start, Finish):
                found += [kind(name, at, machine, crew), kind(draw.choice(running or [name]), at)]
        return found

    def tell(self, event, at):
        """The file must end up as a rescheduler in memory does, which has all orders at hand."""
        before, expected, data = self.floor, self.floor.copy(), self.path.read_bytes()
        refusals = misa.InputError
        if isinstance(event, Pinning):
            refusals = misa.InputError, misa.NoScheduleError
        try:
            Rescheduler(expected).respond(at, [event])
        except ModelError:
            raise
        except refusals as error:
            assert not isinstance(event, Arrival | Recovery)
            with pytest.raises(type(error)):
                self.plant._journal.answer(lambda *_: Incoming(event), at)
            assert self.path.read_bytes() == data
            return
        update = self.plant._journal.answer(lambda *_: Incoming(event), at)
        self.read()
        after = self.floor
        # The plant adds the dates that it has promised to what the rescheduler makes.
        assert after == replace(expected, promised=after.promised)
        if isinstance(event, Arrival):
            self.coming.pop()
        # What has been reported does not give way to news of a moment before its end.
        if any(work.stage >= Stage.STARTED for work in before.work.values()):
            late = at < before.now or isinstance(event, Overrun)
            self.truthful = self.truthful and not late
        free = {name for name, _ in update.released} | {getattr(event, "operation", None)}
        # An event on one member of a load is on them all.
        free.update(loads_of(before).get(getattr(event, "operation", None), ()))
        for name, work in before.work.items():
            if name in free or name in before.pins:
                continue
            if work.stage >= Stage.STARTED or (work.stage == Stage.DISPATCHED and work[1] >= at):
                new = after.work[name]
                assert (new.machine, new.crew) == (work.machine, work.crew)
                assert new.start == work.start or (not work.begun and new.start < work.start)

    def check(self):
        floor, plan = self.floor, schedule_of(self.floor)
        residual = residual_of(floor)
        assert check_residual(residual, plan_of(residual.instance, floor.work)) == []
        if self.truthful:
            assert misa.check(plan.instance, plan) == []
        # By the routings as they were given, too, where nothing has begun.
        routed = misa.check(self.instance, plan)
        for violation in (one for one in routed if one.rule in ("resources", "at a break")):
            assert floor.begun(violation.operations[-1])
        gone = {resource for resource, until in self.outages() if until is None}
        for work in floor.work.values():
            used = {
                floor.plant.machines[work.machine].name,
                *map(floor.plant.name_of, floor.held_by(work)),
            }
            assert work.begun or (work.start >= floor.now and not used & gone)
        self.plans[self.event] = plan


@pytest.mark.parametrize("seed", range(10))
def test_the_plan_holds_after_each_event_and_after_reopening(tmp_path, seed):
    week = Week(tmp_path / "plant.db", seed)
    for _ in range(20):
        week.step()
    reopened = misa.Plant(week.path)
    assert [(one.machine, one.until) for one in reopened.status().outages] == week.outages()
    assert {event: reopened.schedule(event=event) for event in week.plans} == week.plans


@pytest.mark.parametrize("uncertainty", [0, 0.5])
@pytest.mark.parametrize("seed", range(16))
def test_a_replay_obeys_every_rule(seed, uncertainty):
    instance, algorithm = shop(seed, 20), ("misa", "dispatch", "misa", "misa", "greedy")[seed % 5]
    options = {"w1": 3, "w2": 5, "threads": 1, "respond_iterations": 100, "seed": seed}
    run = misa.simulate(instance, algorithm=algorithm, uncertainty=uncertainty, **options)
    plan = run.result.schedule
    assert misa.check(plan.instance if uncertainty else instance, plan) == []
    assert not [one for one in misa.check(instance, plan) if one.rule in ("resources", "overlap")]
    assert run.result.lower_bound <= run.result.objective
    assert sorted(run.frames[-1].schedule) == sorted(plan)
