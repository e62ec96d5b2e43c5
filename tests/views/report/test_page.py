"""The page as a reader uses it, in headless Chromium."""

from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

import misa
from misa.generator import generate
from misa.model.clock import Clock
from misa.model.frame import Frame
from misa.model.schedule import Schedule
from tests.support.browser import PAINTED, new_tab, watched
from tests.support.carrying import FORMULA, MARKUP, NOTE, carrying_plan
from tests.support.charts import (
    FADED,
    LATE,
    MOVED,
    ON_TIME,
    PIXEL,
    WHITE,
    colour,
    order_names,
    point,
    shown_span,
)
from tests.support.forecasts import lone_steps
from tests.support.reports import painted_plan, with_order
from tests.support.roster_plans import busy_day
from tests.support.ruled_plans import WELDER, Work, plated_plan, ruled_plan
from tests.support.shops import RULES, random_shop


@pytest.fixture(scope="module")
def tab(browser):
    return new_tab(browser)


@pytest.fixture
def opened(tab, tmp_path):
    """Opens a plan's report. Afterwards, there must have been no error and no other request."""
    path = tmp_path / "report.html"

    def open_report(schedule, **options):
        misa.write_report(schedule, path, **options)
        tab.goto(path.as_uri())
        return tab

    with watched(tab) as (errors, requests):
        yield open_report
    assert errors == []
    assert set(requests) == {path.as_uri()}


def test_the_headline_load_and_traffic_have_the_worked_figures(opened):
    page = opened(painted_plan())
    values = page.locator("#headline .value").all_text_contents()
    assert values == ["1 of 2", "15", "2", "Booth", "25", "2"]
    assert page.locator("#headline .note").last.inner_text() == "1 move between shops"
    # The mill works 4 of 25 ticks. The booth is open for 20, works 18 and sets up for 2.
    rows = [row.split() for row in page.locator("#load tbody tr").all_inner_texts()]
    assert rows == [["North", "Mill", "1", "16%"], ["South", "Booth", "3", "100%", "▲", "8"]]
    assert page.locator("#traffic tbody tr").first.inner_text().split()[:4] == [
        "North",
        "·",
        "1",
        "3",
    ]
    assert page.locator("#violations, #events:visible").count() == 0


def test_bars_setups_and_closed_hours_are_drawn_where_they_lie(opened):
    page = opened(painted_plan())
    assert [colour(page, 1, tick) for tick in (9, 16.5, 24.5)] == [ON_TIME, LATE, LATE]
    assert colour(page, 0, 21) == WHITE
    assert colour(page, 1, 14.3) in ("#f7e7ad", "#6b5a1e")
    assert colour(page, 1, 21) not in (LATE, WHITE)
    page.mouse.move(*point(page, 1, 16))
    assert page.locator("#tooltip div").all_text_contents() == [
        "paint",
        "A is 15 late (due 10)",
        "Job Frame",
        "On Booth, in South",
        "15 to 25",
        "Setup from 13",
        "Waits 6 behind B",
    ]


def test_choosing_an_order_highlights_and_explains_it(opened):
    page = opened(painted_plan())
    page.click("#orders tbody:has-text('waits')")
    assert (colour(page, 1, 9), colour(page, 1, 16.5)) == (FADED, LATE)
    assert page.inner_text("#cause") == "It waits 6 for Booth behind B."
    assert page.locator("#parts b").all_text_contents() == ["9", "3", "2", "5", "6"]
    assert page.locator("#chain td:first-child").all_text_contents() == ["mill", "paint"]
    x, _ = point(page, 0, 10)
    top = page.locator("#rows canvas").bounding_box()["y"]
    assert page.evaluate(PIXEL, (x, top + 1)) == "#b3330f", "the flag of the due date"

    page.mouse.click(*point(page, 1, 9))
    assert page.inner_text("#why h2") == "B is on time"
    assert page.inner_text("#orders .chosen .name") == "B"
    page.keyboard.press("Escape")
    assert page.is_hidden("#why")


def test_the_chart_zooms_and_pans(opened):
    page = opened(painted_plan())
    whole = shown_span(page)
    page.mouse.move(*point(page, 0, 12))
    page.mouse.wheel(0, -600)
    page.wait_for_function("document.querySelector('#rows canvas').dataset.from > 1")
    first, last = shown_span(page)
    assert whole[0] < first < 12 < last < whole[1]
    target = point(page, 0, 10)
    page.mouse.down()
    page.mouse.move(*target)
    page.mouse.up()
    assert shown_span(page) == pytest.approx([first + 2, last + 2], abs=0.1)
    page.click("#zoom-all")
    assert shown_span(page) == pytest.approx(whole)
    page.click("#zoom-in")
    first, last = shown_span(page)
    assert last - first == pytest.approx((whole[1] - whole[0]) / 2)


def test_orders_sort_and_filter(opened):
    page = opened(painted_plan())
    assert order_names(page) == ["A", "B"]
    page.click("#orders th:has-text('Finish')")
    assert order_names(page) == ["B", "A"]
    for words, names in (("b", ["B"]), ("booth", ["A"]), ("nothing", []), ("", ["B", "A"])):
        page.fill("#filter", words)
        assert order_names(page) == names
    page.check("#late-only")
    assert order_names(page) == ["A"]


def test_stepping_shows_each_plan_and_what_moved(opened):
    final = painted_plan()
    a, b = final.instance.orders
    gone = a.operations[0].replace(name="scrapped")
    early = replace(final.instance, orders=(a.replace(operations=(gone,)), b))
    frames = [
        Frame(0, "B arrives", 2, 4, Schedule(early, (0, 1), (8, 3), (12, 15))),
        Frame(5, "A arrives", 2, 4, final),
    ]
    page = opened(final, frames=frames)
    assert page.inner_text("#events p") == "Step 2 of 2, at 5: A arrives"
    assert page.inner_text("#event-changes") == "Operations: 3 new, 1 moved · Orders late: 1"
    assert len({colour(page, 0, tick) for tick in (6.5, 8.5, 12.5)}) == 3, "two windows, and after"
    assert page.is_disabled("#next-event")

    page.click("#previous-event")
    assert page.inner_text("#events p") == "Step 1 of 2, at 0: B arrives"
    assert colour(page, 1, 16.5) == WHITE
    page.mouse.move(*point(page, 0, 9))
    assert page.inner_text("#tooltip div") == "scrapped"

    page.click("#next-event")
    assert (colour(page, 1, 9), colour(page, 0, 11.5)) == (MOVED, WHITE)
    page.mouse.move(*point(page, 1, 9))
    assert "Moved from Booth, 3" in page.inner_text("#tooltip")


def test_names_appear_as_text(opened):
    def name(plain):
        return f"""{plain}</script><!--<img src=x>"'&amp;{{{{7*7}}}}车床"""

    schedule = painted_plan(name)
    page = opened(schedule, frames=[Frame(0, name("event"), 1, 1, schedule)])
    assert order_names(page) == [name("A"), name("B")]
    page.locator("#orders tbody").first.click()
    page.mouse.move(*point(page, 1, 16))
    places = {
        "#headline": "Booth",
        "#names": "North",
        "#event-text": "event",
        "#cause": "B",
        "#chain": "paint",
        "#load": "Mill",
        "#traffic": "South",
        "#tooltip": "Frame",
    }
    for place, plain in places.items():
        assert name(plain) in page.text_content(place)
    assert page.locator("img").count() == 0


def test_dates_are_the_plants_own_across_a_change_of_the_clocks(opened):
    # In Berlin the clocks go from 02:00 to 03:00 on 28 March 2027, six hours into this plan.
    clock = Clock(datetime(2027, 3, 27, 20), timedelta(hours=1), "Europe/Berlin")
    page = opened(painted_plan(clock=clock))
    cells = page.locator("#orders tbody").first.locator(".number").all_text_contents()
    assert cells == ["28 Mar 07:00", "28 Mar 22:00", "▲ 15 h"]
    page.mouse.move(*point(page, 1, 9))
    assert "Sat 27 Mar 21:00 to Sun 28 Mar 10:00" in page.inner_text("#tooltip")
    noon = page.locator("#axis .tick:has-text('12:00')").evaluate(
        "line => line.getBoundingClientRect().x"
    )
    assert noon == pytest.approx(point(page, 0, 15)[0], abs=2)


def test_an_order_due_at_the_end_of_a_day_is_due_on_that_day(opened):
    # The order is due at tick 10 and finishes at tick 25.
    for hour, expected in (
        (14, ["10 Mar", "11 Mar 15:00"]),
        (23, ["11 Mar 09:00", "11 Mar 24:00"]),
    ):
        page = opened(painted_plan(clock=Clock(datetime(2027, 3, 10, hour), timedelta(hours=1))))
        cells = page.locator("#orders tbody").first.locator(".number").all_text_contents()
        assert cells[:2] == expected


def test_a_large_plant_scrolls_and_lists_its_orders_in_parts(opened):
    instance = generate(operations=1200, shops=12, depth=2, branching=1)
    page = opened(misa.solve(instance, algorithm="greedy").schedule)
    assert len(order_names(page)) == 100
    page.click("#more-orders")
    assert len(order_names(page)) == 200
    assert page.locator("#traffic tbody tr").count() == 20
    first, last = shown_span(page)
    page.locator("#orders tbody").first.click()
    closer = shown_span(page)
    assert closer[1] - closer[0] < last - first
    before = page.locator("#rows canvas").bounding_box()
    page.locator("#names div").last.scroll_into_view_if_needed()
    assert page.locator("#rows canvas").bounding_box() == pytest.approx(before, abs=1)


def test_an_invalid_plan_says_so(opened):
    page = opened(replace(painted_plan(), starts=(0, 0, 15, 0), ends=(4, 1, 25, 12)))
    assert "overlap" in page.text_content("#violations")


def test_a_plan_with_no_orders_opens(opened):
    instance = replace(painted_plan().instance, orders=())
    page = opened(Schedule(instance, (), (), ()))
    assert page.is_visible("#no-orders")


def test_a_due_date_centuries_away_keeps_its_hour(opened):
    clock = Clock(datetime(2027, 1, 4), timedelta(hours=1), "Europe/Berlin")
    schedule = painted_plan(clock=clock)
    instance = with_order(schedule.instance, "B", due=clock.ticks(datetime(9999, 7, 1, 12)))
    page = opened(replace(schedule, instance=instance))
    assert "1 Jul 9999 12:00" in page.inner_text("#orders")


def test_a_real_simulation_can_be_stepped_from_its_first_event(opened):
    instance = generate(operations=40, depth=2, shifts=True, setups=True)
    simulation = misa.simulate(instance, algorithm="greedy", uncertainty=0.3)
    result = simulation.result
    page = opened(result.schedule, result=result, frames=simulation.frames)
    assert len(order_names(page)) == len(instance.products)
    page.locator("#orders tbody").last.click()
    page.locator("#event-slider").fill("0")
    known = simulation.frames[0].schedule.instance.products
    assert sorted(order_names(page)) == sorted(product.name for product in known)


def test_operators_tools_and_vendors_have_rows_and_loads(opened):
    page = opened(plated_plan())
    assert page.locator("#names .shop").all_text_contents()[2:] == ["Operators", "Tools", "Vendors"]
    assert "3 machines in 2 shops, 1 operator, 1 tool, 1 vendor" in page.inner_text("header")
    assert page.locator("#headline .value").all_text_contents()[3] == "Welder 1"
    # Of 50 ticks, the welder is in for 18 and works 10. The bay works 4, and stands overnight.
    rows = [" ".join(row.split()) for row in page.locator("#load tbody tr").all_inner_texts()]
    assert rows[1] == "Bay 1 8%"
    assert rows[3:] == [
        "Operators Welder 1 2 56% ▲ 6",
        "Tools Die 1 12%",
        "Vendors Plater 2 up to 2 at once, 0.9 on average",
    ]
    assert [colour(page, 3, tick) for tick in (5.5, 7.5)] == [ON_TIME, LATE]
    assert colour(page, 3, 41) != WHITE, "the welder's closed hours"
    assert colour(page, 1, 23) not in (LATE, WHITE), "the bay pauses without the welder"
    page.mouse.move(*point(page, 3, 7))
    assert page.locator("#tooltip div").all_text_contents()[3:] == [
        "On Bay, in North",
        "With Welder 1",
        "6 to 26",
        "Waits 6 for operator Welder 1 behind B",
        "Waits 16 for operator Welder 1, who is not in",
    ]


def test_details_tell_of_overlap_waits_and_late_timing(opened):
    first = Work("A", "Saw", 10, 0, 10, rules={"transfer": Fraction(1, 5), "wait_after": 1})
    page = opened(ruled_plan({"A": 15}, [first, Work("A", "Bay", 5, 10, 15)], timing="late"))
    page.mouse.move(*point(page, 0, 5))
    lines = page.locator("#tooltip div").all_text_contents()
    assert lines[-2:] == ["Passes on lots of 20%", "Then a wait of 1"]
    # The first pieces are there at 3 and the last at 11, so it could run 7-12.
    page.mouse.move(*point(page, 1, 12))
    assert page.locator("#tooltip div").all_text_contents()[-2:] == [
        "Waits 4 after its first pieces, so as not to run out",
        "Held back 3 by late timing",
    ]


def test_names_of_operators_and_vendors_appear_as_text(opened):
    name = "</script><b>Welder 1"
    work = [Work("B", "Saw", 6, 0, 6, (name,)), Work("A", "Bay", 2, 6, 8, (name,))]
    work.append(Work("A", "Plater", 1, 8, 9))
    schedule = ruled_plan({"A": 3, "B": 9}, work, resources=(replace(WELDER, name=name),))
    *machines, vendor = schedule.instance.plant.machines
    instance = schedule.instance._with_plant(
        machines=(*machines, vendor._replace(name="<i>Plater"))
    )
    page = opened(replace(schedule, instance=instance))
    page.mouse.click(*point(page, 1, 7))
    for part in ("#names", "#load", "#chain"):
        assert name in page.inner_text(part)
        assert "<i>Plater" in page.inner_text(part)
    for part in ("#headline", "#orders", "#cause"):
        assert name in page.inner_text(part)


def test_an_operator_has_his_own_stints_and_a_load_is_one_bar(opened):
    page = opened(busy_day())
    mill, _, press, oven, _, late, setter, minder = range(8)

    def told(row, tick, below=0):
        x, y = point(page, row, tick)
        page.mouse.move(x, y + below)
        return page.locator("#tooltip:visible div").all_text_contents()

    assert [colour(page, late, tick) for tick in (11.5, 13)] == [ON_TIME, WHITE]
    assert told(late, 4) == told(setter, 3) == told(setter, 7) == []
    assert {"Op 1 runs it, 0 to 8", "Op 2 takes over, 8 to 12"} <= set(told(mill, 4))
    assert {"Setter changes over, 0 to 2", "Setter sets, 4 to 5"} <= set(told(setter, 1))
    assert colour(page, press, 3.5) == WHITE
    height = page.locator("#names div:not(.shop)").nth(minder).bounding_box()["height"]
    assert [told(minder, 7, below)[0] for below in (0, height / 2)] == ["B1", "C1"]
    assert {"In a load with C2 (50% full)", "Must start by 11"} <= set(told(oven, 13))
    assert "It waits 2 for a load to fill on Oven, until C is ready" in told(oven, 13)
    page.locator("#orders .name", has_text="C").click()
    assert told(oven, 13)[0] == "C2"
    assert "2 in 1 load, 50% full" in page.locator("#load tbody tr").nth(oven).inner_text()


def test_a_vendors_operations_lie_in_lanes(opened):
    page = opened(plated_plan())
    x, y = point(page, 5, 28)
    lane = page.locator("#names div").last.bounding_box()["height"] / 2
    for depth, name in ((0, "B2"), (lane, "A2")):
        page.mouse.move(x, y + depth)
        assert page.inner_text("#tooltip div") == name
    page.mouse.click(x, y + lane)
    parts = ["Processing", "Transport", "Operator busy", "Operator not in", "At a vendor"]
    assert page.locator("#parts span").all_text_contents() == parts
    assert page.locator("#chain tbody tr").first.locator("td").last.inner_text() == "Welder 1: B"


def test_stepping_shows_the_crews_of_each_plan(opened):
    def welded_by(*names):
        welders = tuple(replace(WELDER, name=name) for name in names)
        return ruled_plan({"A": 9}, [Work("A", "Bay", 4, 0, 4, names[:1])], resources=welders)

    early, final = welded_by("<b>Welder 2", "Welder 1"), welded_by("Welder 1", "<b>Welder 2")
    page = opened(final, frames=[Frame(0, "first", 0, 0, early), Frame(0, "next", 0, 0, final)])
    page.mouse.move(*point(page, 3, 3.5))
    assert "Before with <b>Welder 2" in page.inner_text("#tooltip")
    page.click("#previous-event")
    assert colour(page, 3, 3.3) == WHITE != colour(page, 4, 3.3)
    assert page.inner_text("#event-changes").startswith("Operations: 1 new")


def test_every_order_of_a_plant_with_all_the_rules_can_be_chosen(opened):
    instance = random_shop(1, 30, RULES)._with_plant(timing="late")
    page = opened(misa.solve(instance, algorithm="greedy").schedule)
    for name, row in zip(order_names(page), page.locator("#orders tbody").all(), strict=True):
        row.dispatch_event("click")
        page.evaluate(PAINTED)
        assert name in page.inner_text("#why h2")


def test_carried_texts_are_shown_as_text_and_can_be_searched(opened):
    tab = opened(carrying_plan())
    assert tab.locator("#orders .carried").all_text_contents() == [f"{MARKUP} · 007", FORMULA]
    for words, names in (("müller", ["A"]), ("1e5", ["B"]), ("", ["A", "B"])):
        tab.fill("#filter", words)
        assert tab.locator("#orders .name").all_text_contents() == names
    tab.click("#orders .name")
    assert tab.locator("#carried > *").all_text_contents() == ["Customer", MARKUP, "PO", "007"]
    assert tab.locator("#chain td:nth-child(2)").all_text_contents() == [NOTE, ""]
    tab.mouse.move(*point(tab, 0, 5))
    assert {f"Customer: {FORMULA}", "Note: 1E5"} < set(
        tab.locator("#tooltip div").all_inner_texts()
    )
    assert tab.locator("#carried b, #orders b").count() == 0


def test_two_fingers_zoom_around_the_one_that_rests(opened):
    page = opened(painted_plan())
    (first, last), (x, y) = shown_span(page), point(page, 0, 10)
    touch = page.context.new_cdp_session(page)
    for kind, reaches in (("touchStart", [0, 100]), ("touchMove", [0, 200]), ("touchEnd", [])):
        fingers = [{"x": x + reach, "y": y, "id": id} for id, reach in enumerate(reaches)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    left, right = shown_span(page)
    assert right - left == pytest.approx((last - first) / 2, rel=0.02)
    assert point(page, 0, 10)[0] == pytest.approx(x, abs=2)
    assert page.locator("#why:visible").count() == 0


@pytest.mark.parametrize(
    ("tick", "labels"),
    [
        (timedelta(seconds=2), ["00:00", "00:00:05", "00:00:10"]),
        (timedelta(days=3), ["Mon 15", "Mon 22", "Mon 29"]),
        (timedelta(days=12), ["Thu 1", "Sat 1", "Tue 1"]),
    ],
)
def test_the_axis_marks_round_seconds_mondays_or_months(opened, tick, labels):
    page = opened(painted_plan(clock=Clock(datetime(2027, 3, 10), tick)))
    assert page.locator("#axis span").all_text_contents()[:3] == labels


def test_orders_at_risk_follow_the_late_ones_with_their_figures(opened):
    page = opened(lone_steps().schedule)
    assert page.locator("#headline .note").first.inner_text() == "▲ 1 late, ◆ 1 at risk"
    assert order_names(page) == ["Late", "Tight", "Roomy", "Undated"]
    lines = page.locator("#orders .forecast").all_inner_texts()
    assert lines[2].startswith("chance over 95% · likely ")
    assert lines[3].startswith("likely ")
    page.get_by_label("Late or at risk").check()
    assert order_names(page) == ["Late", "Tight"]
    page.click("#orders .at-risk")
    assert page.inner_text("#why h2") == "Tight is at risk"
    assert "Safe finish" in page.inner_text("#why")
