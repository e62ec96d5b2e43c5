"""Odoo's rules, on small exports whose times are worked out by hand."""

from datetime import datetime

import pytest

import misa
from misa.io.export.questions import with_lines
from tests.support.erp_exports import exported, finish, minutes, shipped, waits
from tests.support.questions import answered, questions

TITLES = (
    "Product,Quantity,BoM Type,BoM Lines/Component,BoM Lines/Quantity,Operations/Operation,"
    "Operations/Work Center,Operations/Manual Duration"
)
STOOL = "Stool,1,Manufacture this product,Leg,3,Glue,Bench,20"
LEG = "Leg,1,Manufacture this product,Beech,0.4,Cut,Saw,5"
ORDERS = "Reference,Product,Quantity,Start,State"
FOUR = "MO/1,Stool,4,2027-03-01 08:00:00,Confirmed"
MAP = shipped("odoo")


@pytest.fixture
def export(request, tmp_path):
    def write(*bills, more="", orders=f"{ORDERS}\n{FOUR}", centres="Work Center\nSaw\nBench"):
        bom = "\n".join((TITLES + more, *bills))
        files = {"mrp.production": orders, "mrp.bom": bom, "mrp.workcenter": centres}
        return exported(tmp_path, files, getattr(request, "param", ".csv"))

    return write


def times(folder):
    return minutes(misa.read(folder, map="odoo"))


def test_the_order_starts_no_earlier_than_its_start(export):
    assert finish(misa.read(export(STOOL, LEG), map="odoo")) == datetime(2027, 3, 1, 10, 20)


def test_each_work_centre_has_its_own_cycles_efficiency_and_setup(export):
    centres = """
        Work Center,Capacity,Time Efficiency,Setup Time,Cleanup Time,Alternative Workcenters
        Saw,5,50,4,3,Laser
        ,,,,,Bench
        Laser,1,125,0,1,
        Bench,1,100,0,0,
    """
    assert times(export(STOOL, LEG, centres=centres))["Leg/1"] == {
        "Saw": 7 + 3 * 10,
        "Laser": 1 + 12 * 4,
        "Bench": 60,
    }


def test_a_capacity_for_the_product_beats_that_of_the_work_centre(export):
    centres = """
        Work Center,Capacity,Product Capacities/Product,Product Capacities/Capacity
        Saw,2,Rail,3
        ,,Leg,6
        Bench,1,,
    """
    assert times(export(STOOL, LEG, centres=centres))["Leg/1"] == {"Saw": 10}


def test_a_part_of_a_piece_takes_a_whole_cycle(export):
    assert times(export(STOOL.replace("Leg,3", "Leg,0.6"), LEG))["Leg/1"] == {"Saw": 15}


@pytest.mark.parametrize(("version", "time"), [("18", 60), ("19", 10)])
def test_the_version_is_asked_for_a_bill_of_several_pieces(export, version, time):
    folder = export(STOOL, LEG.replace("Leg,1", "Leg,10"))
    assert minutes(answered(folder, version, MAP))["Leg/1"] == {"Saw": time}


def test_bills_and_lines_that_no_order_needs_do_no_harm(export):
    spare = ",,,Glue pot,0,,,", "Box,0,Kit,Card,x,Fold,Nowhere,", "Box,5,Kit,Box,1,,,"
    assert sorted(times(export(STOOL, *spare, LEG))) == ["Leg/1", "Stool/1"]


def test_a_template_makes_each_variant_with_the_lines_and_operations_for_it(export):
    folder = export(
        "Stool,1,,[LO] Leg (Oak),3,Glue,Bench,20,",
        ",,,[LP] Leg (Pine),1,,,,",
        f"{LEG},",
        ",,,,,Oil,Bench,2,Wood: Teak",
        ",,,,,,,,Wood: Oak",
        more=",Operations/Apply on Variants",
    )
    assert times(folder) == {
        "[LO] Leg (Oak)/1": {"Saw": 60},
        "[LO] Leg (Oak)/2": {"Bench": 24},
        "[LP] Leg (Pine)/1": {"Saw": 20},
        "Stool/1": {"Bench": 80},
    }


def test_a_component_is_no_variant_of_its_own_parent(export):
    assert times(export(STOOL.replace("Leg", "Stool (raw)"))) == {"Stool/1": {"Bench": 80}}


def test_the_bills_of_two_products_are_chosen_apart(export):
    folder = export(f"{STOOL},A", f"{STOOL}0,B", f"{LEG},A", f"{LEG}0,B", more=",Reference")
    stool, leg = questions(folder, "odoo")
    chosen = with_lines(with_lines(MAP, stool.answers[0].lines), leg.answers[1].lines)
    assert minutes(misa.read(folder, map=chosen)) == {
        "Stool/1": {"Bench": 80},
        "Leg/1": {"Saw": 600},
    }


def test_the_operations_of_a_kit_are_work(export):
    assert times(export(STOOL, "Leg,1,Kit,Beech,1,Cut,Saw,5"))["Leg/1"] == {"Saw": 60}


@pytest.mark.parametrize(("purpose", "time"), [("first", 80), ("last", 40)])
def test_two_bills_of_a_product_are_asked_about(export, purpose, time):
    folder = export(STOOL, STOOL.replace("20", "10"), LEG)
    assert minutes(answered(folder, purpose, MAP))["Stool/1"] == {"Bench": time}


def test_an_order_goes_by_its_own_bill_and_a_component_by_the_lowest_sequence(export):
    bills = f"{STOOL},,1", "Stool,1,,Leg,3,Glue,Bench,10,quick,2", f"{LEG},,7", f"{LEG}0,,3"
    orders = f"{ORDERS},Bill of Material\n{FOUR},quick: Stool"
    folder = export(*bills, more=",Reference,Sequence", orders=orders)
    assert times(folder) == {"Leg/1": {"Saw": 600}, "Stool/1": {"Bench": 40}}


@pytest.mark.parametrize("export", [".csv", ".xlsx"], indirect=True)
def test_operations_with_dependencies_wait_only_for_those(export):
    bill = "Stool,1,,Nail,1,Cut,Saw,10,True,", ",,,,,Sand,Bench,10,,", ",,,,,Glue,Bench,5,,Cut"
    folder = export(*bill, ",,,,,,,,,Sand", more=",Operation Dependencies,Operations/Blocked By")
    assert finish(misa.read(folder, map="odoo")) == datetime(2027, 3, 1, 9)


def test_a_subcontracted_bill_is_away_for_its_lead_time(export):
    more = ",Manufacturing Lead Time,Subcontractors"
    folder = export(STOOL, "Leg,1,Subcontracting,Beech,1,,,,3,Turner", more=more)
    assert times(folder)["Leg/1"] == {"Turner": 3 * 24 * 60}


@pytest.mark.parametrize("kind", ["Subcontracting", "Manufacture this product"])
def test_a_time_that_the_export_lacks_is_asked(export, kind):
    folder = export(STOOL, f"Leg,1,{kind},Beech,1,,,")
    assert finish(answered(folder, "a week", MAP)) == datetime(2027, 3, 8, 9, 20)


def test_units_of_measure_are_converted(export):
    more = ",Unit of Measure,BoM Lines/Product Unit of Measure"
    bills = "Stool,1,,Leg,0.25,Glue,Bench,20,Units,Dozens", f"{LEG},Units,kg"
    orders = "Reference,Product,Quantity,UoM\nMO/1,Stool,2,Dozens"
    assert times(export(*bills, more=more, orders=orders)) == {
        "Leg/1": {"Saw": 72 * 5},
        "Stool/1": {"Bench": 24 * 20},
    }


@pytest.mark.parametrize(("state", "children"), [("Confirmed", ["MO/2"]), ("Done", [])])
def test_an_order_with_another_as_its_source_makes_its_component(export, state, children):
    orders = f"{ORDERS},Source\n{FOUR},S0007\nMO/2,Leg,12,,{state},MO/1"
    instance = misa.read(export(STOOL, LEG, orders=orders), map="odoo")
    assert waits(instance)["MO/1"] == children
    assert len(instance.operations) == 1 + len(children)


@pytest.mark.parametrize(("purpose", "count"), [("other orders need", 2), ("extra", 3)])
def test_an_order_for_a_component_without_a_source_is_asked_about(export, purpose, count):
    folder = export(STOOL, LEG, orders=f"{ORDERS}\n{FOUR}\nMO/2,Leg,12,,Confirmed")
    assert len(answered(folder, purpose, MAP).operations) == count


def test_the_standard_working_hours_are_known_and_others_are_asked(export):
    centres = "Work Center,Working Hours\nSaw,{0}\nBench,{0}".format
    slow = STOOL.replace("20", "60")
    folder = export(slow, LEG, centres=centres("Standard 40 hours/week"))
    assert finish(misa.read(folder, map="odoo")) == datetime(2027, 3, 1, 14)
    folder = export(slow, LEG, centres=centres("Two shifts"))
    assert finish(answered(folder, "around the clock", MAP)) == datetime(2027, 3, 1, 13)


def test_a_message_names_the_cell_of_the_export(export):
    with pytest.raises(misa.InputError, match=r"mrp\.bom\.\w+.*, row 3, column G .*Sow"):
        times(export(STOOL, LEG.replace("Saw", "Sow")))


def test_all_questions_come_at_once(export):
    folder = export(STOOL, STOOL, LEG.replace("Leg,1", "Leg,10"))
    assert {one.code for one in questions(folder, "odoo")} == {"several-bills", "odoo-version"}


@pytest.mark.parametrize("export", [".csv", ".xlsx"], indirect=True)
def test_the_usual_further_columns_get_no_question(export):
    orders = (
        f"{ORDERS},ID,Priority,Next Activity,Source,Component Status,Company,End,Responsible,"
        "Expected Duration,Real Duration,Quantity Producing,MO Readiness,Created on\n"
        f"{FOUR},7,Urgent,Call,S0007,Available,Acme,2027-03-02 08:00:00,Ann,80,5,1,Ready,2027-02-01"
    )
    more = (
        ",ID,Reference,Sequence,Company,Version,Flexible Consumption,Operations/Sequence,"
        "Operations/Duration Computation,Days to prepare Manufacturing Order,"
        "Manufacturing Lead Time,Active"
    )
    rest = ",3,A,1,Acme,2,Allowed,100,Set duration manually,2,4,True"
    centres = """
        Sequence,Work Center,Code,Tag,Cost per hour,OEE Target,Company,Active
        1,Saw,S,Wood,40,90,Acme,True
        2,Bench,B,Wood,30,90,Acme,True
    """
    folder = export(STOOL + rest, LEG + rest, more=more, orders=orders, centres=centres)
    instance = misa.read(folder, map="odoo")
    assert minutes(instance) == {"Leg/1": {"Saw": 60}, "Stool/1": {"Bench": 80}}
    assert instance.orders[0].weight == 3
