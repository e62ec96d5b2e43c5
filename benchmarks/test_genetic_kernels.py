"""Times the genetic kernels: `pytest benchmarks/test_genetic_kernels.py`.

Each group has C++ and Python side by side.
"""

import pytest
from pytest_benchmark.fixture import BenchmarkFixture

from benchmarks.kernels import TICKS_PER_HOUR, kernels


@pytest.mark.parametrize("language", ["c++", "python"])
@pytest.mark.parametrize("unit", TICKS_PER_HOUR)
@pytest.mark.parametrize("kernel", ["decoder", "ega"])
@pytest.mark.benchmark(min_rounds=4, max_time=0.5)
def test_kernel(benchmark: BenchmarkFixture, kernel: str, unit: str, language: str) -> None:
    pair = kernels(unit)[kernel]
    benchmark.group = f"{kernel}, G4 in {unit}"
    result = benchmark(pair[language])
    if language == "python":
        assert result == pair["c++"]()
