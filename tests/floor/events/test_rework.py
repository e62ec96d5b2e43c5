"""Rework. Ten frames are cut on Monday until 10:00, welded until Tuesday 10:00, then painted."""

import pytest

import misa
from tests.support.floors import chains, create, places
from tests.support.sync_days import MON, ORDERS, PROGRESS, TABLES, synced, times

CUT, WELD, PAINT = (f"A/Frame/{step}" for step in (10, 20, 30))
WELDED = "2027-03-02 10:00"
BOTH_DONE = PROGRESS + "A,10,10,done\nA,20,10,done\n"


@pytest.fixture
def export(tmp_path):
    def write(**tables):
        (folder := tmp_path / f"export-{len(list(tmp_path.iterdir()))}").mkdir()
        for name, text in (TABLES | tables).items():
            (folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return folder

    return write


@pytest.fixture
def plant(tmp_path, export):
    plant = create(tmp_path, misa.read(export()), at=MON, respond_iterations=20)
    plant.finish(WELD, at=WELDED)
    return plant


def lots_ahead(plant):
    return {
        step.operation.removeprefix("A/Frame/"): step.quantity
        for step in plant.order("A").steps
        if not step.state.endswith("finished")
    }


def test_some_pieces_do_the_steps_again_while_the_next_step_waits_and_undo_ends_that(plant):
    before = times(plant)
    update = plant.rework(CUT, pieces=2, at=WELDED)
    assert update.description == f"A reworked from {CUT}, for 2 of its pieces"
    assert times(plant) == before | {
        f"{CUT} (rework 1)": "Tue 10:00 Tue 10:48",
        f"{WELD} (rework 1)": "Tue 10:48 Tue 12:24",
        PAINT: "Tue 12:24 Wed 06:24",
    }
    plant.undo()
    assert times(plant) == before


def test_work_beyond_the_last_step_that_was_only_presumed_has_not_begun(plant):
    update = plant.rework(WELD, through=WELD, pieces=1, at="2027-03-02 11:00")
    assert PAINT in update.notes[0]
    assert lots_ahead(plant) == {"20 (rework 1)": 1, "30": 10}
    assert times(plant)[PAINT] == "Tue 11:48 Tue 13:48"


def test_an_order_that_has_shipped_opens_again_and_closes_with_its_rework(plant, export):
    plant.finish(PAINT, at="2027-03-02 12:00")
    plant.rework(PAINT, at="2027-03-03 06:00")
    other = export(orders=ORDERS + "B,Frame,1,2027-03-10\n")
    synced(plant, other, "2027-03-03 06:30")
    assert (plant.order("A").state, lots_ahead(plant)) == ("on time", {"30 (rework 1)": 10})
    plant.finish(f"{PAINT} (rework 1)", at="2027-03-03 08:00")
    assert plant.order("A").state == "finished"


def test_rework_outlasts_exports_and_further_pieces_pass_it_by(plant, export):
    plant.rework(CUT, pieces=2, at=WELDED)
    reworked = {"10 (rework 1)": 2, "20 (rework 1)": 2}
    synced(plant, export(progress=BOTH_DONE), WELDED)
    assert lots_ahead(plant) == reworked | {"30": 10}
    twelve = ORDERS + "A,Frame,12,2027-03-10\n"
    progress = BOTH_DONE.replace(",10,done", ",10,open")
    synced(plant, export(orders=twelve, progress=progress), WELDED)
    assert lots_ahead(plant) == reworked | {"10 (extra 1)": 2, "20 (extra 1)": 2, "30": 12}
    assert times(plant)[PAINT]


def test_scrap_in_rework_is_made_again_by_the_routing(plant):
    plant.rework(WELD, pieces=3, at=WELDED)
    plant.progress(f"{WELD} (rework 1)", 2, scrap=1, at="2027-03-02 12:24")
    remade = {f"{step} (extra 1)": 1 for step in (10, 20, 30)}
    assert lots_ahead(plant) == remade | {"30": 9}


def test_without_quantities_the_whole_step_is_done_again(tmp_path):
    plant = create(tmp_path, chains(("A", 0, 20, [{0: 3}, {1: 2}])), respond_iterations=20)
    with pytest.raises(misa.InputError, match="Leave the pieces out"):
        plant.rework("A1", pieces=1, at=3)
    plant.rework("A1", through="A1", at=3)
    assert places(plant) == {"A1": ("M0", 0, 3), "A1 (rework 1)": ("M0", 3, 6), "A2": ("M1", 6, 8)}


def test_a_refusal_names_its_field_and_changes_nothing(plant):
    for field, operation, terms in [
        ("operation", PAINT, {}),
        ("through", WELD, {"through": CUT}),
        ("through", WELD, {"through": PAINT}),
        *(("pieces", WELD, {"pieces": pieces}) for pieces in (0, 11, 1.5, -1)),
    ]:
        with pytest.raises(misa.InputError) as caught:
            plant.rework(operation, at=WELDED, **terms)
        assert caught.value.issue.field == field
    assert len(plant.history()) == 2


def test_rework_gets_ahead_of_queued_work_that_waits_for_it(tmp_path):
    orders = ("A", 0, 5, [{0: 3}, {0: 2}]), ("B", 0, 30, [{0: 4}])
    plant = create(tmp_path, chains(*orders), respond_iterations=20)
    plant.queue("M0", ["B1", "A2"], at=1)
    assert plant.status().queues == {"M0": ("B1", "A2")}
    plant.rework("A1", at=1)
    starts = {name: place[1] for name, place in places(plant).items()}
    assert max(starts["B1"], starts["A1 (rework 1)"]) < starts["A2"] == 10


def test_a_second_rework_follows_the_first_and_does_each_step_once(plant):
    plant.rework(CUT, pieces=1, at=WELDED)
    plant.finish(f"{WELD} (rework 1)", at="2027-03-02 11:12")
    plant.rework(WELD, pieces=1, at="2027-03-02 11:12")
    assert lots_ahead(plant) == {"20 (rework 2)": 1, "30": 10}
    assert times(plant)[PAINT] == "Tue 12:00 Tue 14:00"
