from pathlib import Path

import pytest

from benchmarks import claims
from misa.batch.comparison import table_of
from misa.batch.run import Run


def runs_of(instance, method, *values):
    """None stands for a run that failed."""
    return [
        Run(instance, Path(instance), method, seed, error=RuntimeError())
        if value is None
        else Run(
            instance,
            Path(instance),
            method,
            seed,
            {"objective": value, "runtime": 0.5, "objective_name": "tardiness"},
        )
        for seed, value in enumerate(values)
    ]


def test_a_total_counts_only_the_seeds_that_succeeded_everywhere():
    table = table_of(
        runs_of("x", "a", 2, 4, 6)
        + runs_of("x", "b", 1)
        + runs_of("y", "a", 10, None, 20)
        + runs_of("y", "b", None)
    )
    assert table.cells["x", "a"] == (3, 4, 2, 6, 2, 0.5)
    assert table.totals == {"a": (2, 19, 12, 26, pytest.approx(98**0.5), 1)}


def test_the_claims_of_the_paper_are_judged_on_means_and_best_runs():
    runs = []
    for number in range(10):
        name = f"G{number}"
        runs += runs_of(name, claims.paper(3), 5 if number < 6 else 6, 7)
        runs += runs_of(name, "ormt", 9) + runs_of(name, "tlbo", 9 if number else 6)
    verdicts = claims.verdicts(table_of(runs), {f"G{number}": 5 for number in range(10)})
    assert [verdict[1:] for verdict in verdicts] == [
        ("a lower mean on 10 of 10", "yes"),
        ("a lower mean on 9 of 10", "no"),
        ("the best known value on 6 in its best run, on 0 in every run", "yes"),
    ]
