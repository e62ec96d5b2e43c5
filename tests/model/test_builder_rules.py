"""The rules of a real shop in the builder. Each finish is worked out in its docstring."""

from datetime import date, datetime, timedelta
from fractions import Fraction

import numpy as np
import pytest

import misa
from misa import InputError, Model
from misa.model.modes import Mode
from tests.io.formats.json_instance.test_json_rules import door

HOUR, MINUTE = timedelta(hours=1), timedelta(minutes=1)
MONDAY = date(2027, 3, 1)


def plant(*machines, **settings):
    model = Model(start=MONDAY, **settings)
    for name in machines:
        model.add_machine(name)
    return model


def order(model, **facts):
    return model.add_job(model.add_product(**facts))


def finish(model):
    """The last one, as the day of March and the time."""
    plan = misa.solve(model.build(), iterations=20, threads=1).schedule
    return f"{plan.instance.clock.date(plan.makespan):%d %H:%M}"


def test_a_model_equals_the_file_that_says_the_same():
    model = Model(start=date(2027, 3, 5), tick=HOUR, timing="late", buffer=2 * HOUR)
    model.add_shop("Hall")
    press, bench = model.add_machine("Press"), model.add_machine("Bench", places=2)
    model.add_shift(press, "08:00", "16:00", days="Fri")
    model.add_shift(press, "08:00", "16:00", days="Mon")
    model.add_extra_shift(press, datetime(2027, 3, 6, 8), datetime(2027, 3, 6, 12))
    model.add_downtime(press, date(2027, 3, 6))
    welder = model.add_operator("Welder", skills="welding; fitting", count=2)
    model.add_shift(welder, "10:00", "18:00", days="Fri")
    model.add_shift("Welder", "06:00", "14:00", days="Sat")
    model.add_operator("Learner", skills=["fitting"])
    die = model.add_tool("Die")
    leaf = model.add_job(model.add_product("Door", due=date(2027, 3, 12)), "leaf")
    rules = {"operator": "welding", "tool": die, "per_batch": 2, "transfer": 0.25}
    model.add_operation(leaf, {press: 8}, name="press", **rules)
    rules = {"operator": [welder, "fitting"], "wait_after": 3 * HOUR, "at_break": "never"}
    fit = model.add_operation(leaf, {bench: 2}, name="fit", **rules)
    model.add_way(fit, "Bench #2", 5, operator="Learner")
    model.add_outside_step(leaf, timedelta(days=2), vendor="Coater", name="coat")
    model.add_outside_step(leaf, 6, name="dry", after=fit)
    assert model.build() == door()


def test_one_operator_serves_two_machines_in_the_operators_hours():
    """Two times 3 h from 14:00, with 4 h a day: 2 h are left for Tuesday."""
    model = plant("A", "B")
    for machine in "AB":
        model.add_operation(order(model), {machine: 3 * HOUR}, operator="grinding")
    model.add_shift(model.add_operator("Grinder 1", skills="grinding"), "14:00", "18:00")
    assert finish(model) == "02 16:00"


def test_a_broken_tool_leaves_the_other():
    """Three orders of 2 h in a row."""
    model = plant()
    model.add_machine("Press", places=3)
    model.add_tool("Die", count=2)
    model.add_downtime("Die #2", MONDAY)
    for _ in range(3):
        model.add_operation(order(model), {"Press": 2 * HOUR}, tool="Die")
    assert finish(model) == "01 06:00"


def test_orders_are_at_a_vendor_together_and_a_wait_holds_nothing():
    """The second leaves the saw at 2:00, rests for 3 h and is away for two days."""
    model = plant("Saw")
    for _ in range(2):
        model.add_operation(job := order(model), {"Saw": HOUR}, wait_after=3 * HOUR)
        model.add_outside_step(job, 48 * HOUR, vendor="Plater")
    assert finish(model) == "03 05:00"


def test_a_machine_added_after_a_vendor_keeps_the_position_of_its_handle():
    model = plant()
    model.add_outside_step(job := order(model), HOUR)
    assert finish(model) == "01 01:00"
    model.add_operation(job, {(saw := model.add_machine("Saw")): HOUR})
    assert model.build().machines[saw.index].name == "Saw"
    assert finish(model) == "01 02:00"


def test_lots_overlap():
    """Packing starts after 30 + 10 * 6 minutes, and takes 100 * 9."""
    model = plant("Cut", "Pack")
    job, (lot,) = order(model), model.lots(100)
    cutting = lot.time(per_piece=6 * MINUTE, per_batch=30 * MINUTE)
    model.add_operation(job, {"Cut": cutting}, transfer=lot.share(10))
    model.add_operation(job, {"Pack": lot.time(per_piece=9)})
    assert finish(model) == "01 16:30"


@pytest.mark.parametrize(
    ("at_break", "end"), [("pause", "02 10:00"), ("never", "02 13:00"), ("runs on", "01 18:00")]
)
def test_a_step_meets_the_end_of_a_shift(at_break, end):
    """5 h from 13:00, in a shift from 8:00 to 16:00."""
    model = plant("Oven")
    model.add_shift("Oven", "08:00", "16:00")
    model.add_operation(order(model, arrival=13 * HOUR), {"Oven": 5 * HOUR}, at_break=at_break)
    assert finish(model) == end


def test_the_time_per_batch_counts_for_each_load():
    (lot,) = plant().lots(25)
    assert lot.time(per_batch=45 * MINUTE, load_size=10) == (135, 135)
    assert lot.time(per_piece=timedelta(seconds=12), per_batch=45) == (50, 45)
    assert lot.time(per_piece=0.2) == (5, 0)
    assert (lot.share(10), lot.share(25)) == (Fraction(2, 5), None)


@pytest.mark.parametrize(
    ("quantity", "largest", "sizes"),
    [(100, 50, [50, 50]), (101, 50, [34, 34, 33]), (np.int64(7), 9.0, [7]), (2.5, 2, [1.25] * 2)],
)
def test_lots_are_the_fewest_and_as_equal_as_can_be(quantity, largest, sizes):
    assert [lot.quantity for lot in Model().lots(quantity, largest_lot=largest)] == sizes


def test_a_parent_waits_for_all_lots():
    """Three lots of 1 h on two places, then 1 h."""
    model = plant("Bench")
    model.add_machine("Lathe", places=2)
    model.add_operation(top := order(model, name="P"), {"Bench": HOUR})
    for lot in model.lots(90, largest_lot=40):
        model.add_operation(model.add_job("P", parent=top), {"Lathe": lot.time(per_piece=2)})
    assert finish(model) == "01 03:00"


@pytest.mark.parametrize(
    ("downtime", "end"), [((MONDAY,), "01 12:00"), (("2027-03-01 00:00", MONDAY), "02 10:00")]
)
def test_an_extra_shift_wins_over_a_holiday_but_not_over_other_downtime(downtime, end):
    model = plant("Saw")
    model.add_shift("Saw", "08:00", "16:00")
    model.add_downtime("Saw", *downtime)
    model.add_extra_shift("Saw", "2027-03-01 10:00", "2027-03-01 12:00")
    model.add_operation(order(model), {"Saw": 2 * HOUR})
    assert finish(model) == end


def test_late_timing_leaves_the_buffer():
    model = plant("Saw", timing="late", buffer=24 * HOUR)
    model.add_operation(order(model, due=datetime(2027, 3, 9, 12)), {"Saw": HOUR})
    assert finish(model) == "08 12:00"


def test_a_further_way_keeps_the_first():
    model = plant("Saw")
    model.add_operator("Sawyer")
    cut = model.add_operation(order(model), {"Saw": 9})
    model.add_way(cut, "Saw", 4, operator="Sawyer")
    assert model.build().steps[0].ways == (Mode(0, 9), Mode(0, 4, ("Sawyer",)))


def staffed():
    model = plant("M")
    model.add_machine("Bench", places=2)
    model.add_shift("M", "08:00", "12:00")
    model.add_shift(model.add_operator("Welder", skills="welding"), "14:00", "18:00")
    model.add_tool("Die")
    model.add_operation(model.add_job(model.add_product("P"), "J"), {"Bench": 1}, name="cut")
    model.add_outside_step("J", 5, vendor="Plater", name="plate")
    return model


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.add_machine("N", places=0), "whole number from 1"),
        (lambda m: m.add_machine("Bench"), "duplicate machine"),
        (lambda m: m.add_machine("Die"), "an operator or tool has that name"),
        (lambda m: m.add_machine("Plater"), "a vendor has that name"),
        (lambda m: m.add_tool("Bench #1"), "a machine has that name"),
        (lambda m: m.add_tool("Jig", count=1.5), "whole number from 1"),
        (lambda m: m.add_tool("Jig; 2"), 'without ";"'),
        (lambda m: m.add_operator("Die"), "duplicate"),
        (lambda m: m.add_operator("Fitter", skills=[""]), "must be text"),
        (lambda m: m.add_shift(["M", "Weldr"], "6:00", "7:00"), 'Did you mean "Welder"'),
        (lambda m: m.add_extra_shift("M", 5, 5), "not after its start"),
        (lambda m: m.add_operation("J", {"M": 1}, at_break="stop"), '"never" or "runs on"'),
        (lambda m: m.add_operation("J", {"M": 1}, wait_after=-1), "is negative"),
        (lambda m: m.add_operation("J", {"M": 1}, transfer=0), "above 0 and below 1"),
        (lambda m: m.add_operation("J", {"M": 1}, transfer=10), "above 0 and below 1"),
        (lambda m: m.add_operation("J", {"M": 1}, transfer=float("nan")), "must be a number"),
        (lambda m: m.add_operation("J", {"M": 1}, per_batch=2), "include its time per batch"),
        (lambda m: m.add_operation("J", {"M": 1}, tool=Model().add_operator("X")), "another model"),
        (lambda m: m.add_operation("J", {"M": 1}, tool=Model().add_shop()), "result of add_tool"),
        (lambda m: m.add_outside_step("J", 1, vendor="Bench"), "a machine has that name"),
        (lambda m: m.add_outside_step("J", 1, vendor="Coater", after="x"), "unknown operation"),
        (lambda m: m.add_way("plate", "M", 1), "runs on no machine"),
        (lambda m: m.add_pin("plate", "M", 0), "cannot be pinned"),
        (lambda m: m.add_pin("cut", "Bench", 0), 'such as "Bench #1"'),
        (lambda m: m.lots(0), "quantity must be above 0"),
        (lambda m: m.lots(5, largest_lot=0), "largest lot must be above 0"),
        (lambda m: m.lots(1e9, largest_lot=1), "Raise the largest lot"),
        (lambda m: m.lots(5)[0].time(per_batch=1, load_size=0), "load size must be above 0"),
        (lambda m: m.lots(5)[0].time(per_piece=0.1), "whole number of ticks"),
        (lambda m: m.lots(5)[0].share(0), "transfer quantity must be above 0"),
        (lambda m: Model(timing="lazy"), "early or late"),
    ],
)
def test_a_bad_call_says_why_and_changes_nothing(call, message):
    model = staffed()
    with pytest.raises(InputError, match=message):
        call(model)
    assert model.build() == staffed().build()


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"operator": "painting"}, 'unknown operator or skill "painting"'),
        ({"tool": ["Die", "Die"]}, 'needs 2 of the tool "Die" at once'),
        ({"operator": "welding"}, "never open at the same time"),
        ({"at_break": "never"}, "longer than any stretch"),
    ],
)
def test_a_step_that_can_never_run_is_refused(rules, message):
    model = staffed()
    model.add_operation("J", {"M": 5 * HOUR}, name="weld", **rules)
    with pytest.raises(InputError, match=f'operation "weld": .*{message}'):
        model.build()
