"""Exports with setters, ovens, hand-overs and linked steps. Times are worked out by hand."""

from datetime import datetime, timedelta

import pytest

import misa
from misa.floor.sync.conversion import Conversion
from misa.model.clock import Clock
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from tests.support.floors import whole_floor
from tests.support.sync_days import MON, ORDERS, PROGRESS, synced, times

OVEN = {
    "machines": "machine,load capacity\nOven,10\n",
    "orders": ORDERS + "A,P,4,2027-03-10\nB,P,4,2027-03-10\n",
    "routings": "item,step,machine,time per batch (h),setup family\nP,10,Oven,3,Anneal\n",
    "setups": None,
}
MILL = {
    "machines": "machine,shift pattern,starting family\nMill,two,Red\n",
    "operators": "operator,skills,shift pattern\nOp 1,mill,early\nOp 2,mill,late\nSetter,set,two\n",
    "shifts": "shift pattern,days,from,to\n"
    "two,Mon-Fri,06:00,22:00\nearly,Mon-Fri,06:00,14:00\nlate,Mon-Fri,14:00,22:00\n",
    "orders": ORDERS + "A,P,12,2027-03-10\n",
    "routings": "item,step,machine,time per piece (h),operator\nP,10,Mill,1,mill\n",
    "setups": None,
}
CHANGING = MILL | {
    "orders": "order,item,quantity,arrival\nA,P,2,2027-03-02 06:00\n",
    "routings": "item,step,machine,time per batch (h),time per piece (h),setter,setup family\n"
    "P,10,Mill,1,1,set,Grey\n",
    "setups": "from,to,time (h),operator,needs parts\nRed,Grey,2,set,no\n",
}
LINKED = {
    "machines": "machine\nM1\nM2\nWash\n",
    "orders": ORDERS + "A,P,1,2027-03-01 07:00\n",
    "routings": "item,step,machine,time per piece (h),same machine as\n"
    "P,10,M1,1,\nP,10,M2,4,\nP,20,Wash,1,\nP,30,M1,3,10\nP,30,M2,1,10\n",
    "setups": None,
}


def duties(plant, name):
    floor = whole_floor(plant)
    return [
        (floor.plant.resources[who].name, task, f"{plant.clock.date(end):%a %H:%M}")
        for who, _, end, task in floor.work[name].duties
    ]


@pytest.mark.parametrize(
    ("wait_after", "longest", "in_hours"), [(0, 119, 1), (0, 0, 0), (61, 90, 2), (5, None, None)]
)
def test_a_longest_wait_is_rounded_down_but_not_below_the_wait_after(wait_after, longest, in_hours):
    minutes = Clock(datetime(2027, 3, 1))
    convert = Conversion(minutes, Clock(minutes.start, timedelta(hours=1)), rounding=True)
    step = Operation("a", "J", (Mode(0, 60),), rules=Rules(wait_after, longest_wait=longest))
    assert convert.order(Order("A", (step,)), int).operations[0].rules.longest_wait == in_hours


def test_a_longest_wait_allows_for_a_transport_that_was_rounded_up(opened, export):
    tables = {
        "settings": "start,2027-03-01\ntick,1 h\n",
        "machines": "machine,shop\nMix,North\nFill,South\n",
        "orders": ORDERS + "A,P,1,2027-03-10\n",
        "routings": "item,step,machine,time per piece (h),longest wait\n"
        "P,10,Mix,1,1 h\nP,20,Fill,1,\n",
        "transport": "from,to,time\nNorth,South,1 h\n",
        "setups": None,
    }
    plant = opened(**tables)
    finer = {name: text and text.replace(",1 h", ",90 min") for name, text in tables.items()}
    plant.sync(export(**finer | {"settings": "start,2027-03-01\n"}), at=MON)
    assert times(plant)["A/P/20"] == "Mon 09:00 Mon 10:00"


def test_a_load_is_parted_when_its_oven_shrinks_and_comes_back_with_an_undo(opened, export):
    plant = opened(**OVEN | {"shifts": "days,from,to\nMon-Fri,07:00,14:00\n"})
    together = times(plant)
    assert set(together.values()) == {"Mon 07:00 Mon 10:00"}
    tables = OVEN | {"shifts": "days,from,to\nMon-Fri,07:00,14:00\n"}
    update = plant.sync(export(**tables | {"machines": "machine,load capacity\nOven,6\n"}), at=MON)
    assert ("load capacity", "Oven", "6") in update.changes
    assert set(times(plant).values()) == {"Mon 07:00 Mon 10:00", "Mon 10:00 Mon 13:00"}
    plant.undo()
    assert times(plant) == together


def test_a_file_of_new_orders_tells_of_another_load_capacity(opened, export):
    plant = opened(**OVEN)
    other = {"orders": ORDERS + "C,P,4,2027-03-10\n", "machines": "machine,load capacity\nOven,6\n"}
    update = plant.add(misa.read(export(**OVEN | other)), at=MON)
    assert "load capacity: Oven (6)" in " ".join(map(str, update.notes)).replace('"', "")


def test_steps_that_an_export_has_running_in_one_oven_stay_one_load(opened, export):
    plant = opened(**OVEN)
    running = PROGRESS + "A,10,0,running\nB,10,0,running\n"
    synced(plant, export("2027-03-01 07:00", **OVEN, progress=running), "2027-03-01 07:00")
    works = set(whole_floor(plant).work.values())
    assert [work.stage.name for work in works] == ["STARTED"]
    assert len(set(times(plant).values())) == 1


def test_running_work_that_is_behind_is_handed_over(opened, export):
    plant = opened(**MILL)
    behind = export("2027-03-01 12:00", **MILL, progress=PROGRESS + "A,10,3,running\n")
    synced(plant, behind, "2027-03-01 12:00")
    assert times(plant) == {"A/P/10": "Mon 06:00 Mon 21:00"}
    assert duties(plant, "A/P/10") == [("Op 1", "run", "Mon 14:00"), ("Op 2", "run", "Mon 21:00")]


def test_work_that_is_done_early_has_no_duty_after_its_end(opened, export):
    plant = opened(**MILL)
    done = export("2027-03-01 16:00", **MILL, progress=PROGRESS + "A,10,12,done\n")
    plant.sync(done, at="2027-03-01 16:00")
    assert duties(plant, "A/P/10") == [("Op 1", "run", "Mon 14:00"), ("Op 2", "run", "Mon 16:00")]


def test_running_work_goes_on_if_the_operator_who_began_it_leaves_the_plant(opened, export):
    plant = opened(**MILL)
    plant.start("A/P/10", at=MON)
    without = MILL | {"operators": MILL["operators"].replace("Op 1,mill,early\n", "")}
    plant.sync(export("2027-03-01 16:00", **without), at="2027-03-01 16:00")
    assert times(plant) == {"A/P/10": "Mon 06:00 Mon 18:00"}


def test_a_changeover_follows_the_exports_needs(opened, export):
    plant = opened(**CHANGING)
    assert times(plant) == {"A/P/10": "Tue 06:00 Tue 09:00"}
    setups = CHANGING["setups"].replace("set,no", "Op 1,yes")
    assert synced(plant, export(**CHANGING | {"setups": setups}), MON) == {
        ("setups changed", "Mill")
    }
    assert times(plant) == {"A/P/10": "Tue 08:00 Tue 11:00"}
    assert duties(plant, "A/P/10") == [
        ("Op 1", "changeover", "Tue 08:00"),
        ("Setter", "set", "Tue 09:00"),
    ]


def test_another_setter_takes_the_work_of_one_who_has_left(opened, export):
    plant = opened(**CHANGING)
    operators = CHANGING["operators"].replace("Setter,", "Op 3,")
    synced(plant, export(**CHANGING | {"operators": operators}), MON)
    assert {who for who, _, _ in duties(plant, "A/P/10")} == {"Op 3"}
    assert times(plant) == {"A/P/10": "Tue 06:00 Tue 09:00"}


def test_setups_that_the_plant_keeps_need_nobody_once_their_operators_are_gone(opened, export):
    plant = opened(**CHANGING)
    gone = {"operators": MILL["operators"].replace("Setter,set,two\n", "")}
    plant.sync(export(**MILL | gone), at=MON)
    rows = whole_floor(plant).plant.machines[0].setups
    assert [(row.after, row.operator) for row in rows] == [("Grey", None)]
    assert len(times(plant)) == 1


@pytest.mark.parametrize("tables", [CHANGING, LINKED])
def test_other_spellings_change_nothing(opened, export, tables):
    plant = opened(**tables)
    shouted = {
        name: text and text.replace(",set,", ",SET,").replace("\nA,", "\na,")
        for name, text in tables.items()
    }
    assert plant.sync(export(**shouted), at=MON).changes == ()


def test_a_new_link_to_a_machine_moves_the_step(opened, export):
    plant = opened(**LINKED | {"routings": LINKED["routings"].replace(",10\n", ",\n")})
    assert times(plant)["A/P/30"] == "Mon 08:00 Mon 09:00"
    assert synced(plant, export(**LINKED), MON) == {("routing changed", "A/P/30")}
    assert times(plant)["A/P/30"] == "Mon 08:00 Mon 11:00"


def test_a_step_keeps_to_the_machine_of_one_that_the_export_has_as_done(opened, export):
    plant = opened(**LINKED)
    done = export("2027-03-01 07:00", **LINKED, progress=PROGRESS + "A,10,1,done\n")
    assert synced(plant, done, "2027-03-01 07:00") <= {("done", "A/P/10")}
    plant.replan(at="2027-03-01 07:00")
    assert whole_floor(plant).operation("A/P/30")[1].same_machine_as == "A/P/10"
    assert times(plant)["A/P/30"] == "Mon 08:00 Mon 11:00"


def test_lots_of_a_split_order_take_on_a_new_link(opened, export):
    tables = LINKED | {"orders": ORDERS + "A,P,2,2027-03-10\n"}
    plant = opened(**tables | {"routings": LINKED["routings"].replace(",10\n", ",\n")})
    plant.split("A", at=MON)
    assert {what for what, _ in synced(plant, export(**tables), MON)} == {"routing changed"}
    links = {one.name: one.same_machine_as for one in whole_floor(plant).orders["A"].operations}
    assert (links["A/P/30"], links["A/P/30 (lot 2)"]) == ("A/P/10", "A/P/10 (lot 2)")
    assert len(times(plant)) == 6


def test_a_prefix_goes_before_a_link_too(opened, export):
    plant = opened(**LINKED)
    plant.add(export(**LINKED), prefix="N-", at=MON)
    assert whole_floor(plant).operation("N-A/P/30")[1].same_machine_as == "N-A/P/10"


def test_a_new_lot_takes_the_loads_that_the_plants_oven_needs(opened, export):
    plant = opened(**OVEN)
    silent = {"machines": "machine\nOven\n", "orders": ORDERS + "C,P,25,2027-03-10\n"}
    plant.add(misa.read(export(**OVEN | silent)), at=MON)
    assert whole_floor(plant).operation("C/P/10")[1].shortest_duration == 3 * 180


def test_a_new_step_keeps_the_setter_that_its_file_is_silent_on(opened, export):
    plant = opened(**CHANGING)
    silent = {
        "orders": ORDERS + "B,P,2,2027-03-10\n",
        "routings": "item,step,machine,time per batch (h),time per piece (h)\nP,10,Mill,1,1\n",
        "operators": None,
        "setups": None,
    }
    plant.add(export(**CHANGING | silent), at=MON)
    assert ("Setter", "set") in [duty[:2] for duty in duties(plant, "B/P/10")]
