"""A plant and the exports of the following days. Times are worked out by hand."""

import json
from datetime import datetime

import pytest
from typer.testing import CliRunner

import misa
from misa.cli.plant import app
from tests.support.sync_days import (
    BRACKET,
    FRAME,
    MACHINES,
    MON,
    ORDERS,
    PROGRESS,
    ROUTINGS,
    SETUPS,
    TABLES,
    TUE,
    WED,
    synced,
    times,
)


def test_the_file_decides_orders_and_hours(opened, export):
    plant = opened(orders=ORDERS + "A,Frame,10,2027-03-10\nB,Frame,1,2027-03-12\n")
    folder = export(
        orders=ORDERS + "A,Frame,20,2027-03-02\n", downtime="machine,date\nWelder,2027-03-02\n"
    )
    assert plant.sync(folder, at=MON, dry_run=True).event is None
    update = plant.sync(folder, at=MON)
    assert update.changes == (
        ("quantity", "A", "10 to 20"),
        ("due date", "A", "2027-03-10 to 2027-03-02"),
        ("order closed, as the file lacks it", "B", ""),
        ("new downtime", "Welder", "2027-03-02 00:00 to 2027-03-03 00:00"),
    )
    assert (update.event, [order.name for order in update.became_late]) == (2, ["A"])
    assert times(plant) == {
        "A/Frame/10": "Mon 06:00 Mon 14:00",
        "A/Frame/20": "Wed 06:00 Thu 14:00",
        "A/Frame/30": "Fri 06:00 Fri 10:00",
    }
    plant.undo()
    assert len(times(plant)) == 6


@pytest.mark.parametrize("progress", [None, PROGRESS + "A,10,4,running\n"])
def test_the_same_export_with_a_later_start_changes_no_order(opened, export, progress):
    tables = {
        "progress": progress,
        "orders": ORDERS + "A,Frame,10,2027-03-10\nB,Frame,10,2027-03-12\n",
        "downtime": "machine,from,to\nPaint,2027-03-01 06:00,2027-03-02 08:00\n",
        "bom": "parent,component,quantity\nFrame,Tube,1\n",
        "items": "item,lead time\nTube,2 h\n",
    }
    plant = opened(**tables)
    assert synced(plant, export(**tables), MON) == set()
    # An export with progress tells that Monday's work has not been done.
    assert {what for what, _ in synced(plant, export(TUE, **tables), TUE)} == (
        {"presumed, but not in the file"} if progress else set()
    )
    assert len(plant.history()) == 1 + bool(progress)


def test_running_steps_that_share_a_machine_go_on_in_turn(opened, export):
    orders = ORDERS + "A,Frame,10,2027-03-10\nB,Frame,10,2027-03-12\n"
    tables = {"orders": orders, "progress": PROGRESS + "A,10,5,running\nB,10,5,running\n"}
    plant = opened(orders=orders)
    synced(plant, export(MON, **tables), MON)
    assert times(plant)["A/Frame/10"] == "Mon 06:00 Mon 08:00"
    assert times(plant)["B/Frame/10"] == "Mon 08:00 Mon 10:00"
    synced(plant, export(TUE, **tables), TUE)
    assert times(plant)["A/Frame/10"] == "Mon 06:00 Tue 08:00"
    assert times(plant)["B/Frame/10"] == "Tue 08:00 Tue 10:00"


def test_progress_beats_what_was_presumed(opened, export):
    plant = opened()
    folder = export(TUE, progress=PROGRESS + "A,10,10,done\nA,20,2,running\n")
    assert synced(plant, folder, TUE) == {
        ("done", "A/Frame/10"),
        *{(w, "A/Frame/20") for w in ("progress", "running")},
    }
    # Eight pieces of 48 minutes are left.
    assert times(plant)["A/Frame/20"] == "Mon 10:00 Tue 12:24"


def test_presumed_work_that_a_fresh_export_lacks_is_planned_again(opened, export):
    plant = opened()
    stale = export(TUE, progress=PROGRESS + "A,10,0,open\n")
    assert ("presumed, but not in the file", "A/Frame/10") in synced(plant, stale, TUE)
    assert times(plant)["A/Frame/10"] == "Tue 06:00 Tue 10:00"


def test_reported_work_is_not_made_again_when_the_export_lags(opened, export):
    plant = opened()
    plant.finish("A/Frame/10", at="2027-03-01 09:00")
    plant.progress("A/Frame/20", 5, at="2027-03-01 14:00")
    before = times(plant)
    folder = export(TUE, orders=ORDERS + "A,Frame,10,2027-03-11\n", progress=PROGRESS + "A,10,3,\n")
    assert synced(plant, folder, TUE) == {("due date", "A")}
    assert times(plant) == before


def test_a_larger_quantity_makes_only_the_further_pieces_of_a_finished_step(opened, export):
    plant = opened()
    plant.finish("A/Frame/10", at="2027-03-01 10:00")
    folder = export(orders=ORDERS + "A,Frame,15,2027-03-10\n")
    assert synced(plant, folder, "2027-03-01 10:00") == {("quantity", "A")}
    assert times(plant)["A/Frame/10"] == "Mon 06:00 Mon 10:00"
    assert times(plant)["A/Frame/10 (extra 1)"] == "Mon 10:00 Mon 12:00"
    assert times(plant)["A/Frame/20"] == "Mon 12:00 Wed 08:00"


def test_work_done_ahead_of_the_plan_leaves_it(opened, export):
    plant = opened()
    synced(plant, export(progress=PROGRESS + "A,20,10,done\n"), MON)
    assert times(plant) == {"A/Frame/30": "Mon 06:00 Mon 08:00"}


def test_machines_come_and_go(opened, export):
    plant = opened()
    plant.pin("A/Frame/20", start=TUE, at=MON)
    other = export(machines=MACHINES.replace("Welder", "Robot"))
    assert {("new machine", "Robot"), ("machine removed", "Welder")} <= synced(plant, other, MON)
    assert "A/Frame/20" in [task.operation for task in plant.dispatch(at=MON)["Robot"]]
    assert plant.status().pinned == ()
    assert ("machine back", "Welder") in synced(plant, export(), MON)
    assert times(plant)["A/Frame/10"] == "Mon 06:00 Mon 10:00"


def test_the_plant_keeps_its_pins_outages_holds_and_extra_shifts(opened, export):
    orders = ORDERS + "A,Frame,10,2027-03-10\nB,Frame,1,2027-03-12\n"
    plant = opened(orders=orders, shifts=TABLES["shifts"] + "2027-03-07,06:00,14:00\n")
    plant.hold("B", at=MON)
    plant.shift("Paint", since="2027-03-06 06:00", until="2027-03-06 10:00", at=MON)
    plant.pin("A/Frame/30", start="2027-03-06 07:00", at=MON)
    plant.down("Welder", since=TUE, until="2027-03-02 09:00", at=MON)
    changes = synced(plant, export(orders=orders), MON)
    assert changes == {("extra shift dropped", name) for name in ("Saw", "Welder", "Paint")}
    status = plant.status()
    assert (status.pinned, len(status.outages)) == (("A/Frame/30",), 1)
    assert times(plant)["A/Frame/30"] == "Sat 07:00 Sat 09:00"
    assert "B/Frame/10" not in times(plant)


def test_split_lots_stay(opened, export):
    plant = opened()
    plant.split("A", at=MON)
    assert synced(plant, export(), MON) == set()
    synced(plant, export(progress=PROGRESS + "A,10,10,done\n"), MON)
    assert len(times(plant)) == 4


def test_new_shifts_leave_the_past_as_it_was(opened, export):
    plant = opened()
    synced(plant, export(TUE, shifts="days,from,to\nMon-Fri,14:00,22:00\n"), TUE)
    assert times(plant) == {
        "A/Frame/10": "Mon 06:00 Mon 10:00",
        "A/Frame/20": "Mon 10:00 Tue 18:00",
        "A/Frame/30": "Tue 18:00 Tue 20:00",
    }


def test_an_operator_leaves(opened, export):
    routings = "item,step,machine,time,operator\nFrame,10,Saw,1 h,{}\n"
    tables = {"setups": None, "operators": "operator\nSawyer 1\n"}
    plant = opened(routings=routings.format("Sawyer 1"), **tables)
    tables = {
        "setups": None,
        "operators": "operator\nSawyer 2\n",
        "orders": ORDERS + "B,Frame,1,\n",
    }
    changes = synced(plant, export(TUE, routings=routings.format("Sawyer 2"), **tables), TUE)
    assert {("new operator", "Sawyer 2"), ("operator removed", "Sawyer 1")} <= changes
    assert times(plant) == {
        "A/Frame/10": "Mon 06:00 Mon 07:00",
        "B/Frame/10": "Tue 06:00 Tue 07:00",
    }


@pytest.mark.parametrize(
    ("count", "kept", "refused"),
    [(3, 1, False), (4, 1, True), (7, 2, True), (10, 5, False), (17, 11, True), (18, 12, False)],
)
def test_closing_many_orders_takes_force(opened, export, count, kept, refused):
    rows = [f"O{number},Frame,1,2027-03-10\n" for number in range(count)]
    plant = opened(orders=ORDERS + "".join(rows))
    folder = export(orders=ORDERS + "".join(rows[:kept]))
    if refused:
        with pytest.raises(
            misa.InputError, match=rf"lacks {count - kept} of .* {count} open.*force=True"
        ):
            plant.sync(folder, at=MON)
        assert len(plant.history()) == 1
    synced(plant, folder, MON, force=refused)
    assert len(plant.status().orders) == kept
    assert ("open again", f"O{kept}") in synced(plant, export(orders=ORDERS + "".join(rows)), MON)


def test_the_map_is_remembered_but_not_its_start(opened, export):
    orders = "order,item,quantity,Promised on\nA,Frame,10,2027-03-{}\n"
    map = {
        "columns": {"orders": {"due": "Promised on"}},
        "settings": {"start": datetime(2027, 3, 1)},
    }
    plant = opened(map, settings=None, orders=orders.format(10))
    folder = export(settings=None, orders=orders.format(12), progress=PROGRESS + "A,10,5,\n")
    assert ("due date", "A") in synced(plant, folder, TUE)
    assert times(plant)["A/Frame/10"] == "Tue 06:00 Tue 08:00"


def test_times_of_a_finer_tick_are_rounded_up(opened, export):
    plant = opened()
    folder = export(routings=ROUTINGS + FRAME.replace("24", "24.05"))
    assert "rounded to the safe side" in plant.sync(folder, at=MON, dry_run=True).notes[0]
    assert synced(plant, folder, MON) == {("routing changed", "A/Frame/10")}
    assert times(plant)["A/Frame/10"] == "Mon 06:00 Mon 10:01"


def test_skipping_known_orders_names_what_differs(opened, export):
    plant = opened(orders=ORDERS + "A,Frame,10,2027-03-10\nB,Frame,1,2027-03-12\n")
    folder = export(
        orders=ORDERS + "A,Frame,30,2027-03-04\nD,Frame,1,\n",
        shifts="days,from,to\nMon-Sat,06:00,14:00\n",
        downtime="machine,date\nWelder,2027-03-03\n",
    )
    notes = " ".join(plant.add(misa.read(folder), skip_known=True, at=MON).notes)
    for part in ("sync", "10 to 30", "2027-03-04", "missing: B", "shifts", "downtime: Welder"):
        assert part in notes
    assert len(plant.status().orders) == 3


def test_new_orders_name_the_hours_of_their_machines_alone(opened, export):
    folder = export(
        orders=ORDERS + "D,Bracket,1,\n",
        routings=ROUTINGS + FRAME + BRACKET,
        downtime="machine,date\nWelder,2027-03-03\nPaint,2027-03-04\n",
    )
    notes = " ".join(opened().quote(misa.read(folder), at=MON).notes)
    assert "new downtime: Paint" in notes
    assert "Welder" not in notes


@pytest.mark.parametrize("how", ["add", "sync"])
@pytest.mark.parametrize(("frames", "origin"), [(FRAME, "Grey"), (FRAME, "any"), ("", "any")])
def test_a_new_family_brings_its_setups(opened, export, how, frames, origin):
    plant = opened()
    plant.replan(at="2027-03-02 13:00")
    folder = export(
        orders=ORDERS + "D,Bracket,10,2027-03-03\n",
        routings=ROUTINGS + frames + BRACKET,
        setups=SETUPS + f"Paint,{origin},Red,120\n",
    )
    # The booth has painted grey, for an order that is finished.
    (offer,) = plant.quote(misa.read(folder), at=WED).offers
    assert plant.clock.date(offer.promise) == datetime(2027, 3, 3, 9)
    getattr(plant, how)(misa.read(folder), at=WED)
    assert times(plant)["D/Bracket/10"] == "Wed 08:00 Wed 09:00"


def test_the_plants_own_row_with_any_holds_for_a_new_family(opened, export):
    plant = opened()
    folder = export(orders=ORDERS + "D,Bracket,1,\n", routings=ROUTINGS + BRACKET, setups=None)
    plant.add(misa.read(folder), at=MON)
    assert plant.schedule().instance.machines[2].setups == (("Red", "Grey", 40),)


def test_the_command_prints_the_changes(opened, export, tmp_path):
    opened()
    folder = export(orders=ORDERS + "A,Frame,10,2027-03-01\n")
    command = ["sync", str(tmp_path / "p.db"), str(folder), "--at", MON]
    text = CliRunner().invoke(app, [*command, "--dry-run"]).stdout
    assert "due date: A (2027-03-10 to 2027-03-01)" in text
    assert "Became late" in text
    answer = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)
    assert answer["changes"] == [
        {"what": "due date", "name": "A", "detail": "2027-03-10 to 2027-03-01"}
    ]


def test_texts_of_steps_are_carried_through_a_sync(export, opened):
    routings = (
        "item,step,machine,time,carry: Text\nFrame,10,Saw,4,Cut it\nFrame,20,Welder,8,Weld it\n"
    )
    plant = opened(routings=routings, setups=None)
    done = PROGRESS + "A,10,10,done\n"
    plant.sync(export(TUE, routings=routings, setups=None, progress=done), at=TUE)
    texts = {column.title: column.texts for column in plant.schedule().instance.carried}
    assert texts["Text"] == ("Cut it", "Weld it")


@pytest.mark.parametrize(("days", "back"), [(2, (3, 10)), (5, (6, 10))])
def test_a_new_lead_time_counts_from_when_the_parts_left(export, opened, days, back):
    def tables(lead):
        steps = f"Frame,10,Saw,4,,\nFrame,20,,,Plater,{lead}\nFrame,30,Paint,1,,\n"
        routings = "item,step,machine,time,vendor,lead time (days)\n" + steps
        return {"routings": routings, "setups": None}

    plant, away = opened(**tables(3)), PROGRESS + "A,20,0,running\n"
    plant.sync(export(TUE, progress=away, **tables(3)), at=TUE)
    file = export(TUE, progress=away, **tables(days))
    assert [change.what for change in plant.sync(file, at=TUE).changes] == ["lead time"]
    end = next(row.end for row in plant.schedule() if row.operation == "A/Frame/20")
    assert plant.clock.date(end) == datetime(2027, 3, *back)
    assert plant.sync(file, at=TUE).changes == ()


@pytest.mark.parametrize("command", ["add", "quote"])
@pytest.mark.parametrize("title", ["Lot", "quantity"])
def test_new_orders_are_read_with_the_remembered_map_if_it_fits(
    tmp_path, export, opened, command, title
):
    opened({"columns": {"orders": {"quantity": "Lot"}}}, orders="order,item,Lot\nA,Frame,10\n")
    routings = ROUTINGS + "Bar,10,Coat,6,\n"
    file = export(orders=f"order,item,{title}\nB,Bar,20\n", routings=routings, setups=None)
    [database] = tmp_path.glob("*.db")
    result = CliRunner().invoke(app, [command, str(database), str(file), "--at", MON])
    assert "2027-03-01 08:00" in result.stdout


def test_work_from_before_the_plant_knew_quantities_gets_no_empty_lots(tmp_path, export):
    read = misa.read(export())
    (order,) = read.orders
    order = order.replace(quantity=None).with_each(lambda one: one.without_size())
    instance = misa.Instance(read.plant, (order,))
    plant = misa.Plant.create(tmp_path / "p.db", instance, at=MON, respond_iterations=50, threads=1)
    plant.sync(export(TUE, progress=PROGRESS + "A,10,10,done\n"), at=TUE)
    plant.change("A", quantity=15, at=TUE)
    assert times(plant) == {
        "A/Frame/10": "Mon 06:00 Mon 10:00",
        "A/Frame/20": "Tue 06:00 Wed 10:00",
        "A/Frame/30": "Wed 10:00 Wed 13:00",
    }


@pytest.mark.parametrize(("old", "new"), [(30, 90), (0, 90), (30, 0)])
def test_a_general_setup_row_is_taken_before_an_order_needs_it(opened, export, old, new):
    def tables(minutes):
        red = f"Paint,any,Red,{minutes}\n" if minutes else ""
        return {"routings": ROUTINGS + FRAME + BRACKET, "setups": TABLES["setups"] + red}

    plant = opened(**tables(old))
    assert synced(plant, export(**tables(new)), MON) == {("setups changed", "Paint")}
    assert plant._master_data().setup_time(2, "Grey", "Red") == new
