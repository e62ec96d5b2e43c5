from dataclasses import replace
from datetime import datetime, timedelta

import pytest

import misa
from misa import InputError
from misa.example import example_instance
from misa.io.plant import read_plant, write_plant
from misa.io.plant.losses import require_same
from misa.model.clock import Clock
from tests.support.data import public
from tests.support.plants import random_instance
from tests.support.tables import PUMPS, plant


@pytest.mark.parametrize("number", range(1, 11))
def test_the_papers_instances_go_to_a_workbook_and_back(tmp_path, number):
    instance = misa.read(public(f"misp/G{number}.txt"))
    write_plant(instance, tmp_path / "g.xlsx")
    assert read_plant(tmp_path / "g.xlsx") == instance


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
def test_dates_shifts_and_setups_go_there_and_back(tmp_path, name):
    write_plant(example_instance(), tmp_path / name)
    assert read_plant(tmp_path / name) == example_instance()


@pytest.mark.parametrize("seed", range(24))
def test_random_trees_keep_their_meaning(tmp_path, seed):
    instance = random_instance(seed, graph=False, pins=False)
    if seed % 3:
        # The clocks go back within the plan.
        clock = Clock(datetime(2027, 10, 30, 23), timedelta(minutes=30), "Europe/Berlin")
        instance = replace(instance, clock=clock)
    path = tmp_path / ("plant.xlsx" if seed % 2 else "plant")
    write_plant(instance, path)
    require_same(instance, copy := read_plant(path))
    plan = misa.solve(instance, algorithm="greedy").schedule
    assert misa.check(copy, plan) == []


@pytest.mark.parametrize("name", ["plant.xlsx", "copy"])
def test_names_like_formulas_read_back(tmp_path, name):
    tables = {
        table: text.replace("Bench", "=1+1").replace("Pump", "@P").replace("007", "-7")
        for table, text in PUMPS.items()
    }
    write_plant(instance := plant(tmp_path, tables), tmp_path / name)
    assert read_plant(tmp_path / name) == instance


def test_what_would_be_lost_is_named_and_nothing_is_written(tmp_path):
    tree = random_instance(1, 30, graph=False, pins=False)
    for instance, cause in [
        (random_instance(1, 30, graph=False, pins=True), "is pinned"),
        (random_instance(1, 30, graph=True, pins=False), "several"),
        (replace(tree, shops=(" S ", *tree.shops[1:])), "shop ' S ' would not read back"),
    ]:
        with pytest.raises(InputError, match=f"{cause}.*json"):
            write_plant(instance, tmp_path / "plant.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_table_left_from_another_plant_is_not_mixed_in(tmp_path):
    (tmp_path / "holidays.csv").write_text("date\n2027-03-02\n")
    with pytest.raises(InputError, match=r"holidays\.csv would be read as part"):
        write_plant(example_instance(), tmp_path)
