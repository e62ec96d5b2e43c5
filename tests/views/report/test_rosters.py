"""Explanations and loads with hand-overs, setters, attention, ovens and longest waits."""

import pytest

import misa
from misa.cli.summary import print_schedule, schedule_json
from misa.model.modes import Mode
from misa.model.order import Pin
from misa.views.report.page import page
from misa.views.report.resource_queues import resource_queues
from misa.views.report.utilisation import loads
from tests.support.roster_plans import (
    EARLY,
    LATE,
    LATHE,
    MILL,
    MINDER,
    OVEN,
    PRESS,
    SETTER,
    busy_day,
    roster_plan,
    step,
    with_hours,
)

MILLING = Mode(MILL, 12, ("milling",))
SET = Mode(MILL, 3, per_batch=1, setters=("Setter",))
# Keeps the setter busy until 4.
OTHER_WORK = step("B1", Mode(LATHE, 4, ("Setter",)), 0, 4, (SETTER,))


def tended(machine, attention):
    return Mode(machine, 4, ("Minder",), attention=attention)


def why(*steps, due, **options):
    """The parts of order A's time, and the main cause."""
    dues = {operation.name[0]: 99 for operation, _ in steps} | {"A": due}
    schedule = roster_plan(dues, *steps, **options)
    order = misa.explain(schedule.instance, schedule).products["A"]
    assert sum(order.parts.values()) == order.finish
    return {part: time for part, time in order.parts.items() if time}, order.cause


def test_work_that_is_handed_over_does_not_pause():
    handed = step("A1", MILLING, 0, 12, (EARLY,), [(EARLY, 0, 8), (LATE, 8, 12)])
    assert why(handed, due=12) == ({"processing": 12}, "finishes as early as it can")


def test_a_job_stands_until_somebody_can_take_it_over():
    other = step("B1", Mode(LATHE, 3, ("Op 2",)), 8, 11, (LATE,))
    handed = step("A1", MILLING, 0, 15, (EARLY,), [(EARLY, 0, 11), (LATE, 11, 15)])
    parts, cause = why(other, handed, due=12)
    assert parts == {"processing": 12, "absent": 3}
    assert cause == "waits 3 for somebody to take over from operator Op 1"


def test_a_job_that_must_stay_with_its_operator_waits_for_nobody_else():
    parts, cause = why(step("A1", MILLING, 0, 28, (EARLY,), rules={"hand_over": False}), due=12)
    assert parts == {"processing": 12, "absent": 16}
    assert cause.endswith("waits 16 for operator Op 1, who is not in")


def test_a_step_waits_for_a_busy_setter():
    assert why(OTHER_WORK, step("A1", SET, 4, 7, (), [(SETTER, 4, 5, "set")]), due=3) == (
        {"processing": 3, "operator": 4},
        "waits 4 for a setter, as Setter is busy with B",
    )


def test_a_step_waits_for_a_setter_who_is_not_in():
    late = step("A1", SET, 6, 9, (), [(SETTER, 6, 7, "set")])
    parts, cause = why(late, due=3, plant=with_hours(SETTER, (6, 7)))
    assert parts == {"processing": 3, "absent": 6}
    assert cause.endswith("waits 6 for a setter, as Setter is not in")


def test_a_changeover_waits_for_its_operator():
    pressed = step("A1", Mode(PRESS, 1), 6, 7, (), [(SETTER, 4, 6, "changeover")], family="b")
    assert why(OTHER_WORK, pressed, due=3) == (
        {"processing": 1, "setup": 2, "operator": 4},
        "waits 4 for a changeover, as operator Setter is busy with B",
    )


def test_a_changeover_that_pauses_counts_only_its_working_time():
    pressed = step("A1", Mode(PRESS, 1), 9, 10, (), [(SETTER, 0, 9, "changeover")], family="b")
    plant = with_hours(SETTER, (0, 1), (8, 10))
    assert why(pressed, due=3, plant=plant)[0] == {"processing": 1, "setup": 2, "absent": 7}
    schedule = roster_plan({"A": 3}, pressed, plant=plant)
    assert loads(schedule, resource_queues(schedule))[PRESS].setup == 0.2


def test_a_changeover_waits_for_the_parts():
    pressed = step("A2", Mode(PRESS, 1), 5, 6, family="c")
    parts, cause = why(step("A1", Mode(MILL, 3), 0, 3), pressed, due=4)
    assert parts == {"processing": 4, "setup": 2}
    assert cause == "waits 2 for a changeover on Press that cannot begin without the parts"


@pytest.mark.parametrize(("share", "part"), [(0.6, "operator"), (0.5, "idle")])
def test_an_operator_is_in_the_way_only_without_enough_attention(share, part):
    other = step("B1", tended(LATHE, 0.5), 0, 4, (MINDER,))
    parts, cause = why(other, step("A1", tended(MILL, share), 4, 8, (MINDER,)), due=4)
    assert parts == {"processing": 4, part: 4}
    assert (cause == "waits 4 for operator Minder, whose attention is taken by B") == (share > 0.5)


def test_an_order_waits_for_a_load_to_fill():
    order = misa.explain(busy_day().instance, busy_day()).products["B"]
    assert (order.parts["shared_load"], order.parts["idle"]) == (2, 0)
    assert order.cause == "waits 2 for a load to fill on Oven, until C is ready"


def test_a_load_takes_as_long_as_its_slowest_member():
    load = [
        step(name, Mode(OVEN, time), 0, 5, family="hot") for name, time in (("A1", 2), ("B1", 5))
    ]
    assert why(*load, due=2) == (
        {"processing": 2, "shared_load": 3},
        "stays 3 longer on Oven, as other parts of its load need more time",
    )


def test_an_order_waits_behind_all_members_of_a_load():
    load = [step(name, Mode(OVEN, 5), 0, 5, family="hot") for name in ("B1", "C1")]
    cause = why(*load, step("A1", Mode(OVEN, 1), 5, 6, family="cold"), due=1)[1]
    assert cause in ("waits 5 for Oven behind B and C", "waits 5 for Oven behind C and B")


@pytest.mark.parametrize(("limit", "part"), [(1, "held_back"), (4, "idle")])
def test_a_step_is_held_back_for_its_longest_wait(limit, part):
    first = step("A1", Mode(MILL, 2), 3, 5, rules={"longest_wait": limit})
    steps = step("B1", Mode(LATHE, 6), 0, 6), first, step("A2", Mode(LATHE, 1), 6, 7)
    parts, cause = why(*steps, due=3)
    assert parts == {"processing": 3, part: 3, "waiting": 1}
    held = "is held back 3 to keep the longest wait before A2 on Lathe"
    assert (cause == held) == (part == "held_back")


def test_a_step_that_is_bound_to_a_machine_says_so():
    either = Mode(MILL, 1), Mode(LATHE, 1)
    steps = step("A1", either, 0, 1), step("B1", Mode(MILL, 4), 1, 5)
    cause = why(*steps, step("A2", either, 5, 6, same_machine_as="A1"), due=2)[1]
    assert cause == "waits 4 for Mill behind B, as A1 binds it to that machine"


def test_a_load_counts_once_and_an_operator_by_duties_and_attention():
    schedule = busy_day()
    rows = {one.name: one for one in loads(schedule, resource_queues(schedule))}
    # Of 16 ticks, each of the two millers is in for 8.
    assert {name: (one.work * 16, one.setup * 16) for name, one in rows.items()} == {
        "Mill": (12, 0),
        "Lathe": (6, 0),
        "Press": (4, 2),
        "Oven": (6, 0),
        "Op 1": (16, 0),
        "Op 2": (8, 0),
        "Setter": (0, 3),
        "Minder": (5, 0),
    }
    assert (rows["Oven"].fill_text, rows["Setter"].operations) == ("1 load, 50% full", 1)


def test_a_figure_has_a_bar_for_each_load_and_each_stint():
    pytest.importorskip("matplotlib")
    labels = [text.get_text() for text in misa.plot_gantt(busy_day()).axes[0].texts]
    assert sum("B + C" in label for label in labels) == 1
    assert any("Op 1, then Op 2" in label for label in labels)


def test_a_missed_wait_is_in_the_summary_and_the_report(capsys):
    pinned = step("A1", Mode(MILL, 2), 0, 2, rules={"longest_wait": 1}, pin=Pin(MILL, 0))
    schedule = roster_plan({"A": 9}, pinned, step("A2", Mode(LATHE, 1), 5, 6))
    text = "A2 starts 2 too late: the longest wait after A1 ends at 3"
    print_schedule(schedule)
    assert text in capsys.readouterr().out
    assert text in page(schedule, None, ())
    assert schedule_json(schedule)["missed_waits"] == [
        {"operation": "A1", "successor": "A2", "until": 3, "start": 5}
    ]
    assert "missed_waits" not in schedule_json(busy_day())
