"""Matplotlib figures for notebooks and papers. None of them touches pyplot's state."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from misa.model.errors import InputError, unknown
from misa.model.instance import Instance
from misa.model.result import Result
from misa.model.schedule import Schedule
from misa.model.wording import duration_text
from misa.report.bars import BAR_HEIGHT, DUE, INK, LATE, MOVE, ON_TIME, Bar, TimeChart
from misa.report.chain import Chains
from misa.report.closed import closed_intervals
from misa.report.explanation import complete
from misa.report.lettering import axes_for, literal, shown
from misa.report.overview import machines_by_shop, span
from misa.report.queue import queues

# In inches.
WIDTH = 12
ROW_HEIGHT = 0.28
MOST_HEIGHT = 30
# With more bars or breaks than this in a row, their edges and shading would hide the bars.
CROWDED = 250
# The dark foot of a late order's bars, in rows. It keeps lateness visible in black and white.
FOOT = 0.12


def plot_gantt(schedule: Schedule, *, ax: Axes | None = None) -> Figure:
    """Each machine's work by shop, with late orders, setups and closed hours marked."""
    instance = complete(schedule).instance
    names, rows = _machine_rows(instance)
    figure, ax = axes_for(ax, WIDTH, _height(len(names)))
    chart = TimeChart(ax, instance.clock, span(schedule), names)
    headings = set(range(len(names))) - set(rows.values())
    for row, label in zip(ax.get_yticks(), ax.get_yticklabels(), strict=True):
        if row in headings:
            label.set_fontweight("bold")
            ax.axhline(row - 0.5, color="#cdd5de", linewidth=0.6)

    on_time: list[Bar] = []
    late: list[Bar] = []
    setups: list[Bar] = []
    closed: list[Bar] = []
    machine_queues = queues(schedule)
    for machine, queue in enumerate(machine_queues):
        row, calendar = rows[machine], instance.machines[machine].calendar
        for index in queue.operations:
            product = instance._product_of[index]
            times = schedule.starts[index], schedule.ends[index]
            bars = late if schedule.tardiness[product] else on_time
            bars.append(Bar(row, *times, instance.products[product].name))
        changes = zip(queue.setup_starts, queue.starts, strict=True)
        setups += [Bar(row, start, end) for start, end in changes if start < end]
        breaks = closed_intervals(calendar, instance.clock, span(schedule)[1])
        closed += [Bar(row, *times) for times in breaks] if len(breaks) <= CROWDED else []

    crowded = any(len(queue.operations) > CROWDED for queue in machine_queues)
    edge: dict[str, Any] = {"edgecolor": "white", "linewidth": 0 if crowded else 0.5}
    has_dues = any(product.due is not None for product in instance.products)
    chart.draw(on_time, facecolor=ON_TIME, label="On time" if has_dues else None, **edge)
    chart.draw(late, facecolor=LATE, label="Late (underlined)", **edge)
    feet = [Bar(bar.row + (BAR_HEIGHT - FOOT) / 2, bar.start, bar.end) for bar in late]
    chart.draw(feet, FOOT, facecolor="#7a2208", linewidth=0)
    chart.draw(
        setups, facecolor="#f7e7ad", edgecolor="#6b5a1e", hatch="/////", linewidth=0, label="Setup"
    )
    chart.draw(closed, 1, facecolor="#e4e7eb", alpha=0.75, linewidth=0, label="Closed")
    chart.legend()
    title = f"Makespan {duration_text(instance.clock, schedule.makespan)}"
    if has_dues:
        count, tardiness = len(instance.products), schedule.total_tardiness
        title = (
            f"{count - schedule.late_products:,} of {count:,} orders on time, "
            f"total tardiness {duration_text(instance.clock, tardiness)}"
        )
    ax.set_title(title, loc="left", size=11)
    return figure


def plot_product(schedule: Schedule, product: str, *, ax: Axes | None = None) -> Figure:
    """One product's tree over time: a row for each job, and the chain that decides its finish."""
    instance = complete(schedule).instance
    names = [each.name for each in instance.products]
    if product not in names:
        raise InputError(unknown("product", product, names))
    position = names.index(product)
    _, arrival, due, *_ = instance.products[position]
    members = [index for index in instance._order if instance._product_of[index] == position]
    jobs, row = _tree_rows(schedule, members)
    moments = [arrival, finish := schedule.finishes[position]]
    # A distant due date would squeeze the tree into a corner.
    if due is not None and abs(due - finish) <= 2 * (finish - arrival):
        moments.append(due)
    figure, ax = axes_for(ax, WIDTH, _height(len(jobs)))
    limits = min(moments), max(*moments, min(moments) + 1)
    chart = TimeChart(ax, instance.clock, limits, jobs)

    machines = {index: instance.machines[schedule.machines[index]] for index in members}
    chain = {step._index for step in Chains(schedule).of(position)}
    bars = {i: Bar(row[i], schedule.starts[i], schedule.ends[i], machines[i].name) for i in members}
    others = [bar for index, bar in bars.items() if index not in chain]
    chart.draw(others, facecolor="#d5e4f4", edgecolor="white", zorder=2)
    deciding = [bar for index, bar in bars.items() if index in chain]
    chart.draw(deciding, facecolor=ON_TIME, edgecolor=INK, zorder=2, label="Deciding chain")
    for moves, style, label in ((False, ":", "Within a shop"), (True, "-", "Move between shops")):
        arcs = [
            _elbow(chart, bars[before], bars[index])
            for index in members
            for before in instance.operations[index].predecessors
            if (machines[before].shop != machines[index].shop) == moves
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
        raise InputError(f"plot_convergence needs a Result, as from misa.solve, not {result!r}")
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


def _elbow(chart: TimeChart, before: Bar, after: Bar) -> list[tuple[float, float]]:
    """Along a component's own row and then up, to the operation that uses it."""
    corners = (before.end, before.row), (after.start, before.row), (after.start, after.row)
    return [(chart.x(time), row) for time, row in corners]


def _height(rows: int) -> float:
    return min(MOST_HEIGHT, 1.3 + ROW_HEIGHT * rows)


def _machine_rows(instance: Instance) -> tuple[list[str], dict[int, int]]:
    """The name of each row, with a heading for each shop, and the row of each machine."""
    names: list[str] = []
    rows, shop = {}, None
    for index in machines_by_shop(instance):
        machine = instance.machines[index]
        if machine.shop != shop and len(instance.shops) > 1:
            names.append(shown(instance.shops[shop := machine.shop]))
        rows[index] = len(names)
        names.append(shown(machine.name))
    return names, rows


def _tree_rows(schedule: Schedule, members: list[int]) -> tuple[list[str], dict[int, int]]:
    """The name of each row and the row of each operation: an assembly, then its components.

    A job has one row, or more if its operations run side by side.
    """
    instance = schedule.instance
    names: list[str] = []
    rows: dict[int, int] = {}
    # For each job, its last row and the earliest start in it.
    free: dict[int, tuple[int, int]] = {}
    pending = [index for index in members if not instance._successors[index]]
    seen = set(pending)
    while pending:
        operation = instance.operations[index := pending.pop()]
        if operation.job in free and schedule.ends[index] <= free[operation.job][1]:
            rows[index] = free[operation.job][0]
        else:
            rows[index] = len(names)
            names.append(shown(instance.jobs[operation.job].name))
        free[operation.job] = rows[index], schedule.starts[index]
        pending += [before for before in reversed(operation.predecessors) if before not in seen]
        seen.update(operation.predecessors)
    return names, rows
