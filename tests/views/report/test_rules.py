"""Explanations in plants with the rules of a real shop."""

import pickle
import random
from dataclasses import replace
from fractions import Fraction

import pytest

import misa
from misa.model.calendar import Calendar, open_intervals
from misa.model.master_data import NO_VENDOR, Machine
from misa.model.modes import Mode
from misa.model.schedule import Schedule
from misa.model.setups import Setup
from misa.views.report.early import started_early
from misa.views.report.explanation import main_causes
from misa.views.report.page import page
from misa.views.report.resource_queues import resource_queues
from misa.views.report.utilisation import loads
from tests.support.reports import painted_plan, with_operation
from tests.support.ruled_plans import (
    DAY,
    DIE,
    EVENING,
    WELDER,
    Work,
    ground_plan,
    plated_plan,
    ruled_plan,
)
from tests.support.shops import RULES, random_shop

WELDED = ("Welder 1",)
DAY_SHOP = (Machine("Saw", 0, DAY), Machine("Bay", 0, DAY))


def explained(schedule, name="A"):
    return misa.explain(schedule.instance, schedule).products[name]


def nonzero(product):
    return {part: time for part, time in product.parts.items() if time}


def test_an_instance_without_further_rules_has_eight_parts():
    assert len(explained(painted_plan()).parts) == 8


@pytest.mark.parametrize("resource", [WELDER, DIE])
def test_an_order_waits_for_a_busy_operator_or_tool(resource):
    crew, title = (resource.name,), f"{resource.kind} {resource.name}"
    work = [Work("B", "Saw", 6, 0, 6, crew), Work("A", "Bay", 2, 6, 8, crew)]
    schedule = ruled_plan({"A": 2, "B": 9}, work, resources=(resource,))
    explanation = misa.explain(schedule.instance, schedule)
    product = explanation.products["A"]
    assert nonzero(product) == {"processing": 2, resource.kind: 6}
    assert (product.chain[0].behind, product.chain[0].resources) == (("B",), crew)
    assert [(one.name, one.lateness) for one in explanation.resources] == [(resource.name, 6)]
    assert str(explanation).splitlines() == [
        f"A is 6 late: waits 6 for {title} behind B",
        f"6 of lateness waits on {title}",
    ]


def test_whoever_is_in_the_way_longest_is_blamed_and_the_machine_among_equals():
    first, last = Work("B", "Bay", 5, 0, 5, WELDED), Work("A", "Bay", 2, 6, 8, WELDED)
    for machine, part in (("Saw", "operator"), ("Bay", "waiting")):
        work = [first, Work("C", machine, 1, 5, 6, WELDED), last]
        schedule = ruled_plan({"A": 2, "B": 9, "C": 9}, work, resources=(WELDER,))
        assert nonzero(explained(schedule)) == {"processing": 2, part: 6}


@pytest.mark.parametrize(
    ("duration", "waits"), [(3, {"operator": 6}), (2, {"operator": 4, "idle": 2})]
)
def test_an_operators_gap_counts_for_the_operator_only_if_it_is_too_short(duration, waits):
    work = [Work("B", "Saw", 4, 2, 6, WELDED), Work("A", "Bay", duration, 6, 6 + duration, WELDED)]
    product = explained(ruled_plan({"A": 3, "B": 9}, work, resources=(WELDER,)))
    assert nonzero(product) == {"processing": duration, **waits}


def test_an_operator_who_is_not_in_is_blamed_rather_than_work_that_fills_the_time():
    work = [Work("B", "Bay", 7, 0, 7), Work("A", "Bay", 3, 8, 11, WELDED)]
    product = explained(
        ruled_plan({"A": 3, "B": 9}, work, resources=(replace(WELDER, calendar=EVENING),))
    )
    assert nonzero(product) == {"processing": 3, "absent": 8}
    assert product.cause.endswith("waits 8 for operator Welder 1, who is not in")


def test_a_tool_that_is_down_is_named():
    broken = replace(DIE, calendar=Calendar(downtime=((1, 7),)))
    work = [Work("A", "Bay", 3, 0, 9, ("Die",))]
    product = explained(ruled_plan({"A": 3}, work, resources=(broken,)))
    assert nonzero(product) == {"processing": 3, "closed": 6}
    assert product.cause.endswith("waits 6 for tool Die, which is down")


def test_a_chain_goes_through_a_vendor_and_travels_once_it_is_back():
    schedule = plated_plan()
    explanation = misa.explain(schedule.instance, schedule)
    product = explanation.products["A"]
    expected = {"processing": 5, "operator": 6, "absent": 16, "vendor": 20, "transport": 3}
    assert nonzero(product) == expected
    assert [step.machine for step in product.chain] == ["Bay", "Plater", "Bench"]
    assert product.earliest_finish == 28
    assert main_causes(schedule, [0]) == {0: product.cause}
    assert "Plater" not in [machine.name for machine in explanation.machines]


def test_a_lead_time_that_no_plan_can_meet_names_the_vendor():
    work = [Work("A", "Saw", 2, 0, 2), Work("A", "Plater", 20, 2, 22)]
    assert explained(ruled_plan({"A": 10}, work)).cause == (
        "cannot be on time: 12 late even with the plant to itself; it waits 20 for vendor Plater"
    )


def test_a_vendor_that_took_too_long_is_the_cause():
    work = [Work("A", "Plater", 20, 0, 27), Work("A", "Saw", 2, 27, 29)]
    product = explained(ruled_plan({"A": 22}, work, valid=False))
    assert product.cause == "waits 27 for vendor Plater, 7 over the lead time"


@pytest.mark.parametrize(
    "first",
    [
        [Work("A", "Saw", 2, 0, 2, rules={"wait_after": 6})],
        [Work("A", "Saw", 2, 0, 2), Work("A", NO_VENDOR, 6, 2, 8)],
    ],
)
def test_a_wait_comes_on_top_of_transport_however_it_is_written(first):
    product = explained(ruled_plan({"A": 5}, [*first, Work("A", "Bench", 1, 11, 12)]))
    assert nonzero(product) == {"processing": 3, "wait_after": 6, "transport": 3}
    assert product.cause.endswith("it spends 6 in waits that its routing asks for")


@pytest.mark.parametrize(
    ("second", "shares"),
    [
        # The first fifth is done at 2, and there at 5.
        (Work("A", "Bench", 10, 5, 15), [2, 10]),
        # The last fifth is there at 13 and takes 1, so the faster step cannot start before 9.
        (Work("A", "Bench", 5, 9, 14), [6, 5]),
    ],
)
def test_time_in_which_lots_overlap_counts_once(second, shares):
    first = Work("A", "Saw", 10, 0, 10, rules={"transfer": Fraction(1, 5)})
    product = explained(ruled_plan({"A": 20}, [first, second]))
    assert nonzero(product) == {"processing": sum(shares), "transport": 3}
    assert [step.processing for step in product.chain] == shares
    assert [step.end for step in product.chain] == [10, second.end]


def test_an_overlap_across_a_night_keeps_the_night_apart():
    first = Work("A", "Saw", 20, 0, 52, rules={"transfer": Fraction(1, 2)})
    product = explained(ruled_plan({"A": 99}, [first, Work("A", "Bay", 20, 26, 78)], DAY_SHOP))
    assert [(step.processing, step.closed) for step in product.chain] == [(10, 16), (20, 32)]


def test_a_step_that_must_not_pause_waits_for_a_stretch_that_holds_it():
    work = [Work("A", "Saw", 5, 0, 5), Work("A", "Bay", 5, 24, 29, rules={"at_break": "never"})]
    product = explained(ruled_plan({"A": 10}, work, DAY_SHOP))
    assert nonzero(product) == {"processing": 10, "stretch": 3, "closed": 16}
    assert product.cause.endswith("waits for a stretch in which A2 can run without a stop")


def test_a_step_that_runs_on_is_processing_at_night_and_keeps_clear_of_downtime():
    oven = (Machine("Oven", 0, replace(DAY, downtime=((9, 12),))),)
    work = [Work("A", "Oven", 10, 24, 34, rules={"at_break": "runs on"})]
    product = explained(ruled_plan({"A": 10}, work, oven))
    assert nonzero(product) == {"processing": 10, "stretch": 8, "closed": 16}


def test_an_extra_shift_is_no_closed_time():
    saw = (Machine("Saw", 0, replace(DAY, extra=((12, 16),))),)
    product = explained(ruled_plan({"A": 10}, [Work("A", "Saw", 12, 0, 16)], saw))
    assert nonzero(product) == {"processing": 12, "closed": 4}


def test_late_timing_is_no_cause_and_hides_none():
    # A is sawn just before the bay is free. C has time, and is sawn after D's turn.
    work = [
        Work("B", "Bay", 10, 0, 10),
        Work("A", "Saw", 2, 8, 10),
        Work("A", "Bay", 2, 10, 12),
        Work("D", "Saw", 5, 25, 30),
        Work("C", "Saw", 1, 39, 40),
    ]
    schedule = ruled_plan({"A": 4, "B": 10, "C": 40, "D": 30}, work, timing="late")
    explanation = misa.explain(schedule.instance, schedule)
    late, held = explanation.products["A"], explanation.products["C"]
    assert nonzero(late) == {"processing": 4, "deferred": 8}
    assert late.cause == "waits 8 for Bay behind B (with all work started early)"
    assert (explanation.machines[0].name, explanation.machines[0].lateness) == ("Bay", 8)
    assert nonzero(held) == {"processing": 1, "deferred": 39}
    assert held.cause == "starts late on purpose, as it is not needed sooner"


def test_work_that_late_timing_has_moved_past_is_no_cause():
    # Early, A was sawn first and then waited for the bay. C cannot be sawn before 6.
    work = [
        Work("B", "Bay", 10, 0, 10),
        Work("C", "Bench", 3, 0, 3),
        Work("C", "Saw", 2, 6, 8),
        Work("A", "Saw", 2, 8, 10),
        Work("A", "Bay", 2, 10, 12),
    ]
    schedule = ruled_plan({"A": 4, "B": 10, "C": 8}, work, timing="late")
    assert started_early(schedule).starts == (0, 0, 6, 0, 10)
    assert explained(schedule).cause == "waits 8 for Bay behind B (with all work started early)"


def test_an_operation_that_saves_a_setup_is_not_moved_from_between_its_neighbours():
    saw = Machine("Saw", 0, setups=(Setup("red", "blue", 5),))
    work = [
        Work(name, "Saw", 1, start, start + 1) for name, start in (("A", 4), ("B", 6), ("C", 7))
    ]
    schedule = ruled_plan({"A": 5, "B": 7, "C": 8}, work, (saw,), timing="late")
    instance = with_operation(schedule.instance, "A1", family="red", release=4)
    instance = with_operation(instance, "C1", family="blue", release=7)
    assert started_early(replace(schedule, instance=instance)).starts == (4, 5, 7)


def test_an_order_that_is_later_than_late_timing_allows_is_told_so():
    work = [Work("B", "Saw", 6, 8, 14), Work("A", "Saw", 2, 14, 16)]
    schedule = ruled_plan({"A": 10, "B": 14}, work, timing="late")
    explanation = misa.explain(schedule.instance, schedule)
    assert nonzero(explanation.products["A"]) == {"processing": 2, "deferred": 14}
    assert (
        str(explanation) == "A is 6 late: would finish 8 sooner if all work took the first free gap"
    )


@pytest.mark.parametrize("seed", range(60))
def test_parts_add_up_whatever_the_rules(seed):
    instance = random_shop(seed, 16)._with_plant(timing=("early", "late")[seed % 3 == 0])
    schedule = misa.solve(instance, algorithm="greedy").schedule
    products = list(misa.explain(instance, schedule).products.values())
    for product in products:
        assert sum(product.parts.values()) == product.finish - product.arrival
        assert min(product.parts.values()) >= 0
        assert instance.timing == "early" or product.parts["idle"] == 0
        for step in product.chain:
            assert bool(step.behind) == bool(step.waiting + step.operator + step.tool)
    asked = range(len(products))[::2]
    assert main_causes(schedule, asked) == {index: products[index].cause for index in asked}
    assert misa.check(instance, started_early(schedule)) == []


@pytest.mark.parametrize("seed", range(30))
def test_parts_add_up_for_a_past_that_breaks_every_rule(seed):
    instance = random_shop(seed, 16)._with_plant(timing=("early", "late")[seed % 2])
    draw, resources = random.Random(seed), range(len(instance.resources))
    starts = tuple(draw.randint(-3, 40) for _ in instance.operations)
    machines = tuple(draw.randrange(len(instance.machines)) for _ in starts)
    ends = tuple(start + draw.randint(0, 9) for start in starts)
    crews = tuple(tuple(one for one in resources if draw.random() < 0.4) for _ in starts)
    schedule = Schedule(instance, machines, starts, ends, crews)
    for product in misa.explain(instance, schedule).products.values():
        assert sum(product.parts.values()) == max(0, product.finish - product.arrival)
        assert min(product.parts.values()) >= 0
    if seed < 6:
        assert "This plan is not valid" in page(schedule, None, ())


def ticks(intervals):
    return {tick for start, end in intervals for tick in range(start, end)}


@pytest.mark.parametrize("seed", range(40))
def test_each_part_agrees_with_a_count_of_ticks(seed):
    instance = random_shop(seed, 24, set(RULES) - {"setups", "overlap"})
    schedule = misa.solve(instance, algorithm="greedy").schedule
    plant = {one.name: one.calendar for one in (*instance.machines, *instance.resources)}
    opens = {name: ticks(open_intervals(one, None, 1000)) for name, one in plant.items()}
    held = {name: set() for name in plant}
    for row, crew in zip(schedule, schedule.resources, strict=True):
        for name in (row.machine, *(instance.resources[one].name for one in crew)):
            held[name] |= ticks([(row.start, row.end)])
    for product in misa.explain(instance, schedule).products.values():
        for step in product.chain:
            wait, whole = ticks([(step.ready, step.start)]), ticks([(step.ready, step.end)])
            free = {name: wait & opens[name] - held[name] for name in plant}
            all_free = free[step.machine].intersection(*map(free.get, step.resources))
            crew_only = wait.intersection(free[step.machine], *map(opens.get, step.resources))
            away = [whole - opens[name] for name in step.resources if name.startswith("Op")]
            assert step.idle + step.stretch <= len(all_free)
            assert step.operator + step.tool >= len(crew_only - all_free)
            assert step.absent <= len(set().union(*away))
            assert step.vendor == (step.end - step.start) * (step.machine == "Plater")


@pytest.mark.parametrize(
    ("grinders", "operators", "cause"),
    [
        (2, 1, "waits 6 for operator Op #1 behind A"),
        (1, 2, "waits 6 for G #1 behind A"),
        (1, 1, "waits 6 for G #1 behind A"),
    ],
)
def test_of_a_machine_and_its_operator_the_one_without_a_stand_in_is_blamed(
    grinders, operators, cause
):
    assert explained(ground_plan(grinders, operators), "B").cause == cause


def test_a_machine_that_is_closed_or_needs_another_operator_is_no_substitute():
    schedule = ground_plan(2, 1)
    instance = schedule.instance
    closed = replace(instance, plant=instance.plant.with_calendars({1: EVENING}))
    other = instance._with_plant(resources=(*instance.resources, WELDER))
    for name in ("A1", "B1"):
        other = with_operation(other, name, modes=(Mode(0, 6, ("Op",)), Mode(1, 6, ("Welder 1",))))
    for changed in (closed, other):
        assert misa.explain(changed, schedule).products["B"].cause == "waits 6 for G #1 behind A"


def test_waits_for_several_operators_count_together():
    fitter = replace(WELDER, name="Operator 2")
    work = [
        Work("B", "Bench", 4, 0, 4, WELDED),
        Work("A", "Saw", 1, 4, 5, WELDED),
        Work("C", "Bench", 6, 4, 10, (fitter.name,)),
        Work("A", "Saw", 1, 10, 11, (fitter.name,)),
        Work("D", "Bay", 17, 0, 17),
        Work("A", "Bay", 1, 17, 18),
    ]
    schedule = ruled_plan({"A": 3, "B": 20, "C": 20, "D": 20}, work, resources=(WELDER, fitter))
    assert str(misa.explain(schedule.instance, schedule)).splitlines()[:3] == [
        "A is 15 late: waits 9 for operators, most for Operator 2 behind C",
        "6 of lateness waits on Bay",
        "5 of lateness waits on Operator 2",
    ]


def test_a_step_that_would_run_out_of_pieces_is_named():
    first = Work("A", "Saw", 10, 0, 10, rules={"transfer": Fraction(1, 5)})
    product = explained(ruled_plan({"A": 5}, [first, Work("A", "Bay", 5, 6, 11)]))
    assert product.cause.endswith("it waits 4 for the pieces of an overlapping step, at Bay")


def test_a_slight_wait_gets_no_words():
    work = [Work("A", "Saw", 20, 0, 20, rules={"wait_after": 1}), Work("A", "Bay", 1, 21, 22)]
    assert explained(ruled_plan({"A": 5}, work)).cause.endswith("with the plant to itself")


def test_a_tools_load_counts_the_hours_of_the_machines_that_it_serves():
    work = [Work("A", "Saw", 12, 0, 28, ("Die",)), Work("A", "Bay", 4, 28, 32)]
    schedule = ruled_plan({"A": 9}, work, DAY_SHOP, (DIE,))
    rows = loads(schedule, resource_queues(schedule))
    assert [row.text for row in rows] == ["75%", "25%", "75%"]


def test_an_explanation_survives_pickling():
    schedule = plated_plan()
    explanation = misa.explain(schedule.instance, schedule)
    copy = pickle.loads(pickle.dumps(explanation))
    assert (copy, str(copy)) == (explanation, str(explanation))
    assert copy.products["A"].chain[0].behind == ("B",)
