"""The planner's master data, and what later exports make of it."""

import json

import pytest

import misa
from misa.cli.main import main
from tests.support.tables import save_folder

MON = "2091-03-05"
ROUTINGS = """
    item,step,machine,time per piece (min),operator,setup family
    Shaft,10,Saw,10,,
    Shaft,20,Turning,60,turning,steel"""
TABLES = {
    "machines": "machine,work centre,shop\nSaw,,North\nLathe,Turning,South\nMill,Milling,South",
    "transport": "from,to,time\nNorth,South,30 min",
    "shifts": "days,from,to\nMon-Fri,06:00,14:00",
    "operators": "operator,skills\nAnn,turning\nBob,turning",
    "setups": "machine,from,to,time\nLathe,any,any,15 min",
    "holidays": "date\n2091-04-02",
    "routings": ROUTINGS,
    "orders": "order,item,quantity,due\nA,Shaft,6,2091-03-05\nB,Shaft,6,2091-03-05",
    "settings": f"start,{MON} 05:00",
}


@pytest.fixture
def export(tmp_path):
    def write(**tables):
        return save_folder(tmp_path / f"export-{len(list(tmp_path.iterdir()))}", TABLES | tables)

    return write


@pytest.fixture
def opened(tmp_path, export):
    def create(**tables):
        instance, settings = misa.read(export(**tables)), {"w1": 0, "w2": 0, "threads": 1}
        return misa.Plant.create(
            tmp_path / "p.db", instance, at=0, respond_iterations=50, **settings
        )

    return create


@pytest.fixture
def plant(opened):
    return opened()


def machines_for(plant, name):
    instance = plant.schedule().instance
    step = next(order.by_name[name] for order in instance.orders if name in order.by_name)
    return {instance.plant.name_of(at): step.duration_on(at) for at in step.machines}


def row(plant, name):
    data = plant.master_data()
    return next(one for one in (*data.machines, *data.operators) if one.name == name)


def first_start(plant, machine):
    line = plant.lists(machine=machine, span="2000 h").lists[0].lines[0]
    return f"{plant.clock.date(line.start):%a %H:%M}"


def test_a_machine_like_another_shares_open_orders_and_later_ones(plant, export):
    before = plant.master_data()
    assert (
        plant.machine("Saw 2", like="saw", dry_run=True).description
        == "new machine Saw 2, like saw"
    )
    assert plant.master_data() == before
    plant.machine("Saw 2", like="Saw")
    plant.machine("Lathe 2", like="Lathe")
    assert machines_for(plant, "A/Shaft/10") == {"Saw": 60, "Saw 2": 60}
    assert first_start(plant, "Saw") == first_start(plant, "Saw 2") == "Mon 06:00"
    assert plant.schedule().instance.plant.setup_time(4, "brass", "steel") == 15
    assert not plant.sync(export()).changes
    synced = plant.sync(export(orders=TABLES["orders"] + "\nC,Shaft,1,2091-03-09"))
    assert [one[:2] for one in synced.changes] == [("new order", "C")]
    plant.add(export(orders="order,item,quantity\nD,Shaft,2"))
    assert machines_for(plant, "C/Shaft/20") == {"Lathe": 60, "Lathe 2": 60}
    assert machines_for(plant, "D/Shaft/10") == {"Saw": 20, "Saw 2": 20}
    for _ in range(4):
        plant.undo()
    assert plant.master_data() == before


def test_a_machine_does_the_work_of_the_centre_that_it_joins(plant, export):
    plant.machine("Mill", centres="turning")
    plant.machine("Lathe", centres=[])
    assert machines_for(plant, "A/Shaft/20") == {"Mill": 360}
    assert not plant.sync(export()).changes


def test_a_load_capacity_sets_the_number_of_loads(opened, export):
    tables = {
        "routings": "item,step,machine,time per batch (min)\nShaft,10,Mill,60",
        "operators": None,
    }
    plant = opened(**tables, setups=None)
    plant.machine("Mill", load_capacity=2)
    assert machines_for(plant, "A/Shaft/10") == {"Mill": 180}
    plant.machine("Mill", load_capacity=3)
    assert machines_for(plant, "A/Shaft/10") == {"Mill": 120}
    assert not plant.sync(export(**tables, setups=None)).changes


def test_patterns_and_holidays_move_the_work_and_outlast_a_sync(plant, export):
    plant.pattern("Late", hours="mon - fri 14-22; Sat 22:00-06:00", names="all")
    assert row(plant, "Ann")[2:4] == ("Mon-Fri 14:00-22:00; Sat 22:00-06:00", "Late")
    plant.pattern("late", hours="Mon-Fri 13:00-21:00")
    plant.holiday(MON, until="2091-03-06")
    plant.holiday("2091-04-02", remove=True)
    assert not plant.sync(export()).changes
    assert first_start(plant, "Saw") == "Wed 13:00"
    assert plant.master_data().holidays == ((f"{MON} 05:00", "2091-03-06"),)
    plant.shift("Saw", since="2091-03-06 08:00", until="2091-03-06 12:00")
    assert not plant.sync(export()).changes
    assert plant.lists(machine="Saw", span="2000 h").lists[0].lines[0].start <= 32 * 60


def test_the_tables_that_an_export_lacks_stay(plant, export):
    plant.transport("north", "South", "2 h")
    before = plant.master_data()
    lacking = dict.fromkeys(("transport", "shifts", "operators", "setups", "holidays"))
    assert not plant.sync(export(**lacking)).changes
    assert not plant.sync(export(**lacking, machines=None)).changes
    assert not plant.sync(export(machines=None)).changes
    assert plant.master_data() == before
    plant.sync(export(**lacking, machines=TABLES["machines"] + "\nDrill,,South"))
    assert row(plant, "Drill").hours == "Mon-Fri 06:00-14:00"
    assert plant.master_data().holidays == (("2091-04-02", "2091-04-02"),)


def test_downtime_and_holidays_each_stay_where_the_export_has_only_the_other(opened, export):
    downtime = "machine,from,to\nMill,2091-03-06 08:00,2091-03-06 10:00"
    plant = opened(downtime=downtime)
    assert not plant.sync(export()).changes
    assert not plant.sync(export(downtime=downtime, holidays=None)).changes
    changes = plant.sync(export(downtime="machine,from,to", holidays=None)).changes
    assert [one[:2] for one in changes] == [("downtime dropped", "Mill")]
    plant.sync(export(holidays="date\n2091-04-03"))
    assert plant.master_data().holidays == (("2091-04-03", "2091-04-03"),)


def test_later_steps_can_use_what_only_the_planner_entered(plant, export):
    plant.machine("Laser", shop="East", transport="1 h", centres="Cutting", hours="24/7")
    plant.operator("Cy", skills="cutting")
    plant.operator("Ann", skills="turning; marking")
    routings = f"{ROUTINGS}\nSign,10,Cutting,5,cutting,\nSign,20,Laser,5,marking,"
    later = {"routings": routings, "orders": TABLES["orders"] + "\nC,Sign,2,2091-03-09"}
    assert [one[:2] for one in plant.sync(export(**later)).changes] == [("new order", "C")]
    assert machines_for(plant, "C/Sign/10") == {"Laser": 10}
    plant.sync(export(**later, operators="operator,skills\nAnn,sawing\nBob,turning"))
    assert row(plant, "Ann").skills == ("marking", "sawing")
    assert row(plant, "Laser")[1:4] == ("East", ("Cutting",), "24/7")


def test_the_way_from_the_planners_shop_to_a_new_one_is_its_longest(plant, export):
    plant.machine("Laser", shop="East", transport="1 h")
    transport = TABLES["transport"] + "\nWest,North,5 min\nWest,South,5 min"
    plant.sync(export(machines=TABLES["machines"] + "\nDrill,,West", transport=transport))
    assert {("East", "West", 60), ("West", "North", 5)} <= set(plant.master_data().transport)


def test_steps_that_alone_name_the_machines_use_the_planners_work_centre(opened, export):
    steps = "order,step,machine,time (min)\nA,10,Saw,60"
    tables = dict.fromkeys(TABLES.keys() - {"settings"})
    plant = opened(**tables, steps=steps)
    plant.machine("Laser", centres="Cutting")
    plant.machine("Saw", centres="Cutting", hours="Mon-Fri 06:00-14:00")
    plant.sync(export(**tables, steps=f"{steps}\nB,10,Cutting,30"))
    assert [one.name for one in plant.master_data().machines] == ["Saw", "Laser"]
    assert machines_for(plant, plant.schedule().instance.orders[1].operations[0].name) == {
        "Saw": 30,
        "Laser": 30,
    }


def test_an_operator_like_another_can_replace_that_one(opened, export):
    routings = ROUTINGS.replace("turning", "Ann")
    plant = opened(routings=routings)
    with pytest.raises(misa.InputError, match="2 orders without a way to run"):
        plant.retire("Ann")
    plant.operator("Cy", like="Ann")
    plant.retire("Ann")
    assert not plant.sync(export(routings=routings)).changes
    assert len(plant.lists(operator="Cy", span="2000 h").lists[0].lines) == 2
    assert plant.master_data().retired == (("Ann", "operator"),)
    plant.operator("Ann")
    assert row(plant, "Ann").skills == ("turning",)


def test_a_retired_machine_stays_out_though_exports_list_it(plant, export):
    plant.machine("Saw 2", like="Saw")
    plant.retire("Saw")
    plant.retire("Mill")
    plant.add(export(orders="order,item,quantity\nD,Shaft,2"))
    assert machines_for(plant, "D/Shaft/10") == {"Saw 2": 20}
    orders = TABLES["orders"] + "\nC,Key,1,2091-03-09"
    synced = plant.sync(export(routings=f"{ROUTINGS}\nKey,10,Mill,5,,", orders=orders))
    assert not synced.changes
    assert synced.faulty == (("C", ('only the retired machine "Mill" can do "C/Key/10"',)),)


@pytest.mark.parametrize(
    ("made", "hours", "winner"),
    [("05:10", "Mon-Fri 08:00-16:00", "planner"), ("05:40", "Mon-Fri 07:00-15:00", "export")],
)
def test_where_both_changed_one_thing_the_later_wins(plant, export, made, hours, winner):
    plant.machine("Saw", hours="Mon-Fri 08:00-16:00", at=f"{MON} 05:30")
    later = export(shifts="days,from,to\nMon-Fri,07:00,15:00", settings=f"start,{MON} {made}")
    what, name, detail = plant.sync(later, at=f"{MON} 05:45").changes[0]
    assert (what, name) == ("changed on both sides", "Saw")
    assert detail.startswith(f"hours: the {winner}'s {hours}, not the")
    assert (row(plant, "Saw").hours, row(plant, "Mill").hours) == (hours, "Mon-Fri 07:00-15:00")
    assert not plant.sync(later).changes


def test_bad_input_names_its_field_and_changes_nothing(plant):
    for method, arguments, field in [
        ("machine", {"name": "New", "like": "Drill"}, "like"),
        ("machine", {"name": "New", "like": "New"}, "like"),
        ("machine", {"name": "Saw", "like": "Mill"}, "name"),
        ("machine", {"name": "Ann"}, "name"),
        ("machine", {"name": " "}, "name"),
        ("machine", {"name": "Saw"}, "name"),
        ("machine", {"name": "Saw", "shop": "East"}, "transport"),
        ("machine", {"name": "Saw", "hours": "Mon-Fri 6-25"}, "hours"),
        ("machine", {"name": "Saw", "load_capacity": -1}, "load_capacity"),
        ("machine", {"name": "Lathe", "hours": "Sun 06:00-14:00"}, "hours"),
        ("operator", {"name": "Cy", "like": "Saw"}, "like"),
        ("retire", {"name": "Saw"}, "name"),
        ("pattern", {"name": "Late"}, "hours"),
        ("pattern", {"name": "Late", "hours": "Mon 6-14", "names": "Drill"}, "names"),
        ("holiday", {"since": "2091-03-01"}, "since"),
        ("holiday", {"since": "2091-03-09", "until": "2091-03-07"}, "until"),
        ("transport", {"origin": "North", "target": "West", "length": 5}, "target"),
        ("transport", {"origin": "North", "target": "South", "length": "soon"}, "length"),
    ]:
        with pytest.raises(misa.InputError) as error:
            getattr(plant, method)(**arguments)
        assert error.value.issue.field == field, (method, arguments)
    assert len(plant.history()) == 1


def test_the_commands_change_and_show_it(plant, tmp_path, capsys):
    database = str(tmp_path / "p.db")
    assert main(["plant", "operator", database, "Cy", "--skills", "a; b", "--hours", "24/7"]) == 0
    assert main(["plant", "master-data", database]) == 0
    assert "Cy        a; b     24/7" in capsys.readouterr().out
    assert main(["plant", "master-data", database, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["transport"][0]["length"] == 30


def test_the_exports_patterns_keep_their_names(plant, export):
    tables = {
        "operators": "operator,skills,shift pattern\nAnn,turning,Early\nBob,turning,Early",
        "shifts": "days,from,to,shift pattern\nMon-Fri,06:00,14:00,\nMon-Fri,05:00,13:00,Early",
    }
    plant.sync(export(**tables))
    plant.machine("Saw", hours="early")
    plant.pattern("Early", hours="Mon-Fri 04:00-12:00")
    assert not plant.sync(export(**tables, orders=TABLES["orders"] + "\nC,Shaft,1,")).changes[1:]
    assert plant.master_data().patterns[0] == (
        "Early",
        "Mon-Fri 04:00-12:00",
        ("Saw", "Ann", "Bob"),
    )


def test_optional_rows_of_the_map_hold_until_the_export_has_their_table(tmp_path, export):
    map = {"optional": ["shifts"], "shifts": [{"days": "Mon", "from": "08:00", "to": "20:00"}]}
    instance = misa.read(export(shifts=None), map=map)
    plant = misa.Plant.create(tmp_path / "p.db", instance, at=0, respond_iterations=20, threads=1)
    assert not plant.sync(export(shifts=None)).changes
    assert ("shifts changed", "Saw", "") in plant.sync(export()).changes
    assert row(plant, "Saw").hours == "Mon-Fri 06:00-14:00"


def test_new_orders_go_by_the_planners_changes_though_their_file_does_not(plant, export):
    plant.machine("Mill", centres="Turning", shop="North")
    plant.machine("Lathe", centres="Milling")
    plant.operator("Ann", skills="marking")
    routings = f"{ROUTINGS}\nShaft,30,Saw,5,marking,"
    plant.add(export(routings=routings, orders="order,item,quantity\nD,Shaft,2"))
    assert machines_for(plant, "D/Shaft/20") == {"Mill": 120}
    assert len(plant.lists(operator="Ann", span="2000 h").lists[0].lines) == 1
