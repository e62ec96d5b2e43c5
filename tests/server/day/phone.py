"""A customer rings for pumps, and purchasing learns of the seals that they need."""

from playwright.sync_api import expect


def step(day):
    page = day.page
    day.press("Quote…")
    expect(page.locator("#known-items option")).to_have_count(3)
    for name, value in {"item": "Pmup", "quantity": "3", "due": "2091-03-06"}.items():
        page.fill(f"dialog [name={name}]", value)
    day.press("Quote")
    expect(page.locator("dialog .problem")).to_contain_text('Did you mean "Pump"?')
    expect(page.locator("dialog [name=item]")).to_be_focused()
    day.shot("phone-question")
    page.fill("dialog [name=item]", "Pump")
    day.press("Quote")
    expect(page.locator("#offers")).to_contain_text("Safe date: ")
    day.shot("phone-answer")
    day.press("Accept for the safe date")
    assert "PHONE-1" in day.apply()

    day.open("/materials")
    expect(page.locator("main")).to_contain_text("1 of 1 bought item short")
    expect(page.get_by_role("row").filter(has_text="PHONE-1")).to_contain_text("Seal")
    day.shot("materials")
    with page.expect_download() as download:
        day.press("Excel")
    assert download.value.suggested_filename.endswith(".xlsx")
    day.open("/?order=PHONE-1")
    expect(page.locator("#carried")).to_contain_text("Promised")
