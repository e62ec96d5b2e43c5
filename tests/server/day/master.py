"""A holiday is entered before the plant exists, and a further fitter afterwards."""

from playwright.sync_api import expect


def set_up(day):
    day.press("Add a holiday")
    with day.page.expect_response("**/api/inspect"):
        day.page.get_by_label("Holiday 1, from").fill("2091-04-02")
    expect(day.page.locator("#create")).to_be_enabled()


def step(day):
    page = day.page
    day.open("/plant")
    expect(page.get_by_role("region", name="Holidays")).to_contain_text("2 Apr 2091")
    day.shot("plant")
    day.press("Add an operator")
    page.fill("dialog [name=name]", "Fitter 3")
    page.select_option("dialog [name=like]", "Fitter 1")
    page.fill("dialog [name=hours]", "evenings")
    day.press("Preview")
    expect(page.locator("dialog .problem")).to_contain_text("is no shift pattern")
    expect(page.locator("dialog [name=hours]")).to_be_focused()
    day.shot("plant-form")
    page.fill("dialog [name=hours]", "Mon-Fri 06:00-10:00")
    day.press("Preview")
    assert "New operator Fitter 3, like Fitter 1" in day.apply()
    assert day.plant.master_data().operators[-1][:3] == (
        "Fitter 3",
        ("fitting",),
        "Mon-Fri 06:00-10:00",
    )
