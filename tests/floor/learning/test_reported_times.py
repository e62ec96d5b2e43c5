"""The real times of shared loads, and of work that was handed over."""

import pytest

from misa.floor.learning.reported_times import Reported, reported_actuals
from misa.floor.state.floor import Floor, Stage, Work
from misa.floor.state.settings import Settings
from misa.model.calendar import Calendar
from misa.model.duties import Duty
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order


def actuals(plant, modes, work, started, finished):
    """All operations have the same work. One start and one finish were reported for each named."""
    orders = {n: Order(n, (Operation(n, "J", (m,), family="F"),)) for n, m in modes.items()}
    floor = Floor(plant, Settings(), work.end, orders, dict.fromkeys(modes, work))
    starts, finishes = dict.fromkeys(started, work.start), dict.fromkeys(finished, work.end)
    found = reported_actuals(floor, Reported(starts, finishes, {}, {}))
    return [tuple(one[1:3]) for one in found]


@pytest.mark.parametrize(("started", "finished"), [("a", "a"), ("a", "c"), ("abc", "abc")])
def test_a_load_counts_once_against_its_longest_standard(started, finished):
    plant = MasterData(("Shop",), ((0,),), (Machine("Oven", 0, load_capacity=10),))
    modes = {"a": Mode(0, 2), "b": Mode(0, 6), "c": Mode(0, 3)}
    assert actuals(plant, modes, Work(0, 1, 8, Stage.FINISHED), started, finished) == [(6, 7)]


def test_the_hours_of_whoever_took_over_count():
    people = tuple(
        Resource(name, "operator", ("mill",), Calendar((hours,), 24))
        for name, hours in (("Early", (6, 14)), ("Late", (14, 22)))
    )
    plant = MasterData(("Shop",), ((0,),), (Machine("Mill", 0),), people)
    work = Work(0, 6, 19, Stage.FINISHED, (0,), (Duty(0, 6, 14), Duty(1, 14, 19)))
    assert actuals(plant, {"a": Mode(0, 12, ("mill",))}, work, "a", "a") == [(12, 13)]
