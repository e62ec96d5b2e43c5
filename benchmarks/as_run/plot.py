"""Stated chance against what happened, as SVG."""

from collections.abc import Sequence
from math import log10

LEFT, TOP, SIDE = 64, 40, 300
INK, GRID, MARK = "#333", "#ddd", "#1f6fb2"


def chance_plot(points: Sequence[tuple[float, float, int]]) -> str:
    """Each point is a stated chance, the share that was on time, and the number of forecasts."""

    def at(chance: float, share: float) -> tuple[float, float]:
        return round(LEFT + SIDE * chance, 1), round(TOP + SIDE * (1 - share), 1)

    def line(ends: Sequence[tuple[float, float]], colour: str, more: str = "") -> str:
        path = " ".join("{},{}".format(*at(*end)) for end in ends)
        return f'<polyline points="{path}" fill="none" stroke="{colour}"{more}/>'

    def text(x: float, y: float, words: str, more: str = "") -> str:
        return f'<text x="{x}" y="{y}" text-anchor="middle" fill="{INK}"{more}>{words}</text>'

    width, height, middle = LEFT + SIDE + 30, TOP + SIDE + 52, TOP + SIDE / 2
    parts = [f'<rect width="{width}" height="{height}" fill="#fff"/>']
    for share in (step / 5 for step in range(6)):
        x, y = at(share, share)
        parts += [line([(share, 0), (share, 1)], GRID), line([(0, share), (1, share)], GRID)]
        parts += [text(x, TOP + SIDE + 20, f"{share:.0%}"), text(LEFT - 24, y + 4, f"{share:.0%}")]
    parts.append(line([(0, 0), (1, 1)], INK, ' stroke-dasharray="4 4"'))
    parts.append(line([point[:2] for point in points], MARK, ' stroke-width="2"'))
    for chance, share, count in points:
        x, y = at(chance, share)
        circle = f'<circle cx="{x}" cy="{y}" r="{2 + log10(count):.1f}" fill="{MARK}">'
        parts.append(f"{circle}<title>{count:,} forecasts</title></circle>")
    total = sum(count for _, _, count in points)
    parts += [
        text(LEFT + SIDE / 2, 22, f"{total:,} forecasts. On the dashed line they are right."),
        text(LEFT + SIDE / 2, height - 10, "Stated chance of being on time"),
        text(14, middle, "Share that was on time", f' transform="rotate(-90 14 {middle})"'),
    ]
    size = f'width="{width}" height="{height}" font-family="sans-serif" font-size="12"'
    return "\n".join([f'<svg xmlns="http://www.w3.org/2000/svg" {size}>', *parts, "</svg>\n"])
