"""Quantities, scrap, lots, material, holds, extra shifts and reopening, on a small worked plant.

An order of 10 frames takes 20 wheels. In minutes: Wheel/10 takes 3 a piece on the lathe. Frame/10
takes 10 + 6 a piece on either saw, and Frame/20 takes 12 a piece on the welder. So alone, the
order runs 06:00-07:00, 07:00-08:10 and 08:10-10:10.
"""

import json
import pickle
import random
from copy import copy, deepcopy
from dataclasses import replace

import pytest
from typer.testing import CliRunner

import misa
from misa.cli.plant import app
from misa.model.errors import ModelError
from misa.model.order import Operation

TABLES = {
    "settings": "start,2027-03-01",
    "machines": "machine,work centre\nLathe,Turn\nSaw 1,Cut\nSaw 2,Cut\nWelder,Weld",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00",
    "orders": "order,item,quantity,due\nA,Frame,10,2027-03-01",
    "bom": "parent,component,quantity\nFrame,Wheel,2",
    "routings": "item,step,work centre,time per batch (min),time per piece (min)\n"
    "Wheel,10,Turn,0,3\nFrame,10,Cut,10,6\nFrame,20,Weld,0,12",
}
WHEEL, CUT, WELD = "A/Wheel/10", "A/Frame/10", "A/Frame/20"
QUICK = {"respond": None, "respond_iterations": 20, "threads": 1}


def read(folder, **tables):
    (folder / "tables").mkdir()
    for name, text in (TABLES | tables).items():
        (folder / "tables" / f"{name}.csv").write_text(text + "\n")
    return misa.read(folder / "tables")


def make(folder, **tables):
    return misa.Plant.create(folder / "plant.db", read(folder, **tables), at=at("06:00"), **QUICK)


@pytest.fixture
def plant(tmp_path):
    return make(tmp_path)


@pytest.fixture
def plain(tmp_path):
    """The same plant, with orders that have no quantities."""
    instance = read(tmp_path)
    orders = (
        one.replace(quantity=None).with_each(Operation.without_size) for one in instance.orders
    )
    instance = replace(instance, orders=tuple(orders))
    return misa.Plant.create(tmp_path / "plant.db", instance, at=at("06:00"), **QUICK)


def at(time, day=1):
    return f"2027-03-{day:02} {time}"


def checked(plant):
    schedule = plant.schedule()
    assert not misa.check(schedule.instance, schedule)
    return schedule


def minutes(plant):
    schedule = checked(plant)
    rows = zip(schedule.instance.operations, schedule.machines, strict=True)
    return {operation.name: operation.duration_on(machine) for operation, machine in rows}


def times(plant, name):
    schedule = checked(plant)
    index = [operation.name for operation in schedule.instance.operations].index(name)
    span = schedule.starts[index], schedule.ends[index]
    return tuple(plant.clock.date(moment).strftime("%a %H:%M") for moment in span)


def said(update):
    return "\n".join(update.notes)


def reported(plant, tmp_path, text, **options):
    (tmp_path / "reports.csv").write_text(text)
    return plant.report(tmp_path / "reports.csv", **{"at": at("07:30")} | options)


@pytest.mark.parametrize(
    "copied", [copy, deepcopy, replace, lambda i: pickle.loads(pickle.dumps(i))]
)
def test_a_copy_of_an_instance_keeps_its_quantities(tmp_path, copied):
    instance = copied(original := read(tmp_path))
    assert instance == original
    plant = misa.Plant.create(tmp_path / "copy.db", instance, at=0, respond_iterations=20)
    assert plant.change("A", quantity=7, at=0).description == "A has quantity 7 (was 10)"


@pytest.mark.parametrize(("quantity", "expected"), [(15, (90, 100, 180)), (4, (24, 34, 48))])
def test_a_quantity_scales_the_time_per_piece_through_the_components(plant, quantity, expected):
    plant.change("A", quantity=quantity, at=at("06:00"))
    assert minutes(plant) == dict(zip((WHEEL, CUT, WELD), expected, strict=True))
    plant.change("A", quantity=10, at=at("06:00"))
    assert minutes(plant) == {WHEEL: 60, CUT: 70, WELD: 120}


def test_a_changed_quantity_gives_the_times_of_an_export_with_that_quantity(tmp_path):
    tables = {
        "stock": "item,quantity\nWheel,5\nFrame,2",
        "routings": "item,step,machine,time per batch (min),time per piece (min),load size\n"
        "Wheel,10,Lathe,20,,4\nFrame,10,Saw 1,10,6,\nFrame,10,Saw 2,5,7,\nFrame,20,Welder,0,12,",
    }
    plant = make(tmp_path, **tables)
    plant.change("A", quantity=13, at=at("06:00"))
    (tmp_path / "new").mkdir()
    fresh = read(tmp_path / "new", **tables, orders=TABLES["orders"].replace(",10,", ",13,"))
    ours = {step.name: step.alternatives for step in checked(plant).instance.operations}
    assert ours == {step.name: step.alternatives for step in fresh.operations}
    with pytest.raises(misa.InputError, match="more than 2, which were done or in stock"):
        plant.change("A", quantity=2, at=at("06:00"))


def test_further_pieces_go_through_work_that_has_begun_as_an_extra_lot(plant):
    plant.change("A", quantity=12, at=at("07:30"))
    extra = {f"{WHEEL} (extra 1)": 12, f"{CUT} (extra 1)": 22}
    assert minutes(plant) == {WHEEL: 60, CUT: 70, WELD: 144, **extra}
    assert times(plant, WELD)[0] >= times(plant, f"{CUT} (extra 1)")[1]
    plant.change("A", quantity=10, at=at("07:30"))
    assert minutes(plant) == {WHEEL: 60, CUT: 70, WELD: 120}


def test_fewer_pieces_shorten_running_work_and_name_what_is_past(plant):
    update = plant.change("A", quantity=8, at=at("07:30"))
    assert minutes(plant) == {WHEEL: 60, CUT: 58, WELD: 96}
    assert f"too far on to make fewer: {WHEEL}" in update.notes


def test_further_pieces_keep_to_the_largest_lot(tmp_path):
    plant = make(tmp_path, items="item,largest lot\nFrame,10")
    plant.change("A", quantity=22, at=at("06:00"))
    assert sorted(minutes(plant).values()) == [46, 46, 70, 72, 72, 120, 132]


@pytest.mark.parametrize("quantity", [0, -1, float("nan"), float("inf"), "3", True, 1e14])
def test_a_bad_quantity_is_refused(plant, quantity):
    with pytest.raises(misa.InputError, match=r"quantity|limit"):
        plant.change("A", quantity=quantity, at=at("06:00"))


def test_part_quantities_add_up_until_the_lot_is_done(plant):
    plant.progress(CUT, 4, at=at("07:50"))
    assert times(plant, CUT) == ("Mon 07:00", "Mon 08:26")
    update = plant.progress(CUT, 6, at=at("08:20"))
    assert update.description == f"{CUT} has 10 good of 10, finished at 2027-03-01 08:20"
    assert times(plant, CUT) == ("Mon 07:00", "Mon 08:20")


def test_a_new_start_needs_time_only_for_the_pieces_left(plant):
    plant.progress(CUT, 4, at=at("07:34"))
    plant.start(CUT, machine="Saw 2", at=at("08:00"))
    assert times(plant, CUT) == ("Mon 08:00", "Mon 08:46")


def test_a_held_order_that_is_made_all_the_same_is_not_blocked(plant):
    plant.hold("A", at=at("07:30"))
    assert not plant.finish(WELD, at=at("11:00")).blocked


def test_scrap_is_made_again_with_its_components(plant):
    update = plant.progress(CUT, 2, scrap=1, at=at("07:30"))
    extra = {f"{WHEEL} (extra 1)": 6, f"{CUT} (extra 1)": 16, f"{WELD} (extra 1)": 12}
    assert minutes(plant) == {WHEEL: 60, CUT: 30 + 7 * 6, WELD: 108, **extra}
    assert 'To keep "A" at 10' in said(update)


def test_the_parent_waits_for_a_scrapped_component(plant):
    plant.progress(WHEEL, 5, scrap=5, at=at("06:30"))
    assert times(plant, f"{WHEEL} (extra 1)") == ("Mon 07:00", "Mon 07:15")
    assert times(plant, CUT) == ("Mon 07:15", "Mon 08:25")


def test_scrap_that_is_not_made_again_leaves_the_order_short(plant):
    update = plant.progress(WHEEL, scrap=3, remake=False, at=at("06:09"))
    assert '"A" falls 2 short of its 10' in said(update)
    assert len(minutes(plant)) == 3


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({}, "no pieces are given"),
        ({"scrap": 11}, "11 cannot be scrap"),
        ({"quantity": 2, "remaining": 5}, "leaves 8, not 5"),
        ({"quantity": -2}, "from 0 up"),
    ],
)
def test_counts_that_cannot_be_are_refused(plant, terms, cause):
    with pytest.raises(misa.InputError, match=cause):
        plant.progress(CUT, **terms, at=at("07:30"))


def test_without_quantities_a_plant_goes_by_shares_or_gives_a_remedy(plain):
    with pytest.raises(misa.InputError, match=r"does not know the quantity.*Sync"):
        plain.change("A", quantity=12, at=at("06:00"))
    with pytest.raises(misa.InputError, match="give the argument remaining"):
        plain.progress(WHEEL, 5, at=at("06:30"))
    with pytest.raises(misa.InputError, match="give share='1/3'"):
        plain.split(WELD, pieces=3, at=at("06:30"))
    update = plain.progress(WHEEL, 4, scrap=1, remaining=15, at=at("06:30"))
    assert '"A" falls short' in said(update)
    plain.split(WELD, share="1/3", at=at("06:30"))
    assert minutes(plain) == {WHEEL: 30 + 45, CUT: 70, WELD: 40, f"{WELD} (lot 2)": 80}


def test_the_lots_of_a_split_operation_run_side_by_side(plant):
    plant.split(CUT, at=at("06:00"))
    assert times(plant, CUT) == times(plant, f"{CUT} (lot 2)") == ("Mon 07:00", "Mon 07:40")


def test_each_lot_of_a_split_job_goes_its_own_way(plant):
    plant.split("A/Frame", pieces=3, at=at("06:00"))
    second = {f"{CUT} (lot 2)": 52, f"{WELD} (lot 2)": 84}
    assert minutes(plant) == {WHEEL: 60, CUT: 28, WELD: 36, **second}
    steps = checked(plant).instance.operations
    before = {step.name: [steps[one].name for one in step.predecessors] for step in steps}
    assert (before[WELD], before[f"{WELD} (lot 2)"]) == ([CUT], [f"{CUT} (lot 2)"])
    assert before[f"{CUT} (lot 2)"] == [WHEEL]


@pytest.mark.parametrize(
    ("name", "terms", "cause"),
    [
        (WHEEL, {}, "has begun"),
        (CUT, {"pieces": 10}, "fewer than the 10"),
        (CUT, {"pieces": "3"}, "must be a number"),
        (CUT, {"pieces": 2.5}, "whole pieces"),
        (CUT, {"share": "3/2"}, "above 0 and below 1"),
        ("A/Frme", {}, 'Did you mean "A/Frame"'),
    ],
)
def test_a_split_that_cannot_be_is_refused(plant, name, terms, cause):
    with pytest.raises(misa.InputError, match=cause):
        plant.split(name, **terms, at=at("06:30"))


def test_material_comes_later_and_earlier(plant):
    plant.change("A", material="2027-03-03", at=at("06:00"))
    assert times(plant, WHEEL)[0] == "Wed 06:00"
    plant.change("A", material=at("09:00"), at=at("06:00"))
    assert times(plant, WHEEL)[0] == "Mon 09:00"


def test_a_later_delivery_puts_off_only_the_step_that_waits_for_it(tmp_path):
    plant = make(
        tmp_path,
        bom="parent,component,quantity,step\nFrame,Wheel,2,10\nFrame,Wire,1,20",
        stock="item,quantity,from\nWire,10,2027-03-02",
    )
    plant.change("A", material="2027-03-04", at=at("06:00"))
    assert (times(plant, CUT)[0], times(plant, WELD)[0]) == ("Mon 07:00", "Thu 06:00")


@pytest.mark.parametrize("verb", ["resume", "release"])
def test_a_held_order_leaves_the_plan_until_it_is_released(plant, verb):
    update = plant.hold("A", at=at("06:30"))
    assert [order.name for order in update.blocked] == ["A"]
    assert minutes(plant) == {WHEEL: 60}
    getattr(plant, verb)("A", at=at("10:00", day=2))
    assert times(plant, WELD) == ("Tue 11:10", "Tue 13:10")
    with pytest.raises(misa.InputError, match="not on hold"):
        getattr(plant, verb)("A", at=at("10:00", day=2))


def test_running_work_goes_on_in_an_extra_shift(plant):
    plant.change("A", quantity=30, at=at("06:00"))
    assert times(plant, WELD) == ("Mon 12:10", "Tue 10:10")
    plant.shift("welder", since=at("14:00"), until=at("20:00"), at=at("13:00"))
    assert times(plant, WELD) == ("Mon 12:10", "Mon 18:10")
    with pytest.raises(misa.InputError, match="adds no working time"):
        plant.shift("Welder", until=at("19:00"), at=at("13:00"))


def test_an_extra_shift_wins_over_a_holiday_and_tells_of_a_missing_crew(tmp_path):
    plant = make(
        tmp_path,
        holidays="date\n2027-03-01",
        operators="operator\nTurner 1",
        routings="item,step,machine,time per piece (min),operator\n"
        "Wheel,10,Lathe,3,Turner 1\nFrame,10,Saw 1,6,",
    )
    span = {"since": at("08:00"), "until": at("12:00"), "at": at("06:00")}
    assert '"Lathe" can do nothing' in said(plant.shift("Lathe", **span, dry_run=True))
    assert not plant.shift(["Lathe", "Turner 1"], **span).notes
    assert times(plant, WHEEL) == ("Mon 08:00", "Mon 09:00")


def test_a_wrong_finish_is_taken_back_with_what_was_inferred_from_it(plant):
    plant.start(WHEEL, at=at("06:00"))
    plant.finish(CUT, at=at("06:30"))
    plant.change("A", weight=2, at=at("06:35"))
    with pytest.raises(misa.InputError, match=f'because of the report on "{CUT}"'):
        plant.reopen(WHEEL, at=at("06:40"))
    update = plant.reopen(CUT, at=at("06:40"))
    assert WHEEL in said(update)
    assert times(plant, WHEEL) == ("Mon 06:00", "Mon 07:00")
    assert times(plant, CUT) == ("Mon 07:00", "Mon 08:10")
    assert checked(plant).instance.products[0].weight == 2


def test_reopening_keeps_what_was_reported(plant):
    plant.finish(WHEEL, at=at("06:50"))
    plant.start(CUT, at=at("07:00"))
    plant.finish(CUT, at=at("07:10"))
    assert plant.reopen(CUT, at=at("07:20")).description.endswith("is running")
    assert times(plant, WHEEL) == ("Mon 06:00", "Mon 06:50")
    assert times(plant, CUT) == ("Mon 07:00", "Mon 08:10")


def test_a_finished_order_can_be_reopened(plant):
    plant.finish(WELD, at=at("10:10"))
    plant.replan(at=at("06:00", day=3))
    plant.reopen(WELD, at=at("06:00", day=3))
    assert times(plant, WELD) == ("Wed 06:00", "Wed 08:00")


@pytest.mark.parametrize(
    "text",
    [
        f"event,operation,time,quantity,remaining qty\nfinished,{CUT},{at('07:30')},3,7",
        f"event,operation,time,remaining\nprogress,{CUT},{at('07:30')},7",
        f"operation,start,end,yield\n{CUT},{at('07:00')},{at('07:30')},3",
        f"date order,DMY\nevent,operation,time,qty\ndone,{CUT},01/03/2027 07:30,3",
        f'date order,MDY\ndecimal mark,comma\nevent,op,at,qty\nend,{CUT},03/01/2027 07:30,"3,000"',
    ],
)
def test_a_file_with_a_part_quantity_does_not_finish_the_operation(plant, tmp_path, text):
    reported(plant, tmp_path, text)
    assert times(plant, CUT) == ("Mon 07:00", "Mon 08:12")


def test_a_flag_states_the_date_order_and_overrules_the_file(plant, tmp_path):
    text = f"event,operation,time\nfinished,{WHEEL},01/03/2027 06:45"
    with pytest.raises(misa.InputError, match="give the argument date_order"):
        reported(plant, tmp_path, text)
    reported(plant, tmp_path, "date order,MDY\n" + text, date_order="DMY")
    assert times(plant, WHEEL)[1] == "Mon 06:45"


def test_a_file_may_be_in_another_time_zone(tmp_path):
    plant = make(tmp_path, settings="start,2027-03-01\ntime zone,Europe/Berlin")
    reported(plant, tmp_path, f"time zone,UTC\nevent,op,time\ndone,{WHEEL},{at('05:45')}")
    assert times(plant, WHEEL)[1] == "Mon 06:45"


def test_all_that_a_file_holds_beyond_its_reports_is_named(plant, tmp_path):
    text = (
        "export of,Monday\nevent,operation,time,quantity,until,hours,blank,\n"
        f"start,{WHEEL},{at('06:00')},20,{at('09:00')},3,,x"
    )
    notes = said(reported(plant, tmp_path, text))
    for part in ("row 1: this is no setting", 'read: "hours", H', "D (quantity)", "E (until)"):
        assert part in notes


def test_each_event_is_a_command(plant, tmp_path):
    for words, description in [
        (["split", WELD, "--share", "30%"], f"{WELD} split into lots of 3 and 7"),
        (["change", "A", "--quantity", "11"], "A has quantity 11 (was 10)"),
        (["progress", WHEEL, "2", "--scrap", "1"], f"{WHEEL} has 2 good and 1 scrap of 22, 19"),
        (["reopen", WHEEL], f"{WHEEL} reopened"),
        (["shift", "Lathe", "Welder", "--until", "2027-03-01"], "extra shift for Lathe, Welder"),
        (["hold", "A"], "A put on hold"),
        (["resume", "A"], "A released from hold"),
    ]:
        command = [words[0], str(tmp_path / "plant.db"), *words[1:], "--id", words[0]]
        result = CliRunner().invoke(app, [*command, "--at", at("06:10"), "--json"])
        assert json.loads(result.stdout)["description"].startswith(description)


RICH = {
    "machines": "machine,work centre,shop\nLathe,Turn,X\nSaw 1,Cut,Y\nSaw 2,Cut,X\nWelder,Weld,Y",
    "transport": "from,to,time (min)\nX,Y,15\nY,X,15",
    "orders": "order,item,quantity,due,output shop\nA,Frame,10,2027-03-04,Y\nB,Frame,7,2027-03-05,",
    "items": "item,largest lot\nWheel,12",
    "operators": "operator,skills\nWorker 1,work\nWorker 2,work",
    "tools": "tool\nJig",
    "routings": "item,step,work centre,time per batch (min),time per piece (min),operator,tool,"
    "transfer quantity,vendor,lead time (min)\n"
    "Wheel,10,Turn,5,3,work,,,,\nWheel,20,,,,,,,Coater,90\nFrame,10,Cut,10,6,work,Jig,2,,\n"
    "Frame,20,Weld,0,12,work,,,,\nFrame,30,Cut,5,2,,,,,",
}


def run_at_random(folder, seed, steps=14):
    """Gives how many of the events were accepted."""
    draw, accepted, now = random.Random(seed), 0, 360
    timing = "\ntiming,late" * (seed % 3 == 2)
    plant = make(folder, **RICH, settings=TABLES["settings"] + timing)
    for _ in range(steps):
        now += draw.choice([0, 7, 25])
        schedule, order = checked(plant), draw.choice("AB")
        names = [step.name for step in schedule.instance.operations] or [CUT]
        begun = [name for name, start in zip(names, schedule.starts, strict=False) if start < now]
        running = [name for name, end in zip(names, schedule.ends, strict=False) if end > now]
        running = [name for name in running if name in begun] or [f"{order}/none"]
        verb, arguments, terms = draw.choice(
            [
                ("change", [order], {"quantity": draw.randint(1, 16)}),
                ("change", [order], {"material": now + draw.randint(0, 60)}),
                ("split", [draw.choice([*names, order, f"{order}/Frame"])], {}),
                ("progress", [draw.choice(running), 1], {"scrap": draw.randint(0, 2)}),
                ("reopen", [draw.choice(begun or names)], {}),
                (draw.choice(["hold", "resume", "resume"]), [order], {}),
                ("shift", [["Welder", "Worker 1"]], {"until": 840 + now}),
            ]
        )
        try:
            getattr(plant, verb)(*arguments, **terms, at=now)
        except misa.InputError as error:
            assert not isinstance(error, ModelError)  # noqa: PT017
        else:
            accepted += 1
    checked(plant)
    return accepted


@pytest.mark.parametrize("seed", range(3))
def test_any_run_of_these_events_leaves_a_plan_that_holds(tmp_path, seed):
    assert run_at_random(tmp_path, seed) >= 5
