"""Seeded weeks of events, slips, syncs and undos, in plants with quantities and every rule."""

import random
from typing import NamedTuple

import pytest

import misa
from misa.checker import check_residual
from misa.floor.replanning.problem import plan_of, residual_of, schedule_of
from misa.floor.state.floor import Floor
from misa.store.records import Records
from tests.support.floors import create, whole_floor
from tests.support.tables import RULED, save_folder

STEPS = 45
PLAIN = {
    "machines": "machine,shop,work centre\nSaw,A,Cut\nMill,A,Mill\nPaint,B,Coat",
    "transport": "from,to,time\nA,B,0.5",
    "routings": "item,step,work centre,per piece,setup family\n"
    "P,10,Cut,0.5,\nP,20,Mill,0.25,\nP,30,Coat,0.25,Grey\nQ,10,Mill,0.5,\nQ,20,Coat,0.25,Red",
    "setups": "machine,from,to,time\nPaint,any,Grey,0.5\nPaint,any,Red,1",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00",
    "settings": "start,2027-03-01",
}
# What a later export may have in addition, by table.
ADDITIONS = {
    "plain": {
        "machines": "\nMill 2,B,Mill",
        "routings": "\nQ,30,Cut,0.25,",
        "setups": "\nPaint,Red,Grey,2",
        "shifts": "\nSat,06:00,12:00",
    },
    "ruled": {
        "operators": "\nTrainee,sawing,1",
        "machines": "\nLathe,",
        "routings": "\nPin,20,Mill,0,0.1,,,,,,,,,",
        "shifts": "\nSat,08:00,12:00",
    },
}
# Reports that need not agree with the plan, so that the past may break a rule while they stand.
MADE_UP = ("wrong_finish", "wrong_month", "progress", "reopen")


class State(NamedTuple):
    floor: Floor
    plan: misa.Schedule
    truthful: bool


def _setups(floor):
    return {setup for machine in floor.plant.machines for setup in machine.setups}


class Week:
    """Each method named in `ACTIONS` draws an event."""

    def __init__(self, folder, seed):
        self.draw, self.folder, self.kind = (
            random.Random(seed),
            folder,
            ("plain", "ruled")[seed % 2],
        )
        self.exports = 0
        options = {"respond_iterations": 30, "refine_iterations": 60, "at": 0}
        self.plant = create(folder, misa.read(self.export("ABC")), **options)
        self.standing = [self.state(truthful=True)]
        self.plans = {1: self.standing[0].plan}

    @property
    def floor(self):
        return self.standing[-1].floor

    def state(self, truthful):
        floor = whole_floor(self.plant)
        return State(floor, schedule_of(floor), truthful)

    def export(self, names):
        draw, tables = self.draw, dict(PLAIN if self.kind == "plain" else RULED)
        for table, rows in ADDITIONS[self.kind].items():
            tables[table] += rows if self.exports and draw.random() < 0.3 else ""
        tables["orders"] = "order,item,quantity,due" + "".join(
            f"\n{name},{draw.choice('PPQ' if self.kind == 'plain' else 'P')},"
            f"{draw.choice([4, 4, 7])},2027-03-{draw.randint(2, 19):02}"
            for name in names
        )
        self.exports += 1
        return save_folder(self.folder / f"export{self.exports}", tables)

    def hours(self, most, least=0):
        per_hour = 3600 // int(self.plant.clock.tick.total_seconds())
        return self.draw.randint(least, most) * per_hour

    def soon(self):
        return {"at": self.floor.now + self.hours(6)}

    def order(self):
        """Mostly an open one, as events on the others are refused."""
        live = [order.name for order in self.floor.open_orders() if not order.cancelled]
        return self.draw.choice([*self.floor.orders, *live * 3])

    def operation(self):
        return self.draw.choice(list(self.floor.orders[self.order()].by_name))

    def resource(self):
        plant = self.floor.plant
        return self.draw.choice([*plant.machines, *plant.resources]).name

    def sync(self):
        names = self.draw.sample("ABCDE", self.draw.randint(2, 4))
        export, moment = self.export(sorted(names)), self.soon()
        self.plant.sync(export, force=True, **moment)
        assert self.plant.sync(export, **moment).changes == ()

    def add(self):
        self.plant.add(misa.read(self.export(self.draw.choice("DEFG"))), **self.soon())

    def cancel(self):
        self.plant.cancel(self.order(), **self.soon())

    def change(self):
        later = self.floor.now + self.hours(90)
        terms = {
            "due": later,
            "weight": 2.5,
            "quantity": self.draw.randint(2, 9),
            "material": later,
        }
        self.plant.change(self.order(), **dict([self.draw.choice([*terms.items()])]), **self.soon())

    def hold(self):
        order = self.order()
        (self.plant.resume if self.floor.orders[order].held else self.plant.hold)(order, at=0)

    def split(self):
        self.plant.split(self.draw.choice([self.order, self.operation])(), **self.soon())

    def shift(self):
        since = self.floor.now + self.hours(48)
        self.plant.shift(self.resource(), since=since, until=since + self.hours(8, 1), at=0)

    def down(self):
        at = self.soon()["at"]
        self.plant.down(
            self.resource(), at=at, until=self.draw.choice([None, at + self.hours(9, 1)])
        )

    def up(self):
        outages = [outage[0] for outage in self.plant.status().outages]
        self.plant.up(self.draw.choice(outages or [self.resource()]), **self.soon())

    def pin(self):
        start = self.draw.choice([None, self.floor.now + self.hours(72)])
        self.plant.pin(self.operation(), start=start, at=0)

    def release(self):
        self.plant.release(self.draw.choice([*self.floor.pins, self.operation()]), at=0)

    def replan(self):
        self.plant.replan(w1=self.hours(8, 1), move_cost=self.draw.randint(0, 2), **self.soon())

    def refine(self):
        self.plant.refine(**self.soon())

    def dispatch(self):
        self.plant.dispatch(**self.soon())

    def progress(self):
        self.plant.progress(self.operation(), 1, scrap=self.draw.randint(0, 1), **self.soon())

    def reopen(self):
        self.plant.reopen(self.operation(), at=0)

    def wrong_finish(self):
        self.plant.finish(self.operation(), **self.soon())

    def wrong_month(self):
        update = self.plant.finish(self.operation(), at=self.floor.now + self.hours(744, 744))
        assert "an undo takes it back" in update.notes[0]

    def tell(self, action):
        """Whether it became an event. One that is refused must leave the file as it was."""
        path = self.folder / "plant.db"
        data = path.read_bytes()
        try:
            getattr(self, action)()
        except (misa.InputError, misa.NoScheduleError) as error:
            if action == "sync" or "damaged" in str(error):
                raise
            assert path.read_bytes() == data
            return False
        if len(self.plant.history()) == len(self.plans):
            return False
        state = self.state(self.standing[-1].truthful and action not in MADE_UP)
        # Work that has run kept the setups of its day.
        if _setups(state.floor) != _setups(self.floor):
            state = state._replace(truthful=False)
        self.standing.append(state)
        self.check()
        return True

    def undo(self):
        self.standing.pop()
        update, status = self.plant.undo(), self.plant.status()
        assert update.time == self.floor.now == status.time
        assert whole_floor(self.plant) == self.floor
        still_open = [order.name for order in self.floor.unclosed_orders()]
        assert sorted(order.name for order in status.orders) == sorted(still_open)
        self.plans[len(self.plans) + 1] = self.standing[-1].plan

    def check(self):
        floor, plan, truthful = self.standing[-1]
        residual = residual_of(floor)
        assert check_residual(residual, plan_of(residual.instance, floor.work)) == []
        assert not truthful or misa.check(plan.instance, plan) == []
        self.plans[len(self.plans) + 1] = plan


ACTIONS = (
    *("sync", "sync", "sync", "add", "cancel", "change", "change", "hold", "split", "shift"),
    *("down", "up", "pin", "release", "replan", "refine", "dispatch", *MADE_UP),
)


@pytest.fixture(autouse=True)
def saves_are_read_back(monkeypatch):
    """The file must give back the very floor that an event has made in memory."""

    def save(self, head, description, summary, ids, before, after, data, usual=Records.save):
        usual(self, head, description, summary, ids, before, after, data)
        read = self.whole_floor(self.plant(), head)
        assert {name: read.orders[name] for name in after.orders} == after.orders
        names = {name for order in after.orders.values() for name in order.by_name}
        for field in ("work", "pins", "pieces"):
            kept = {name: one for name, one in getattr(read, field).items() if name in names}
            assert kept == getattr(after, field)
        for field in ("plant", "settings", "now", "outages", "map"):
            assert getattr(read, field) == getattr(after, field)

    monkeypatch.setattr(Records, "save", save)


# In the last two, a sync pushes presumed work back into the future.
@pytest.mark.parametrize("seed", [0, 1, 114, 117])
def test_every_plan_is_valid_and_undo_gives_back_the_one_before(tmp_path, seed):
    week, told = Week(tmp_path, seed), []
    for _ in range(STEPS):
        if not week.tell(action := week.draw.choice(ACTIONS)):
            continue
        told.append(action)
        chance = 0.8 if action in MADE_UP else 0.2
        while len(week.standing) > 1 and week.draw.random() < chance:
            week.undo()
            chance = 0.3
    while len(week.standing) > 1:
        week.undo()
    assert len(told) >= STEPS // 3
    assert "sync" in told
    assert {event: week.plant.schedule(event=event) for event in week.plans} == week.plans
