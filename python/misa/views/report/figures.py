"""Matplotlib figures for notebooks and papers. None of them touches pyplot's state."""

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from misa.model.errors import InputError, unknown_name
from misa.model.order_links import with_descendants
from misa.model.result import Result
from misa.model.schedule import Schedule
from misa.model.wording import duration_text
from misa.views.report.chain import chains_of
from misa.views.report.explanation import complete
from misa.views.report.gantt import plot_gantt
from misa.views.report.lettering import axes_for, literal, shown
from misa.views.report.stints import crew_text
from misa.views.report.time_chart import DUE, INK, MOVE, ON_TIME, Bar, TimeChart, figure_size

__all__ = ["plot_convergence", "plot_gantt", "plot_product"]


def plot_product(schedule: Schedule, product: str, *, ax: Axes | None = None) -> Figure:
    """One order's tree over time: a row for each job, and the chain that decides its finish.

    The orders that it waits for are part of the tree.
    """
    instance = complete(schedule).instance
    names = [each.name for each in instance.orders]
    if product not in names:
        raise unknown_name("product", product, names, "product")
    position = names.index(product)
    arrival, due = instance.orders[position].arrival, instance.orders[position].due
    family = with_descendants([product], dict(zip(names, instance.orders, strict=True)))
    members = [at for at in instance._topological if names[instance._order_of[at]] in family]
    jobs, row = _tree_rows(schedule, members)
    finish = schedule.finishes[position]
    moments = [arrival, finish, *(schedule.starts[index] for index in members)]
    # A distant due date would squeeze the tree into a corner.
    if due is not None and abs(due - finish) <= 2 * (finish - arrival):
        moments.append(due)
    figure, ax = axes_for(ax, *figure_size(len(jobs)))
    limits = min(moments), max(*moments, min(moments) + 1)
    chart = TimeChart(ax, instance.clock, limits, jobs)

    chain = {step._index for step in chains_of(schedule).of(position)}
    bars = {index: _bar(schedule, index, row[index]) for index in members}
    moved = _moves(schedule, members)
    others = [bar for index, bar in bars.items() if index not in chain]
    chart.draw(others, facecolor="#d5e4f4", edgecolor="white", zorder=2)
    deciding = [bar for index, bar in bars.items() if index in chain]
    chart.draw(deciding, facecolor=ON_TIME, edgecolor=INK, zorder=2, label="Deciding chain")
    for moves, style, label in ((False, ":", "Within a shop"), (True, "-", "Move between shops")):
        arcs = [
            _elbow(chart, bars[before], bars[index])
            for index in members
            for before in instance._predecessors[index]
            if ((before, index) in moved) == moves
        ]
        if arcs:
            colour = MOVE if moves else INK
            lines = LineCollection(arcs, color=colour, linestyle=style, linewidth=1, label=label)
            ax.add_collection(lines, autolim=False).set_zorder(1)
    if due is not None and due in moments:
        ax.axvline(chart.x(due), color=DUE, linestyle="--", label="Due")
    standing = ""
    if due is not None:
        late = schedule.tardiness[position]
        standing = f" is {duration_text(instance.clock, late)} late" if late else " is on time"
    chart.legend()
    ax.set_title(shown(product) + standing, loc="left", size=11, **literal())
    return figure


def plot_convergence(result: Result, *, ax: Axes | None = None) -> Figure:
    """The best objective over the time of a search, and its lower bound."""
    if not isinstance(result, Result):
        raise InputError(
            f"plot_convergence needs a Result, as from misa.solve, not {result!r}",
            code="wrong-type",
            field="result",
        )
    figure, ax = axes_for(ax, 7, 4)
    history = list(result.history) or [(result.runtime, result.objective)]
    seconds, values = zip(
        *history, (max(result.runtime, history[-1][0]), result.objective), strict=True
    )
    (line,) = ax.step(seconds, values, ".-", where="post", label=result.algorithm)
    ax.axhline(result.lower_bound, color=line.get_color(), linestyle="--", label="lower bound")
    name = "Makespan" if result.objective_name == "makespan" else "Total tardiness"
    clock = result.schedule.instance.clock
    ax.set_ylabel(f"{name} (ticks of {duration_text(clock, 1)})" if clock else name)
    ax.set_xlabel("Seconds")
    ax.spines[["top", "right"]].set_visible(False)
    ax.legend(frameon=False)
    return figure


def _bar(schedule: Schedule, index: int, row: int) -> Bar:
    machine, start, end = schedule._placement(index)
    return Bar(
        row, start, end, schedule.instance.plant.name_of(machine), crew_text(schedule, index)
    )


def _moves(schedule: Schedule, members: list[int]) -> set[tuple[int, int]]:
    """The arcs on which parts change shops. At a vendor they keep the one that they came from."""
    instance = schedule.instance
    origins: dict[int, set[int]] = {}
    moves = set()
    for index in members:
        shop = instance.plant.shop_of[schedule.machines[index]]
        predecessors = instance._predecessors[index]
        if shop is None:
            origins[index] = {origin for before in predecessors for origin in origins[before]}
        else:
            origins[index] = {shop}
            moves |= {(before, index) for before in predecessors if origins[before] - {shop}}
    return moves


def _elbow(chart: TimeChart, before: Bar, after: Bar) -> list[tuple[float, float]]:
    """Along a component's own row and then up, to the operation that uses it."""
    leaves = min(before.end, after.start)
    corners = (leaves, before.row), (after.start, before.row), (after.start, after.row)
    return [(chart.x(time), row) for time, row in corners]


def _tree_rows(schedule: Schedule, members: list[int]) -> tuple[list[str], dict[int, int]]:
    """The name of each row and the row of each operation: an assembly, then its components.

    A job has one row, or more if its operations run side by side.
    """
    instance = schedule.instance
    names: list[str] = []
    rows: dict[int, int] = {}
    # For each job, its last row and the earliest start in it.
    free: dict[tuple[int, str], tuple[int, int]] = {}
    inner = {before for index in members for before in instance._predecessors[index]}
    pending = [index for index in members if index not in inner]
    root = instance._order_of[pending[0]]
    seen = set(pending)
    while pending:
        index = pending.pop()
        order, name = job = instance._order_of[index], instance._operations[index].job
        predecessors = instance._predecessors[index]
        if job in free and schedule.ends[index] <= free[job][1]:
            rows[index] = free[job][0]
        else:
            rows[index] = len(names)
            names.append(shown(name if order == root else f"{instance.orders[order].name}/{name}"))
        free[job] = rows[index], schedule.starts[index]
        pending += [before for before in reversed(predecessors) if before not in seen]
        seen.update(predecessors)
    return names, rows
