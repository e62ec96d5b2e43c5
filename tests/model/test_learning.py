"""From past steps to the ratios of machines."""

from statistics import fmean

import pytest

from misa.model.learning import Actual, with_actuals
from misa.model.master_data import Machine, MasterData
from misa.model.samples import Samples

MACHINES = (
    Machine("Saw 1", 0, centres=("Cut",)),
    Machine("Saw 2", 0, centres=("Cut",)),
    Machine("Mill", 0),
    Machine("Oven", 0, spread=0.05),
    Machine("Plater", 0, vendor=True),
)
PLANT = MasterData(("Shop",), ((0,),), MACHINES, spread=0.3)


def learnt(actuals):
    return {one.name: one.ratios for one in with_actuals(PLANT, actuals).machines}


def test_many_steps_keep_their_bias_and_their_tail():
    ratios = learnt([Actual("cut", 2, 2)] * 800 + [Actual("Saw 2", 2, 8)] * 200)
    assert ratios["Saw 1"] == ratios["Saw 2"]
    assert (ratios["Saw 1"][32], ratios["Saw 1"][57]) == (1, 4)
    assert fmean(ratios["Saw 1"]) == pytest.approx((800 + 200 * 4 + 20) / 1020, abs=0.001)


def test_few_steps_lean_on_the_plant_and_those_on_the_assumed_spread():
    ratios = learnt([Actual("Cut", 1, 2)] * 60 + [Actual("Mill", 1, 4)] * 5)
    # The 20 steps that it leans on are 15 of the plant's, and 5 assumed ones.
    assert fmean(ratios["Mill"]) == pytest.approx((5 * 4 + 15 * 2 + 5) / 25, abs=0.001)


def test_a_vendor_or_a_machine_with_its_own_spread_takes_nothing_from_the_others():
    ratios = learnt([Actual("Cut", 1, 2)] * 60)
    assert ratios["Oven"] == ratios["Plater"] == ()
    assert learnt([Actual("Plater", 1, 2)] * 60)["Mill"] == ()


def test_ratios_are_capped_and_a_step_without_a_planned_time_is_left_out():
    plant = with_actuals(PLANT, [Actual("Mill", *times) for times in ((1, 500), (1, 0), (0, 3))])
    assert plant.learning.listed == (("Mill", Samples(2, (0.01, 10))),)
