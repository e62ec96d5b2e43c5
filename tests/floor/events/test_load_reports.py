"""One report tells of a whole load."""

from misa.cli.main import main
from tests.support.serving import planner
from tests.support.staffed_floors import staffed, step, times


def oven(duration):
    return step("Oven", duration, family="hot")


def loaded(folder):
    """All three go in at 2, when C has been sawn."""
    orders = ("A", 12, [oven(10)]), ("B", 12, [oven(8)]), ("C", 12, [step("Saw", 2), oven(8)])
    plant = staffed(folder, *orders, w1=3)
    assert load(plant) == [(2, 12)] * 3
    return plant


def load(plant):
    return [times(plant)[name] for name in ("A1", "B1", "C2")]


def test_a_load_starts_runs_over_and_finishes_as_one(tmp_path):
    plant = loaded(tmp_path)
    assert [task.state for task in plant.dispatch()["Oven"]] == ["dispatched"] * 3
    update = plant.start("B1", at=3, id="tap")
    assert update.description == "B1 started on Oven at 3, in one load with A1, C2"
    assert plant.start("B1", at=3, id="tap").repeated
    assert load(plant) == [(3, 13)] * 3
    plant.overrun("C2", by=2, at=9)
    plant.down("Oven", at=10, until=11)
    assert load(plant) == [(3, 16)] * 3
    plant.finish("A1", at=14)
    assert (load(plant), plant.status().orders) == ([(3, 14)] * 3, ())
    plant.reopen("C2")
    assert (load(plant), len(plant.status().orders)) == ([(3, 16)] * 3, 3)
    plant.undo()
    plant.undo()
    assert load(plant) == [(3, 16)] * 3


def test_a_late_finish_finds_the_members_that_are_presumed_done(tmp_path):
    plant = loaded(tmp_path)
    plant.dispatch(at=20)
    plant.finish("B1", at=21)
    assert (load(plant), plant.status().orders) == ([(2, 21)] * 3, ())


def test_a_presumed_load_waits_for_all_its_parts(tmp_path):
    plant = loaded(tmp_path)
    plant.dispatch(at=6)
    plant.finish("C1", at=4)
    assert load(plant) == [(4, 14)] * 3


def test_a_member_without_its_parts_stays_out_until_it_is_reported(tmp_path):
    plant = loaded(tmp_path)
    plant.overrun("C1", until=3, at=1)
    (note,) = plant.start("A1", at=2).notes
    assert '"C2" was planned in the same load, but is taken not to be in it' in note
    assert load(plant) == [(2, 12), (2, 12), (12, 20)]
    assert plant.start("C2", at=3).description.endswith("at 2, in one load with A1, B1")
    assert load(plant) == [(2, 12)] * 3


def test_one_member_is_reported_alone(tmp_path, capsys):
    plant = loaded(tmp_path)
    assert main(["plant", "start", str(tmp_path / "plant.db"), "B1", "--alone", "--at", "2"]) == 0
    assert "B1 started on Oven at 2\n" in capsys.readouterr().out
    assert load(plant) == [(10, 20), (2, 10), (10, 20)]
    plant.start("A1", at=10)
    plant.reopen("C2", alone=True)
    assert load(plant) == [(10, 20), (2, 10), (20, 28)]


def test_a_load_is_reported_over_http(tmp_path):
    plant = loaded(tmp_path)
    with planner(tmp_path / "plant.db") as client:
        assert (
            "in one load with B1, C2" in client.apply("start", operation="A1", at=3)["description"]
        )
        client.apply("finish", operation="B1", alone=True, at=13)
    assert [order.name for order in plant.status().orders] == ["A", "C"]


def test_a_split_lot_takes_its_share_of_the_oven(tmp_path):
    whole = step("Oven", 8, family="hot", load_per_piece=2, mode={"per_batch": 8})
    plant = staffed(tmp_path, ("A", 8, [whole]))
    plant.split("A1")
    assert list(times(plant).values()) == [(0, 8)] * 2
