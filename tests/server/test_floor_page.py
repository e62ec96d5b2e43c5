"""The floor page at a phone's width, in headless Chromium."""

from contextlib import contextmanager
from datetime import datetime

import pytest

import misa
from misa.live import plant_time
from misa.store.file import transaction
from misa.store.tokens import Tokens
from tests.support.browser import DROPPED, PHONE
from tests.support.carrying import MARKUP
from tests.support.roster_plans import two_shift_plant
from tests.support.sawmill import export
from tests.support.serving import served
from tests.support.tables import plant as instance_of

expect = pytest.importorskip("playwright.sync_api", reason="pip install playwright").expect

# The saw cuts A from 06:00 to 07:00 and then B until 09:00, as A is due first.
TABLES = {
    "machines": [["machine"], ["Saw"], [MARKUP]],
    "orders": [
        ["order", "item", "quantity", "due", "carry: Customer"],
        ["A", "Bar", "10", "2027-03-01 07:00", MARKUP],
        ["B", "Bar", "20", "2027-03-02", ""],
    ],
    "routings": "item,step,machine,time per piece,operator\nBar,10,Saw,6 min,Sawyer",
    "operators": "operator\nSawyer",
    "settings": "start,2027-03-01 06:00\ntime zone,Europe/Berlin\nspread,0",
}
A, B = "A/Bar/10", "B/Bar/10"
SMALLEST_TARGET = """Math.min(...[...document.querySelectorAll('button, a')]
    .filter((one) => one.offsetParent).map((one) => Math.min(one.offsetWidth, one.offsetHeight)))"""


@pytest.fixture
def set_wall(monkeypatch):
    """Sets the server's clock, which begins a week before the plant does."""

    def set_to(text):
        moment = datetime.fromisoformat(text)
        monkeypatch.setattr(
            plant_time, "wall_time", lambda clock: moment.replace(tzinfo=clock.zone)
        )

    set_to("2027-02-22 06:00")
    return set_to


@pytest.fixture
def plant(tmp_path, set_wall):
    return created(tmp_path, instance_of(tmp_path, TABLES))


def created(folder, instance):
    return misa.Plant.create(folder / "works.db", instance, respond_iterations=20, threads=1)


@pytest.fixture
def floor(visit, tmp_path):
    """Opens a machine's page on a phone whose clock stands at `now`."""

    @contextmanager
    def opened(machine="Saw", role="floor", now="2027-02-22 06:00+01:00", expected=()):
        with transaction(tmp_path / "works.db", write=True) as connection:
            secret = Tokens(connection).issue(role, "")
        with served(tmp_path / "works.db") as server:
            link = f"{server.url}/floor#token={secret}"
            with visit(link, PHONE, expected=expected, has_touch=True) as page:
                page.clock.set_fixed_time(datetime.fromisoformat(now))
                page.locator(".machines").get_by_text(machine, exact=True).tap()
                yield page

    return opened


def job(page, operation):
    return page.get_by_role("article", name=operation, exact=True)


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def facts(card):
    terms, texts = (card.locator(tag).all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(terms, texts, strict=True))


def told(page, plant, count):
    """The plant's events, once the page has had so many answers."""
    expect(page.locator("#sent .report")).to_have_count(count)
    return [event.description for event in plant.history()[1:]]


def test_a_job_is_started_counted_finished_and_taken_back(plant, floor):
    with floor() as page:
        expect(job(page, A)).to_contain_text("Dispatched · 06:00 to 07:00")
        assert facts(job(page, A)) == {
            "Order": "A, due Mon 1 Mar 07:00",
            "Quantity": "10",
            "Crew": "Sawyer",
            "Customer": MARKUP,
        }
        assert facts(job(page, B))["Order"] == "B, due Tue 2 Mar 24:00"
        # By the second tap, another button lies under the finger.
        button(job(page, A), "Start").dblclick()
        expect(job(page, A)).to_contain_text("Reported running · 06:00 to 07:00")

        page.get_by_text("The clock stands at Mon 1 Mar 06:00").tap()
        page.get_by_label("Time of the next report").fill("2027-03-01T06:30")
        button(job(page, A), "Quantity").tap()
        button(page, "Report").tap()
        expect(page.locator("#quantity .problem")).to_have_text("Enter good pieces, scrap or both.")
        page.get_by_label("Good pieces").fill("4")
        page.get_by_label("Scrap").fill("1")
        button(page, "Report").tap()
        expect(job(page, f"{A} (extra 1)")).to_be_visible()
        assert facts(job(page, A))["Quantity"].endswith("(4 good, 1 scrap)")
        assert page.evaluate(SMALLEST_TARGET) >= 48
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE[0]

        button(job(page, A), "Finish").tap()
        button(page.locator("#sent"), "Take back").tap()
        assert told(page, plant, 4) == [
            f"{A} started on Saw with Sawyer at 2027-03-01 06:00",
            f"{A} has 4 good and 1 scrap of 10, 5 to go",
            f"{A} finished at 2027-03-01 06:30",
            f"{A} reopened: it is running",
        ]
        expect(job(page, A)).to_contain_text("Reported running · 06:00")


def test_a_report_whose_answer_is_lost_is_sent_again_after_a_reload_and_counts_once(plant, floor):
    sent = []

    def lose_the_answer(route):
        sent.append(route.request.post_data_json["id"])
        route.fetch()
        route.abort()

    with floor(expected=[DROPPED]) as page:
        page.route("**/api/events", lose_the_answer)
        button(job(page, A), "Quantity").tap()
        page.get_by_label("Good pieces").fill("3")
        button(page, "Report").tap()
        expect(page.locator("footer")).to_contain_text(f"Not sent yet: {A}, 3 good")
        assert len(plant.history()) == 2

        page.goto(page.url.partition("?")[0])
        expect(page.locator("footer")).to_contain_text("Not sent yet")
        page.unroute_all(behavior="wait")
        assert told(page, plant, 1) == [f"{A} has 3 good of 10, 7 to go"]
        expect(job(page, A)).to_contain_text("10 (3 good)")
        assert len(sent) > 1
        assert len(set(sent)) == 1
        assert page.url.endswith("/floor?machine=Saw")


def test_late_reports_keep_the_times_of_their_taps_though_the_phones_clock_is_wrong(
    tmp_path, set_wall, floor
):
    set_wall("2027-03-01 06:00")
    plant = created(tmp_path, instance_of(tmp_path, TABLES))
    with floor(now="2020-01-01 12:00Z", expected=[DROPPED, 422]) as page:
        set_wall("2027-03-01 06:05")
        expect(page.locator("#standing")).to_contain_text("06:05")
        page.context.set_offline(True)
        expect(page.locator("footer")).to_contain_text("The server does not answer.")
        button(job(page, A), "Start").tap()
        page.clock.set_fixed_time(datetime.fromisoformat("2020-01-01 12:40Z"))
        button(job(page, A), "Finish").tap()
        button(job(page, B), "Start").tap()
        expect(page.locator(".unsent")).to_have_count(3)
        button(job(page, B), "Finish").tap()
        button(page.locator(".unsent").nth(2), "Discard").tap()
        # Meanwhile B is reported on another device to have begun later.
        set_wall("2027-03-01 08:00")
        plant.start(B, at="2027-03-01 07:30")

        page.context.set_offline(False)
        assert told(page, plant, 2)[1:] == [
            f"{A} started on Saw with Sawyer at 2027-03-01 06:05",
            f"{A} finished at 2027-03-01 06:45",
        ]
        refused = page.locator(".refused")
        expect(refused).to_contain_text("cannot have finished at 2027-03-01 06:45")
        expect(job(page, B)).to_contain_text("Reported running · 07:30")
        button(refused, "OK").tap()
        expect(refused).to_have_count(0)


def test_the_first_report_after_the_start_makes_a_plant_live(plant, floor, set_wall):
    set_wall("2027-03-01 06:20")
    with floor(now="2027-03-01 06:23+01:00") as page:
        button(job(page, A), "Start").tap()
        assert told(page, plant, 1) == [f"{A} started on Saw with Sawyer at 2027-03-01 06:20"]
        expect(page.locator("#clock")).to_be_hidden()
        # The job outlasts its planned end, and can still be finished.
        set_wall("2027-03-01 07:45")
        expect(job(page, A)).to_contain_text("Presumed finished · was to end 07:20")
        assert facts(job(page, A)).items() >= {"Quantity": "10", "Customer": MARKUP}.items()
        button(job(page, A), "Finish").tap()
        assert told(page, plant, 2)[1] == f"{A} finished at 2027-03-01 07:45"


def test_breakdowns_do_not_move_a_plant_of_long_ago_to_the_present(plant, floor, set_wall):
    set_wall("2027-06-01 12:00")
    with floor(now="2027-06-01 12:00+02:00") as page:
        button(page, "Breakdown").tap()
        button(page, "Report").tap()
        expect(page.locator("#service")).to_contain_text("Down from 06:00 until further notice")
        button(page, "Back in service").tap()
        button(page, "Breakdown").tap()
        page.get_by_label("For 2 hours").tap()
        button(page, "Report").tap()
        assert told(page, plant, 3) == [
            "Saw down from 2027-03-01 06:00 until further notice",
            "Saw back at 2027-03-01 06:00",
            "Saw down from 2027-03-01 06:00 until 2027-03-01 08:00",
        ]
        expect(job(page, A)).to_contain_text("Dispatched · 08:00 to 09:00")


def test_a_plant_without_dates_or_quantities_asks_for_the_pieces_left(tmp_path, floor):
    (path := tmp_path / "one.fjs").write_text("1 1\n1 1 1 20\n")
    instance = misa.read(path)
    plant, name = created(tmp_path, instance), instance.operations[0].name
    with floor(instance.machines[0].name) as page:
        page.get_by_text("The clock stands at 0").tap()
        page.get_by_label("Time of the next report").fill("8")
        button(job(page, name), "Quantity").tap()
        page.get_by_label("Good pieces").fill("3")
        page.get_by_label("Pieces still to go").fill("1")
        button(page, "Report").tap()
        # A quarter of the 20 ticks is left.
        expect(job(page, name)).to_contain_text("to 13")
        assert plant.status().time == 8


def test_a_viewer_follows_the_plant_and_has_nothing_to_report_with(plant, floor):
    with floor(MARKUP, role="viewer") as page:
        expect(page.locator("h1")).to_have_text(MARKUP)
        plant.down("Saw", until="2027-03-08 06:00")
        page.get_by_role("link", name="All lists").tap()
        page.get_by_role("link", name="Saw Down").tap()
        expect(page.locator("#next")).to_contain_text("Nothing is planned until")
        assert page.get_by_role("button").all_inner_texts() == ["Show later jobs"]
        button(page, "Show later jobs").tap()
        expect(job(page, A)).to_contain_text("Planned · Mon 8 Mar 06:00")
        assert page.get_by_role("button").count() == 0


def test_a_report_outlasts_every_refusal_that_is_not_about_it(plant, floor):
    own = [(one, {"json": {"error": f"no {one}", "field": None}}) for one in (403, 404, 413, 503)]
    proxied = [(one, {"body": "<h1>Proxy</h1>"}) for one in (400, 409, 422, 502)]
    answers, ids = [*own, *proxied, (200, {"json": {"portal": "log in"}})], set()

    def refuse(route):
        ids.add(route.request.post_data_json["id"])
        if not answers:
            return route.continue_()
        status, content = answers.pop(0)
        return route.fulfill(status=status, **content)

    with floor(expected=[status for status, _ in answers]) as page:
        page.route("**/api/events", refuse)
        button(job(page, A), "Start").tap()
        expect(page.locator("footer")).to_contain_text(f"Not sent yet: {A} started")
        assert told(page, plant, 1) == [f"{A} started on Saw with Sawyer at 2027-03-01 06:00"]
    assert (answers, [len(one) for one in ids]) == ([], [32])


def test_a_tablet_that_is_signed_out_shows_its_report_and_sends_it_once_signed_in(
    plant, floor, tmp_path
):
    with floor(expected=[401]) as page:
        assert (page.context.cookies(), "token" in page.url) == ([], False)
        with transaction(tmp_path / "works.db", write=True) as connection:
            Tokens(connection).revoke(1)
            secret = Tokens(connection).issue("floor", "")
        button(job(page, A), "Start").tap()
        page.reload()
        expect(page.locator("footer")).to_contain_text(f"Not sent yet: {A} started")
        page.get_by_label("Token").fill("misa_mistyped")
        button(page, "Sign in").tap()
        expect(page.locator(".sign-in")).to_contain_text("That token is not valid.")
        page.get_by_label("Token").fill(secret)
        button(page, "Sign in").tap()
        assert told(page, plant, 1) == [f"{A} started on Saw with Sawyer at 2027-03-01 06:00"]
        expect(page.locator(".sign-in")).to_have_count(0)


def test_dates_without_an_offset_are_in_the_plants_zone_and_not_the_tablets(tmp_path, floor):
    (tables := tmp_path / "tables").mkdir()
    for name, text in export(settings="start,2099-03-02 06:00\n").items():
        (tables / name).write_text(text)
    instance = misa.read(tables)
    misa.Plant.create(tmp_path / "works.db", instance, time_zone="America/Chicago", threads=1)
    # In Chicago the plant starts in an hour. In Tokyo, where the tablet is, 06:00 has passed.
    with floor(now="2099-03-02 05:00-06:00") as page:
        expect(page.locator("#clock-note")).to_contain_text("does not go by the real time")
        page.clock.set_fixed_time(datetime.fromisoformat("2099-03-02 06:30-06:00"))
        expect(page.locator("#clock-note")).to_contain_text("moves it on to the real time")


def test_a_load_starts_and_finishes_with_one_tap_and_its_parts_then_wait(floor, set_wall, tmp_path):
    plant = two_shift_plant(tmp_path, "works.db")
    plant.down("Lathe", at="2027-03-01 06:00", until="2027-03-01 08:00")

    def states():
        return {row.operation: row.state for one in plant.lists().lists for row in one.lines}

    with floor("Oven") as page:
        load = job(page, "B/Pin/10")
        expect(load).to_contain_text("Load of 2")
        assert page.get_by_role("article").count() == 1
        assert load.locator("li b").all_inner_texts() == ["B/Pin/10", "C/Pin/10"]
        assert page.evaluate(SMALLEST_TARGET) >= 48
        button(load, "Start").tap()
        assert "C/Pin/10" in told(page, plant, 1)[-1]
        assert states()["B/Pin/10"] == "reported running"
        button(load, "Finish").tap()
        told(page, plant, 2)
        assert not {"B/Pin/10", "C/Pin/10"} & {*states()}

        page.click("#all")
        page.get_by_role("link").filter(has_text="Mill").tap()
        assert facts(job(page, "A/Shaft/10"))["Hand-over"] == "to Op 2 at 14:00"
        page.click("#all")
        page.get_by_role("link").filter(has_text="Lathe").tap()
        assert facts(job(page, "C/Pin/20"))["Latest start"] == "07:00"
        expect(page.locator("#service")).to_contain_text("C/Pin/20 must start by 07:00")

        page.click("#all")
        page.get_by_role("link").filter(has_text="Op 1").tap()
        assert facts(job(page, "A/Shaft/10"))["Machine"] == "Mill"
        button(job(page, "A/Shaft/10"), "Start").tap()
        assert "A/Shaft/10 started on Mill with Op 1" in told(page, plant, 1)[-1]
        assert page.url.endswith("/floor?operator=Op+1")

        page.click("#all")
        page.get_by_role("link").filter(has_text="Op 2").tap()
        page.get_by_text("The clock stands at").tap()
        page.get_by_label("Time of the next report").fill("2027-03-01T14:00")
        button(job(page, "A/Shaft/10"), "Take over").tap()
        assert told(page, plant, 1)[-1] == "A/Shaft/10 taken over by Op 2 at 2027-03-01 14:00"
