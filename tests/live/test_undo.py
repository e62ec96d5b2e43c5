"""Withdrawing events."""

import json
import pickle
import shutil
import threading

import pytest

import misa
from misa.cli.main import main
from tests.floor.events.test_shop_rules import DAY, SPARE, on, works
from tests.live.test_refiner import PATIENCE, improvable
from tests.support.floors import create, one_machine, places, whole_floor
from tests.support.released import RELEASED


@pytest.fixture
def plant(tmp_path):
    orders = ("A", 0, 8, [4, 4]), ("B", 0, 30, [3])
    return create(tmp_path, one_machine(*orders), respond_iterations=50, w1=2, w2=2)


def test_a_finish_on_the_wrong_operation_is_taken_back(plant):
    assert plant.finish("B1", at=3).became_late
    update = plant.undo()
    assert (update.event, update.time, update.withdrawn) == (3, 0, (2,))
    assert update.description == "withdrew event 2: B1 finished at 3"
    assert [order.name for order in update.became_safe] == ["A"]
    assert places(plant) == {"A1": ("M0", 0, 4), "A2": ("M0", 4, 8), "B1": ("M0", 8, 11)}


def test_events_of_every_kind_are_withdrawn_one_by_one(tmp_path):
    orders = ("A", 9, [on("Bay", 4, "welding"), on("Saw", 2)]), ("B", 9, [on("Saw", 3, "welding")])
    plant = create(tmp_path, works(*orders, resources=[DAY]), respond_iterations=50, w1=2, w2=2)
    newcomer = works(("C", 30, [on("Bench", 5, "Welder 2")]), resources=[DAY, SPARE])
    events = [
        lambda: plant.add(newcomer),
        lambda: plant.down("Welder 2", until=9, at=1),
        lambda: plant.pin("A2", start=40, at=1),
        lambda: plant.dispatch(at=2),
        lambda: plant.down("Saw", at=2),
        lambda: plant.change("A", due=5, weight=2.5, at=2),
        lambda: plant.up("Saw", at=3),
        lambda: plant.replan(w1=7, move_cost=3, at=3),
        lambda: plant.release("A2", at=3),
        lambda: plant.start("A1", at=4),
        lambda: plant.overrun("A1", by=3, at=5),
        lambda: plant.cancel("C", at=5),
        lambda: plant.finish("A2", at=90),
    ]
    states = []
    for event in events:
        states.append((whole_floor(plant), plant.schedule(), plant.status().orders))
        event()
    for state in reversed(states):
        plant.undo()
        assert (whole_floor(plant), plant.schedule(), plant.status().orders) == state
    for number, (_, plan, _) in enumerate(states, 1):
        assert plant.schedule(event=number) == plan
    with pytest.raises(misa.InputError, match="nothing to undo"):
        plant.undo()


def test_ids_and_names_are_free_again(tmp_path, plant):
    reports = tmp_path / "reports.csv"
    reports.write_text("id,event,operation,time\nr1,finished,A1,60\n")
    plant.report(reports, id="file")
    plant.add(one_machine(("C", 0, 99, [1, 1])))
    plant.undo()
    plant.undo()
    assert plant.status().closed_orders == 0
    with pytest.raises(misa.InputError, match="unknown order"):
        plant.cancel("C")
    reports.write_text("id,event,operation,time\nr1,finished,A1,6\n")
    assert plant.report(reports, id="file").time == 6
    plant.add(one_machine(("C", 0, 99, [7])))
    assert places(plant)["C1"][1:] == (13, 20)
    assert "C2" not in places(plant)
    assert len(plant.schedule(event=3)) == 5


def test_a_dry_run_or_a_repeated_id_withdraws_nothing(tmp_path, plant):
    plant.change("A", weight=2, at=1)
    plant.change("B", weight=2, at=2)
    data, trial = (tmp_path / "plant.db").read_bytes(), plant.undo(dry_run=True, at=7)
    assert (trial.event, trial.withdrawn, trial.time) == (None, (3,), 1)
    assert any("7 has no effect" in note for note in trial.notes)
    assert trial.notes[-1].startswith("another undo would withdraw event 2")
    assert (tmp_path / "plant.db").read_bytes() == data
    assert plant.undo(id="click").withdrawn == (3,)
    assert plant.undo(id="click").repeated
    assert plant.status().time == 1


def test_only_an_event_that_stands_can_be_named(plant):
    plant.change("A", weight=2)
    plant.undo()
    causes = {1: "opened the plant", 2: "already, by event 3", 3: "is an undo", 4: "no event 4"}
    for event, cause in causes.items():
        with pytest.raises(misa.InputError, match=cause):
            plant.undo(event=event)


def test_a_refinement_goes_with_the_slip_before_it_unless_it_was_asked_for(tmp_path):
    plant = improvable(tmp_path)
    first = plant.schedule(event=1)
    assert plant.refine().event == 3
    assert plant.undo().withdrawn == (3,)
    with plant.refining():
        for _ in range(PATIENCE * 50):
            if plant.status().total_tardiness == 14:
                break
            threading.Event().wait(0.02)
    assert plant.undo().withdrawn[:2] == (2, 5)
    assert plant.schedule() == first


def test_history_keeps_a_withdrawn_event_and_marks_it(tmp_path, plant, capsys):
    plant.finish("B1", at=3)
    earlier, path = plant.history(), str(tmp_path / "plant.db")
    assert main(["plant", "undo", path, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["withdrawn"] == [2]
    history = pickle.loads(pickle.dumps(plant.history()))
    assert history[:2] == (earlier[0], earlier[1]._replace(withdrawn_by=3))
    assert [event.withdrawn_by for event in history] == [None, 3, None]
    main(["plant", "history", path])
    assert "(withdrawn by event 3) B1 finished at 3" in capsys.readouterr().out
    main(["plant", "history", path, "--json"])
    assert json.loads(capsys.readouterr().out)["events"][1]["withdrawn_by"] == 3
    assert main(["plant", "undo", path]) == 2


def test_the_events_of_format_1_are_withdrawn_too(tmp_path):
    plant = misa.Plant(shutil.copy(RELEASED / "plant-version-1.db", tmp_path))
    floors = {event: whole_floor(plant, event) for event in range(1, 8)}
    for event in range(6, 0, -1):
        plant.undo()
        assert whole_floor(plant) == floors[event]
    assert {event: whole_floor(plant, event) for event in floors} == floors
    assert not plant.finish("A1", at=3, id="report 1").repeated


def test_an_order_that_closed_without_a_change_of_its_own_is_open_again(plant):
    plant.down("M0", at=9)
    plant.replan(at=50)
    plant.up("M0", at=9)
    assert [order.awaits_confirmation for order in plant.status().orders] == [True, True]
    plant.undo()
    assert [(order.name, order.state) for order in plant.status().orders] == [
        ("A", "late"),
        ("B", "blocked"),
    ]
