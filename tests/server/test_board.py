"""The board as a planner uses it, in headless Chromium."""

from contextlib import contextmanager

import pytest

import misa
from tests.support.browser import DROPPED
from tests.support.charts import LATE, MOVED, ON_TIME, colour, order_names, point, shown_span
from tests.support.floors import chains, create, places
from tests.support.roster_plans import two_shift_plant
from tests.support.samples import run
from tests.support.serving import served
from tests.support.tables import save_folder

expect = pytest.importorskip("playwright.sync_api", reason="pip install playwright").expect

# On Monday A is milled from 8 to 11, and B after it until 14, an hour late. C has Tuesday.
ORDERS = """order,item,quantity,arrival,due,weight,customer
    A,P,1,2027-03-01 06:00,2027-03-01 11:00,2,Harbour works
    B,P,1,2027-03-01 06:00,2027-03-01 13:00,1,
    C,P,1,2027-03-02 06:00,2027-03-02 12:00,1,"""
WORKS = {
    "machines": "machine,work centre\nSaw 1,Sawing\nSaw 2,Sawing\nMill,Milling",
    "shifts": "days,from,to\nMon-Fri,06:00,22:00",
    "operators": "operator,skills\nMiller,milling",
    "routings": "item,step,machine,time per piece,operator\nP,10,Sawing,2,\nP,20,Mill,3,milling",
    "orders": ORDERS,
    "settings": "start,2027-03-01\ntime zone,Europe/Berlin\nspread,0",
}
MAP = {"carry": {"orders": ["customer"]}}
MONDAY = "2027-03-01 06:00"
SAW_1, SAW_2, MILL = range(3)
# The plant counts whole minutes.
HOUR = 60
TUESDAY = 24 * HOUR


@pytest.fixture
def plant(tmp_path):
    return create(tmp_path, misa.read(save_folder(tmp_path / "works", WORKS), map=MAP), at=MONDAY)


@pytest.fixture
def board(visit, tmp_path):
    @contextmanager
    def opened(token=None, **options):
        with served(tmp_path / "plant.db") as server:
            link = f"{server.url}/#token={token or server.secret}"
            with visit(link, **options) as page:
                page.wait_for_selector("body[data-state=ready]")
                yield page

    return opened


def drag(page, source, target, *, drop=True):
    page.mouse.move(*point(page, *source))
    page.mouse.down()
    page.mouse.move(*point(page, *target), steps=3)
    if drop:
        page.mouse.up()


def preview(page, state="ready"):
    page.wait_for_selector("#preview:not([data-state=''], [data-state=waiting])")
    text = " ".join(page.inner_text("#preview").split())
    assert page.get_attribute("#preview", "data-state") == state, text
    return text


def apply(page):
    preview(page)
    with page.expect_response("**/api/board"):
        page.click("#apply")
    expect(page.locator("#applied")).to_be_visible()


def submit(page, opener, **values):
    page.click(opener)
    for name, value in values.items():
        control = page.locator(f"dialog [name={name}]")
        if isinstance(value, list):
            control.set_input_files(value)
        elif name == "machine":
            control.select_option(value)
        else:
            control.fill(value)
    page.click("dialog button.primary")


def export(folder, orders):
    return sorted(save_folder(folder, WORKS | {"orders": orders}).iterdir())


def look_up(page, words):
    page.fill("#search", words)
    page.keyboard.press("Enter")


def row_names(page):
    return page.locator("#names div:not(.shop)").all_inner_texts()


def test_a_planners_morning(plant, board, tmp_path):
    with board() as page:
        expect(page.locator("#late")).to_have_text("1 of 3 orders late")
        assert [colour(page, MILL, hour * HOUR) for hour in (9, 13)] == [ON_TIME, LATE]
        page.select_option("#grouping", "order")
        assert row_names(page) == ["A", "B", "C"]
        assert [colour(page, 0, 9 * HOUR), colour(page, 1, 13.5 * HOUR)] == [ON_TIME, LATE]
        page.select_option("#grouping", "machine")
        look_up(page, "harbour")
        expect(page.locator("#why h2")).to_have_text("A is on time")
        page.click("#clear")

        morning = ORDERS.replace("2027-03-01 13:00", "2027-03-01 15:00")
        submit(page, "#sync", files=export(tmp_path / "morning", morning))
        told = preview(page)
        assert "Late orders 1 → 0" in told
        assert "Due date: B (2027-03-01 13:00 to 2027-03-01 15:00)" in told
        assert len(plant.history()) == 1
        apply(page)
        expect(page.locator("#late")).to_have_text("0 of 3 orders late")

        synced = places(plant)
        home = ["Saw 1", "Saw 2"].index(synced["C/P/10"][0])
        other = f"Saw {2 - home}"
        page.click("#zoom-all")
        drag(page, (home, TUESDAY + 7 * HOUR), (1 - home, TUESDAY + 9 * HOUR))
        told = preview(page)
        assert f"C/P/10 pinned to {other} at 2027-03-02 08:00" in told
        assert "Moves 2 operations" in told
        assert "1 order later C by 2 h ▲ 1 h late" in told
        assert colour(page, MILL, TUESDAY + 10.5 * HOUR) == MOVED
        assert places(plant) == synced
        apply(page)
        assert places(plant)["C/P/10"][:2] == (other, TUESDAY + 8 * HOUR)
        expect(page.locator("#operation")).to_contain_text("pinned")

        page.click("#undo-applied")
        assert "1 order earlier C by 2 h on time" in preview(page)
        apply(page)
        assert places(plant) == synced

        enquiry = f"{morning}\nD,P,1,2027-03-02 06:00,2027-03-03 12:00,1,"
        page.click("#ask-quote")
        submit(page, "#quote-file", files=export(tmp_path / "enquiry", enquiry))
        expect(page.locator("#offers")).to_contain_text(
            "D can be promised for Tue 2 Mar 14:00, in time for Wed 3 Mar 12:00."
        )
        page.click("#accept")
        assert "Into the plan D finishes Tue 2 Mar 14:00 on time" in preview(page)
        apply(page)
        expect(page.locator("#late")).to_have_text("0 of 4 orders late")

        page.click("#show-history")
        expect(page.locator("#history tbody tr")).to_have_count(5)
        expect(page.locator("#history tr.hint")).to_contain_text("(undone by event 4)")
    assert {event.time for event in plant.history()} == {6 * HOUR}


def test_a_drop_that_breaks_a_rule_says_which(plant, board):
    milling = MILL, TUESDAY + 9 * HOUR
    rules = {
        (SAW_1, TUESDAY + 9 * HOUR): 'runs only on "Mill"',
        (MILL, TUESDAY + 2 * HOUR): "closed until 2027-03-02 06:00",
        (MILL, TUESDAY + 7 * HOUR): "C/P/10",
    }
    with board(expected=[422]) as page:
        page.click("#zoom-all")
        for target, rule in rules.items():
            drag(page, milling, target)
            assert rule in preview(page, "refused")
            page.click("#discard")
        drag(page, milling, (MILL, TUESDAY + 10 * HOUR), drop=False)
        page.keyboard.press("Escape")
        page.mouse.up()
        expect(page.locator("#preview")).to_be_hidden()

        page.click("#zoom-in")
        before = shown_span(page)
        drag(page, (MILL, 18 * HOUR), (MILL, 20 * HOUR))
        assert shown_span(page)[0] == pytest.approx(before[0] - 2 * HOUR, abs=5)
    assert len(plant.history()) == 1


def test_the_keyboard_does_what_dragging_does(plant, board):
    with board() as page:
        page.focus("#rows canvas")
        page.keyboard.press("Enter")
        for key in ["ArrowDown"] * 2 + ["ArrowRight"] * 2:
            page.keyboard.press(key)
        expect(page.locator("#operation h2")).to_have_text("C/P/20")
        page.keyboard.press("Enter")
        page.fill("dialog [name=start]", "2027-03-02T09:00")
        page.keyboard.press("Enter")
        assert "C/P/20 pinned to Mill at 2027-03-02 09:00" in preview(page)
        expect(page.locator("#apply")).to_be_focused()
        page.keyboard.press("Enter")
        expect(page.locator("#release")).to_be_visible()
        expect(page.locator("#rows canvas")).to_be_focused()
        assert places(plant)["C/P/20"][1] == TUESDAY + 9 * HOUR

        page.click("#release")
        apply(page)
        assert plant.status().pinned == ()
        page.click("#pin")
        preview(page)
        page.keyboard.press("Escape")
        expect(page.locator("#preview")).to_be_hidden()
    assert plant.status().pinned == ()


def test_a_late_order_has_its_reason_and_advice_that_can_be_applied(tmp_path, board):
    tables = WORKS | {"shifts": "days,from,to\nMon-Fri,06:00,12:00"}
    tables["orders"] = ORDERS.replace("2027-03-01 13:00", "2027-03-01 15:00")
    plant = create(tmp_path, misa.read(save_folder(tmp_path / "works", tables), map=MAP), at=MONDAY)
    with board() as page:
        page.check("#late-only")
        assert order_names(page)[0] == "B"
        page.locator("#orders tbody").first.click()
        expect(page.locator("#cause")).to_contain_text("behind A")
        page.click("#advise")
        page.locator(".remedy", has_text="An extra shift").first.locator("> button").click()
        apply(page)
        expect(page.locator("#why h2")).to_have_text("B is on time")
    assert plant.status().late_orders == 0


def test_hours_and_orders_are_changed_in_dialogs(plant, board):
    with board(expected=[422]) as page:
        submit(page, "#breakdown", machine="Mill", until="2027-03-01T05:00")
        expect(page.locator("dialog .problem")).to_contain_text("2027-03-01 05:00")
        page.fill("dialog [name=until]", "")
        page.click("dialog button.primary")
        assert "Orders out of the plan 0 → 3" in preview(page)
        apply(page)
        expect(page.locator("#late")).to_have_text("0 of 3 orders late, and 3 out of the plan")
        expect(page.locator("#trouble")).to_contain_text("Mill until further notice")
        assert order_names(page) == []
        page.click("#trouble >> text=Back now")
        apply(page)

        look_up(page, "C/P/20")
        submit(page, "#extra-shift", since="2027-03-06", hours="06:00", to="12:00")
        assert "Mill, Miller" in preview(page)
        apply(page)
        submit(page, "#change", due="2027-03-03", hour="", quantity="2")
        apply(page)
        (order,) = (order for order in plant.status().orders if order.name == "C")
        assert (order.due, order.finish, order.weight) == (3 * TUESDAY, TUESDAY + 16 * HOUR, 1)

        page.click("#hold")
        apply(page)
        page.click("#trouble >> text=Resume")
        apply(page)
        expect(page.locator("#trouble")).to_be_hidden()
        submit(page, "#set-time", at="2027-03-05T06:00")
        assert "The plant's time Mon 1 Mar 06:00 → Fri 5 Mar 06:00" in preview(page)
        apply(page)
        expect(page.locator("#time")).to_have_text("Time stands at Fri 5 Mar 06:00")
        expect(page.locator("#late")).to_have_text("3 of 3 orders late")


def test_it_follows_others_and_never_applies_a_stale_preview(plant, board):
    with board(expected=[409, DROPPED]) as page:
        plant.change("B", due="2027-03-01 14:00", at=MONDAY)
        expect(page.locator("#late")).to_have_text("0 of 3 orders late")

        look_up(page, "C/P/20")
        page.click("#pin")
        preview(page)
        plant.change("C", weight=3, at=MONDAY)
        page.click("#apply")
        expect(page.locator("#preview .problem")).to_contain_text("nothing was applied")
        assert plant.status().pinned == ()

        page.route("**/api/events", lambda route: (route.fetch(), route.abort()), times=1)
        page.click("#apply")
        expect(page.locator("#preview .problem")).to_contain_text("may have been stored")
        apply(page)
    assert (plant.status().pinned, len(plant.history())) == (("C/P/20",), 4)


def test_a_viewer_only_looks_and_names_stay_text(tmp_path, board, capsys):
    name = "<img src=x onerror=alert(1)>"
    plant = create(tmp_path, chains((name, 0, 5, [{0: 4}, {1: 4}]), ("B", 0, 90, [{0: 9}])))
    token = run(capsys, "plant", "token", tmp_path / "plant.db", "--role", "viewer").out.strip()
    with board(token) as page:
        drag(page, (0, 8), (0, 11))
        page.fill("#search", "img")
        expect(page.locator("#hits li").last).to_contain_text(name)
        page.keyboard.press("Enter")
        expect(page.locator("#why h2")).to_have_text(f"▲ {name} is 3 late")
        assert page.locator("img, #preview:visible, .changes:visible").count() == 0
    with board() as page:
        page.click("#zoom-all")
        drag(page, (0, 8), (0, 11))
        assert "B1 pinned to M0 at 7" in preview(page)
        apply(page)
    assert places(plant)["B1"] == ("M0", 7, 16)


def test_work_with_duties_can_be_dragged_and_a_missed_wait_is_shown(board, tmp_path):
    plant = two_shift_plant(tmp_path)
    plant.start("B/Pin/10", at=MONDAY)
    plant.down("Lathe", at=MONDAY, until="2027-03-01 12:00")
    with board() as page:
        page.click("#zoom-all")
        drag(page, (row_names(page).index("Mill"), 16 * HOUR), (0, 18 * HOUR))
        assert "A/Shaft/10 pinned to Mill at 2027-03-01 08:00" in preview(page)
        apply(page)
        expect(page.locator("#operation")).to_contain_text(
            "Op 2 takes over, 1 Mar 14:00 to 1 Mar 20:00"
        )
        missed = "B/Pin/20 must start by Mon 1 Mar 10:00, but is 2 h later"
        expect(page.locator("#trouble")).to_contain_text(missed)
