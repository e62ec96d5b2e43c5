"""How long a report takes to write, to open and to zoom.

Opening runs from the request for the file until the chart is drawn, in a new tab with no cache. A
zoom runs from a turn of the mouse wheel until the chart is drawn again. Both are medians.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

import misa
from benchmarks.browser import PAINTED, chromium, laptop_page
from benchmarks.data import print_table, public
from misa.generator import generate

HEADER = ("Plan", "Operations", "Writing (s)", "Size (KB)", "Opening (s)", "Zoom (s)")


def open_and_zoom(browser: Browser, path: Path) -> tuple[float, float]:
    with laptop_page(browser) as page:
        began = time.perf_counter()
        page.goto(path.as_uri())
        page.evaluate(PAINTED)
        opening = time.perf_counter() - began

        chart = page.locator("#rows canvas")
        whole = chart.get_attribute("data-to")
        chart.hover()
        began = time.perf_counter()
        page.mouse.wheel(0, -500)
        page.wait_for_function(f"document.querySelector('#rows canvas').dataset.to !== '{whole}'")
        page.evaluate(PAINTED)
        return opening, time.perf_counter() - began


def measure(browser: Browser, name: str, instance: misa.Instance, runs: int) -> list[object]:
    result = misa.solve(instance, algorithm="greedy")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "report.html"
        began = time.perf_counter()
        misa.write_report(result.schedule, path, result=result)
        writing, size = time.perf_counter() - began, path.stat().st_size
        timings = [open_and_zoom(browser, path) for _ in range(runs)]
    medians = (f"{statistics.median(column):.2f}" for column in zip(*timings, strict=True))
    return [name, f"{len(instance._operations):,}", f"{writing:.2f}", f"{size // 1000:,}", *medians]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=50_000)
    parser.add_argument("--runs", type=int, default=5)
    arguments = parser.parse_args()
    plans = {
        "G5": misa.read(public("misp/G5.txt")),
        "Generated": generate(operations=arguments.operations),
        "Generated, with shifts and setups": generate(
            operations=arguments.operations, shifts=True, setups=True
        ),
    }
    with chromium() as browser:
        print_table(HEADER, (measure(browser, *plan, arguments.runs) for plan in plans.items()))


if __name__ == "__main__":
    main()
