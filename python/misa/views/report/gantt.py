"""The Gantt chart as a Matplotlib figure."""

from collections import defaultdict
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from misa.model.schedule import Schedule
from misa.model.wording import duration_text
from misa.views.report.bars import BAR_HEIGHT, LATE, ON_TIME, Bar, TimeChart, figure_size
from misa.views.report.closed import closed_intervals, pauses
from misa.views.report.explanation import complete
from misa.views.report.lettering import axes_for, shown
from misa.views.report.load import Load, lanes, loads, span
from misa.views.report.queue import Queue, queues, rosters

# With more bars or breaks than this in a row, their edges and shading would hide the bars.
CROWDED = 250
# The dark foot of a late order's bars, in rows. It keeps lateness visible in black and white.
FOOT = 0.12
# A vendor gets a row for each lane, up to so many. More lanes share that height.
VENDOR_ROWS = 5


def plot_gantt(schedule: Schedule, *, ax: Axes | None = None) -> Figure:
    """The work of each machine by shop, and of each operator, tool and vendor.

    Late orders, setups and closed hours are marked.
    """
    instance = complete(schedule).instance
    all_queues = queues(schedule) + rosters(schedule)
    all_loads = loads(schedule, all_queues)
    names, headings, rows = _rows(all_loads, len(instance.shops) > 1)
    figure, ax = axes_for(ax, *figure_size(len(names)))
    chart = TimeChart(ax, instance.clock, span(schedule), names)
    for row, label in zip(ax.get_yticks(), ax.get_yticklabels(), strict=True):
        if row in headings:
            label.set_fontweight("bold")
            ax.axhline(row - 0.5, color="#cdd5de", linewidth=0.6)
    for vendor in instance.vendors[1:]:
        ax.axhline(rows[vendor] - 0.5, color="#e8ecf1", linewidth=0.6)
    if instance.resources or instance.vendors:
        chart.note_rows({rows[load.number]: load.text for load in all_loads})

    layers: dict[str, list[Bar]] = defaultdict(list)
    for load in all_loads:
        _add_row(layers, schedule, load, all_queues[load.number], rows[load.number])
    has_dues = any(product.due is not None for product in instance.products)
    _draw(chart, layers, has_dues, crowded=any(load.operations > CROWDED for load in all_loads))
    title = f"Makespan {duration_text(instance.clock, schedule.makespan)}"
    if has_dues:
        count, tardiness = len(instance.products), schedule.total_tardiness
        title = (
            f"{count - schedule.late_products:,} of {count:,} orders on time, "
            f"total tardiness {duration_text(instance.clock, tardiness)}"
        )
    ax.set_title(title, loc="left", size=11)
    return figure


def _rows(all_loads: list[Load], shops: bool) -> tuple[list[str], set[int], dict[int, int]]:
    """The name of each row, the rows that are headings, and the first row of each holder."""
    names: list[str] = []
    headings, rows, group = set(), {}, None
    for load in all_loads:
        holder = load.holder
        if (holder.kind, holder.shop) != group and (shops or holder.shop is None):
            headings.add(len(names))
            names.append(shown(holder.group))
        group, rows[load.number] = (holder.kind, holder.shop), len(names)
        names += [shown(holder.name), *[""] * (min(load.peak, VENDOR_ROWS) - 1)]
    return names, headings, rows


def _add_row(
    layers: dict[str, list[Bar]], schedule: Schedule, load: Load, queue: Queue, row: int
) -> None:
    instance, holder = schedule.instance, load.holder
    share = min(1, VENDOR_ROWS / max(1, load.peak))
    own_lanes = lanes(schedule, queue) if holder.kind == "vendor" else [0] * load.operations
    for index, lane in zip(queue.operations, own_lanes, strict=True):
        product, times = instance._order_of[index], (schedule.starts[index], schedule.ends[index])
        detail = schedule._crew_text(index) if schedule.resources else ""
        if holder.kind in ("operator", "tool"):
            detail = instance.machines[schedule.machines[index]].name
        middle = row + (lane + 0.5) * share - 0.5
        layer = "late" if schedule.tardiness[product] else "on time"
        if instance._operations[index].rules.at_break == "runs on":
            layer += ", runs on"
        layers[layer].append(Bar(middle, *times, instance.products[product].name, detail, share))
        layers["paused"] += [Bar(middle, *pause) for pause in pauses(schedule, index, *times)]
    changes = zip(queue.setup_starts, queue.starts, strict=True)
    layers["setup"] += [Bar(row, start, end) for start, end in changes if start < end]
    breaks = closed_intervals(holder.calendar, instance.clock, span(schedule)[1])
    layers["closed"] += [Bar(row, *times) for times in breaks] if len(breaks) <= CROWDED else []


def _draw(chart: TimeChart, layers: dict[str, list[Bar]], has_dues: bool, crowded: bool) -> None:
    edge: dict[str, Any] = {"edgecolor": "white", "linewidth": 0 if crowded else 0.5}
    labels = {"on time": "On time" if has_dues else None, "late": "Late (underlined)"}
    # Closed hours cover the work that pauses in them, but not the work that runs on.
    for suffix, zorder in (("", 1), (", runs on", 1.5)):
        for layer, colour in (("on time", ON_TIME), ("late", LATE)):
            if bars := layers[layer + suffix]:
                label = labels.pop(layer, None)
                chart.draw(bars, facecolor=colour, label=label, zorder=zorder, **edge)
        feet = [
            Bar(bar.row + bar.lane * (BAR_HEIGHT - FOOT) / 2, bar.start, bar.end, lane=bar.lane)
            for bar in layers["late" + suffix]
        ]
        chart.draw(feet, FOOT, facecolor="#7a2208", linewidth=0, zorder=zorder)
    stripes: dict[str, Any] = {"facecolor": "#f7e7ad", "edgecolor": "#6b5a1e", "hatch": "/////"}
    chart.draw(layers["setup"], linewidth=0, label="Setup", **stripes)
    chart.draw(layers["paused"], facecolor="white", alpha=0.6, linewidth=0)
    chart.draw(layers["closed"], 1, facecolor="#e4e7eb", alpha=0.75, linewidth=0, label="Closed")
    chart.legend()
