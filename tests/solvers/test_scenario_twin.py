import numpy as np
import pytest

import misa
from benchmarks.reference.scenarios import Twin
from misa.model.residual import Residual
from misa.solvers.scenarios import as_run
from tests.support.shops import random_shop


@pytest.mark.parametrize("vectors", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_the_timer_agrees_with_its_twin_under_a_spread(seed, vectors):
    instance = random_shop(seed, 25, ("shifts", "setups", "waits", "last waits"))._with_spread(0.5)
    plan = misa.solve(instance, algorithm="greedy").schedule
    run, twin = as_run(Residual.whole(instance), plan, 2, seed, vectors), Twin(plan)
    assert len(np.unique(run.durations, axis=0)) > 32
    ends = twin.ends(run.durations.T[np.argsort(run.positions)].astype(np.int64))
    assert np.array_equal(ends[run.positions], run.ends.T)
    assert np.array_equal(twin.finishes(ends), run.finishes.T)
