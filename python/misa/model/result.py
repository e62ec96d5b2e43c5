"""What a search returns, and what it tells while it runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal, NamedTuple

from misa.model.master_data import Objective
from misa.model.schedule import Schedule
from misa.model.wording import due_text, duration_text, end_text

# How many late orders a notebook lists.
LATE_SHOWN = 10


class Progress(NamedTuple):
    """The state of a running search. `objective` is None until there is a valid plan."""

    runtime: float
    objective: float | None
    lower_bound: float
    iterations: int


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, and a bound that no schedule can beat.

    `history` has the (seconds, objective) of each improvement. `interrupted` tells that Ctrl-C
    ended the search.
    """

    schedule: Schedule
    objective_name: Objective
    lower_bound: float
    algorithm: str
    runtime: float
    iterations: int = 0
    history: tuple[tuple[float, float], ...] = ()
    interrupted: bool = False

    @property
    def objective(self) -> float:
        return self.schedule._value(self.objective_name)

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` only when it is proved."""
        return "optimal" if self.objective <= self.lower_bound else "feasible"

    def __repr__(self) -> str:
        return (
            f"Result({self.status}, {self.objective_name} {self.objective}, "
            f"lower bound {self.lower_bound}, {self.runtime:.2f} s)"
        )

    def _repr_html_(self) -> str:
        """What a notebook shows: the headline figures, and the latest orders."""
        schedule, instance = self.schedule, self.schedule.instance
        clock, count = instance.clock, len(instance.orders)
        facts = [
            ("Status", self.status + (", interrupted" if self.interrupted else "")),
            ("Products on time", f"{count - schedule.late_products:,} of {count:,}"),
            ("Total tardiness", duration_text(clock, schedule.total_tardiness)),
            ("Makespan", duration_text(clock, schedule.makespan)),
            ("Setup time", duration_text(clock, schedule.setup_time)),
            ("Moves between shops", f"{schedule.shop_moves:,}"),
            (f"Lower bound on {self.objective_name}", duration_text(clock, self.lower_bound)),
            ("Search", f"{self.algorithm}, {self.runtime:.2f} s"),
        ]
        orders = zip(schedule.tardiness, schedule.finishes, instance.orders, strict=True)
        late = [
            (
                order.name,
                due_text(clock, finish - ticks),
                end_text(clock, finish),
                duration_text(clock, ticks),
            )
            for ticks, finish, order in sorted(orders, key=lambda row: -row[0])[:LATE_SHOWN]
            if ticks
        ]
        if schedule.late_products > LATE_SHOWN:
            late.append((f"and {schedule.late_products - LATE_SHOWN:,} more", "", "", ""))
        tables = _table(("Result", ""), facts)
        if late:
            tables += _table(("Late product", "Due", "Finish", "Late by"), late)
        # The classes keep a notebook from reading a name between dollar signs as a formula.
        return f'<div class="tex2jax_ignore mathjax_ignore">{tables}</div>'


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', header)}</thead><tbody>{body}</tbody></table>"
