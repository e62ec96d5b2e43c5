"""A plant's events are stored as data, and make the same plant again."""

import pytest

import misa
from misa.floor.events import catalog
from misa.live import appending
from misa.store.encoding import encoded
from tests.live.test_refiner import improvable
from tests.live.test_slips_and_undos import ACTIONS, Week
from tests.support.floors import create, whole_floor
from tests.support.replay import replay, stored_entries
from tests.support.sawmill import MONDAY, TABLES, sawmill
from tests.support.tables import save_folder


@pytest.fixture
def saved(monkeypatch):
    """The entries that plants have stored, as they were in memory."""
    entries = []
    monkeypatch.setattr(appending, "encoded", lambda entry: entries.append(entry) or encoded(entry))
    return entries


def check_replay(plant, saved, path):
    """Returns the commands of the entries."""
    entries = [entry for _, entry in stored_entries(plant._journal)]
    assert entries == saved
    replay(plant._journal, path)
    copy = misa.Plant(path)
    for old, new in zip(plant.history(), copy.history(), strict=True):
        assert new._replace(recorded=old.recorded) == old
        assert whole_floor(copy, old.number) == whole_floor(plant, old.number)
    return {entry.command() for entry in entries}


def test_every_kind_of_event_is_applied_again(tmp_path, saved):
    plant = misa.Plant(sawmill(tmp_path))
    (tmp_path / "floor.csv").write_text(
        f"event,operation,machine,time,id\nstart,B/P/10,,{MONDAY} 10:30,r1\n"
        f"down,,Mill,{MONDAY} 10:40,r2\n"
    )
    plant.add(misa.read(tmp_path / "tables"), prefix="N-", at=0)
    plant.cancel("N-B")
    plant.hold("N-A")
    plant.resume("N-A")
    plant.split("N-A", share="1/2")
    plant.change("B", weight=3, due=f"{MONDAY} 18:00", quantity=3)
    plant.pin("B/P/20", start=f"{MONDAY} 20:00")
    plant.release("B/P/20")
    plant.start("A/P/10", at=0)
    plant.progress("A/P/10", 1, at=60)
    plant.overrun("A/P/10", by="30 min")
    plant.finish("A/P/10", at=135)
    plant.reopen("A/P/10")
    plant.report(tmp_path / "floor.csv")
    plant.up("Mill", at=180)
    plant.down("Saw", until=200)
    plant.undo()
    plant.replan(w1="1 h")
    plant.dispatch(at=190)
    later = TABLES | {
        "machines": "machine\nSaw\nMill\nDrill",
        "shifts": "days,from,to\nMon-Fri,06:00,22:00",
    }
    plant.sync(save_folder(tmp_path / "later", later), at=200)
    plant.shift("Saw", until=f"{MONDAY} 23:00")
    plant.correct("Mill", factor=1.5)
    plant.machine("Saw 2", like="Saw", shop="Yard", transport="10 min")
    plant.transport("Yard", plant.master_data().machines[0].shop, "20 min")
    plant.operator("Sawyer")
    plant.retire("Drill")
    plant.pattern("Long", hours="Mon-Sat 06:00-23:00", names="Mill")
    plant.holiday("2099-03-04")
    plant.queue("Mill", ["B/P/20"])
    plant.rework("A/P/10")
    plant.save_scenario("Heavier", [{"type": "change", "order": "A", "weight": 2}])
    plant.apply_scenario("Heavier")
    plant.close("B")
    told = check_replay(plant, saved, tmp_path / "copy.db")
    assert told == catalog.kinds().keys() - {"refine", "repair", "set-back"}


def test_a_refinement_is_applied_again(tmp_path, saved):
    plant = improvable(tmp_path)
    plant.refine(iterations=2000)
    assert "refine" in check_replay(plant, saved, tmp_path / "copy.db")


@pytest.mark.parametrize("seed", [2, 3])
def test_a_random_week_is_applied_again(tmp_path, saved, seed):
    week = Week(tmp_path, seed)
    for _ in range(30):
        if week.tell(week.draw.choice(ACTIONS)) and week.draw.random() < 0.15:
            week.undo()
    assert {"sync", "undo"} < check_replay(week.plant, saved, tmp_path / "copy.db")


def test_an_event_holds_only_the_setups_that_it_brings(tmp_path):
    def export(name, families, orders):
        rows = "".join(f"\nSaw,any,F{family},{1 + family % 3}" for family in range(families))
        tables = TABLES | {
            "setups": f"machine,from,to,time{rows}",
            "routings": "item,step,machine,time per piece,setup family"
            + "".join(f"\nP{family},10,Saw,1,F{family}" for family in range(families)),
            "orders": "order,item,quantity" + "".join(f"\nO{one},P{one},1" for one in orders),
        }
        return misa.read(save_folder(tmp_path / name, tables))

    plant = create(tmp_path, export("first", 300, [0, 1]), respond_iterations=10)
    plant.add(export("second", 301, [300]), at=0)
    plant.sync(export("third", 302, [0, 1, 300, 301]), at=0)
    times = whole_floor(plant).plant.setup_times[0]
    assert [times.between("F0", family) for family in ("F300", "F301")] == [60, 120]
    # The 300 rows alone would take over 4 kB.
    assert max(len(encoded(one)) for _, one in stored_entries(plant._journal)) < 1500
