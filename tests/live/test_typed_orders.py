"""Orders typed as an item, a quantity and a date. The expected times are worked out by hand."""

from datetime import date, datetime, time, timedelta

import pytest

import misa
from misa.io.export.packed_sheets import packed_tables, sheets_of
from misa.io.tables.sheet import Sheet, ShownMidnight, Unreadable
from misa.model.instance import Export
from tests.support.erp_exports import exported
from tests.support.plant_files import copied, value_of
from tests.support.pump_works import ORDERS, START, WORKS, export, made_of, opened
from tests.support.tables import refusal

GEAR = WORKS["routings"] + "\nGear,10,Lathe,4"


@pytest.fixture
def plant(tmp_path):
    return opened(tmp_path)


def promise(plant, item, quantity, at=START):
    offer = plant.quote(item=item, quantity=quantity, due="2027-03-20", at=at).offers[0]
    return plant.clock.date(offer.promise)


def order_of(plant, name):
    return next(one for one in plant.schedule().instance.orders if one.name == name)


def pieces(plant, name):
    return {one.name: one.size.pieces for one in order_of(plant, name).operations}


def test_an_item_that_is_on_no_order_is_quoted_and_nothing_changes(tmp_path):
    plant = opened(tmp_path, routings=GEAR)
    assert plant.items() == ("Gear", "Pump", "Shaft", "Valve")
    assert promise(plant, "gear", 3) == datetime(2027, 3, 1, 12)
    assert len(plant.history()) == 1


def test_a_typed_order_gets_only_the_stock_that_others_leave(plant):
    # A has two of the five shafts.
    plant.add(item="Pump", quantity=2, at=START)
    plant.add(item="Pump", quantity=3, at=START)
    assert "PHONE-1/Shaft/10" not in pieces(plant, "PHONE-1")
    assert pieces(plant, "PHONE-2")["PHONE-2/Shaft/10"] == 2


def test_a_part_that_is_not_in_stock_comes_a_lead_time_after_the_call(plant):
    # Six seals are free. Three days after noon, four pumps take eight hours on the bench.
    assert promise(plant, "Pump", 3, at="2027-03-02 12:00") == datetime(2027, 3, 2, 21)
    assert promise(plant, "Pump", 4, at="2027-03-02 12:00") == datetime(2027, 3, 5, 20)
    (note,) = plant.quote(item="Pump", quantity=4, at="2027-03-02 12:00").notes
    assert note == '"Seal" has to be bought, and is expected 2027-03-05 12:00'


def test_a_raised_quantity_has_its_stock_too(plant):
    plant.change("A", quantity=5, at=START)
    assert promise(plant, "Pump", 1) == datetime(2027, 3, 4, 2)


def test_a_part_without_stock_or_lead_time_blocks_the_order(plant):
    offer = plant.quote(item="Valve", quantity=1, at=START).offers[0]
    assert (offer.safe, offer.blocked) == (None, "it is short of Spring")


def test_it_gets_the_machines_that_the_planner_has_added_and_not_those_retired(plant):
    plant.machine("Lathe 2", like="Lathe", at=START)
    plant.retire("Lathe", at=START)
    plant.add(item="Shaft", quantity=9, order="S", at=START)
    plan = plant.schedule().instance
    (step,) = order_of(plant, "S").operations
    assert [plan.plant.machines[at].name for at in step.machines] == ["Lathe 2"]


def test_free_finished_pieces_are_used_or_told_of(plant):
    assert "3 are free in stock" in plant.quote(item="Shaft", quantity=3, at=START).notes[0]
    plant.add(item="Shaft", quantity=10, order="S", at=START)
    assert pieces(plant, "S") == {"S/Shaft/10": 7}


def test_it_is_made_as_the_export_would_make_it_and_matched_by_its_name(tmp_path):
    tables = {
        "routings": "item,step,Anlage,time per piece (min),yield\nPump,10,Mill,0.7,90%\n"
        "Pump,20,Bench,3,\nShaft,10,Lathe,2,\nValve,10,Mill,60,",
        "items": "item,largest lot\nPump,8",
        "stock": "item,quantity\nSeal,99\nSpring,9",
        "orders": "order,item,quantity,due\nA,Valve,1,2027-03-10",
    }
    plant = opened(tmp_path, {"columns": {"routings": {"machine": "Anlage"}}}, **tables)
    plant.add(item="Pump", quantity=11, due="2027-03-12", order="B", at=START)
    typed = order_of(plant, "B")
    assert len(typed.jobs) == 3
    assert plant.sync(export(tmp_path, **tables), at=START).repeated
    tables["orders"] += "\nB,Pump,11,2027-03-12"
    assert plant.sync(export(tmp_path, **tables), at=START).changes == ()
    assert order_of(plant, "B") == typed


def test_a_sync_brings_new_items_and_its_undo_and_a_backup_keep_step(plant, tmp_path):
    assert not plant.sync(export(tmp_path, routings=GEAR), at=START).repeated
    plant.backup(tmp_path / "copy.db")
    plant.undo()
    assert "Gear" not in plant.items()
    assert "Gear" in misa.Plant(tmp_path / "copy.db").items()


def test_sheets_that_stay_are_stored_once_and_old_ones_go(plant, tmp_path):
    for day in range(11, 23):
        plant.sync(export(tmp_path, orders=ORDERS.replace("03-10", f"03-{day}")), at=START)
    # Five tables never changed, and the last ten exports each have their orders.
    assert value_of(plant._journal.path, "SELECT count(*) FROM export_sheets") == 5 + 10


def test_each_cell_keeps_its_type():
    row = [1, 1.0, True, "1", date(2027, 3, 1), datetime(2027, 3, 1), time(6), timedelta(hours=30)]
    row += [ShownMidnight("2027-03-01 00:00"), Unreadable("a formula")]
    sheet = Sheet("all", [row])
    back = sheets_of(packed_tables({"orders": sheet, "bom": sheet}, Export(), None))
    assert back["orders"] is back["bom"]
    assert [(type(c), c) for c in back["bom"].rows[0]] == [(type(c), c) for c in row]


@pytest.mark.parametrize(
    ("terms", "field", "words"),
    [
        ({"item": "Pmup"}, "item", 'Did you mean "Pump"?'),
        ({"item": None}, "item", "name the item"),
        ({"quantity": None}, "quantity", "give the quantity"),
        ({"quantity": 0}, "quantity", "more than 0"),
        ({"quantity": float("nan")}, "quantity", "more than 0"),
        ({"quantity": 1e12}, "quantity", "too many"),
        ({"due": "soon"}, "due", "the due date"),
        ({"order": "a"}, "order", 'an order "A" already'),
        ({"orders": "new.xlsx"}, "item", "either a file"),
        ({"prefix": "N-"}, "prefix", "for a file"),
    ],
)
def test_bad_input_names_its_field(plant, terms, field, words):
    with pytest.raises(misa.InputError) as error:
        plant.add(**{"item": "Pump", "quantity": 1, "at": START} | terms)
    assert (error.value.issue.field, words in str(error.value)) == (field, True)
    assert len(plant.history()) == 1


def test_a_fault_in_a_routing_refuses_only_its_item(tmp_path):
    plant = opened(tmp_path, routings=WORKS["routings"] + "\nGear,10,Hobber,4")
    assert promise(plant, "Shaft", 5) == datetime(2027, 3, 1, 2)
    with pytest.raises(misa.InputError, match=r'routings, row 6.*unknown machine "Hobber"'):
        promise(plant, "Gear", 1)


def test_a_plant_without_tables_says_what_to_do(tmp_path):
    misa.write(misa.read(export(tmp_path)), tmp_path / "works.json")
    plant = made_of(tmp_path, misa.read(tmp_path / "works.json"))
    for one in (plant, misa.Plant(copied(tmp_path))):
        with pytest.raises(misa.InputError, match=r"no routings.*Take in an export once"):
            one.items()
    plant.sync(export(tmp_path), at=START)
    assert "Valve" in plant.items()


def test_an_item_without_a_routing_gets_the_steps_of_its_fullest_order(tmp_path):
    steps = """
        order,item,quantity,step,machine,time per piece
        A,Pin,2,20,Mill,1
        B,Pin,1,10,Saw,2
        B,Pin,1,20,Mill,1"""
    none = dict.fromkeys(("machines", "routings", "bom", "stock", "orders"))
    plant = opened(tmp_path, **none, steps=steps)
    assert promise(plant, "Pin", 4, at="2027-03-02") == datetime(2027, 3, 2, 12)


def test_any_product_with_a_bill_in_odoo_can_be_typed(tmp_path):
    files = {
        "mrp.production": "Reference,Product,Quantity,State\nMO/1,Leg,1,Confirmed",
        "mrp.bom": "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity,Operations/Operation,"
        "Operations/Work Center,Operations/Manual Duration\n"
        "Stool,1,Leg,3,Glue,Bench,20\nLeg,1,Beech,0.4,Cut,Saw,5",
        "mrp.workcenter": "Work Center\nSaw\nBench",
    }
    (folder := tmp_path / "odoo").mkdir()
    plant = made_of(tmp_path, misa.read(exported(folder, files), map="odoo"))
    assert plant.items() == ("Leg", "Stool")
    plant.add(item="stool", quantity=2, order="S", at=START)
    assert pieces(plant, "S") == {"S/Leg/1": 6, "S/Stool/1": 2}
    assert [(one.item, one.needed) for one in plant.materials(at=START).materials] == [
        ("Beech", 2.8)
    ]


def test_a_plant_without_dates_takes_ticks(tmp_path):
    instance = misa.read(
        export(tmp_path, settings=None, stock=None, bom=None, orders="item\nShaft")
    )
    plant = misa.Plant.create(tmp_path / "ticks.db", instance, respond_iterations=50)
    offer = plant.quote(item="Valve", quantity=1.5, due="9").offers[0]
    assert (offer.asked, offer.promise) == (9, 5)


def test_a_mistake_in_a_shift_pattern_is_told_once(tmp_path):
    machines = "machine,shift pattern\nLathe,Dya\nBench,Dya\nMill,Dya"
    shifts = "shift pattern,days,from,to\nDay,Mon-Fri,06:00,14:00"
    words = refusal(tmp_path, WORKS, machines=machines, shifts=shifts)
    assert words.count("unknown shift pattern") == 1
    assert "The same goes for 2 more" in words


def test_a_file_with_one_new_order_lists_no_machine_or_order_as_gone(plant, tmp_path):
    new = export(tmp_path, machines="machine\nLathe", orders="order,item,quantity\nN,Shaft,9")
    assert plant.quote(new, skip_known=True, at=START).notes == ()
