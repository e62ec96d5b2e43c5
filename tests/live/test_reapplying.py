"""An undo takes back one event, and the later ones stand."""

import shutil

import pytest

import misa
from tests.support.floors import chains, create, one_machine, places, whole_floor
from tests.support.released import RELEASED
from tests.support.sawmill import MONDAY, export, sawmill


@pytest.fixture
def plant(tmp_path):
    orders = [(name, 0, 50, [{0: 4, 1: 6}]) for name in "ABC"]
    return create(tmp_path, chains(*orders), respond_iterations=50, w1=1, w2=1)


def withdrawn(plant):
    return [event.number for event in plant.history() if event.withdrawn_by]


def test_the_reports_after_a_pin_stand_with_their_ids(plant):
    plant.pin("C1", machine="M1", start=20)
    plant.start("A1", machine="M0", at=0)
    plant.finish("A1", at=5, id="r1")
    plant.down("M0", at=6)
    update = plant.undo(event=2)
    floor = whole_floor(plant)
    assert (update.withdrawn, update.time, floor.pins, floor.down()) == ((2,), 6, {}, {0: 6})
    assert places(plant)["A1"] == ("M0", 0, 5)
    assert withdrawn(plant) == [2]
    assert plant.finish("A1", at=5, id="r1").repeated


def test_a_further_undo_does_not_bring_back_what_was_withdrawn(plant):
    plant.change("A", weight=5)
    plant.change("B", weight=6)
    plant.change("C", weight=7)
    plant.undo(event=2)
    plant.undo()
    assert [order.weight for order in whole_floor(plant).orders.values()] == [1, 6, 1]
    assert withdrawn(plant) == [2, 4]


def test_a_report_keeps_the_machine_that_the_withdrawn_pin_gave_it(tmp_path):
    plant = create(tmp_path, chains(("A", 9, 50, [{0: 4, 1: 6}])), respond_iterations=50)
    plant.pin("A1", machine="M1", start=10)
    plant.start("A1", at=10)
    plant.undo(event=2)
    assert places(plant)["A1"] == ("M1", 10, 16)


def test_a_finish_does_not_keep_the_machine_of_a_withdrawn_start(tmp_path):
    plant = create(tmp_path, chains(("A", 0, 4, [{0: 4, 1: 6}])), respond_iterations=50)
    plant.start("A1", machine="M1", at=0)
    plant.finish("A1", at=4)
    plant.undo(event=2)
    assert places(plant)["A1"] == ("M0", 0, 4)


def test_work_that_ran_over_has_begun_whatever_the_plan_says(tmp_path):
    orders = ("A", 0, 10, [10]), ("B", 0, 50, [4])
    plant = create(tmp_path, one_machine(*orders), respond_iterations=50)
    plant.hold("A")
    plant.overrun("B1", until=8, at=2)
    plant.undo(event=2)
    assert places(plant) == {"B1": ("M0", 0, 8), "A1": ("M0", 8, 18)}


def test_the_time_goes_back_to_the_last_report_that_stands(plant):
    plant.change("C", weight=2, at=900)
    plant.finish("A1", at=7)
    assert plant.undo(event=2).time == 7


def test_later_settings_stand_without_the_withdrawn_ones(plant):
    plant.replan(w1=9)
    plant.replan(w2=8)
    plant.undo(event=2)
    assert whole_floor(plant).windows == (1, 8)


def test_an_event_that_a_later_one_needs_is_not_taken_back(plant):
    plant.add(chains(("D", 0, 50, [{0: 1}])))
    plant.finish("D1", at=3)
    with pytest.raises(misa.InputError, match=r"event 3 \(D1 finished at 3\) could not be applied"):
        plant.undo(event=2)
    assert withdrawn(plant) == []


def test_a_later_sync_stands_unless_it_builds_on_the_event(tmp_path):
    plant, tables = misa.Plant(sawmill(tmp_path)), tmp_path / "tables"
    plant.change("A", weight=5)
    for hour in (15, 16):
        (tables / "orders.csv").write_text(export()["orders.csv"].replace("12:00", f"{hour}:00"))
        plant.sync(tables)
    plant.undo(event=2)
    order = whole_floor(plant).orders["A"]
    assert (order.weight, str(plant.clock.date(order.due))) == (1, f"{MONDAY} 16:00:00")
    with pytest.raises(misa.InputError, match=r"event 4 \(synced"):
        plant.undo(event=3)


def test_events_that_a_released_file_has_only_in_words_are_not_lost(tmp_path):
    plant = misa.Plant(shutil.copy(RELEASED / "plant-version-2.db", tmp_path))
    with pytest.raises(misa.InputError, match="only these words"):
        plant.undo(event=2)
