"""The pieces that steps with scrap have to work on."""

from fractions import Fraction

import pytest

from misa.model.yields import pieces_by_step, pieces_to_start


@pytest.mark.parametrize(
    ("wanted", "good", "pieces"),
    [(80, 0.8, 100), (7, 0.7, 10), (10, 0.95, 11), (2.5, 0.8, Fraction(25, 8)), (0, 0.5, 0)],
)
def test_whole_pieces_stay_whole(wanted, good, pieces):
    assert pieces_to_start(wanted, good) == pieces


def test_a_step_makes_enough_for_each_branch_behind_it():
    goods = {"cut": 0.9, "drill": 0.5, "paint": 0.8}
    pieces = pieces_by_step(8, goods, {"cut": ["drill", "paint"]})
    assert pieces == {"cut": 18, "drill": 16, "paint": 10}
