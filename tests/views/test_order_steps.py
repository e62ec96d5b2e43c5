"""An order's steps, and the reports that are missing."""

import pytest

import misa
from tests.support.floors import chains, create
from tests.support.roster_plans import two_shift_plant
from tests.support.sync_days import MON, ORDERS, PROGRESS, TABLES
from tests.support.tables import plant as instance_of


@pytest.fixture
def plant(tmp_path):
    """A runs on M0 until 3 and on M1 until 5. B follows it on each."""
    orders = ("A", 0, 5, [{0: 3}, {1: 2}]), ("B", 0, 9, [{0: 4}, {1: 2}])
    return create(tmp_path, chains(*orders), respond_iterations=20)


def steps(order):
    return [(one.operation, one.state, one.machine, one.start, one.end) for one in order.steps]


def missing(plant, at=None):
    reports = plant.missing_reports(at=at).reports
    return [(one.operation, one.missing, one.since) for one in reports]


def test_an_order_has_all_its_steps_long_after_it_has_closed(plant):
    assert steps(plant.order("a", at=4)) == [
        ("A1", "presumed finished", "M0", 0, 3),
        ("A2", "presumed running", "M1", 3, 5),
    ]
    plant.cancel("B", at=4)
    plant.finish("A2", at=6)
    plant.replan(at=10_000)
    shipped, cancelled = plant.order("A"), plant.order("B")
    assert (shipped.state, shipped.finish, shipped.tardiness) == ("finished", 6, 1)
    assert steps(shipped)[1] == ("A2", "reported finished", "M1", 3, 6)
    assert cancelled.state == "cancelled"
    assert steps(cancelled)[1] == ("B2", "cancelled", None, None, None)


def test_a_held_order_tells_why_its_steps_have_no_place(plant):
    plant.hold("B", at=1)
    order = plant.order("B")
    assert (order.state, order.reason) == ("blocked", "it is on hold")
    assert {step.state for step in order.steps} == {"blocked"}
    with pytest.raises(misa.InputError, match='unknown order "C"'):
        plant.order("C")


def test_a_step_names_all_who_work_on_it(tmp_path):
    step = two_shift_plant(tmp_path).order("A").steps[0]
    assert step.resources == step.operators == ("Op 1", "Op 2")


def test_the_oldest_missing_report_comes_first_and_goes_once_it_is_made(plant):
    assert missing(plant, 0) == []
    assert missing(plant, 6) == [("A1", "finish", 3), ("B1", "start", 3), ("A2", "finish", 5)]
    plant.start("B1", at=3)
    plant.finish("A2", at=5)
    assert missing(plant, 6) == []
    assert missing(plant, 1000) == [("B1", "finish", 7), ("B2", "finish", 9)]


def test_overdue_work_keeps_its_quantity_and_customer(tmp_path):
    tables = {
        "machines": "machine\nSaw",
        "orders": "order,item,quantity,due,carry: Customer\nA,Bar,10,2027-03-02,Acme",
        "routings": "item,step,machine,time per piece\nBar,10,Saw,6 min",
        "settings": "start,2027-03-01 06:00",
    }
    plant, at = create(tmp_path, instance_of(tmp_path, tables), at=0), "2027-03-01 08:00"
    for one in (*plant.lists(at=at).lists[0].overdue, *plant.missing_reports(at=at).reports):
        facts = one.state, one.operation, one.quantity, one.carried
        assert facts == ("presumed finished", "A/Bar/10", 10, {"Customer": "Acme"})
    assert plant.lists(at=at).lists[0].overdue


def test_steps_that_only_an_export_has_as_done_are_listed_without_times(tmp_path):
    def export(name, progress):
        (tmp_path / name).mkdir()
        orders = ORDERS + "A,Frame,10,2027-03-10\nB,Frame,1,2027-03-10\n"
        return instance_of(tmp_path / name, TABLES | {"orders": orders, "progress": progress})

    def states():
        return [(one.operation[-2:], one.state) for one in plant.order("A").steps]

    cut = PROGRESS + "A,10,10,done\n"
    plant = create(tmp_path, export("first", cut), at=MON, respond_iterations=20)
    assert states()[0] == ("10", "done in the export")
    plant.sync(export("second", cut + "A,20,10,done\nA,30,10,done\n"), at=MON)
    assert states() == [(step, "done in the export") for step in ("10", "20", "30")]
    assert (plant.order("A").state, plant.order("A").steps[2].end) == ("finished", None)
