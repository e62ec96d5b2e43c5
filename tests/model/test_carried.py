import pickle

import pytest

import misa
from misa.model.carried import Carried, told_apart
from misa.model.modes import Mode
from misa.views.report.finish_bounds import finish_bounds
from tests.support.carrying import COLUMNS, FORMULA, MARKUP, NOTE, carrying, carrying_plan
from tests.support.samples import with_operation


def apart(columns):
    """B is alone on the saw, so that each order can be solved and explained by itself."""
    return with_operation(carrying(columns), "A/10", modes=(Mode(1, 2),))


@pytest.mark.parametrize("algorithm", ["misa", "cpsat"])
def test_texts_change_no_plan_and_no_explanation(algorithm):
    options = {"algorithm": algorithm, "iterations": 50, "seed": 1, "threads": 1}
    plain, full = (misa.solve(apart(columns), **options).schedule for columns in ((), COLUMNS))
    assert list(plain) == list(full)
    assert full.instance.carried == COLUMNS
    assert str(misa.explain(plain.instance, plain)) == str(misa.explain(full.instance, full))


def test_a_part_of_an_instance_is_solved_with_them():
    assert finish_bounds(apart(COLUMNS), [1]) == {1: 7}


def test_a_pickle_keeps_the_texts():
    assert pickle.loads(pickle.dumps(carrying())).carried == COLUMNS


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ((Carried("X", "product", ("a", 7)),), 'order "B": its carried "X" must be text'),
        ((Carried("X", "product", ("a", "\0")),), "unprintable"),
        ((Carried("X", "product", ("a" * 32_768, "")),), "longer than 32,767"),
        ((Carried(" ", "product", ("", "")),), "is blank"),
        (COLUMNS[:1] * 2, "carried twice"),
    ],
)
def test_what_no_file_could_hold_is_refused(columns, cause):
    with pytest.raises(misa.InputError, match=cause):
        carrying(columns)


def test_titles_are_told_apart_and_the_free_ones_stay():
    titles = [("order", "Text"), ("step", "Text"), ("order", "step Text"), ("step", "end")]
    expected = ["order Text", "step Text #2", "step Text", "step end"]
    assert told_apart(titles, lambda title: title == "end") == expected


def test_a_data_frame_has_the_texts_of_the_planned_operations():
    pytest.importorskip("pandas")
    instance = carrying((*COLUMNS, Carried("Machine", "operation", ("a", "b", "c"))))
    frame = misa.Schedule(instance, (0, -1, 0), (0, 0, 3), (2, 0, 7)).to_pandas()
    assert list(frame.columns[7:]) == ["Customer", "PO", "Note", "step Machine"]
    assert frame.values[:, 7:].tolist() == [[MARKUP, "007", NOTE, "a"], [FORMULA, "", "1E5", "c"]]
    assert len(carrying_plan(()).to_pandas().columns) == 7
