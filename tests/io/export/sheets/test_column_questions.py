import pytest

from misa import read
from misa.io.export.questions import with_lines
from tests.support.questions import answered, questions
from tests.support.tables import save_folder, save_xlsx
from tests.support.titles import minutes

START = {"settings": "start,2027-03-01"}
PLANT = START | {
    "machines": "machine\nSaw\nMill",
    "orders": "order,item,quantity,due\nA,P,20,2027-03-02\nB,P,10,2027-03-03",
    "routings": "item,step,machine,time per piece (min)\nP,10,Saw,6\nP,20,Mill,3",
}


def export(tmp_path, base=PLANT, save=save_folder, **changes):
    return save(tmp_path / ("export.xlsx" if save is save_xlsx else "export"), base | changes)


def widened(table, title, *cells):
    rows = zip(PLANT[table].split("\n"), (title, *cells), strict=True)
    return {table: "\n".join(f"{row},{cell}" for row, cell in rows)}


@pytest.mark.parametrize(
    ("table", "title", "cells"),
    [
        ("orders", "Priority", ("1", "3")),
        ("orders", "Priorität", ("A", "C")),
        ("orders", "Rush", ("Y", "")),
        ("orders", "On Hold", ("TRUE", "FALSE")),
        ("orders", "Qty Remaining", ("5", "10")),
        ("orders", "Revised Due", ("2027-03-09", "")),
        ("orders", "Stage", ("Closed", "Open")),
        ("orders", "Master Job", ("B", "")),
        ("routings", "Scrap %", ("5", "0")),
        ("routings", "Queue Hrs", ("4", "0")),
        ("routings", "MoveTime", ("0", "0.5")),
        ("routings", "Teardown (min)", ("15", "")),
        ("routings", "Crew Size", ("2", "1")),
        ("routings", "Rüstzeit", ("1", "0")),
        ("routings", "Operator", ("Ann", "Bo")),
        ("routings", "Active", ("Y", "N")),
        ("routings", "Queue (hh:mm)", ("01:30", "")),
        ("machines", "load size", ("5", "")),
        ("machines", "Capacity", ("2", "1")),
        ("machines", "Utilization", ("85%", "100%")),
        ("machines", "Hours per day", ("8", "16")),
    ],
)
def test_what_may_bear_on_the_plan_is_asked_once(tmp_path, table, title, cells):
    path = export(tmp_path, **widened(table, title, *cells))
    (question,) = questions(path)
    assert title in question.text()
    for answer in question.answers:
        assert read(path, map=with_lines({}, answer.lines)).orders


def test_what_plainly_cannot_bear_on_the_plan_is_not_asked(tmp_path):
    tables = {
        "orders": "ID,order,item,Customer,Cust No,Phone,Unit Price,Created On,Order Date,"
        "Weight (kg),Priority,On Hold,Description\n"
        "1,A,P,Yard,4711,555 0100,9.5,2027-01-04,2027-01-04,12,5,N,Hold tight\n"
        "2,B,P,Farm,4712,555 0101,7.5,2027-01-05,2027-01-05,14,5,N,",
        "routings": "item,machine,time per piece (min),Scrap %,Queue Hrs,Crew Size,Setup Cost,"
        "Labor Rate,Eff %,Valid To,Act Run Hrs,Active\nP,Saw,6,0.00,0,1.0,40,55,100,9999-12-31,3,Y",
        "machines": "machine,Location,Hourly Rate,Capacity,Status\nSaw,Bay 1,80,1,Active",
    }
    assert minutes(read(export(tmp_path, **tables))) == [6, 6]


@pytest.mark.parametrize("save", [save_folder, save_xlsx])
def test_figures_and_dates_are_asked_about_where_the_plan_lacks_them(tmp_path, save):
    path = export(tmp_path, save=save, orders="order,item,Bal,Cust Req\nA,P,20,2027-03-02")
    lines = [line for question in questions(path) for line in question.answers[0].lines]
    instance = read(path, map=with_lines({}, lines))
    assert minutes(instance) == [120, 60]
    assert instance.orders[0].due is not None


def test_a_quantity_is_not_missed_where_all_times_are_for_the_whole_order(tmp_path):
    assert minutes(
        read(export(tmp_path, START | {"steps": "order,machine,hours,Bal\nA,Saw,2,20"}))
    ) == [120]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [("Open Qty", "20"), ("Order Qty,Qty Done,Open Qty", "50,30,20"), ("Qty,Qty Left", "20,20")],
)
def test_an_open_quantity_is_what_is_made(tmp_path, titles, cells):
    path = export(tmp_path, orders=f"order,item,{titles}\nA,P,{cells}")
    assert minutes(read(path)) == [120, 60]


@pytest.mark.parametrize(
    ("titles", "cells", "purpose"),
    [
        ("Open Qty,Qty Done", "20,30", "still to be made"),
        ("Order Qty,Open Qty", "50,20", '"Open Qty" is the quantity'),
        ("Order Qty,Qty Done,Open Qty", "50,10,20", '"Open Qty" is the quantity'),
    ],
)
def test_what_is_done_comes_off_only_once(tmp_path, titles, cells, purpose):
    path = export(tmp_path, orders=f"order,item,{titles}\nA,P,{cells}")
    assert minutes(answered(path, purpose)) == [120, 60]


@pytest.mark.parametrize(
    ("cells", "purpose", "weights"),
    [
        (("1", "3"), '"1" is', [3, 1]),
        (("1", "3"), '"3" is', [1, 3]),
        (("200", "50"), '"50" is', [1, 2]),
        (("Low", "High"), '"High" is', [1, 3]),
        (("A", "B"), '"A" is', [2, 1]),
        (("1", "3"), "alike", [1, 1]),
    ],
)
def test_priorities_become_weights(tmp_path, cells, purpose, weights):
    path = export(tmp_path, **widened("orders", "Prio", *cells))
    assert [order.weight for order in answered(path, purpose).orders] == weights


@pytest.mark.parametrize(("cell", "purpose"), [("20", "percentage"), ("0.2", "a share")])
def test_scrap_becomes_a_yield(tmp_path, cell, purpose):
    path = export(
        tmp_path, orders="order,item,quantity\nA,P,20", **widened("routings", "Scrap", cell, "")
    )
    assert minutes(answered(path, purpose)) == [150, 60]


def test_a_wide_table_gets_one_question(tmp_path):
    titles = "Queue (min),Move (min),Teardown (min),Crew,Attended Pct"
    path = export(tmp_path, **widened("routings", titles, "30,15,10,2,50", "0,0,0,1,100"))
    (question,) = questions(path)
    instance = read(path, map=with_lines({}, question.answers[0].lines))
    assert minutes(instance)[:2] == [130, 60]
    wait = instance.orders[0].operations[0].rules.wait_after
    assert wait * instance.clock.tick.total_seconds() == 45 * 60
    assert minutes(read(path, map={"ignore": {"routings": ["Qu*", "Mo*", "Te*", "Crew", "Att*"]}}))


def test_a_column_that_the_map_names_is_settled(tmp_path):
    path = export(tmp_path, orders="order,item,Order Qty,Open Qty\nA,P,20,5")
    map = {"columns": {"orders": {"quantity": "Order Qty"}}, "ignore": {"orders": ["Order Q*"]}}
    assert minutes(read(path, map=map)) == [120, 60]


@pytest.mark.parametrize("title", ["Deadline", "Termin"])
def test_the_first_of_a_maps_titles_that_the_export_has_is_read(tmp_path, title):
    path = export(
        tmp_path, orders=f"order,item,quantity,Later,{title}\nA,P,1,2027-04-01,2027-03-01"
    )
    instance = read(path, map={"columns": {"orders": {"due": ["Deadline", "Termin", "Later"]}}})
    assert str(instance.clock.date(instance.orders[0].due)) == "2027-03-02 00:00:00"


@pytest.mark.parametrize(
    "steps",
    [
        "order,step,machine,hours,Material\nA,1,Saw,1,Bar\nA,1,Saw,1,Bolt\nA,2,Mill,2,",
        "order,step,machine,hours,Amount\nA,1,Saw,1,80\nA,2,Mill,2,150",
        "order,step,machine,hours,Batch\nA,1,Saw,1,L-7\nA,2,Mill,2,L-7",
        "order,step,machine,hours,City,State\nA,1,Saw,1,Waco,TX\nA,2,Mill,2,Waco,TX",
    ],
)
def test_a_vague_title_that_the_rows_contradict_is_not_read(tmp_path, steps):
    assert minutes(read(export(tmp_path, START | {"steps": steps}))) == [60, 120]
