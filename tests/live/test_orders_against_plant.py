"""A file of new orders meets the plant's own people, machines and work centres."""

import json
from datetime import datetime
from pathlib import Path
from tempfile import mkdtemp

import pytest

import misa
from tests.support.tables import save_folder

AT = "2027-03-01 00:00"
# Bea welds from 14:00 to 18:00 only. The two fast welders take half the time.
PLANT = {
    "machines": "machine,shop,work centre,places,efficiency,shift pattern\n"
    "Saw,North,Cut,,50%,Day\nWelder,South,Weld,2,200%,Long\nOld,South,Weld,,,Day",
    "operators": "operator,skills,shift pattern\nBea,Welding,Late\nBob,Weldings 2,Day",
    "shifts": "shift pattern,days,from,to\n"
    "Day,Mon-Fri,06:00,14:00\nLong,Mon-Fri,06:00,22:00\nLate,Mon-Fri,14:00,18:00",
    "transport": "from,to,time\nNorth,South,1",
    "holidays": "date\n2027-03-03",
    "setups": "machine,from,to,time\nSaw,any,Steel,1",
    "orders": "order,item,quantity,arrival,due\nA,Frame,1,2027-03-15,2027-03-30",
    "routings": "item,step,work centre,time per piece,operator,setup family\n"
    "Frame,10,Weld,2,Welding,\nFrame,20,Cut,1,,Steel",
    "settings": "start,2027-03-01",
}
ORDER = "order,item,quantity,due\nN,Frame,6,2027-03-26"
WELDING = "item,step,work centre,time per piece,operator\nFrame,10,Weld,2,Welding"
SILENT = "item,step,work centre,time per piece\nFrame,10,Weld,2"
# Six hours on a fast welder: Bea's four on Monday, and two on Tuesday.
WITH_BEA = datetime(2027, 3, 2, 16)


def opened(tmp_path, map=None, **changes):
    instance = misa.read(save_folder(tmp_path / "plant", PLANT | changes), map=map)
    return misa.Plant.create(tmp_path / "plant.db", instance, at=AT)


@pytest.fixture
def plant(tmp_path):
    return opened(tmp_path)


def promise(plant, tmp_path, at=AT, **tables):
    folder = save_folder(Path(mkdtemp(dir=tmp_path)) / "new", tables)
    return plant.clock.date(plant.quote(folder, at=at).offers[0].promise)


@pytest.mark.parametrize(
    "tables",
    [
        {"routings": WELDING},
        {"routings": SILENT},
        {"routings": WELDING, "machines": "machine,work centre\nOld,Weld"},
        {"routings": WELDING, "machines": PLANT["machines"], "operators": "operator\nBea"},
        {"routings": WELDING, "shifts": PLANT["shifts"], "setups": PLANT["setups"]},
        {"routings": SILENT, **{one: PLANT[one] for one in ("machines", "operators", "shifts")}},
        {"steps": "order,step,work centre,time per piece\nN,10,Weld,2"},
    ],
)
def test_the_plant_stands_in_for_what_the_file_lacks(plant, tmp_path, tables):
    assert promise(plant, tmp_path, orders=ORDER, **tables) == WITH_BEA


def test_a_file_may_say_that_a_step_needs_nobody(plant, tmp_path):
    nobody = WELDING.replace("Welding", "-")
    assert promise(plant, tmp_path, orders=ORDER, routings=nobody) == datetime(2027, 3, 1, 12)


def test_the_needs_of_a_finished_order_are_still_known(plant, tmp_path):
    plant.finish("A/Frame/10", at="2027-03-15 15:00")
    plant.finish("A/Frame/20", at="2027-03-16 12:00")
    later = "order,item,quantity,due\nM,Bar,1,2027-04-30"
    cutting = "item,step,work centre,time per piece\nBar,10,Cut,1"
    finish = promise(plant, tmp_path, "2027-04-05", orders=ORDER, routings=SILENT)
    assert finish == datetime(2027, 4, 6, 16)
    # Another item owes nothing to them: an hour at 50%.
    finish = promise(plant, tmp_path, "2027-04-05", orders=later, routings=cutting)
    assert finish == datetime(2027, 4, 5, 8)


def test_a_step_keeps_its_setup_family_and_a_new_one_is_named(plant, tmp_path):
    routings = "item,step,work centre,time per piece\nFrame,20,Cut,1\nFrame,30,Weld,1"
    update = plant.add(
        save_folder(tmp_path / "new", {"orders": ORDER, "routings": routings}), at=AT
    )
    families = {one.name: one.family for one in plant.schedule().instance.operations}
    assert families["N/Frame/20"] == "Steel"
    assert [issue.code for issue in update.issues] == ["assumed", "no-needs"]


def test_working_days_are_those_of_the_plant(plant, tmp_path):
    routings = "item,step,machine,time,vendor,lead time\nFrame,5,,,Plater,5 working days"
    # Monday to Monday, as Wednesday is a holiday.
    assert promise(plant, tmp_path, orders=ORDER, routings=routings) == datetime(2027, 3, 9)


def test_the_remembered_map_reads_a_file_without_the_tables_that_it_names(tmp_path):
    map = {"columns": {"routings": {"item": "Xa", "operator": "Xb"}, "operators": {"skills": "Xc"}}}
    plant = opened(
        tmp_path,
        map,
        routings=PLANT["routings"].replace("item", "Xa").replace("operator", "Xb"),
        operators=PLANT["operators"].replace("skills", "Xc"),
    )
    assert promise(plant, tmp_path, orders=ORDER, routings=SILENT.replace("item", "Xa")) == WITH_BEA


@pytest.mark.parametrize(
    "step",
    [
        {"machines": {"Welder": 360}, "operator": "Welding"},
        {"machines": {"Welder": 360}},
        {"machines": {"Weld": 720}},
    ],
)
def test_json_may_name_what_only_the_plant_lists(plant, tmp_path, step):
    document = {
        "version": 3,
        "start": "2027-03-01",
        "products": [{"name": "N", "due": "2027-03-26"}],
        "operations": [{"name": "N/Frame/10", "product": "N", "job": "Frame", **step}],
    }
    (path := tmp_path / "new.json").write_text(json.dumps(document))
    assert plant.clock.date(plant.quote(path, at=AT).offers[0].promise) == WITH_BEA


def test_an_unknown_work_centre_is_refused_at_its_cell(plant, tmp_path):
    with pytest.raises(misa.InputError, match=r'row 2.*"Wled". Did you mean "Weld"'):
        promise(plant, tmp_path, orders=ORDER, routings=SILENT.replace("Weld", "Wled"))
