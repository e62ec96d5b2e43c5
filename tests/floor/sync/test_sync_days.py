"""Random days of the example works, which has operators, tools, a vendor and overlapping lots."""

import csv
import random
from datetime import timedelta

import pytest

import misa
from misa.checker import check_residual
from misa.example import write_example
from misa.floor.events.scope import Scope
from misa.floor.replanning.problem import plan_of, residual_of
from misa.floor.state.floor import Stage

ORDERS = 7


def edit(path, change):
    with path.open(newline="") as file:
        rows = list(csv.reader(file))
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([rows[0], *change(rows[1:])])


def floor_of(plant):
    with plant._journal.records() as records:
        return records.floor(plant._journal.plant, Scope())


def progress_by(plant, moment, draw):
    """The floor is some hours ahead of the plan or behind it."""
    plan, rows = plant.schedule(), {}
    moment += draw.randint(-300, 300)
    for index, operation in enumerate(plan.instance.operations):
        key = tuple(operation.name.split("/"))
        if plan.starts[index] < moment:
            machine = plan.instance.machines[plan.machines[index]].name
            unnamed = plan.machines[index] in plan.instance.vendors or "bay 2" in machine
            is_done = plan.ends[index] <= moment
            rows[key] = ("done", "") if is_done else ("running", "" if unnamed else machine)
    return rows


def change_something(folder, draw):
    def orders(rows):
        row = draw.choice(rows)
        row[2] = str(int(row[2]) + 1)
        draw.choice(rows)[4] = f"2027-03-{draw.randint(5, 12):02} 16:00"
        return rows

    def longer(rows):
        draw.choice([row for row in rows if row[3] == "0.5"])[3] = "1"
        return rows

    name, change = draw.choice(
        [
            ("orders", orders),
            ("routings", longer),
            ("machines", lambda rows: [row for row in rows if row[0] != "Weld bay 2"]),
            ("operators", lambda rows: [[*row[:3], "1"] for row in rows]),
            ("shifts", lambda rows: [[*row[:3], row[3].replace("15:30", "14:30")] for row in rows]),
        ]
    )
    edit(folder / f"{name}.csv", change)


def run_days(folder, seed):
    draw, works = random.Random(seed), folder / "works"
    write_example(works)
    edit(works / "orders.csv", lambda rows: rows[:ORDERS])
    (works / "downtime.csv").unlink()
    edit(
        works / "settings.csv",
        lambda rows: [["spread", 0] if row[0] == "spread" else row for row in rows],
    )
    options = {"timing": "late" if seed % 2 else "early", "respond_iterations": 30, "threads": 1}
    plant = misa.Plant.create(folder / "plant.db", misa.read(works), at=0, **options)
    reported = {}
    for day in range(1, 4):
        now = day * 24 * 60 + draw.choice([-60, 0, 200])
        start = plant.clock.start + timedelta(minutes=now)
        edit(works / "settings.csv", lambda rows, at=start: [["start", str(at)], *rows[1:]])
        new = progress_by(plant, now, draw)
        reported = {**new, **{key: row for key, row in reported.items() if row[0] == "done"}}
        rows = [("order", "item", "step", "status", "machine")]
        rows += [(*key, *row) for key, row in reported.items()]
        (works / "progress.csv").write_text("\n".join(map(",".join, rows)))
        change_something(works, draw)
        before = plant.schedule()
        update = plant.sync(works, at=now, force=True)
        floor = floor_of(plant)
        residual = residual_of(floor)
        assert not check_residual(residual, plan_of(residual.instance, floor.work))
        left = {name for name, work in floor.work.items() if work.stage != Stage.FINISHED}
        wanted = {operation.name for operation in misa.read(works).operations}
        assert left <= wanted, left - wanted
        assert all(floor.work[name].stage == Stage.FINISHED for name in wanted - left)
        assert plant.sync(works, at=now).changes == ()
        assert plant.schedule(event=update.event - 1) == before


@pytest.mark.parametrize("seed", range(2))
def test_each_sync_leaves_the_work_of_the_export_in_a_plan_that_holds(tmp_path, seed):
    run_days(tmp_path, seed)
