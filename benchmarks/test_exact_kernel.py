"""The same nodes of the same tree, compiled and in pure Python."""

from typing import Any

import pytest

from benchmarks.reference.branch_and_bound import search_tree
from misa import _core
from misa.generator import generate
from misa.model.residual import Residual
from misa.solvers import native

NODES = 2000


@pytest.mark.benchmark(group="branch and bound")
@pytest.mark.parametrize("language", ["c++", "python"])
def test_tree_search(benchmark: Any, language: str) -> None:
    arrays = native.prepared(Residual.whole(generate(operations=60, shops=3), "makespan"))
    problem = native.compiled(arrays)

    def compiled() -> tuple[int, int | None, bool]:
        nodes, objective, _, closed = _core.search_tree(problem, _core.NEVER, NODES, None, True)
        return nodes, objective, closed

    def reference() -> tuple[int, int | None, bool]:
        return search_tree(arrays, _core.NEVER, NODES)

    timed, other = (compiled, reference) if language == "c++" else (reference, compiled)
    answer = benchmark(timed)
    assert answer == other()
    assert answer[0] == NODES
