"""Users' names in a Matplotlib figure, and figures that need no pyplot."""

from functools import cache
from io import BytesIO
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from misa.model.errors import InputError

# Fonts with Chinese, Japanese and Korean characters, as Linux, Windows and macOS name them.
FALLBACK_FONTS = (
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Source Han Sans SC",
    "WenQuanYi Zen Hei",
    "Microsoft YaHei",
    "SimHei",
    "Malgun Gothic",
    "PingFang SC",
    "Hiragino Sans GB",
    "Arial Unicode MS",
)
LONGEST_NAME = 36


class NotebookFigure(Figure):
    """A notebook shows a plain `Figure` only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        picture = BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def axes_for(ax: Axes | None, width: float, height: float) -> tuple[Figure, Axes]:
    """The caller's axes, or those of a new figure of this size in inches."""
    if ax is None:
        ax = NotebookFigure(figsize=(width, height), layout="constrained").add_subplot()
    if not isinstance(ax, Axes) or not isinstance(figure := ax.figure.figure, Figure):
        raise InputError(f"ax must be Matplotlib axes, not {ax!r}", code="wrong-type", field="ax")
    return figure, ax


def literal() -> dict[str, Any]:
    """Text properties with which a name is set as written, be it with `$` or in Chinese."""
    return {"parse_math": False, "usetex": False, "fontfamily": ["sans-serif", *_fallbacks()]}


def shown(name: str) -> str:
    """A name on one line and of a length that leaves room for the chart."""
    text = "".join(character if character.isprintable() else " " for character in name)
    half = LONGEST_NAME // 2
    return text if len(text) <= LONGEST_NAME else f"{text[: half - 1]}…{text[-half:]}"


@cache
def _fallbacks() -> tuple[str, ...]:
    installed = set(fontManager.get_font_names())
    return tuple(name for name in FALLBACK_FONTS if name in installed)
