"""Remakes docs/images/report.png: the example's report, with its most overdue order chosen."""

import argparse
import tempfile
from io import BytesIO
from pathlib import Path

from PIL import Image

import misa
from benchmarks.browser import PAINTED, chromium, laptop_page
from misa.example import example_instance


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("docs/images/report.png"))
    # The greedy plan is the same on each run, and leaves late orders to explain.
    parser.add_argument("--algorithm", default="greedy")
    arguments = parser.parse_args()
    result = misa.solve(example_instance(), algorithm=arguments.algorithm)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = Path(folder) / "report.html"
        misa.write_report(result.schedule, path, result=result)
        page = laptop_page(browser)
        page.goto(path.as_uri())
        page.locator("#orders tbody").first.click()
        page.evaluate(PAINTED)
        picture = Image.open(BytesIO(page.screenshot()))
    picture.save(arguments.output, optimize=True)


if __name__ == "__main__":
    main()
