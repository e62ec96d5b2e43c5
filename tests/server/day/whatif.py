"""The boss asks what evenings, a further mill or a large order would do."""

from playwright.sync_api import expect


def step(day):
    page = day.page

    def new(name):
        day.press("New scenario…")
        page.fill("dialog [name=name]", name)
        day.press("Save")
        return page.get_by_role("region", name=name)

    def add(card, change, **values):
        card.get_by_label("Add a change").select_option(change)
        for name, value in values.items():
            page.fill(f"dialog[open] [name={name}]", value)

    day.open("/scenarios")
    evenings = new("Evenings")
    add(evenings, "Extra shifts", until="2091-03-09")
    day.press("Add")
    expect(page.locator("dialog .problem")).to_contain_text("Name the machine")
    for name in ("Mill", "Lathe 1"):
        page.get_by_label(name, exact=True).check()
    day.shot("scenario-shifts")
    day.press("Add")
    expect(evenings).to_contain_text("Mon-Fri 16:00-22:00")

    large = new("<b>Large</b> order")
    add(large, "Enquiry", item="Flange", quantity="40", due="2091-03-09")
    day.press("Add")
    expect(large).to_contain_text("Enquiry for 40 of Flange")
    add(large, "Further machine", name="Mill 9")
    page.select_option("dialog [name=like]", "Mill")
    day.press("Add")
    expect(large).to_contain_text("Mill 9")

    day.press("Compare")
    expect(page.locator("#comparison thead").first).to_contain_text("As nowEvenings<b>Large</b>")
    day.shot("scenarios")
    evenings.get_by_role("button", name="Apply…").click()
    assert 'Scenario "Evenings"' in day.apply()
