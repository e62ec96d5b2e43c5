"""Reports that are stored before their repair, and previews that outlast them."""

from functools import partial
from threading import Event

import pytest

from misa import Plant
from misa.live import journal, memory, repairer
from misa.model.errors import InputError, StalePlanError
from tests.support.floors import chains, create, places

# A and B take turns on M0. C has M1 to itself.
BOOK = chains(("A", 0, 10, [{0: 10}]), ("B", 0, 25, [{0: 10}]), ("C", 0, 90, [{1: 10}, {1: 10}]))


@pytest.fixture
def plant(tmp_path, monkeypatch):
    """As a server holds it, and too large for any repair before the answer."""
    monkeypatch.setattr(journal, "REPAIRED_IN_RUSH", 0)
    plant = create(tmp_path, BOOK)
    plant._journal.memory.is_on = True
    return plant


def rush(plant, *reports):
    return plant._journal.together(reports, is_alone=False)


def overrun(plant, until=20):
    return partial(plant.overrun, "A1", until=until, at=5)


def descriptions(plant):
    return [event.description for event in plant.history()[1:]]


def test_each_report_is_an_event_and_one_repair_serves_them_all(plant):
    answers = rush(plant, overrun(plant), partial(plant.finish, "C1", at=6))
    assert [(answer.event, answer.moved) for answer in answers] == [(2, ()), (3, ())]
    plant._journal.repair()
    assert descriptions(plant)[2:] == ["plan repaired for 2 reports"]
    assert plant.history()[-1].became_late == ("A", "B")
    assert (places(plant)["B1"], places(plant)["C2"]) == (("M0", 20, 30), ("M1", 6, 16))


@pytest.mark.parametrize("is_other_process", [False, True])
def test_a_reader_gets_the_repaired_plan_and_writes_nothing(plant, is_other_process):
    rush(plant, overrun(plant))
    path = plant._journal.path
    reader, stored = Plant(path) if is_other_process else plant, path.read_bytes()
    assert places(reader)["B1"] == ("M0", 20, 30)
    assert {order.name: order.finish for order in reader.status().orders}["B"] == 30
    assert path.read_bytes() == stored


def test_a_reader_does_not_repair_again_for_reports_that_overtake_it(plant, monkeypatch):
    rush(plant, overrun(plant))
    repair = memory.repaired

    def overtaken(base, floor):
        rush(plant, overrun(plant, 40))
        return repair(base, floor)

    with monkeypatch.context() as patch:
        patch.setattr(memory, "repaired", overtaken)
        status = plant.status()
    assert (status.event, {one.name: one.finish for one in status.orders}["B"]) == (2, 30)
    assert places(plant)["B1"] == ("M0", 40, 50)


def test_a_repair_that_reports_have_overtaken_is_dropped(plant):
    rush(plant, overrun(plant))
    seen = plant._journal.memory.latest()
    rush(plant, overrun(plant, 40))
    plant._journal.repair(only=seen)
    assert descriptions(plant) == ["A1 runs until 20", "A1 runs until 40"]


def test_the_repairer_stores_what_a_killed_server_left(plant, monkeypatch):
    monkeypatch.setattr(repairer, "CALM_SECONDS", 0)
    rush(plant, overrun(plant))
    restarted = Plant(plant._journal.path)._journal
    restarted.memory.is_on = True
    repairer.Repairer(restarted)._catch_up(Event())
    assert descriptions(plant) == ["A1 runs until 20", "plan repaired for 1 report"]


def test_the_plan_after_an_earlier_report_is_repaired_too(plant):
    rush(plant, overrun(plant), overrun(plant, 40))
    plant._journal.repair()
    assert [row.start for row in plant.schedule(event=2) if row.operation == "B1"] == [20]


def test_an_event_from_another_process_stores_the_repair_first(plant):
    rush(plant, overrun(plant))
    assert Plant(plant._journal.path).change("C", due=80).moved == ()
    assert descriptions(plant)[1] == "plan repaired for 1 report"
    rush(plant, partial(plant.finish, "C1", at=6))
    assert {order.name: order.due for order in plant.status().orders}["C"] == 80


def test_undo_takes_back_the_last_report_and_not_its_repair(plant):
    rush(plant, overrun(plant), overrun(plant, 40))
    plant.undo()
    assert places(Plant(plant._journal.path))["B1"] == ("M0", 20, 30)


def test_work_that_loses_its_machine_gets_another_without_a_search(tmp_path):
    plant = create(tmp_path, chains(("A", 50, 99, [{0: 5, 1: 30}])))
    (answer,) = rush(plant, partial(plant.down, "M0", at=1))
    assert [move.machine for move in answer.moved] == ["M1"]


def test_a_refused_report_does_not_spoil_those_of_its_commit(plant):
    reports = overrun(plant), partial(plant.finish, "X", at=9), partial(plant.finish, "C1", at=6)
    first, refusal, last = rush(plant, *reports)
    assert isinstance(refusal, InputError)
    assert (first.event, last.event, last.time) == (2, 3, 6)


def test_a_repeat_within_one_commit_counts_once_and_leaves_the_refiner_alone(plant):
    report = partial(plant.overrun, "A1", by=4, at=5, id="tablet 1")
    assert [answer.repeated for answer in rush(plant, report, report)] == [False, True]
    assert (places(plant)["A1"], plant._refiner.events) == (("M0", 0, 14), 1)


def test_a_late_report_reaches_an_order_that_is_not_in_memory(plant):
    plant.finish("A1", at=10)
    plant.finish("B1", at=20)
    plant.replan(at=50)
    plant.replan(at=51)
    assert "A" not in plant._journal.memory.latest().floor.orders
    rush(plant, partial(plant.finish, "A1", at=9))
    assert places(Plant(plant._journal.path))["A1"] == ("M0", 0, 9)


@pytest.mark.parametrize("is_other_process", [False, True])
def test_a_preview_is_applied_after_a_report_on_other_work(plant, is_other_process):
    shown = plant.pin("C2", start=60, dry_run=True)
    rush(plant, overrun(plant))
    planner = Plant(plant._journal.path) if is_other_process else plant
    planner.pin("C2", start=60, based_on=shown.based_on)
    assert (places(plant)["C2"], places(plant)["B1"]) == (("M1", 60, 70), ("M0", 20, 30))


def test_a_preview_is_refused_once_its_operation_is_reported(plant):
    shown = plant.pin("C2", start=60, dry_run=True)
    rush(plant, partial(plant.start, "C2", at=10))
    with pytest.raises(StalePlanError, match='"C2" has changed'):
        plant.pin("C2", start=60, based_on=shown.based_on)


def test_a_preview_is_refused_after_another_planners_event(plant):
    shown = plant.pin("C2", start=60, dry_run=True)
    plant.change("A", weight=3)
    with pytest.raises(StalePlanError, match="moved on to event 2"):
        plant.pin("C2", start=60, based_on=shown.based_on)


def test_a_preview_is_refused_if_another_order_would_now_become_late(plant):
    """B fits before the outage, unless A takes two ticks longer."""
    outage = partial(plant.down, "M0", since=21, until=60)
    shown = outage(dry_run=True)
    rush(plant, overrun(plant, 12))
    with pytest.raises(StalePlanError, match="B would now become late"):
        outage(based_on=shown.based_on)
