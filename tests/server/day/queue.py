"""The supervisor puts a machine's work into another order."""

from playwright.sync_api import expect

from tests.support.floors import whole_floor


def step(day):
    page = day.page
    page.click("#queue")
    for machine in ("Mill", "Saw", "Lathe 1", "Lathe 2"):
        page.select_option("dialog [name=machine]", machine)
        if len(names := page.locator(".queue b").all_inner_texts()) > 1:
            break
    first, second = names[:2]
    day.press("Preview")
    expect(page.locator("dialog .problem")).to_contain_text("Nothing has moved yet")
    day.press(f"Move {first} down")
    day.press(f"Move {first} up")
    rows = page.locator(".queue li")
    rows.nth(1).drag_to(rows.nth(0), target_position={"x": 60, "y": 2})
    assert page.locator(".queue b").all_inner_texts() == [second, first, *names[2:]]
    day.press("Preview")
    assert f"Queue of {machine}: {second}, {first}" in day.apply()
    work = whole_floor(day.plant).work
    assert work[second].end <= work[first].start

    page.click("#queue")
    page.select_option("dialog [name=machine]", machine)
    expect(page.locator(".queue .queued b")).to_have_text([second, first])
    day.shot("queue")
    day.press("Free the queue")
    assert f"Queue of {machine} freed" in day.preview()
    page.click("#discard")
