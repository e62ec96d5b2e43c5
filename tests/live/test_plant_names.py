"""A later export, a new order, an event or a report that spells the plant's names otherwise."""

import pytest

import misa
from tests.support.tables import save_folder

AT = "2027-03-01 00:00"
TABLES = {
    "machines": "machine,shop,work centre,places\nSäge,Hall,Cut,\nPaint,Hall,Coat,2",
    "operators": "operator,skills\nAnn,Sawing",
    "orders": "order,item,quantity,due,parent order\n004101,Frame,2,2027-03-09,\n"
    "Job B,Frame,1,2027-03-10,004101",
    "routings": "item,step,machine,time per piece,family,operator\n"
    "Frame,Op1,Cut,1,,Sawing\nFrame,Op2,Paint,2,Grey,Ann",
    "setups": "machine,from,to,time\nPaint,any,Grey,1",
    "settings": "start,2027-03-01",
}
SPELLINGS = {
    "Säge": "SA\u0308GE",
    "004101": "4101",
    "Job B": "job\xa0b",
    "Op": "op ",
    **{name: name.upper() for name in ("Hall", "Cut", "Paint", "Ann", "Sawing", "Frame", "Grey")},
}


def respelled(text):
    for old, new in SPELLINGS.items():
        text = text.replace(old, new)
    return text


@pytest.fixture
def export(tmp_path):
    def saved(**changes):
        tables = {name: respelled(text) for name, text in (TABLES | changes).items()}
        return save_folder(tmp_path / "later", tables)

    return saved


@pytest.fixture
def plant(tmp_path):
    instance = misa.read(save_folder(tmp_path / "first", TABLES))
    return misa.Plant.create(tmp_path / "p.db", instance, at=AT, respond_iterations=20, threads=1)


def test_a_respelled_export_changes_nothing(plant, export):
    plant.down("Säge", until="2027-03-02 00:00", at=AT)
    plant.hold("Job B", at=AT)
    assert plant.sync(export(), at=AT).changes == ()


def test_a_new_step_and_a_new_place_take_the_spelling_of_the_plant(plant, export):
    routings = TABLES["routings"] + "\nFrame,Op3,Paint,1,Grey,"
    machines = TABLES["machines"].replace("Coat,2", "Coat,3")
    changes = plant.sync(export(routings=routings, machines=machines), at=AT).changes
    assert ("new machine", "Paint #3") in {change[:2] for change in changes}
    assert "004101/Frame/op 3" in {row.operation for row in plant.schedule()}


def test_a_file_with_both_spellings_means_two(plant, export):
    machines = TABLES["machines"] + "\nSa\u0308ge,Hall,Cut,"
    changes = plant.sync(export(machines=machines), at=AT, dry_run=True).changes
    assert sum(change.what == "new machine" for change in changes) == 2


def test_new_orders_find_the_orders_and_machines_of_the_plant(plant, export):
    orders = misa.read(export(orders=TABLES["orders"] + "\nC,Frame,1,2027-03-12,"))
    with pytest.raises(misa.InputError, match=r"has orders of these names already: .*004101"):
        plant.quote(orders, at=AT)
    plant.add(orders, at=AT, skip_known=True)
    names = {row.operation for row in plant.schedule()}
    assert (len(names), "C/Frame/Op1" in names) == (6, True)


def test_events_and_report_files_find_any_spelling(plant, tmp_path):
    assert "004101" in plant.change("4101.0", weight=2, at=AT).description
    assert plant.split("4101/FRAME", at=AT, dry_run=True).description.startswith("004101/Frame")
    file = tmp_path / "reports.csv"
    file.write_text(f"event,operation,machine,time\nstart,JOB B/frame/op 1,SÄGE,{AT}\n", "utf-8")
    assert "Job B/Frame/Op1" in plant.report(file, at=AT).description
