"""Parts that were sent to a vendor are not presumed back."""

import pytest

import misa
from tests.support.floors import create
from tests.support.sawmill import MONDAY, export

ROUTING = "item,step,machine,time per piece,vendor,lead time\nP,10,,,{},{}\nP,20,Mill,1,,\n"
ORDERS = "order,item,quantity,due\nA,P,2,2099-03-31\n"


def sent(folder, vendor="Coater", lead_time="8 days"):
    """A's parts leave on 2 March at 08:00. Afterwards they are milled for two hours."""
    (tables := folder / "tables").mkdir()
    for name, text in export(routings=ROUTING.format(vendor, lead_time), orders=ORDERS).items():
        (tables / name).write_text(text)
    plant = create(folder, misa.read(tables), respond_iterations=50)
    plant.start("A/P/10", at=f"{MONDAY} 08:00")
    return plant


def day(plant, ticks):
    return f"{plant.clock.date(ticks):%d %H:%M}"


def overdue(plant, at=None):
    parts = plant.status(at=at).overdue_parts
    return [(one.operation, one.vendor, day(plant, one.due), day(plant, one.end)) for one in parts]


@pytest.mark.parametrize("stored", [False, True])
def test_overdue_parts_are_expected_in_a_day_and_the_next_step_waits(tmp_path, stored):
    plant, now = sent(tmp_path), "2099-03-12 08:00"
    if stored:
        plant.replan(at=now)
    assert overdue(plant, now) == [("A/P/10", "Coater", "10 08:00", "13 08:00")]
    (order,) = plant.status(at=now).orders
    assert (order.done, day(plant, order.finish)) == (0, "13 10:00")
    (line,) = plant.lists(machine="Coater", at=now).lists[0].lines
    assert line.state == "overdue at vendor"


def test_a_short_lead_time_grows_by_a_quarter_each_time(tmp_path):
    plant = sent(tmp_path, lead_time="8 h")
    plant.replan(at=f"{MONDAY} 17:00")
    assert overdue(plant) == [("A/P/10", "Coater", "02 16:00", "02 19:00")]
    plant.replan(at=f"{MONDAY} 20:00")
    assert overdue(plant) == [("A/P/10", "Coater", "02 16:00", "02 22:00")]


def test_a_return_or_a_new_date_ends_it(tmp_path):
    plant, now = sent(tmp_path), "2099-03-12 08:00"
    plant.replan(at=now)
    plant.overrun("A/P/10", until="2099-03-16 08:00", at=now)
    assert (overdue(plant), day(plant, plant.status().orders[0].finish)) == ([], "16 10:00")
    plant.finish("A/P/10", at=now)
    assert (overdue(plant), day(plant, plant.status().orders[0].finish)) == ([], "12 10:00")


def test_a_wait_without_a_vendor_is_presumed_over(tmp_path):
    plant = sent(tmp_path, vendor="")
    plant.replan(at="2099-03-12 08:00")
    status = plant.status()
    assert (status.overdue_parts, status.orders[0].awaits_confirmation) == ((), True)


def test_an_export_that_still_says_running_starts_no_new_lead_time(tmp_path):
    tables = export(routings=ROUTING.format("Coater", "8 days"), orders=ORDERS)
    (folder := tmp_path / "tables").mkdir()
    for name, text in {**tables, "progress.csv": "order,step,status\nA,10,running\n"}.items():
        (folder / name).write_text(text)
    plant = create(tmp_path, misa.read(folder), respond_iterations=50)
    (folder / "settings.csv").write_text("start,2099-03-12 08:00\n")
    plant.sync(folder, at="2099-03-12 08:00")
    assert overdue(plant) == [("A/P/10", "Coater", "10 08:00", "13 08:00")]
    assert day(plant, plant.status().orders[0].finish) == "13 10:00"
