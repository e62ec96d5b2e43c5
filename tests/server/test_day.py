"""A planner's whole day in Chromium, with no command after `misa serve`.

MISA_STEPS names the steps to take, with commas between them. By default it takes all.
"""

import os

from tests.server.day import job, master, morning, night, phone, queue, review, whatif
from tests.server.day.frame import Day, expect
from tests.support.serving import Client, serving_process

# Each with the moment to which the plant's time is moved on before it, if any.
STEPS = {
    "master": (master.step, None),
    "night": (night.step, None),
    "morning": (morning.step, None),
    "phone": (phone.step, None),
    "job": (job.step, "2091-03-05T11:00"),
    "queue": (queue.step, None),
    "whatif": (whatif.step, None),
    "review": (review.step, "2091-03-12T06:00"),
}


def create_the_plant(day):
    files = [
        {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in day.export.items()
    ]
    day.page.set_input_files("#files", files)
    day.page.get_by_text("Ready to plan").wait_for()
    master.set_up(day)
    day.shot("set-up")
    with day.page.expect_navigation():
        day.press("Create the plant")
    day.page.wait_for_selector("body[data-state=ready]")
    expect(day.page.locator("#late")).to_contain_text("of 6 orders late")
    day.shot("board")


def test_a_day_from_an_empty_file_to_the_review(visit, tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    options = "--no-refine", "--watch", inbox, "--quiet", 0
    with (
        serving_process(tmp_path / "works.db", *options, seconds=600) as (_, server),
        Client(server.url, server.secret) as api,
        visit(server.link, expected=[422]) as page,
    ):
        day = Day(page, api, tmp_path)
        create_the_plant(day)
        for name in os.environ.get("MISA_STEPS", ",".join(STEPS)).split(","):
            step, moment = STEPS[name]
            if page.url != f"{server.url}/":
                day.open()
            if moment:
                day.move_on(moment)
            step(day)
