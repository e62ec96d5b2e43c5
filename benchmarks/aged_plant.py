"""A plant that has run for months, written straight into its file so that nothing is planned.

It is a line of five machines that takes in and finishes an order every 72 minutes: 100 operations
a day, with 300 open. Each order arrives in one event, and its finish is reported in two more.
"""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path

import misa
from misa.floor.state.floor import Floor, Stage, Work
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData
from misa.model.modes import plain_modes
from misa.model.order import Operation, Order
from misa.store.file import transaction
from misa.store.records import Head, Records

STEPS, OPEN_ORDERS = 5, 60
DAY, BEAT, DURATION = 1440, 72, 60
_SUMMARY = {"moved": 0, "released": 0, "became_late": [], "became_safe": [], "total_tardiness": 0}


def aged_plants(folder: Path, ages: Sequence[int]) -> list[Path]:
    """One plant at several ages in days, which must ascend."""
    calendar = Calendar(((0, DAY - 10),), DAY)
    machines = tuple(Machine(f"M{step}", 0, calendar) for step in range(STEPS))
    clock = Clock(datetime(2027, 3, 1), timedelta(minutes=1))
    master = MasterData(("Hall",), ((0,),), machines, clock=clock)
    paths, finished = list[Path](), 0
    for days in ages:
        path = folder / f"day-{days}.db"
        if paths:
            misa.Plant(paths[-1]).backup(path)
        else:
            misa.Plant.create(path, Instance(master, ()), at=0, algorithm="greedy")
        with transaction(path, write=True) as connection:
            records = Records(connection)
            empty = Floor(master, records.settings(1))
            for number in () if paths else range(OPEN_ORDERS):
                _store(records, 0, "arrived", empty, _with_order(empty, number, 0))
            for number in range(finished, finished := days * DAY // BEAT):
                now = (number + STEPS) * BEAT
                states = [_with_order(empty, number, done) for done in (0, STEPS - 1, STEPS)]
                _store(records, now, "reported", states[0], states[1])
                _store(records, now, "finished", states[1], states[2])
                _store(records, now, "arrived", empty, _with_order(empty, number + OPEN_ORDERS, 0))
        paths.append(path)
    return paths


def _with_order(empty: Floor, number: int, done: int) -> Floor:
    """A floor of one order, with so many of its steps finished."""
    names = [f"O{number}/{step}" for step in range(STEPS)]
    steps = tuple(
        Operation(name, "J", plain_modes([(step, DURATION)]), tuple(names[step - 1 : step]))
        for step, name in enumerate(names)
    )
    arrival = max(0, number - OPEN_ORDERS + STEPS) * BEAT
    order, floor = Order(f"O{number}", steps, arrival, (number + 2 * STEPS) * BEAT), empty.copy()
    floor.orders[order.name] = order.admitted()
    for step, name in enumerate(names):
        start, stage = (number + step) * BEAT, Stage.FINISHED if step < done else Stage.PLANNED
        floor.work[name] = Work(step, start, start + DURATION, stage)
    return floor


def _store(records: Records, now: int, what: str, before: Floor, after: Floor) -> None:
    after.now = now
    head = Head(records.head().number + 1, now, False, False)
    records.save(head, f"{next(iter(after.orders))} {what}", _SUMMARY, (), before, after)
