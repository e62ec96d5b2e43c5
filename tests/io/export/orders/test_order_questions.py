"""What is unclear about orders and their progress. Times are in hours."""

import pytest

from misa import read
from tests.support.questions import answered, questions
from tests.support.tables import SHOP, save_folder

TABLES = SHOP | {
    "orders": "order,item,quantity\nA,P,200",
    "routings": "item,step,machine,time per piece\nP,10,Saw,1\nP,20,Mill,1",
}
ALONE = dict.fromkeys(("orders", "routings", "machines"))


def hours(instance):
    return {one.name: one.alternatives[0][1] / 60 for one in instance.operations}


@pytest.fixture
def export(tmp_path):
    return lambda **tables: save_folder(tmp_path / "plant", TABLES | tables)


def test_repeated_bookings(export):
    path = export(progress="order,step,quantity done\nA,10,80\nA,10,80\nA,10,30")
    assert hours(answered(path, "add up"))["A/P/10"] == 10
    assert hours(answered(path, "total so far"))["A/P/10"] == 120


def test_bookings_of_a_step_that_is_done_do_not_matter(export):
    path = export(progress="order,step,quantity done,status\nA,10,80,\nA,10,30,\nA,10,n/a,done")
    assert hours(read(path)) == {"A/P/20": 200}


def test_a_step_that_runs_before_a_done_one_holds_up_the_rest(export):
    instance = read(
        export(
            routings=TABLES["routings"] + "\nP,30,Saw,1",
            progress="order,step,quantity done,status\nA,10,6,running\nA,20,,done",
        )
    )
    assert hours(instance) == {"A/P/10": 194, "A/P/30": 200}
    assert list(instance.operations[1].predecessors) == [0]


def test_an_open_step_before_a_done_one(export):
    path = export(
        progress="order,step,status\nA,10,open\nA,20,done\n", orders="order,item\nA,P\nB,P"
    )
    assert "A/P/10" in hours(answered(path, "still has to be done"))
    assert "A/P/10" not in hours(answered(path, "not reported"))


def test_counts_are_of_good_pieces(export):
    path = export(
        orders="order,item,quantity\nA,P,80",
        routings="item,step,machine,time per piece,yield\nP,10,Saw,1,\nP,20,Mill,1,80%",
        progress="order,step,quantity done\nA,10,90\nA,20,40",
    )
    assert hours(read(path)) == {"A/P/10": 10, "A/P/20": 50}


def test_a_whole_time_includes_the_scrap(export):
    steps = "order,quantity,step,machine,time,yield\nA,80,10,Saw,10,80%"
    assert hours(read(export(**ALONE, steps=steps))) == {"A/A/10": 10}


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": "order,item,due\nA,P,2027-03-09\nA,P,2027-03-02"},
        ALONE | {"steps": "order,step,machine,time,due\nA,1,M,1,2027-03-09\nA,1,M,1,2027-03-02"},
    ],
)
def test_several_due_dates(export, tables):
    path = export(**tables)
    assert answered(path, "earliest").orders[0].due == 2 * 24 * 60
    assert answered(path, "latest").orders[0].due == 9 * 24 * 60


def test_an_order_that_is_listed_twice(export):
    path = export(orders="order,item,quantity\nA,P,5\nA,P,5")
    assert hours(answered(path, "only repeats"))["A/P/10"] == 5
    assert hours(answered(path, "add up"))["A/P/10"] == 10


def test_steps_of_an_order_that_is_not_listed(export):
    path = export(routings=None, steps="order,step,machine,time\nA,1,Saw,1\nB,1,Saw,1")
    assert len(answered(path, "steps alone").orders) == 2
    assert len(answered(path, "only the listed").orders) == 1


@pytest.mark.parametrize(
    "tables",
    [
        {"orders": "order,item,Qty\nA,P,\nB,P,10"},
        ALONE | {"steps": "order,item,step,machine,time per piece,Qty\nA,P,10,M,1,\nB,P,10,M,1,10"},
    ],
)
def test_a_blank_among_quantities(export, tables):
    found = hours(answered(export(**tables), "one piece"))
    assert (found["A/P/10"], found["B/P/10"]) == (1, 10)


def test_a_line_without_a_quantity_can_be_left_out(export):
    routings = TABLES["routings"] + "\nPin,10,Saw,1\nCap,10,Saw,1"
    path = export(routings=routings, bom="parent,component,Qty\nP,Pin,2\nP,Cap,")
    assert hours(answered(path, "one piece"))["A/Cap/10"] == 200
    assert "A/Cap/10" not in hours(answered(path, "left out"))


def test_a_blank_among_base_quantities(export):
    routings = "item,step,machine,time per piece,base quantity\nP,10,Saw,1,100\nP,20,Mill,1,"
    assert hours(answered(export(routings=routings), "one piece")) == {"A/P/10": 2, "A/P/20": 200}


def test_a_blank_weight_that_would_outrank_others(export):
    path = export(orders="order,item,due,weight\nA,P,2027-03-02,\nB,P,2027-03-02,0.5")
    assert answered(path, "of 0.5").orders[0].weight == 0.5


def test_each_unknown_status_is_one_question(export):
    path = export(orders="order,item,status\nA,P,open\nB,P,Z\nC,P,Z")
    (question,) = questions(path)
    assert len(question.answers) == 5
    assert [one.order.name for one in answered(path, "on hold").export.withheld] == ["B", "C"]
    assert len(answered(path, "cancelled").orders) == 1


def test_a_step_on_hold_holds_its_order(export):
    path = export(orders="order,item\nA,P\nB,P", progress="order,step,status\nB,20,on hold")
    assert [one.order.name for one in read(path).export.withheld] == ["B"]


def test_a_status_in_the_first_row_of_each_order(export):
    steps = "order,step,machine,time,Status\nA,1,M,1,done\nA,2,M,1,\nB,1,M,1,open\nB,2,M,1,"
    path = export(**ALONE, steps=steps)
    assert list(hours(answered(path, "of the order"))) == ["B/B/1", "B/B/2"]
    assert list(hours(answered(path, "of the step"))) == ["A/A/2", "B/B/1", "B/B/2"]


def test_a_step_without_its_order(export):
    path = export(**ALONE, steps="Job,step,machine,time\nA,1,M,1\n,2,M,5")
    assert list(hours(answered(path, "order above"))) == ["A/A/1", "A/A/2"]
    assert list(hours(answered(path, "left out"))) == ["A/A/1"]
