"""How many of a real shop's later steps are done by their 90% time, as assumed and as learnt.

python -m benchmarks.learning
"""

import csv
from collections.abc import Sequence
from math import ceil
from random import Random

from benchmarks.data import print_table, public
from misa.model.learning import Actual, with_actuals
from misa.model.master_data import Machine, MasterData
from misa.model.spread import RATIOS, ratios

LAST_YEAR_LEARNT = 2020
ASSUMED = 0.3


def done_by(share: float, plant: MasterData, steps: Sequence[Actual]) -> str:
    """The steps that took no longer than that share of their work centre's ratios."""
    rank = ceil(share * RATIOS) - 1
    limits = {one.name: ratios(one.ratios or plant.spread)[rank] for one in plant.machines}
    return f"{sum(one.actual <= limits[one.name] * one.planned for one in steps) / len(steps):.1%}"


def main() -> None:
    earlier, later = list[Actual](), list[Actual]()
    with public("actuals/repair-shop.csv").open(newline="") as file:
        for year, centre, planned, actual in list(csv.reader(file))[1:]:
            steps = earlier if int(year) <= LAST_YEAR_LEARNT else later
            steps.append(Actual(centre, float(planned), float(actual)))
    machines = tuple(Machine(name, 0) for name in sorted({one.name for one in earlier + later}))
    plant = MasterData(("Shop",), ((0,),), machines, spread=ASSUMED)
    plants = {f"Assumed spread of {ASSUMED:.0%}": plant}
    for count in (100, 1000, len(earlier)):
        drawn = Random(0).sample(earlier, count)
        plants[f"Learnt from {count:,} steps"] = with_actuals(plant, drawn)
    print(f"{len(later):,} steps after {LAST_YEAR_LEARNT}\n")
    print_table(
        ("Times", "Done by the 50% time", "Done by the 90% time"),
        (
            (name, done_by(0.5, one, later), done_by(0.9, one, later))
            for name, one in plants.items()
        ),
    )


if __name__ == "__main__":
    main()
