"""The chart of a comparison: a bar for each mean, and a line from the best run to the worst."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from matplotlib import colormaps, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import StrMethodFormatter

from misa.batch.comparison import Statistics, Table
from misa.io.atomic import replacing
from misa.views.report.lettering import literal, shown

# With more instances than can be told apart, only the totals are drawn.
MAX_INSTANCES = 30
# Means that lie further apart than this factor get a logarithmic axis.
LINEAR_RANGE = 20
GROUP_WIDTH = 0.84
COLOURS = [colormaps["tab10"](index) for index in range(10)]


def write_chart(table: Table, path: Path, title: str) -> None:
    """As PNG or SVG, by the extension."""
    with rc_context({"svg.fonttype": "none"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = _figure(table, title)
        with replacing(path) as file:
            figure.savefig(file, format=path.suffix[1:].lower(), dpi=120)


def _figure(table: Table, title: str) -> Figure:
    panels: list[dict[str, list[Statistics | None]]] = []
    if len(table.instances) <= MAX_INSTANCES or not table.totals:
        panels.append(
            {
                name: [table.cells.get((name, method)) for method in table.methods]
                for name in table.instances
            }
        )
    if len(table.instances) > 1 and table.totals:
        totals = [table.totals.get(method) for method in table.methods]
        panels.append({f"Sum of {len(table.instances):,}": totals})
    groups = sum(map(len, panels))
    width = min(24, max(7, 2 + groups * (0.3 + 0.08 * len(table.methods))))
    figure = Figure(figsize=(width, 5), layout="constrained")
    ratios = [len(panel) + 0.3 for panel in panels]
    row = figure.subplots(1, len(panels), squeeze=False, width_ratios=ratios)[0]
    for axes, panel in zip(row, panels, strict=True):
        _bars(axes, panel)
    row[0].set_ylabel(f"{table.objective_name.capitalize()}: mean, best to worst")
    figure.suptitle(title)
    keys = [Patch(color=_colour(index), label=name) for index, name in enumerate(table.methods)]
    key_inches = 0.7 + 0.08 * max(map(len, table.methods))
    columns = max(1, int(width / key_inches))
    figure.legend(handles=keys, loc="outside lower center", ncols=columns, frameon=False)
    return figure


def _bars(axes: Axes, groups: dict[str, list[Statistics | None]]) -> None:
    for place, cells in enumerate(groups.values()):
        width = GROUP_WIDTH / len(cells)
        for index, cell in enumerate(cells):
            if cell is None:
                continue
            x = place - GROUP_WIDTH / 2 + (index + 0.5) * width
            axes.bar(x, cell.mean, width, color=_colour(index))
            axes.vlines(x, cell.best, cell.worst, color="black", linewidth=0.8)
            if cell.mean == 0:  # or it would look like a missing run
                axes.plot(x, 0, "o", color=_colour(index), markersize=4, clip_on=False, zorder=3)
    means = [cell.mean for cells in groups.values() for cell in cells if cell]
    if _far_apart(means):
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.set_ylim(bottom=0)
    axes.set_xlim(-0.6, len(groups) - 0.4)
    labels = list(map(shown, groups))
    slanted = len(labels) > 1 and max(map(len, labels)) > 6
    side = "right" if slanted else "center"
    axes.set_xticks(range(len(labels)), labels, rotation=30 * slanted, ha=side, **literal())
    axes.grid(axis="y", alpha=0.3)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def _far_apart(means: Sequence[float]) -> bool:
    positive = [mean for mean in means if mean > 0]
    return bool(positive) and max(positive) > LINEAR_RANGE * min(positive)


def _colour(index: int) -> tuple[float, float, float, float]:
    return COLOURS[index % len(COLOURS)]
