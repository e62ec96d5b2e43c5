"""Made-up floors with hand-overs, shared loads and longest waits."""

import pytest

import misa
from misa.cli.main import main
from misa.floor.state.settings import Settings
from misa.floor.trial.comparison import as_it_ran, try_out
from misa.floor.trial.lists import ListFloor
from misa.floor.trial.live_rule import Constants, LiveRule, unknown_rules
from misa.floor.uncertainty import Uncertainty
from misa.floor.waits_as_run import with_real_waits
from misa.generator import generate_book
from misa.model.calendar import Calendar
from misa.model.duties import Duty
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from misa.model.schedule import Schedule
from tests.floor.trial.test_floors import GivenTimes

TEAM = tuple(
    Resource(name, "operator", ("mill",), Calendar((hours,), 24))
    for name, hours in (("Early", (0, 8)), ("Late", (8, 16)))
)


def mill(duration):
    plant = MasterData(("Shop",), ((0,),), (Machine("Mill", 0),), TEAM)
    return Instance(plant, (Order("A", (Operation("a", "J", (Mode(0, duration, ("mill",)),)),)),))


def oven(*lots):
    """Each lot has a name, a recipe and a size, and takes 100 ticks."""
    plant = MasterData(("Shop",), ((0,),), (Machine("Oven", 0, load_capacity=10),))
    steps = (
        Operation(name, "J", (Mode(0, 100),), family=recipe, rules=Rules(load_per_piece=size))
        for name, recipe, size in lots
    )
    return Instance(plant, tuple(Order(one.name, (one,), due=at) for at, one in enumerate(steps)))


def test_work_that_overruns_its_shift_is_handed_over():
    times = GivenTimes(a=11)
    real = ListFloor(Schedule(mill(6), (0,), (0,), (6,), ((0,),)), times).real
    assert real.duties == ((Duty(0, 0, 8), Duty(1, 8, 11)),)
    assert as_it_ran(real, times).instance._operations[0].shortest_duration == 11


@pytest.mark.parametrize("real", [5, 10, 15])
def test_a_planner_expects_a_hand_over_whenever_the_work_will_really_end(real):
    instance = mill(12)
    plan = Schedule(instance, (0,), (0,), (12,), ((0,),), ((Duty(0, 0, 8), Duty(1, 8, 12)),))
    residual, _ = ListFloor(plan, GivenTimes(a=real)).seen(instance, "makespan", 3)
    assert (residual.started, residual.duties) == ({0: (0, 0, 12)}, {0: plan.duties[0]})


def test_a_load_on_the_lists_takes_the_longest_real_time_of_its_members():
    plan = Schedule(oven(("a", "F", 4), ("b", "F", 4)), (0, 0), (0, 0), (100, 100))
    times = GivenTimes(a=70, b=90)
    assert as_it_ran(ListFloor(plan, times).real, times).ends == (90, 90)


@pytest.mark.parametrize("seed", range(4))
def test_so_does_a_load_in_a_replay(seed):
    instance = oven(("a", "F", 4), ("b", "F", 4))
    plan = misa.simulate(instance, algorithm="greedy", uncertainty=0.3, seed=seed).result.schedule
    assert plan.ends == (max(Uncertainty(0.3, seed).duration(name, 100) for name in "ab"),) * 2


def test_the_live_rule_fills_an_oven_with_what_fits_and_has_the_recipe():
    instance = oven(("a", "F", 6), ("b", "G", 2), ("c", "F", 6), ("d", "F", 4))
    real = LiveRule(instance, "tardiness").run(Constants(0, 0, 0), GivenTimes(d=110))
    assert (real.starts, real.ends) == ((0, 110, 210, 0), (110, 210, 310, 110))


def test_the_live_rule_never_hands_over_and_names_the_rules_that_it_cannot_keep():
    assert unknown_rules(mill(12)) == []
    assert LiveRule(mill(12), "makespan").run(Constants(0, 0, 0), GivenTimes()).ends == (28,)
    book = generate_book(orders=12, setters=True, ovens=True, longest_waits=True)
    assert unknown_rules(book) == ["setters", "longest waits"]


def test_the_command_says_that_the_live_rule_hands_nothing_over(tmp_path, caplog, capsys):
    misa.write(mill(12), file := tmp_path / "mill.json")
    assert main(["simulate", str(file), "--spread", "10%", "--algorithm", "greedy"]) == 0
    assert "never hands work over" in caplog.text + capsys.readouterr().err


def test_a_missed_longest_wait_is_named_and_the_past_allows_it():
    first = Operation("a", "J", (Mode(0, 2),), rules=Rules(longest_wait=1))
    order = Order("A", (first, Operation("b", "J", (Mode(0, 2),), ("a",))))
    instance = Instance(MasterData(("Shop",), ((0,),), (Machine("M", 0),)), (order,))
    past, missed = with_real_waits(Schedule(instance, (0, 0), (0, 7), (2, 9)))
    assert (missed, past.instance._operations[0].rules.longest_wait) == (("a",), 5)


def test_what_runs_keeps_the_rules_of_a_generated_book():
    book = generate_book(orders=3, centres=3, all_rules=True, seed=1)
    settings = Settings(algorithm="greedy", threads=1)
    tried = try_out(book._with_spread(0.4), settings, "daily").result.schedule
    replayed = misa.simulate(book, algorithm="greedy", uncertainty=0.3).result.schedule
    for past in (tried, replayed):
        assert len(past) == len(book._operations)
        assert misa.check(past.instance, past) == []
