from concurrent.futures import ThreadPoolExecutor

import pytest

import misa
from misa.generator import generate
from tests.support.batches import plant_file


def test_results_are_those_of_solve_in_order_and_a_bad_file_stops_no_other(tmp_path):
    first, file = generate(operations=60, load=3), plant_file(tmp_path / "plant.json")
    results = misa.solve_many([first, tmp_path / "gone", file], seeds=[4, 1], iterations=20)
    assert [type(result) for result in results[2:4]] == [misa.InputError] * 2
    assert [result.schedule for result in results[:2] + results[4:]] == [
        misa.solve(instance, seed=seed, iterations=20, threads=1).schedule
        for instance in (first, misa.read(file))
        for seed in (4, 1)
    ]


def test_a_given_executor_is_used_and_left_open():
    instance = generate(operations=20)
    with ThreadPoolExecutor(2) as executor:
        (result,) = misa.solve_many(instance, algorithm="greedy", executor=executor)
        assert result.schedule.instance is instance
        assert executor.submit(abs, -1).result() == 1
    (result,) = misa.solve_many(instance, algorithm="greedy", executor=executor)
    assert isinstance(result, RuntimeError)


@pytest.mark.parametrize(
    "options",
    [{"algorithm": "gredy"}, {"workers": 0}, {"seeds": 3}, {"seeds": [-1]}, {"executor": "dask"}],
)
def test_a_bad_setting_is_raised_once_and_not_for_each_run(options):
    with pytest.raises(misa.InputError):
        misa.solve_many([generate(operations=5)], **options)
