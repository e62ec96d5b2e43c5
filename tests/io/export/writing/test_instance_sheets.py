import re
from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import misa
from misa import InputError, read, write
from misa.example import example_instance
from misa.io.export.writing.losses import require_same
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from tests.support.data import public
from tests.support.plants import random_instance
from tests.support.shops import random_shop
from tests.support.tables import PUMPS, RULED, SHOP, as_planned, plant


@pytest.mark.parametrize("number", range(1, 11))
def test_the_papers_instances_go_to_a_workbook_and_back(tmp_path, number):
    instance = misa.read(public(f"misp/G{number}.txt"))
    write(instance, tmp_path / "g.xlsx")
    assert as_planned(read(tmp_path / "g.xlsx")) == instance


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
def test_dates_shifts_and_setups_go_there_and_back(tmp_path, name):
    write(example_instance(), tmp_path / name)
    assert as_planned(read(tmp_path / name)) == as_planned(example_instance())


@pytest.mark.parametrize("seed", range(24))
def test_random_trees_keep_their_meaning(tmp_path, seed):
    instance = random_instance(seed, graph=False, pins=False)
    if seed % 3:
        # The clocks go back within the plan.
        clock = Clock(datetime(2027, 10, 30, 23), timedelta(minutes=30), "Europe/Berlin")
        instance = instance._with_plant(clock=clock)
    path = tmp_path / ("plant.xlsx" if seed % 2 else "plant")
    write(instance, path)
    require_same(instance, copy := read(path))
    plan = misa.solve(instance, algorithm="greedy").schedule
    assert misa.check(copy, plan) == []


@pytest.mark.parametrize("name", ["plant.xlsx", "copy"])
def test_names_like_formulas_read_back(tmp_path, name):
    tables = {
        table: text.replace("Bench", "=1+1").replace("Pump", "@P").replace("007", "-7")
        for table, text in PUMPS.items()
    }
    write(instance := plant(tmp_path, tables), tmp_path / name)
    assert as_planned(read(tmp_path / name)) == as_planned(instance)


def test_what_would_be_lost_is_named_and_nothing_is_written(tmp_path):
    tree = random_instance(1, 30, graph=False, pins=False)
    for instance, cause in [
        (random_instance(1, 30, graph=False, pins=True), "is pinned"),
        (random_instance(1, 30, graph=True, pins=False), "several"),
        (tree._with_plant(shops=(" S ", *tree.shops[1:])), "shop ' S ' would not read back"),
    ]:
        with pytest.raises(InputError, match=f"{cause}.*json"):
            write(instance, tmp_path / "plant.xlsx")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("name", ["plant.xlsx", "copy"])
def test_the_rules_of_a_shop_go_there_and_back(tmp_path, name):
    write(instance := plant(tmp_path, RULED), tmp_path / name)
    ours, copy = as_planned(instance), as_planned(read(tmp_path / name))
    assert (copy.plant, copy.products, copy.jobs) == (ours.plant, ours.products, ours.jobs)
    assert copy.steps == ours.steps
    for one, other in zip(ours.operations, copy.operations, strict=True):
        assert one._replace(predecessors=tuple(sorted(one.predecessors))) == other


def test_work_centres_go_there_and_back(tmp_path):
    machines = "machine,work centre\nSaw,Cutting; Wood\nMill,"
    write(plant(tmp_path, SHOP, machines=machines), tmp_path / "copy")
    centres = [machine.centres for machine in read(tmp_path / "copy").plant.machines]
    assert centres == [("Cutting", "Wood"), ()]


def in_calendar_days(order):
    """Tables take the working days from the shifts, and those of a random shop are its own."""
    plain = {"lead_in_working_days": False, "wait_in_working_days": False}
    return order.with_each(lambda one: one.replace(rules=one.rules.replace(**plain)))


def test_random_shops_keep_their_plans_or_name_the_loss(tmp_path):
    losses = []
    for seed in range(60):
        clock = Clock(datetime(2027, 3, 1), timedelta(minutes=30), "Europe/Berlin")
        instance = random_shop(seed, 4)._with_plant(clock=clock, working_days=None)
        instance = replace(instance, orders=tuple(map(in_calendar_days, instance.orders)))
        try:
            write(instance, tmp_path / str(seed))
        except InputError as error:
            losses.append(str(error))
            continue
        pair = instance, read(tmp_path / str(seed))
        for one, other in (pair, pair[::-1]):
            misa.write_schedule(misa.solve(one, algorithm="greedy").schedule, tmp_path / "p.json")
            assert misa.check(other, misa.read_schedule(other, tmp_path / "p.json")) == []
    assert len(losses) < 40
    assert all(
        re.search("two modes|several places|several jobs|a parent step", loss) for loss in losses
    )


def test_rules_that_tables_cannot_hold_are_named(tmp_path):
    instance = plant(tmp_path, RULED)
    *operators, tool = instance.resources
    on_shifts = replace(tool, calendar=Calendar(((0, 1200),), 1440))
    for lossy, cause in [
        (plant(tmp_path, RULED, items="item,largest lot\nP,4", bom=None), "such as lots"),
        (instance._with_plant(resources=(*operators, on_shifts)), 'tool "Die" has shifts'),
    ]:
        with pytest.raises(InputError, match=f"{cause}.*json"):
            write(lossy, tmp_path / "plant.xlsx")


@pytest.mark.parametrize(
    ("tables", "spread", "version"), [(PUMPS, 0, 1), (RULED, 0, 2), (PUMPS, 0.3, 3)]
)
def test_the_oldest_version_that_holds_the_plant_is_written(tmp_path, tables, spread, version):
    write(plant(tmp_path, tables)._with_spread(spread), tmp_path / "copy")
    assert f"format version,{version}" in (tmp_path / "copy/settings.csv").read_text()


def test_a_table_left_from_another_plant_is_not_mixed_in(tmp_path):
    (tmp_path / "holidays.csv").write_text("date\n2027-03-02\n")
    with pytest.raises(InputError, match=r"holidays\.csv would be read as part"):
        write(example_instance(), tmp_path)
