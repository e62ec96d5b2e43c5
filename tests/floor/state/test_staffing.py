"""Who carries on the work that has begun."""

from misa.model.setups import Setup
from tests.support.staffed_floors import (
    EARLY,
    LATE,
    OP_1,
    OP_2,
    SETTER,
    duties,
    operator,
    staffed,
    step,
    times,
)

SET = {"per_batch": 2, "setters": ("set",)}


def two_shifts(folder, duration=12, **rules):
    return staffed(
        folder, ("A", 0, [step("Mill 1", duration, "mill", **rules)]), people=(EARLY, LATE)
    )


def started_by_op_1(folder, *others, **rules):
    order = "A", 0, [step("Mill 1", 10, "mill", **rules)]
    plant = staffed(folder, order, *others, people=(OP_1, OP_2))
    plant.start("A1", resources="Op 1", at=0)
    return plant


def test_a_late_start_goes_on_with_the_next_shift(tmp_path):
    plant = two_shifts(tmp_path)
    plant.start("A1", at=2)
    assert duties(plant, "A1") == [("Early", 2, 8), ("Late", 8, 14)]
    plant.overrun("A1", by=5, at=9)
    assert duties(plant, "A1") == [("Early", 2, 8), ("Late", 8, 24), ("Early", 24, 27)]
    plant.finish("A1", at=15)
    assert duties(plant, "A1") == [("Early", 2, 8), ("Late", 8, 15)]
    plant.reopen("A1")
    assert times(plant) == {"A1": (2, 27)}


def test_work_that_runs_past_the_shift_has_been_taken_over(tmp_path):
    plant = two_shifts(tmp_path, 6)
    plant.finish("A1", resources="Late", at=9)
    assert duties(plant, "A1") == [("Early", 0, 8), ("Late", 8, 9)]


def test_an_extra_shift_puts_off_the_hand_over(tmp_path):
    plant = two_shifts(tmp_path)
    plant.shift("Early", since=8, until=10, at=1)
    assert duties(plant, "A1") == [("Early", 0, 10), ("Late", 10, 12)]


def test_work_stands_if_the_next_shift_is_absent(tmp_path):
    plant = two_shifts(tmp_path)
    assert plant.down("Late", at=1).blocked == ()
    assert duties(plant, "A1") == [("Early", 0, 28)]
    plant.up("Late", at=10)
    assert duties(plant, "A1") == [("Early", 0, 10), ("Late", 10, 14)]


def test_the_next_shift_takes_over_in_an_absence_and_may_come_early(tmp_path):
    plant = two_shifts(tmp_path)
    plant.start("A1", at=0)
    assert plant.down("Early", at=5).notes == ('"Late" takes over "A1" from "Early" at 8',)
    assert plant.start("A1", resources="Late", at=7).notes == ()
    assert duties(plant, "A1") == [("Early", 0, 7), ("Late", 7, 15)]


def test_an_absence_hands_work_over_at_once_and_releases_other_work(tmp_path):
    plant = started_by_op_1(tmp_path, ("B", 9, [step("Saw", 3, "Op 2", release=5)]))
    plant.dispatch(at=4)
    update = plant.down("Op 1", at=4)
    assert update.notes == ('"Op 2" takes over "A1" from "Op 1" at 4',)
    assert ([one.operation for one in update.released], update.blocked) == (["B1"], ())
    assert duties(plant, "A1") == [("Op 1", 0, 4), ("Op 2", 4, 10)]
    assert times(plant)["B1"] == (10, 13)
    assert plant.dispatch()["Op 2"][0][5:8] == ("A1", 4, 10)


def test_one_who_has_running_work_takes_over_when_that_ends(tmp_path):
    plant = started_by_op_1(tmp_path, ("B", 0, [step("Saw", 7, "Op 2")]))
    assert plant.down("Op 1", at=4).notes == ('"Op 2" takes over "A1" from "Op 1" at 7',)
    assert duties(plant, "A1") == [("Op 1", 0, 7), ("Op 2", 7, 13)]
    assert plant.finish("B1", at=5).notes == ('"Op 2" takes over "A1" from "Op 1" at 5',)
    assert duties(plant, "A1") == [("Op 1", 0, 5), ("Op 2", 5, 11)]


def test_suspended_work_goes_on_once_anybody_can_take_it(tmp_path):
    plant = started_by_op_1(tmp_path)
    plant.down("Op 2", at=1)
    assert plant.down("Op 1", at=4).blocked[0].reason == '"A1" waits for "Op 1" to be back'
    assert plant.up("Op 2", at=20).blocked == ()
    assert duties(plant, "A1") == [("Op 1", 0, 20), ("Op 2", 20, 26)]


def test_a_step_that_may_not_be_handed_over_waits_for_its_operator(tmp_path):
    plant = started_by_op_1(tmp_path, hand_over=False)
    plant.down("Op 1", at=4, until=9)
    assert duties(plant, "A1") == [("Op 1", 0, 15)]


def test_a_start_by_another_operator_is_a_hand_over(tmp_path):
    plant = started_by_op_1(tmp_path)
    assert plant.start("A1", resources="Op 2", at=6).description == "A1 taken over by Op 2 at 6"
    assert duties(plant, "A1") == [("Op 1", 0, 6), ("Op 2", 6, 10)]
    plant.down("Mill 1", at=7, until=9)
    assert duties(plant, "A1") == [("Op 1", 0, 6), ("Op 2", 6, 12)]


def test_a_setter_follows_the_reports(tmp_path):
    order = "A", 0, [step("Mill 1", 8, "mill", mode=SET)]
    plant = staffed(tmp_path, order, people=(OP_1, SETTER, operator("Setter 2", "set")))
    plant.start("A1", resources="Setter 2; Op 1", at=1)
    assert duties(plant, "A1", "set") == [("Setter 2", 1, 3)]
    plant.down("Setter 2", at=2)
    assert duties(plant, "A1", "set") == [("Setter 2", 1, 2), ("Setter", 2, 3)]
    assert duties(plant, "A1") == [("Op 1", 1, 9)]


def test_orders_wait_for_the_only_setter(tmp_path):
    setting = "A", 9, [step("Mill 2", 4, mode=SET, release=3)]
    changing = "B", 9, [step("Mill 1", 4, family="y", release=3)]
    ready = "C", 9, [step("Mill 1", 1, family="x", release=2)]
    rows = [Setup("x", "y", 2, "set")]
    plant = staffed(tmp_path, setting, changing, ready, people=(SETTER,), setups=rows)
    assert [order.reason for order in plant.down("Setter", at=0).blocked] == [
        '"A1" waits for "Setter" to be back',
        '"B1" waits for "Setter" to be back',
    ]
    assert plant.up("Setter", at=10).blocked == ()
    assert duties(plant, "B1", "changeover")[0][1] >= 10


def test_a_changeover_follows_the_real_end_of_the_work_before_it(tmp_path):
    first, second = step("Mill 1", 4, family="x"), step("Mill 1", 9, family="y")
    rows = [Setup("x", "y", 2, "set")]
    plant = staffed(tmp_path, ("A", 0, [first, second]), people=(SETTER,), setups=rows)
    plant.dispatch(at=10)
    plant.finish("A1", at=5)
    assert duties(plant, "A2", "changeover") == [("Setter", 5, 7)]
    assert times(plant)["A2"] == (7, 16)


def test_an_operator_tends_two_machines_but_not_three(tmp_path):
    half = {"attention": 0.5}
    places = ("A", "Mill 1", 6), ("B", "Mill 2", 8), ("C", "Saw", 9)
    orders = [(name, 0, [step(at, ticks, "mill", mode=half)]) for name, at, ticks in places]
    plant = staffed(tmp_path, *orders, people=(OP_1,))
    plant.start("A1", at=0)
    assert plant.start("B1", at=1).notes == ()
    assert times(plant) == {"A1": (0, 6), "B1": (1, 9), "C1": (6, 15)}
    assert plant.start("C1", at=5).notes == ('"A1" is taken to have ended when "C1" started',)
    assert times(plant) == {"A1": (0, 5), "B1": (1, 9), "C1": (5, 14)}
