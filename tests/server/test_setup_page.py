"""The page that makes a plant from an export, in headless Chromium."""

from contextlib import contextmanager

import pytest

import misa
from tests.support.browser import new_tab
from tests.support.carrying import MARKUP
from tests.support.sawmill import export
from tests.support.serving import served
from tests.support.tables import PUMPS, grid, save_xlsx

expect = pytest.importorskip("playwright.sync_api", reason="pip install playwright").expect

# 5 March 2091 is a Monday, far enough ahead for the computer's clock to leave the plant alone.
ONE_LIST = f"""
    WO,Seq,WC_or_Supplier,Dauer,Promised,State,{MARKUP}
    7001,10,Saw,90,09/03/2091,Z1,Acme
    ,20,Lathe,480,,,
    7002,10,Saw,30,07/03/2091,Z9,{MARKUP}
"""
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
}"""


@pytest.fixture
def setup(visit, tmp_path):
    @contextmanager
    def opened(expected=()):
        with served(tmp_path / "works.db") as server, visit(server.link, expected=expected) as page:
            yield page

    return opened


def csv(text):
    return "\n".join(map(",".join, grid(text)))


def choose(page, files, field="#files"):
    contents = [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        for name, text in files.items()
    ]
    page.set_input_files(field, contents)


def settled(page):
    expect(page.locator("main")).to_have_attribute("aria-busy", "false")


def pick(page, label, value):
    page.get_by_label(label, exact=True).select_option(value)
    settled(page)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    settled(page)


def create(page, folder):
    with page.expect_navigation():
        page.get_by_role("button", name="Create the plant").click()
    assert page.locator("#create").count() == 0
    return misa.Plant(folder / "works.db")


def work(plant):
    lists = plant.lists(span="336h").lists
    return [
        (one.name, *(f"{plant.clock.date(at):%a %H:%M}" for at in (line.start, line.end)))
        for one in lists
        for line in one.lines
    ]


def test_a_dropped_list_is_matched_until_it_can_be_planned(setup, tmp_path):
    with setup() as page:
        page.evaluate(DROP, ["export.csv", csv(ONE_LIST)])
        expect(page.locator("#verdict")).to_contain_text("Not ready yet")
        expect(page.locator("#create")).to_be_disabled()
        expect(page.get_by_role("row", name=MARKUP)).to_contain_text("Acme")
        expect(page.get_by_role("row", name="WC_or_Supplier")).to_contain_text("Saw · Lathe")

        page.locator(".needed", has_text="machine").get_by_text("Use WC_or_Supplier").click()
        settled(page)
        pick(page, "Dauer in steps is read as", "time")
        expect(page.locator("#tables")).to_contain_text("Nothing states its unit")
        pick(page, "Unit of Dauer in steps", "min")
        pick(page, f"{MARKUP} in steps is read as", "text to carry along")
        page.get_by_label("Blank means as above for WO").check()
        settled(page)
        pick(page, "Z1 in State means", "open")
        pick(page, "Z9 in State means", "closed")
        pick(page, "Date order", "DMY")
        page.clock.set_fixed_time("2091-03-04T23:30:00Z")
        page.get_by_text("Start now").click()
        expect(page.get_by_label("Start", exact=True)).to_have_value("2091-03-05 08:30")
        expect(page.get_by_label("Time zone", exact=True)).to_have_value("Asia/Tokyo")
        page.get_by_label("Start", exact=True).fill("2091-03-05")
        press(page, "Add a shift")
        press(page, "It is that of the order")
        expect(page.locator("#verdict")).to_contain_text("1 order, 2 operations")
        assert not (tmp_path / "works.db").exists()
        plant = create(page, tmp_path)

    # The shift is from 06:00 to 14:00, so the lathe's 8 hours take 90 minutes of the next day.
    assert work(plant) == [("Lathe", "Mon 07:30", "Tue 07:30"), ("Saw", "Mon 06:00", "Mon 07:30")]
    line = plant.lists().lists[1].lines[0]
    assert line.carried == {MARKUP: "Acme"}
    assert f"{plant.clock.date(line.due):%d %B %H:%M}" == "10 March 00:00"


def test_files_are_told_their_tables_and_the_map_fits_tomorrows(setup, tmp_path):
    def export(day, orders):
        return {
            f"Liste {day}.csv": f"order,item,quantity\n{orders}",
            "Plan.csv": "item,machine,time per piece (min),weight\nBar,Saw,6,3",
            "stock.csv": "item,quantity\nBar,99",
            "settings.csv": "start,2091-03-05",
        }

    with setup() as page:
        choose(page, export("2091-03-05", "A,Bar,10") | {"notes.pdf": "%PDF"})
        expect(page.locator("#chosen")).to_contain_text("notes.pdf (not read)")
        pick(page, "Liste 2091-03-05.csv is the table", "orders")
        pick(page, "Plan.csv is the table", "routings")
        page.get_by_label("Names of the machines").fill("Saw\n\nMill\n")
        press(page, "Take these machines")
        pick(page, "stock.csv is the table", "not read")
        expect(page.locator(".card", has_text="is left out")).to_contain_text("stock.csv")
        expect(page.locator("#remarks")).to_contain_text('In "Plan.csv": weight')
        plant = create(page, tmp_path)

    assert work(plant) == [("Saw", "Mon 00:00", "Mon 01:00")]
    (tomorrow := tmp_path / "tomorrow").mkdir()
    for name, text in export("2091-03-06", "A,Bar,10\nB,Bar,5").items():
        (tomorrow / name).write_text(text)
    plant.sync(tomorrow)
    assert {order.name for order in plant.status().orders} == {"A", "B"}


def test_a_preset_keeps_its_unit_for_a_title_that_is_matched_anew(setup, tmp_path):
    files = {
        "mrp.production.csv": "Reference,Product,Quantity To Produce,Scheduled Date\n"
        "MO1,Stool,4,2091-03-05 08:00:00",
        "mrp.bom.csv": "Product,Quantity,BoM Type,BoM Lines/Component,BoM Lines/Quantity,"
        "Operations/Work Center,Dauer\nStool,1,Manufacture this product,Seat,1,Bench,20",
        "mrp.workcenter.csv": "Work Center\nBench",
    }
    with setup() as page:
        press(page, "as from Odoo")
        choose(page, files)
        expect(page.locator("#verdict")).to_contain_text('no title "Operations/Duration"')
        pick(page, "Dauer in routings is read as", "time per piece")
        assert work(create(page, tmp_path)) == [("Bench", "Mon 08:00", "Mon 09:20")]


def test_bad_files_and_maps_are_refused_and_a_map_file_is_followed(setup, tmp_path):
    with setup(expected=[422]) as page:
        choose(page, {"export.xlsx": "PK\x03\x04 torn"})
        expect(page.locator("#problem")).to_contain_text("export.xlsx")
        expect(page.locator("#create")).to_be_disabled()
        press(page, "Remove export.xlsx")

        page.set_input_files("#files", save_xlsx(tmp_path / "pumps.xlsx", PUMPS))
        expect(page.locator("#verdict")).to_contain_text("2 orders, 5 operations, 3 machines")
        choose(page, {"mine.toml": "[colums.orders]"}, "#map")
        expect(page.locator("#problem")).to_contain_text('Did you mean "columns"?')
        expect(page.get_by_text("by its titles")).to_have_attribute("aria-pressed", "true")

        choose(page, {"mine.toml": '[settings]\nstart = 2027-02-22\ntiming = "late"'}, "#map")
        expect(page.locator("#verdict")).to_contain_text("from 2027-02-22 00:00")
        expect(page.get_by_label("Timing", exact=True)).to_have_value("late")
        expect(page.locator("#problem")).to_be_hidden()


def test_a_question_is_answered_by_a_click_and_the_map_can_be_downloaded(setup, tmp_path):
    steps = (
        "order,step,machine,time (h),vendor,lead time\nA,10,Saw,2,,\nA,20,,,Plater,3\nA,30,Saw,1,,"
    )
    files = {"steps.csv": steps, "settings.csv": "start,2091-03-05"}
    with setup() as page:
        choose(page, files)
        expect(page.locator("#verdict")).to_contain_text("Answer the question")
        expect(page.locator("#questions")).not_to_contain_text("map")
        page.locator("#questions").get_by_role("button", name="hours").click()
        expect(page.locator("#verdict")).to_contain_text("Ready to plan")
        press(page, "Take it back")
        expect(page.locator("#create")).to_be_disabled()
        page.locator("#questions").get_by_role("button", name="counts in days").click()
        expect(page.locator("#verdict")).to_contain_text("Ready to plan")
        with page.expect_download() as download:
            page.get_by_text("Download these choices").click()
        download.value.save_as(tmp_path / "map.toml")
        plant = create(page, tmp_path)

    assert ("Saw", "Thu 02:00", "Thu 03:00") in work(plant)
    (export := tmp_path / "export").mkdir()
    for name, text in files.items():
        (export / name).write_text(text)
    assert misa.read(export, map=tmp_path / "map.toml").operations[1].alternatives[0][1] == 72 * 60
    plant.sync(export)


def test_start_now_goes_by_the_zone_of_the_export(setup):
    with setup() as page:
        choose(page, export(settings="start,2099-03-02 08:00\ntime zone,Asia/Kolkata\n"))
        expect(page.locator("#verdict")).to_contain_text("2 orders")
        page.clock.set_fixed_time("2091-03-04T23:30:00Z")
        page.get_by_text("Start now").click()
        expect(page.get_by_label("Start", exact=True)).to_have_value("2091-03-05 05:00")
        expect(page.get_by_label("Time zone", exact=True)).to_have_value("")


def test_an_old_browser_is_told_so_and_leaves_the_start_link_for_another(browser, visit, tmp_path):
    with served(tmp_path / "works.db") as server:
        link = f"{server.url}/#code={server.code}"
        with new_tab(browser) as old:
            old.add_init_script("delete Array.prototype.at")
            old.goto(link)
            expect(old.locator("body")).to_contain_text("This browser is too old")
        with visit(link) as page:
            choose(page, export())
            expect(page.locator("#verdict")).to_contain_text("2 orders")
            assert page.url == f"{server.url}/"
            # The export names no zone, so the plant takes the browser's.
            assert create(page, tmp_path).time_zone == "Asia/Tokyo"
