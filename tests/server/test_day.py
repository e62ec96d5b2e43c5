"""A planner's whole day in Chromium, with no command after `misa serve`.

MISA_STEPS names the steps to take, with commas between them. By default it takes all.
"""

import importlib
import importlib.util
import os

from tests.server.day.frame import Day, expect
from tests.support.serving import Client, serving_process

STEPS = ("master", "night", "morning", "phone", "job", "queue", "whatif", "review")
# The plant's time is moved on before these steps.
MOMENTS = {"job": "2091-03-05T11:00", "review": "2091-03-12T06:00"}


def steps():
    chosen = os.environ.get("MISA_STEPS", ",".join(STEPS)).split(",")
    names = [f"tests.server.day.{name}" for name in STEPS if name in chosen]
    return [importlib.import_module(name) for name in names if importlib.util.find_spec(name)]


def create_the_plant(day):
    files = [
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in day.export.items()
    ]
    day.page.set_input_files("#files", files)
    day.page.get_by_text("Ready to plan").wait_for()
    for module in steps():
        if hasattr(module, "set_up"):
            module.set_up(day)
    day.shot("set-up")
    with day.page.expect_navigation():
        day.press("Create the plant")
    day.page.wait_for_selector("body[data-state=ready]")
    day.shot("board")


def test_a_day_from_an_empty_file_to_the_review(visit, tmp_path):
    (tmp_path / "inbox").mkdir()
    watch = "--watch", tmp_path / "inbox", "--quiet", 0
    with (
        serving_process(tmp_path / "works.db", "--no-refine", *watch) as (_, server),
        Client(server.url, server.secret) as api,
        visit(server.link, expected=[422]) as page,
    ):
        day = Day(page, api, tmp_path)
        create_the_plant(day)
        for module in steps():
            if page.url != f"{server.url}/":
                day.open()
            if moment := MOMENTS.get(module.__name__.rpartition(".")[2]):
                day.move_on(moment)
            module.step(day)
            if module.__name__.endswith("phone"):
                day.open("/?order=PHONE-1")
                expect(page.locator("#carried")).to_contain_text("Promised")
