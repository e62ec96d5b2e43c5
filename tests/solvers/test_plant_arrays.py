"""The core's setup tables, against the model's own reading of the rows."""

import random
from itertools import product

import pytest

from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode
from misa.model.order import Operation
from misa.model.setups import ANY_FAMILY, Setup
from misa.solvers.int_arrays import NONE
from misa.solvers.plant_arrays import PlantArrays


def arrays_for(setups, *families_by_machine):
    machines = tuple(Machine(f"M{m}", 0, setups=setups) for m in range(len(families_by_machine)))
    visits = [(m, family) for m, own in enumerate(families_by_machine) for family in own]
    operations = [Operation(f"{m} {f}", "J", (Mode(m, 1),), family=f) for m, f in visits]
    plant = MasterData(("S",), ((0,),), machines)
    return plant, PlantArrays(plant, operations, visits)


def test_a_general_row_covers_only_the_families_that_its_machine_meets():
    _, arrays = arrays_for((Setup(ANY_FAMILY, ANY_FAMILY, 5),), "ab", "cde", "ba")
    assert [table.times.shape for table in arrays.setups] == [(2, 2), (3, 3)]
    assert arrays.machines({})[:, 4].tolist() == [0, 1, 0]


@pytest.mark.parametrize("seed", range(20))
def test_each_change_takes_what_the_rows_say(seed):
    draw = random.Random(seed)
    changes = draw.sample(list(product([*"abcdz", ANY_FAMILY], repeat=2)), 8)
    met = "abc", "bd"
    plant, arrays = arrays_for(tuple(Setup(*one, draw.randrange(4)) for one in changes), *met)
    for machine, families in enumerate(met):
        rows, times = arrays.setups[arrays.machines({})[machine, 4]]
        for change in product(families, repeat=2):
            cell = tuple(rows[arrays.families[family]] for family in change)
            assert (0 if NONE in cell else times[cell]) == plant.setup_time(machine, *change)
