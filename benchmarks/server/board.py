"""The board in Chromium: opening it, the preview of a drag, and panning and zooming."""

import random
import time
from collections.abc import Iterator, Sequence
from itertools import chain
from statistics import median

from playwright.sync_api import Browser, Page

import misa
from benchmarks.books.verdict import Verdict
from benchmarks.browser import PAINTED, chromium, laptop_page
from benchmarks.data import print_table
from benchmarks.server.plants import Plants
from benchmarks.server.serving import PATIENCE_SECONDS, serving

MOST_OPENING_SECONDS = 2
MOST_PREVIEW_SECONDS = 1.5
LEAST_FRAMES = 30
RUNS = 3
# A drop may break a rule, and then the next operation is tried.
MOST_DRAGS = 30
DRAG_PIXELS = 80
# No row of the chart is lower.
ROW_PIXELS = 10
GESTURE_SECONDS = 3

# Turns the wheel at each frame, ten times forth and ten back. Only frames with a new view count.
_FRAMES_A_SECOND = """async ([wheel, seconds]) => {
  const canvas = document.querySelector("#rows canvas");
  const { left, top, width, height } = canvas.getBoundingClientRect();
  const place = { clientX: left + width / 2, clientY: top + height / 2, cancelable: true };
  const began = performance.now();
  let drawn = 0;
  for (let turn = 0; performance.now() < began + 1000 * seconds; turn++) {
    const [before, sign] = [canvas.dataset.from, turn % 20 < 10 ? 1 : -1];
    const delta = { deltaX: sign * wheel[0], deltaY: sign * wheel[1] };
    canvas.dispatchEvent(new WheelEvent("wheel", { ...place, ...delta }));
    await new Promise(requestAnimationFrame);
    drawn += canvas.dataset.from !== before;
  }
  return (1000 * drawn) / (performance.now() - began);
}"""
_PAN, _ZOOM = (10, 0), (0, -20)
# The buttons that are pressed first, and the turn of the wheel.
_GESTURES = {
    "Panning in the first view": ((), _PAN),
    "Zooming in the first view": ((), _ZOOM),
    "Zooming into the whole plan": (("#zoom-all",), _ZOOM),
    "Panning with half the plan in view": (("#zoom-all", "#zoom-in"), _PAN),
}


def opening_and_dragging(plants: Plants, operations: int) -> Iterator[Verdict]:
    """Cold is the first visit to a server that has just started. Each visit has an empty cache."""
    rows = []
    with chromium() as browser:
        for name, path in chain(plants.each(operations), plants.straying(operations)):
            names = [row.operation for row in misa.Plant(path).schedule()]
            with serving(path) as server:
                cold, *warm = (_opening(browser, server.link) for _ in range(1 + RUNS))
                with laptop_page(browser) as page:
                    _open(page, server.link)
                    previews = _previews(page, random.Random(0).sample(names, MOST_DRAGS))
            rows.append((name, cold, median(warm), median(previews)))
    header = "Plant", "Opening, cold (s)", "Opening, warm (s)", "Preview (s)"
    print_table(header, ((name, *(f"{one:.2f}" for one in times)) for name, *times in rows))
    _, colds, warms, drags = zip(*rows, strict=True)
    for what, most, times in (
        ("The board is open and usable, cold", MOST_OPENING_SECONDS, colds),
        ("The board is open and usable, warm", MOST_OPENING_SECONDS, warms),
        ("Preview of a drag", MOST_PREVIEW_SECONDS, drags),
    ):
        measured = f"{min(times):.2f} to {max(times):.2f} s"
        yield Verdict(what, f"{most} s", measured, max(times) <= most)


def frames(plants: Plants, operations: int) -> Iterator[Verdict]:
    path, rates = plants.one(operations, 0, operators=False), {}
    with chromium() as browser, serving(path) as server, laptop_page(browser) as page:
        _open(page, server.link)
        for name, (buttons, wheel) in _GESTURES.items():
            for button in buttons:
                page.click(button)
            rates[name] = float(page.evaluate(_FRAMES_A_SECOND, [wheel, GESTURE_SECONDS]))
    print_table(("Gesture", "Frames a second"), rates.items())
    least, most = min(rates.values()), max(rates.values())
    yield Verdict(
        f"Panning and zooming with {operations:,} operations",
        f"{LEAST_FRAMES} frames a second",
        f"{least:.0f} to {most:.0f}",
        least >= LEAST_FRAMES,
    )


def _open(page: Page, link: str) -> None:
    page.set_default_timeout(1000 * PATIENCE_SECONDS)
    page.goto(link)
    page.wait_for_function("() => document.body.dataset.state === 'ready'")
    page.evaluate(PAINTED)


def _opening(browser: Browser, link: str) -> float:
    with laptop_page(browser) as page:
        began = time.perf_counter()
        _open(page, link)
        return time.perf_counter() - began


def _previews(page: Page, operations: Sequence[str]) -> list[float]:
    """The seconds from each drop until its preview is drawn."""
    times = []
    for operation in operations:
        if (place := point_at(page, operation)) is None:
            continue
        page.mouse.down()
        page.mouse.move(place[0] + DRAG_PIXELS, place[1], steps=4)
        began = time.perf_counter()
        page.mouse.up()
        if not page.is_visible("#preview"):
            continue
        page.wait_for_function(
            "() => document.querySelector('#preview').dataset.state !== 'waiting'"
        )
        page.evaluate(PAINTED)
        taken = time.perf_counter() - began
        if page.get_attribute("#preview", "data-state") == "ready":
            times.append(taken)
        if len(times) == RUNS:
            return times
        page.click("#discard")
    raise SystemExit(f"Only {len(times)} of {len(operations)} drags got a preview.")


def point_at(page: Page, operation: str) -> tuple[float, float] | None:
    """Points at its bar. The search puts it in the middle, as far as the rows can scroll."""
    page.fill("#search", operation)
    page.press("#search", "Enter")
    page.evaluate(PAINTED)
    box = page.locator("#rows canvas").bounding_box()
    assert box is not None
    x, middle, reach = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, box["height"] // 2
    for offset in sorted(range(-int(reach), int(reach), ROW_PIXELS), key=abs):
        page.mouse.move(x, middle + offset)
        if page.evaluate("document.querySelector('#tooltip div')?.textContent") == operation:
            return x, middle + offset
    return None
