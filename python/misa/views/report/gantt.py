"""The Gantt chart as a Matplotlib figure."""

from collections import defaultdict
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from misa.model.schedule import Schedule
from misa.model.wording import duration_text
from misa.views.report.closed_hours import closed_intervals, pauses
from misa.views.report.explanation import complete
from misa.views.report.lettering import axes_for, shown
from misa.views.report.resource_queues import ResourceQueue, resource_queues
from misa.views.report.stints import Stint, crew_text, shared_loads
from misa.views.report.time_chart import BAR_HEIGHT, LATE, ON_TIME, Bar, TimeChart, figure_size
from misa.views.report.utilisation import Load, lanes, loads, span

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
    all_queues = resource_queues(schedule)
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
        chart.note_rows({rows[load.resource]: load.text for load in all_loads})

    layers: dict[str, list[Bar]] = defaultdict(list)
    shared = shared_loads(schedule)
    for load in all_loads:
        _add_row(layers, schedule, shared, load, all_queues[load.resource], rows[load.resource])
    has_dues = any(order.due is not None for order in instance.orders)
    _draw(chart, layers, has_dues, crowded=any(load.operations > CROWDED for load in all_loads))
    title = f"Makespan {duration_text(instance.clock, schedule.makespan)}"
    if has_dues:
        count, tardiness = len(instance.orders), schedule.total_tardiness
        title = (
            f"{count - schedule.late_products:,} of {count:,} orders on time, "
            f"total tardiness {duration_text(instance.clock, tardiness)}"
        )
    ax.set_title(title, loc="left", size=11)
    return figure


def _rows(all_loads: list[Load], shops: bool) -> tuple[list[str], set[int], dict[int, int]]:
    """The name of each row, the rows that are headings, and the first row of each resource."""
    names: list[str] = []
    headings, rows, group = set(), {}, None
    for load in all_loads:
        if (load.kind, load.shop) != group and (shops or load.shop is None):
            headings.add(len(names))
            names.append(shown(load.group))
        group, rows[load.resource] = (load.kind, load.shop), len(names)
        names += [shown(load.name), *[""] * (min(load.peak, VENDOR_ROWS) - 1)]
    return names, headings, rows


def _add_row(
    layers: dict[str, list[Bar]],
    schedule: Schedule,
    shared: dict[int, tuple[int, ...]],
    load: Load,
    queue: ResourceQueue,
    row: int,
) -> None:
    """A shared load is one bar. An operator's jobs at the same time share the row's height."""
    instance, plant = schedule.instance, schedule.instance.plant
    stints = [stint for stint in queue.stints if stint.share] or [
        Stint(schedule.starts[index], schedule.ends[index], index) for index in queue.operations
    ]
    share, own_lanes = min(1, VENDOR_ROWS / max(1, load.peak)), [0] * len(stints)
    if load.kind == "vendor" or (load.kind == "operator" and queue.stints):
        own_lanes = lanes(stint[:2] for stint in stints)
        if load.kind == "operator":
            share = 1 / (max(own_lanes, default=0) + 1)
    for (start, end, index, task, _), lane in zip(stints, own_lanes, strict=True):
        orders = dict.fromkeys(instance._order_of[one] for one in shared.get(index, (index,)))
        detail = crew_text(schedule, index) if schedule.resources else ""
        if load.kind in ("operator", "tool"):
            detail = plant.name_of(schedule.machines[index])
        middle = row + (lane + 0.5) * share - 0.5
        layer = "late" if any(schedule.tardiness[order] for order in orders) else "on time"
        if instance._operations[index].rules.at_break == "runs on":
            layer += ", runs on"
        names = " + ".join(instance.orders[order].name for order in orders)
        if task != "run":
            layer, names, detail = "setup", "", ""
        layers[layer].append(Bar(middle, start, end, names, detail, share))
        stops = pauses(schedule, index, start, end)
        layers["paused"] += [Bar(middle, *pause, lane=share) for pause in stops]
    changes = zip(queue.setup_starts, queue.setup_ends, strict=True)
    layers["setup"] += [Bar(row, start, end) for start, end in changes if start < end]
    calendar = plant.all_resources[load.resource].calendar
    breaks = closed_intervals(calendar, plant.clock, span(schedule)[1])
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
