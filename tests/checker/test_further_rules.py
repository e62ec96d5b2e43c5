"""The checker where the rules of a real shop meet. Ticks are hours from Monday 00:00."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import islice, permutations

import pytest

import misa
from misa.checker import check_residual
from misa.model.calendar import open_intervals
from misa.model.order import Pin
from misa.model.residual import Residual
from misa.model.schedule import Placement
from misa.solvers.budget import Budget
from misa.solvers.prove import prove
from tests.support.shops import RULES, random_shop


def plant(*machines):
    model = misa.Model()
    for name in machines:
        model.add_machine(name)
    return model, model.add_job(model.add_product("order"))


def overlap_across_a_night():
    # Cutting works 8-16 and 32-34. The last fifth is packed in the hour after that, so packing
    # works 14-16 and 32-35, though its first pieces are there at 10.
    model, job = plant("Saw", "Bench")
    model.add_shift(["Saw", "Bench"], 8, 16, period=24)
    model.add_operation(job, {"Saw": 10}, name="cut", transfer=Fraction(1, 5))
    model.add_operation(job, {"Bench": 5}, name="pack")
    return model, {"cut": ("Saw", 8, 34), "pack": ("Bench", 14, 35)}


def first_lot_across_a_night():
    # The first half takes 15-16 and 32-33, and then dries for an hour.
    model, job = plant("Saw", "Bench")
    model.add_shift("Saw", 8, 16, period=24)
    half = Fraction(1, 2)
    model.add_operation(job, {"Saw": 4}, name="cut", release=15, transfer=half, wait_after=1)
    model.add_operation(job, {"Bench": 8}, name="pack")
    return model, {"cut": ("Saw", 15, 35), "pack": ("Bench", 34, 42)}


def back_on_a_saturday():
    # Five days at the plater end on Saturday at 10:00, and the bench opens on Monday at 8:00.
    model, job = plant("Saw", "Bench")
    for day in range(5):
        model.add_shift(["Saw", "Bench"], 24 * day + 8, 24 * day + 16, period=168)
    model.add_operation(job, {"Saw": 2}, name="cut")
    model.add_outside_step(job, 120, vendor="Plater", name="plate")
    model.add_operation(job, {"Bench": 1}, name="pack")
    return model, {"cut": ("Saw", 8, 10), "plate": ("Plater", 10, 130), "pack": ("Bench", 176, 177)}


def transport_around_a_vendor():
    # The parts are away for 5 hours, and then take the 3 from the saw's shop to the bench's.
    model = misa.Model()
    model.add_transport(model.add_shop("A"), model.add_shop("B"), 3)
    model.add_machine("Saw", shop="A")
    model.add_machine("Bench", shop="B")
    job = model.add_job(model.add_product("order"))
    model.add_operation(job, {"Saw": 2}, name="cut")
    model.add_outside_step(job, 5, vendor="Plater", name="plate")
    model.add_operation(job, {"Bench": 1}, name="pack")
    return model, {"cut": ("Saw", 0, 2), "plate": ("Plater", 2, 7), "pack": ("Bench", 10, 11)}


def shift_inside_a_shift():
    # Welding works 10-14 and 34-36, and holds the rig in between.
    model, job = plant("Rig")
    model.add_operator("Welder 1", skills="weld")
    model.add_operator("Fitter 1", skills="fit")
    model.add_shift("Rig", 6, 22, period=24)
    model.add_shift(["Welder 1", "Fitter 1"], 10, 14, period=24)
    model.add_operation(job, {"Rig": 6}, name="weld", operator="weld")
    model.add_operation(job, {"Rig": 2}, name="drill", after=[])
    return model, {"weld": ("Rig", 10, 36, "Welder 1"), "drill": ("Rig", 6, 8)}


def tool_with_a_setup():
    # Press 2 is set up while the die is still on Press 1, since a setup takes the machine alone.
    model, job = plant("Press 1")
    model.add_machine("Press 2", initial_family="thin")
    model.add_setup("Press 2", "thin", "thick", 3)
    model.add_tool("Die")
    model.add_operation(job, {"Press 1": 4}, name="lid", tool="Die")
    model.add_operation(job, {"Press 2": 2}, name="base", tool="Die", family="thick", after=[])
    return model, {"lid": ("Press 1", 0, 4, "Die"), "base": ("Press 2", 4, 6, "Die")}


def night_run_and_a_broken_tool():
    # Baking may run through the night, but not into the rack's repair from 17 to 19. Glazing
    # must not pause, so it cannot use the 4 hours that are left of Tuesday's shift at 42 either.
    model, job = plant("Oven", "Booth")
    model.add_tool("Rack")
    model.add_shift("Oven", 8, 16, period=24)
    model.add_shift("Booth", 8, 22, period=24)
    model.add_downtime("Rack", 17, 19)
    model.add_operation(job, {"Oven": 10}, name="bake", tool="Rack", at_break="runs on")
    model.add_operation(job, {"Booth": 5}, name="glaze", at_break="never")
    return model, {"bake": ("Oven", 32, 42, "Rack"), "glaze": ("Booth", 56, 61)}


def schedule_of(case, **changes):
    model, plan = case()
    instance = model.build()
    machines = [machine.name for machine in instance.machines]
    resources = [resource.name for resource in instance.resources]
    rows = [
        (machines.index(machine), start, end, tuple(map(resources.index, crew)))
        for operation in instance.operations
        for machine, start, end, *crew in [(plan | changes)[operation.name]]
    ]
    return misa.Schedule(instance, *zip(*rows, strict=True))


BROKEN = [
    (overlap_across_a_night, {"pack": ("Bench", 13, 34)}, ["transfer"]),
    (overlap_across_a_night, {"pack": ("Bench", 9, 14)}, ["precedence", "transfer"]),
    (first_lot_across_a_night, {"pack": ("Bench", 33, 41)}, ["precedence"]),
    (back_on_a_saturday, {"pack": ("Bench", 130, 177)}, ["calendar"]),
    (back_on_a_saturday, {"plate": ("Plater", 10, 129)}, ["duration"]),
    (back_on_a_saturday, {"plate": ("Plater", 9, 129)}, ["precedence"]),
    (transport_around_a_vendor, {"pack": ("Bench", 9, 10)}, ["precedence"]),
    (shift_inside_a_shift, {"weld": ("Rig", 8, 36, "Welder 1")}, ["calendar"]),
    (shift_inside_a_shift, {"weld": ("Rig", 10, 16, "Welder 1")}, ["duration"]),
    (shift_inside_a_shift, {"weld": ("Rig", 10, 36, "Fitter 1")}, ["resources"]),
    (shift_inside_a_shift, {"weld": ("Rig", 10, 16)}, ["resources"]),
    (shift_inside_a_shift, {"drill": ("Rig", 16, 18)}, ["overlap"]),
    (tool_with_a_setup, {"base": ("Press 2", 3, 5, "Die")}, ["overlap"]),
    (
        tool_with_a_setup,
        {"base": ("Press 2", 2, 4, "Die"), "lid": ("Press 1", 4, 8, "Die")},
        ["setup"],
    ),
    (night_run_and_a_broken_tool, {"bake": ("Oven", 8, 18, "Rack")}, ["at a break"]),
    (night_run_and_a_broken_tool, {"bake": ("Oven", 19, 29, "Rack")}, ["calendar"]),
    (night_run_and_a_broken_tool, {"glaze": ("Booth", 42, 57)}, ["duration", "at a break"]),
]
CASES = list(dict.fromkeys(case for case, *_ in BROKEN))
AMPLE = Budget(iterations=10_000, threads=1)


@pytest.mark.parametrize("case", CASES)
def test_the_plan_on_paper_is_valid_and_the_shortest(case):
    schedule = schedule_of(case)
    assert misa.check(schedule.instance, schedule) == []
    assert prove(schedule, "makespan", AMPLE).verdict == "optimal"
    for algorithm in ("misa", "cpsat"):
        result = misa.solve(schedule.instance, algorithm=algorithm, iterations=2000, threads=1)
        assert result.objective == schedule.makespan


@pytest.mark.parametrize(("case", "changes", "rules"), BROKEN)
def test_a_step_off_the_plan_on_paper_breaks_just_these_rules(case, changes, rules):
    schedule = schedule_of(case, **changes)
    assert [violation.rule for violation in misa.check(schedule.instance, schedule)] == rules
    assert prove(schedule, "makespan", AMPLE).verdict == "rejected"


def test_a_crew_whose_shifts_never_meet_the_machines_is_named():
    model, job = plant("Rig")
    model.add_operator("Welder", count=2)
    model.add_shift(["Rig", "Welder #1"], 0, 8, period=24)
    model.add_shift("Welder #2", 8, 16, period=24)
    model.add_operation(job, {"Rig": 2}, name="weld", operator="Welder")
    instance = model.build()
    found = misa.check(instance, misa.Schedule(instance, (0,), (0,), (2,), ((1,),)))
    assert list(map(str, found)) == [
        'calendar: "weld" starts at 0, when operator "Welder #2" is closed until 8',
        'calendar: "weld" runs on machine "Rig" with "Welder #2", whose shifts never meet',
    ]


def test_frozen_work_keeps_its_crew():
    model, job = plant("Rig")
    model.add_operator("Welder", count=2)
    model.add_operation(job, {"Rig": 2}, operator="Welder")
    instance = model.build()
    residual = Residual(instance, "makespan", frozen={0: Pin(0, 0)}, crews={0: (0,)})
    kept, swapped = (misa.Schedule(instance, (0,), (0,), (2,), ((one,),)) for one in (0, 1))
    assert check_residual(residual, kept) == []
    assert [violation.rule for violation in check_residual(residual, swapped)] == ["pin"]


# Each nudge yields an operation, and a placement and a crew for it that must break one rule.


def moved(plan, index, start):
    machine, old, end = plan._placement(index)
    return index, Placement(machine, start, end - old + start), plan._crew(index)


def arcs(plan):
    for index, operation in enumerate(plan.instance.operations):
        for before in operation.predecessors:
            yield before, index, plan.instance._transfer(before, index)


def working(plan, at_break=None, least=1):
    """The operations that take so long in each of their modes."""
    for index, operation in enumerate(plan.instance._operations):
        if at_break in (None, operation.rules.at_break) and operation.shortest_duration >= least:
            yield index


def without_its_crew(plan):
    for index, operation in enumerate(plan.instance._operations):
        if all(mode.needs for mode in operation.modes):
            yield index, plan._placement(index), ()


def beside_another_user(plan):
    for one, other in permutations(working(plan), 2):
        shared = set(plan._crew(one)) & set(plan._crew(other))
        if shared and plan.machines[one] != plan.machines[other]:
            yield moved(plan, one, plan.starts[other])


def back_too_soon(plan):
    for index in working(plan):
        if index in plan.instance._on_the_clock:
            yield index, plan._placement(index)._replace(end=plan.ends[index] - 1), ()


def before_the_parts_are_back(plan):
    for before, index, _ in arcs(plan):
        if before in plan.instance._on_the_clock and plan.ends[before]:
            yield moved(plan, index, plan.ends[before] - 1)


def within_a_wait(plan):
    for before, index, share in arcs(plan):
        if not share and (wait := plan.instance._operations[before].rules.wait_after):
            yield moved(plan, index, plan.ends[before] + wait - 1)


def before_the_first_lot(plan):
    for before, index, share in arcs(plan):
        if share and plan.starts[before] < plan.ends[before]:
            yield moved(plan, index, plan.starts[before])


def done_before_the_last_lot(plan):
    for before, index, share in arcs(plan):
        if share and (start := plan.starts[index] - plan.ends[index] + plan.ends[before] - 1) >= 0:
            yield moved(plan, index, start)


def after_the_operator_has_left(plan):
    for index in working(plan):
        for resource in plan._crew(index):
            if (calendar := plan.instance.resources[resource].calendar).shifts:
                yield moved(plan, index, open_intervals(calendar, None, 100)[0][1])


def into_a_break(plan):
    for index in working(plan, "never", least=2):
        if (calendar := plan.instance.machines[plan.machines[index]].calendar).shifts:
            yield moved(plan, index, open_intervals(calendar, None, 100)[0][1] - 1)


def into_downtime(plan):
    instance = plan.instance
    for index in working(plan, "runs on", least=2):
        crew = (instance.resources[resource] for resource in plan._crew(index))
        for resource in (instance.machines[plan.machines[index]], *crew):
            for start, _ in resource.calendar.downtime:
                yield moved(plan, index, max(0, start - 1))


@cache
def valid_plans():
    shops = (random_shop(seed, 14, RULES) for seed in range(40))
    return [misa.solve(instance, algorithm="greedy").schedule for instance in shops]


@pytest.mark.parametrize(
    ("nudge", "rule"),
    [
        (without_its_crew, "resources"),
        (beside_another_user, "overlap"),
        (back_too_soon, "duration"),
        (before_the_parts_are_back, "precedence"),
        (within_a_wait, "precedence"),
        (before_the_first_lot, "precedence"),
        (done_before_the_last_lot, "transfer"),
        (after_the_operator_has_left, "calendar"),
        (into_a_break, "at a break"),
        (into_downtime, "at a break"),
    ],
)
def test_a_valid_plan_nudged_to_break_a_rule_is_caught_under_its_name(nudge, rule):
    tried = 0
    for seed, plan in enumerate(valid_plans()):
        for index, (_, start, end), crew in islice(nudge(plan), 3):
            columns = {"starts": start, "ends": end, "resources": crew}
            changes = {
                name: (*getattr(plan, name)[:index], value, *getattr(plan, name)[index + 1 :])
                for name, value in columns.items()
            }
            name = plan.instance.operations[index].name
            found = misa.check(plan.instance, replace(plan, **changes))
            assert any(one.rule == rule and name in one.operations for one in found), (seed, name)
            tried += 1
    assert tried >= 10
