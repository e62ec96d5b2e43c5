"""Any sequence of events, on plants that use every rule."""

import random
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import misa
from misa.checker import check_residual
from misa.floor.events.amendment import Amendment
from misa.floor.events.arrival import Arrival
from misa.floor.events.holds import Cancellation, OrderHold, Resumption
from misa.floor.events.outage_reports import Breakdown, Recovery
from misa.floor.events.pins import Pinning, Releasing
from misa.floor.events.reports import Finish, Overrun, Start
from misa.floor.replanning.problem import plan_of, residual_of, schedule_of
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state import windows
from misa.floor.state.floor import Stage
from misa.live.event_ids import Incoming
from misa.model.instance import Instance
from misa.model.order import Rules
from tests.support.plants import random_instance

picks = st.integers(0, 999)
# How far an event lies from the present. One before it is a late report.
offsets = st.sampled_from([0, 0, 1, 2, 3, 5, 9, 20, -1, -4, -12])


def pick(items, number):
    return list(items)[number % len(items)]


def with_parents(instance, seed):
    """Some steps wait for an order that is added no later than their own, and some have a wait."""
    draw, names = random.Random(seed), [order.name for order in instance.orders]

    def linked(order):
        earlier = names[names.index(order.name) + 1 :]
        return order.with_each(
            lambda one: one.replace(
                after_orders=(draw.choice(earlier),) if earlier and draw.random() < 0.25 else (),
                rules=Rules(draw.choice([0, 0, 0, 3])),
            )
        )

    return replace(instance, orders=tuple(map(linked, instance.orders)))


class LivePlant(RuleBasedStateMachine):
    @initialize(seed=picks, freeze=st.sampled_from(["operation", "job"]), truthful=st.booleans())
    def create(self, seed, freeze, truthful):
        self.instance = random_instance(seed, 28, pins=False)
        if seed % 3 == 1:
            self.instance = with_parents(self.instance, seed)
        self.coming = list(self.instance.orders)
        self.folder = Path(tempfile.mkdtemp())
        self.path = self.folder / "plant.db"
        options = {"w1": 4, "w2": 5, "respond_iterations": 100, "threads": 1, "freeze": freeze}
        first = Instance(self.instance.plant, tuple([self.coming.pop() for _ in self.coming[::2]]))
        self.plant = misa.Plant.create(self.path, first, move_cost=seed % 2, **options)
        self.machines = [machine.name for machine in self.instance.machines]
        # Made-up reports of starts and ends can break any rule, so some runs go without.
        self.truthful = truthful
        self.plans = {}
        self.floor, self.checked = self.stored(), None

    def teardown(self):
        """Reopening gives the same state, and every plan that there has been."""
        if hasattr(self, "folder"):
            reopened = misa.Plant(self.path)
            assert reopened.status() == self.plant.status()
            assert self.plant.schedule() == schedule_of(self.floor)
            for event, plan in self.plans.items():
                assert reopened.schedule(event=event) == plan
            shutil.rmtree(self.folder)

    def stored(self):
        with self.plant._journal.records() as records:
            return records.whole_floor(self.plant._journal.plant, records.head())

    def moment(self, offset):
        return max(0, self.floor.now + offset)

    def operation(self, number):
        return pick(
            [name for order in self.floor.orders.values() for name in order.by_name], number
        )

    def tell(self, event, at):
        """The file must end up as a rescheduler in memory does, which has all orders at hand."""
        before, expected, data = self.floor, self.floor.copy(), self.path.read_bytes()
        refusals = (misa.InputError, misa.NoScheduleError) if event.is_wish else misa.InputError
        try:
            Rescheduler(expected).respond(at, [event])
        except refusals as error:
            with pytest.raises(type(error)):
                self.plant._journal.answer(lambda *_: Incoming(event), at)
            assert self.path.read_bytes() == data
            return
        update = self.plant._journal.answer(lambda *_: Incoming(event), at)
        self.floor = self.stored()
        # The plant adds the dates that it has promised to what the rescheduler makes.
        assert self.floor == replace(expected, promised=self.floor.promised)
        self.check_the_past(before, event, at)
        released = {name for name, _ in update.released} | {getattr(event, "operation", None)}
        for name, work in before.work.items():
            held = work.stage == Stage.DISPATCHED or (name in before.pins and not work.begun)
            if held and name not in released and work.start >= self.floor.now:
                new = self.floor.work[name]
                assert new.machine == work.machine
                assert new.start == work.start or (
                    name not in before.pins and new.start < work.start
                )

    def check_the_past(self, before, event, at):
        """What was reported yields only to another report on the same operation.

        What was presumed yields to any report, and to a pin that says it has not begun.
        """
        named, after = getattr(event, "operation", None), self.floor.work
        corrects = isinstance(event, Start | Finish | Overrun)
        postpones = isinstance(event, Pinning) and before.begun(named)
        suspended = before.suspended()
        for name, work in before.work.items():
            if name == named and corrects:
                continue
            if work.stage == Stage.FINISHED:
                assert after[name] == work
            elif work.stage == Stage.STARTED:
                assert after[name][:2] == work[:2]
            elif corrects or postpones:
                continue
            elif work.begun and work.end <= at and name not in suspended:
                # Work of no length at the very moment of a stop may not have run.
                assert work.start == at or after[name] == work
        for name, work in after.items():
            assert work.begun or work.start >= self.floor.now
            assert not work.begun or work.start <= self.floor.now, name

    @precondition(lambda self: self.coming)
    @rule(offset=offsets)
    def add(self, offset):
        self.tell(Arrival([self.coming.pop()]), self.moment(offset))

    @rule(number=picks, offset=offsets)
    def cancel(self, number, offset):
        self.tell(Cancellation(pick(self.floor.orders, number)), self.moment(offset))

    @rule(number=picks, offset=offsets)
    def hold_or_resume(self, number, offset):
        order = pick(self.floor.orders.values(), number)
        self.tell((Resumption if order.held else OrderHold)(order.name), self.moment(offset))

    @rule(number=picks, offset=offsets, due=st.integers(-5, 80), weight=st.sampled_from([0, 2.5]))
    def change(self, number, offset, due, weight):
        self.tell(Amendment(pick(self.floor.orders, number), due, weight), self.moment(offset))

    @precondition(lambda self: not self.truthful)
    @rule(number=picks, offset=offsets, machine=st.none() | picks, finished=st.booleans())
    def report(self, number, offset, machine, finished):
        at, kind = self.moment(offset), Finish if finished else Start
        where = None if machine is None else pick(self.machines, machine)
        self.tell(kind(self.operation(number), at, where), at)

    @rule(number=picks, offset=offsets, by=st.integers(1, 12))
    def overrun(self, number, offset, by):
        begun = [name for name, work in self.floor.work.items() if work.begun and work[1] < work[2]]
        if begun:
            name = pick(sorted(begun), number)
            self.tell(Overrun(name, by=by), self.moment(offset))
            self.truthful = self.truthful and all(
                work.stage != Stage.STARTED or other == name
                for other, work in self.floor.work.items()
            )

    @rule(number=picks, offset=offsets, length=st.none() | st.integers(1, 15))
    def down(self, number, offset, length):
        at = self.moment(offset)
        self.tell(Breakdown(pick(self.machines, number), at, length and at + length), at)
        self.truthful = self.truthful and (
            offset >= 0 or all(work.stage < Stage.STARTED for work in self.floor.work.values())
        )

    @precondition(lambda self: self.floor.outages)
    @rule(number=picks, offset=offsets)
    def up(self, number, offset):
        machine, at = pick(sorted(self.floor.outages), number)[0], self.moment(offset)
        self.tell(Recovery(self.machines[machine], at), at)

    @rule(number=picks, machine=st.none() | picks, ahead=st.none() | st.integers(0, 40))
    def pin(self, number, machine, ahead):
        where = None if machine is None else pick(self.machines, machine)
        start = None if ahead is None else self.floor.now + ahead
        self.tell(Pinning(self.operation(number), where, start), self.floor.now)

    @rule(number=picks)
    def release(self, number):
        self.tell(Releasing(self.operation(number)), self.floor.now)

    @rule(offset=offsets)
    def refine(self, offset):
        at, before = self.moment(offset), self.floor.copy()
        windows.advance(before, at)
        self.plant.refine(at=at)
        self.floor, available = self.stored(), windows.classify(before).available
        moved = {
            name for name, work in before.work.items() if self.floor.work[name][:3] != work[:3]
        }
        assert moved <= available

    @rule(offset=offsets)
    def dispatch(self, offset):
        before = self.floor
        self.plant.dispatch(at=self.moment(offset))
        self.floor = self.stored()
        assert all(self.floor.work[name][:3] == work[:3] for name, work in before.work.items())

    @invariant()
    def each_new_state_is_valid(self):
        if self.floor == self.checked:
            return
        self.checked, status = self.floor, self.plant.status()
        residual = residual_of(self.floor)
        assert check_residual(residual, plan_of(residual.instance, self.floor.work)) == []
        plan = schedule_of(self.floor)
        if self.truthful:
            assert misa.check(plan.instance, plan) == []
        still_open = [order.name for order in self.floor.unclosed_orders()]
        assert sorted(order.name for order in status.orders) == sorted(still_open)
        assert self.plans.setdefault(status.event, plan) == plan


TestLivePlant = LivePlant.TestCase
TestLivePlant.settings = settings(
    max_examples=15,
    stateful_step_count=25,
    deadline=None,
    derandomize=True,
    database=None,
    # Shrinking a failure takes minutes, and the steps are printed anyway.
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
