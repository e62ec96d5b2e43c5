"""Remakes the pictures in docs/images. Searches count iterations, so each run draws the same."""

import argparse
import csv
import tempfile
from collections.abc import Iterator
from datetime import datetime
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page

import misa
from benchmarks.browser import PAINTED, chromium, laptop_page
from benchmarks.server.board import point_at
from benchmarks.server.serving import serving
from misa.example import write_example
from misa.generator import generate_book

ITERATIONS = 3_000_000
DRAGGED = "SO-108/LV coil/10"
DRAG_PIXELS = 215
DAY_ITERATIONS = 150_000
# With a palette the files are much smaller.
COLOURS = 256
SCENARIOS: dict[str, list[dict[str, object]]] = {
    "A third winder": [{"type": "machine", "name": "Winder 3", "like": "Winder 1"}],
    "Large enquiry": [{"type": "add", "item": "Generator", "quantity": 3, "due": "2027-03-12"}],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("docs/images"), help="a folder")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        for take in (_report, _day):
            for name, content in take(laptop_page(browser), Path(folder)):
                picture = Image.open(BytesIO(content)).convert("RGB").quantize(COLOURS)
                picture.save(arguments.output / f"{name}.png", optimize=True)


def _report(page: Page, folder: Path) -> Iterator[tuple[str, bytes]]:
    """A generated book, with its latest order chosen."""
    book = generate_book(orders=40, centres=5, load=1.3, weights=True, setups=True, shifts=True)
    result = misa.solve(book, iterations=ITERATIONS, threads=2)
    misa.write_report(result.schedule, path := folder / "report.html", result=result)
    page.goto(path.as_uri())
    page.locator("#orders tbody").first.click()
    page.evaluate(PAINTED)
    yield "report", page.screenshot()


def _day(page: Page, folder: Path) -> Iterator[tuple[str, bytes]]:
    """The example plant, through the views of docs/planner/daily.md."""
    write_example(folder / "export")
    instance, path = misa.read(folder / "export"), folder / "works.db"
    plant = misa.Plant.create(path, instance, at=0, respond_iterations=DAY_ITERATIONS, threads=2)
    with serving(path, "--no-refine") as server:

        def visit(address: str) -> None:
            page.goto(server.link.partition("/#")[0] + address)
            page.wait_for_selector("body[data-state=ready]")

        page.goto(server.link)
        page.wait_for_selector("body[data-state=ready]")
        yield "board", _dragged(page)
        page.click("#discard")
        yield "quote", _quoted(page)

        plant.replan(at="2027-03-02 10:00")
        visit("/?order=SO-102")
        page.wait_for_selector("#steps summary")
        yield "order", page.locator("#why").screenshot()
        page.set_viewport_size({"width": 1440, "height": 620})
        page.locator("#names div", has_text="Laser").dblclick()
        yield "queue", page.locator("dialog").screenshot()

        for name, changes in SCENARIOS.items():
            plant.save_scenario(name, changes, at="2027-03-02 10:00")
        page.set_viewport_size({"width": 860, "height": 860})
        visit("/scenarios")
        page.get_by_role("button", name="Compare").click()
        yield "scenarios", page.locator("#comparison .card").first.screenshot()

        _report_a_week(plant)
        page.set_viewport_size({"width": 1100, "height": 860})
        visit("/review")
        yield "review", page.locator("#figures").screenshot()


def _dragged(page: Page) -> bytes:
    if (place := point_at(page, DRAGGED)) is None:
        raise SystemExit(f"The chart has no bar for {DRAGGED}.")
    page.mouse.down()
    page.mouse.move(place[0] + DRAG_PIXELS, place[1], steps=4)
    page.mouse.up()
    page.wait_for_selector("#preview[data-state=ready]")
    page.click("#to-now")
    page.evaluate(PAINTED)
    return page.screenshot()


def _quoted(page: Page) -> bytes:
    page.click("#ask-quote")
    for name, value in {"item": "Switchgear", "quantity": "2", "due": "2027-03-05"}.items():
        page.fill(f"dialog [name={name}]", value)
    page.click("dialog button.primary")
    return page.locator("#quote").screenshot()


def _report_a_week(plant: misa.Plant) -> None:
    """The floor works to the plan until Tuesday of the next week, and reports it all then."""
    assert plant.clock is not None
    end = plant.clock.ticks(datetime(2027, 3, 9, 6))
    rows = [
        (kind, row.operation, row.machine, f"{plant.clock.date(time):%Y-%m-%d %H:%M}")
        for row in plant.schedule()
        for kind, time in (("started", row.start), ("finished", row.end))
        if time <= end
    ]
    with tempfile.TemporaryDirectory() as folder:
        with (path := Path(folder, "reports.csv")).open("w", newline="") as file:
            csv.writer(file).writerows([("event", "operation", "machine", "time"), *rows])
        plant.report(path, at=end)


if __name__ == "__main__":
    main()
