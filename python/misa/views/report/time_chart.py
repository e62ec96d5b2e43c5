"""What the figures with a time axis share: the axis, bars and their labels."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple
from unicodedata import east_asian_width

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from misa.model.clock import Clock
from misa.views.report.lettering import literal, shown

INK = "#1c2733"
ON_TIME = "#9dc1e6"
LATE = "#f29a6b"
DUE = "#b3330f"
MOVE = "#00705f"
# In inches.
WIDTH = 12
ROW_HEIGHT = 0.28
MOST_HEIGHT = 30
# In rows.
BAR_HEIGHT = 0.7
LABEL_POINTS = 7
LABEL_STYLE: dict[str, Any] = {
    "ha": "center",
    "va": "center_baseline",
    "size": LABEL_POINTS,
    "color": INK,
    "clip_on": True,
    "in_layout": False,
}
# A generous mean width of a Latin letter, as a share of the font's size.
LETTER_WIDTH = 0.66
# The share of their first width that axes keep when the layout makes room for long names.
AXES_SHARE = 0.9
# The place of days among a date formatter's formats, after years and months.
DAY_LEVEL = 2


class Bar(NamedTuple):
    """`detail` follows the label where there is room. `lane` is the share of a row that it has."""

    row: float
    start: int
    end: int
    label: str = ""
    detail: str = ""
    lane: float = 1


class TimeChart:
    """Axes with named rows, and with ticks or Matplotlib's dates from left to right."""

    def __init__(
        self, ax: Axes, clock: Clock | None, span: tuple[int, int], rows: Sequence[str]
    ) -> None:
        self.ax = ax
        self._origin, self._scale = 0.0, 1.0
        self._span = span
        if clock:
            calendar: Any = dates  # This module has no type annotations.
            self._origin = calendar.date2num(clock.date(0))
            self._scale = clock.tick / timedelta(days=1)
            locator = calendar.AutoDateLocator(tz=clock.zone)
            ax.xaxis.set_major_locator(locator)
            formatter = calendar.ConciseDateFormatter(locator, tz=clock.zone)
            formatter.formats[DAY_LEVEL] = formatter.zero_formats[DAY_LEVEL] = "%a %d %b"
            formatter.offset_formats[DAY_LEVEL] = "%Y"
            ax.xaxis.set_major_formatter(formatter)
        else:
            ax.xaxis.set_major_locator(MaxNLocator(integer=True))
            ax.set_xlabel("Time")
        margin = (span[1] - span[0]) / 100
        ax.set_xlim(self.x(span[0] - margin), self.x(span[1] + margin))
        ax.set_ylim(max(1, len(rows)) - 0.4, -0.6)
        ax.spines[["top", "right"]].set_visible(False)
        ax.grid(axis="x", color="#e8ecf1")
        ax.set_axisbelow(True)
        ax.tick_params(axis="y", length=0)
        ax.tick_params(axis="x", labelsize=8)
        self._name_rows(rows)

    def x(self, ticks: Any) -> Any:
        """A tick, or an array of them, on the axis."""
        return self._origin + ticks * self._scale

    def draw(self, bars: Sequence[Bar], height: float = BAR_HEIGHT, **style: Any) -> None:
        """One artist for all the bars, with a label on each that has room for it."""
        if not bars:
            return
        rows, starts, ends, lanes = np.array([(*bar[:3], bar.lane) for bar in bars], dtype=float).T
        xs = self.x(np.stack([starts, starts, ends, ends], axis=1))
        ys = rows[:, None] + lanes[:, None] * np.array([-1, 1, 1, -1]) * height / 2
        corners: Any = np.stack([xs, ys], axis=2)
        self.ax.add_collection(PolyCollection(corners, **style), autolim=False)
        least_lane = LABEL_POINTS / BAR_HEIGHT / self._row_points
        if least_lane > 1:
            return
        points_per_tick = AXES_SHARE * self._points[0] / (self._span[1] - self._span[0])
        for row, start, end, label, detail, lane in bars:
            room = (end - start) * points_per_tick / (LABEL_POINTS * LETTER_WIDTH)
            if (
                label
                and room >= 2
                and lane >= least_lane
                and _letters(text := shown(label)) <= room
            ):
                if detail and _letters(longer := f"{text} · {shown(detail)}") <= room:
                    text = longer
                self.ax.text(self.x((start + end) / 2), row, text, **LABEL_STYLE, **literal())

    def note_rows(self, notes: Mapping[int, str]) -> None:
        """Short texts to the right of some rows, if the rows are high enough."""
        if self._row_points >= LABEL_POINTS:
            beside = self.ax.get_yaxis_transform()
            for row, text in notes.items():
                self.ax.text(1.005, row, text, transform=beside, va="center", size=8, color=INK)

    def legend(self) -> None:
        handles, _ = self.ax.get_legend_handles_labels()
        if handles:
            self.ax.legend(
                loc="lower right",
                bbox_to_anchor=(1, 1),
                ncols=len(handles),
                frameon=False,
                fontsize=8,
                borderaxespad=0.2,
            )

    def _name_rows(self, rows: Sequence[str]) -> None:
        """Names every row, or as many as can be read."""
        box = self.ax.get_window_extent()
        self._points = box.width * 72 / self.ax.figure.dpi, box.height * 72 / self.ax.figure.dpi
        self._row_points = self._points[1] / max(1, len(rows))
        places = range(0, len(rows), int(LABEL_POINTS // self._row_points) + 1)
        self.ax.set_yticks(places, [rows[place] for place in places], size=8, **literal())


def figure_size(rows: int) -> tuple[float, float]:
    return WIDTH, min(MOST_HEIGHT, 1.3 + ROW_HEIGHT * rows)


def _letters(text: str) -> int:
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in text)
