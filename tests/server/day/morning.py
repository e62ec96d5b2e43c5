"""The planner reads the board, tries a tighter date, and takes it back."""

import re

from playwright.sync_api import expect

from tests.support.charts import shown_span
from tests.support.lengths import LENGTHS

WORDS = """async (all) => {
    const { lengthText, workText } = await import('/web/chart/time.js');
    return all.map((seconds) => [seconds, lengthText(seconds, 1), workText(seconds, 1)]);
}"""


def look_up(page, words):
    page.fill("#search", words)
    page.keyboard.press("Enter")


def row_names(page):
    return page.locator("#names div:not(.shop)").all_inner_texts()


def step(day):
    page = day.page
    assert page.evaluate(WORDS, [row[0] for row in LENGTHS]) == list(map(list, LENGTHS))

    look_up(page, "fitter 1")
    assert row_names(page)[:2] == ["Fitter 1", "Fitter 2"]
    look_up(page, "wo-1001/pump/10")
    assert row_names(page)[:2] == ["Saw", "Lathe 1"]
    (milling,) = (row for row in day.plant.schedule() if row.operation == "WO-1001/Pump/10")
    assert abs(sum(shown_span(page)) - milling.start - milling.end) < 1

    page.click("#show-load")
    turning = page.locator("#load tr", has_text="Turning").locator("button").first
    turning.wait_for()
    day.shot("load")
    turning.click()
    assert page.locator("#names .found").all_inner_texts() == ["Lathe 1", "Lathe 2"]

    # Three hours of milling and four of assembly: this leaves no slack at all.
    look_up(page, "WO-1001")
    expect(page.locator("#carried")).to_contain_text(
        re.compile(r"Chance on time.*Likely finish.*:00Safe finish.*:00")
    )
    day.press("Change…")
    page.fill("dialog [name=due]", "2091-03-05")
    page.fill("dialog [name=hour]", "13:00")
    day.press("Preview")
    assert re.search(r"Chance of being on time.* WO-1001 ", day.preview())
    day.shot("preview")
    day.apply()
    status = day.plant.status()
    assert status.late_orders + len(status.at_risk) > 0
    risky = f", {len(status.at_risk)} at risk" if status.at_risk else ""
    expect(page.locator("#late")).to_have_text(f"{status.late_orders} of 6 orders late{risky}")
    day.shot("order")

    page.click("#undo-applied")
    day.apply()
    page.click("#show-history")
    expect(page.locator("#history tr.hint")).to_contain_text("WO-1001")
    day.shot("history")
    day.open()
