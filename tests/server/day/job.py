"""At 11:00: the missing reports, a tablet, and an order's steps with their rework."""

from playwright.sync_api import expect


def step(day):
    page = day.page
    page.click("#show-missing")
    oldest = page.locator("#missing li").first
    expect(oldest).to_contain_text("Presumed finished")
    operation = oldest.get_attribute("aria-label")
    order = operation.partition("/")[0]
    day.shot("missing-reports")
    oldest.get_by_role("button", name="Finish…").click()
    day.press("Preview")
    assert f"{operation} finished at" in day.apply()
    expect(page.locator("#missing li").first).to_be_visible()
    expect(page.locator("#missing").get_by_label(operation, exact=True)).to_have_count(0)

    page.fill("#search", order)
    page.press("#search", "Enter")
    card = page.locator("#steps").get_by_label(operation, exact=True)
    expect(card).to_contain_text("Reported finished")
    card.locator("summary").click()
    day.shot("order-steps")
    day.press("Rework…")
    page.get_by_label("Pieces").fill("1")
    day.press("Preview")
    assert f"{order} reworked from {operation}" in day.apply()
    expect(page.locator("#steps")).to_contain_text("(rework 1)")

    running = next(one for one in day.plant.missing_reports().reports if one.missing == "start")
    day.open(f"/floor?machine={running.machine}")
    job = page.get_by_role("article", name=running.operation, exact=True)
    expect(job).to_contain_text("Presumed running")
    job.get_by_role("button", name="Needs longer").click()
    page.get_by_label("30 minutes more").click()
    day.press("Report")
    expect(page.locator("#sent")).to_contain_text(f"{running.operation} runs until")
    expect(job).to_contain_text("Reported running")
    day.shot("tablet")
