import threading

import pytest

import misa
from misa.floor.replanning.rescheduler import Rescheduler
from tests.support.floors import create, one_machine, places

PATIENCE = 60


def improvable(folder, **options):
    """Greedy takes the long order first, by its due date, and so makes all three late."""
    instance = one_machine(("A", 50, 60, [20]), ("B", 50, 61, [2]), ("C", 50, 62, [2]))
    plant = create(folder, instance, algorithm="greedy")
    plant.replan(algorithm="misa", respond_iterations=0, **{"refine_iterations": 2000, **options})
    assert plant.status().total_tardiness == 10 + 11 + 12
    return plant


def test_the_background_refiner_stores_what_it_gains(tmp_path):
    plant = improvable(tmp_path)
    with plant.refining():
        for _ in range(PATIENCE * 5):
            if plant.status().total_tardiness == 14:
                break
            threading.Event().wait(0.1)
    assert plant.history()[-1].description == "refined"
    assert places(plant)["A1"] == ("M0", 54, 74)


def test_a_result_for_an_outdated_state_is_not_stored(tmp_path, monkeypatch):
    plant, refine = improvable(tmp_path), Rescheduler.refine

    def overtaken(self, *arguments):
        gained = refine(self, *arguments)
        assert gained
        misa.Plant(tmp_path / "plant.db").pin("A1")
        return gained

    monkeypatch.setattr(Rescheduler, "refine", overtaken)
    assert plant.refine().event is None
    assert (places(plant)["A1"], plant.status().event) == (("M0", 50, 70), 3)


@pytest.mark.parametrize("same_object", [True, False])
def test_an_event_interrupts_a_search_that_would_never_end(tmp_path, monkeypatch, same_object):
    plant = improvable(tmp_path)
    searching, stopped = threading.Event(), threading.Event()

    def endless(self, budget, stop, margin):
        searching.set()
        try:
            while not stop():
                threading.Event().wait(0.001)
        finally:
            stopped.set()
        return False

    monkeypatch.setattr(Rescheduler, "refine", endless)
    with plant.refining():
        assert searching.wait(PATIENCE)
        (plant if same_object else misa.Plant(tmp_path / "plant.db")).cancel("B")
        assert stopped.wait(PATIENCE)


def test_an_error_in_the_background_is_not_lost(tmp_path, monkeypatch):
    plant, failed = improvable(tmp_path), threading.Event()

    def failing(*_):
        failed.set()
        raise misa.InputError("the disk is full")

    monkeypatch.setattr(Rescheduler, "refine", failing)
    with pytest.raises(misa.InputError, match="disk"), plant.refining():
        failed.wait(PATIENCE)


@pytest.mark.parametrize(("refine", "expected"), [(None, [30, 0.8]), (0.5, [0.5, 0.5])])
def test_a_large_plan_gets_long_rounds_unless_an_event_has_just_come_or_a_time_is_set(
    tmp_path, monkeypatch, refine, expected
):
    plant = improvable(tmp_path)
    plant.replan(refine=refine, refine_iterations=None, respond_iterations=None, respond=0.01)
    seconds, began = [], threading.Semaphore(0)

    def endless(self, budget, stop, margin):
        seconds.append(budget.seconds)
        began.release()
        while not stop():
            threading.Event().wait(0.01)
        raise AssertionError("an interrupted round must not be rounded off")

    monkeypatch.setattr(Rescheduler, "refine", endless)
    monkeypatch.setattr("misa.live.refiner.SECONDS_PER_OPERATION", 10)
    with plant.refining():
        assert began.acquire(timeout=PATIENCE)
        plant.pin("A1")
        assert began.acquire(timeout=PATIENCE)
    assert seconds == expected
