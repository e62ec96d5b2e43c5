"""The makespan on the public flexible job shops, with PyJobShop as the peer on Brandimarte's.

Both solvers get the same time and threads, and neither is told the best known value.
"""

import argparse
from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

import misa
from benchmarks.data import best_known, print_table, public
from misa.model.crews import crews

FOLDERS = {"brandimarte": "fjsp/", "assembly": "assembly/"}


class Row(NamedTuple):
    """One instance, with a makespan for each seed."""

    name: str
    best_known: int
    dispatched: float
    ours: list[float]
    peers: list[float]

    def gap(self, makespans: list[float]) -> float:
        return 100 * (fmean(makespans) / self.best_known - 1)

    def cells(self) -> list[object]:
        cells: list[object] = [self.name, self.best_known, self.dispatched, f"{min(self.ours):g}"]
        for makespans in filter(None, (self.ours, self.peers)):
            cells += [fmean(makespans), f"{self.gap(makespans):.2f}%"]
        return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", choices=[*FOLDERS, "all"], default="all")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--peer-seeds", type=int, default=3, help="0 leaves PyJobShop out")
    parser.add_argument("--threads", type=int, default=2)
    given = parser.parse_args()
    if given.seeds < 1:
        parser.error("--seeds must be at least 1")
    if given.suite != "assembly":
        _judge_brandimarte(_measure("brandimarte", given, given.peer_seeds))
    if given.suite != "brandimarte":
        _judge_assembly(_measure("assembly", given, peer_seeds=0))


def _measure(suite: str, given: argparse.Namespace, peer_seeds: int) -> list[Row]:
    rows: list[Row] = []
    limits = {"time_limit": given.seconds, "threads": given.threads}

    def lines() -> Iterator[list[object]]:
        for name, best in best_known().items():
            if not name.startswith(FOLDERS[suite]):
                continue
            instance = misa.read(public(name))
            ours = [misa.solve(instance, seed=s, **limits).objective for s in range(given.seeds)]
            peers = [pyjobshop_makespan(instance, seed=s, **limits) for s in range(peer_seeds)]
            rule = misa.solve(instance, algorithm="dispatch").objective
            rows.append(Row(public(name).stem, best, rule, ours, peers))
            yield rows[-1].cells()

    header = ["Instance", "Best known", "dispatch", "MISA, best", "MISA, mean", "Gap"]
    print_table([*header, "PyJobShop, mean", "Gap"] if peer_seeds > 0 else header, lines())
    return rows


def pyjobshop_makespan(
    instance: misa.Instance, *, time_limit: float, threads: int, seed: int
) -> float:
    """Its makespan for a flexible job shop, with any workers, or infinity if it finds no plan."""
    import pyjobshop

    model = pyjobshop.Model()
    machines = [model.add_machine() for _ in instance.plant.machines]
    workers = [model.add_machine() for _ in instance.resources]
    jobs = [model.add_job() for _ in instance._jobs]
    tasks = [model.add_task(jobs[job]) for job in instance._job_of]
    for index, task in enumerate(tasks):
        for mode in instance._modes(index):
            for crew in crews(instance.plant.pools(mode)):
                held = [machines[mode.machine], *(workers[one] for one in crew)]
                model.add_mode(task, held, mode.duration)
        for before in instance._predecessors[index]:
            model.add_end_before_start(tasks[before], task)
    model.set_objective(weight_makespan=1)
    result = model.solve(
        time_limit=time_limit, display=False, num_workers=threads, random_seed=seed
    )
    return float(result.objective)


def _judge_brandimarte(rows: list[Row]) -> None:
    print(f"Mean gap: {fmean(row.gap(row.ours) for row in rows):.2f}% (target: at most 0.7%).")
    if all(row.peers for row in rows):
        behind = ", ".join(row.name for row in rows if fmean(row.ours) > fmean(row.peers))
        print(f"PyJobShop's mean gap: {fmean(row.gap(row.peers) for row in rows):.2f}%.")
        print(f"MISA is behind it on: {behind or 'none'} (target: none).")
    print()


def _judge_assembly(rows: list[Row]) -> None:
    optima = fmean(makespan == row.best_known for row in rows for makespan in row.ours) * len(rows)
    print(f"Optima, mean over seeds: {optima:.1f} of {len(rows)} (target: at least 12 of 13).")


if __name__ == "__main__":
    main()
