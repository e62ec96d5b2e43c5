import random
from dataclasses import replace

import pytest

import misa
from misa.generator import generate
from misa.model.calendar import Calendar
from misa.model.instance import Listing
from misa.model.master_data import Machine, MasterData
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Pin
from misa.model.running import Running
from misa.model.schedule import Schedule
from misa.views.report.explanation import main_causes
from misa.views.report.last_delivery import last_delivery, last_plain_delivery
from tests.support.plants import random_instance
from tests.support.reports import painted_plan, with_operation

MILL = Machine("Mill", 0)


def plan(orders, rows, machines=(MILL,)):
    """Rows are (order, machine, duration, start, end, further fields of the operation)."""
    orders, names = list(orders), tuple(f"v{index}" for index in range(len(rows)))
    for name, (order, machine, duration, _, _, fields) in zip(names, rows, strict=True):
        operation = Operation(name, "J", (Mode(machine, duration),), **fields)
        orders[order] = orders[order].replace(operations=(*orders[order].operations, operation))
    plant = MasterData(("N", "S"), ((0, 3), (3, 0)), machines)
    instance = misa.Instance(plant, tuple(orders), listing=Listing(names))
    schedule = Schedule(instance, *(tuple(row[column] for row in rows) for column in (1, 3, 4)))
    assert misa.check(instance, schedule) == []
    return schedule


def random_plan(seed):
    """A valid plan, in which every seventh operation is pinned."""
    schedule = misa.solve(random_instance(seed, 30, pins=False), algorithm="greedy").schedule
    instance = schedule.instance
    for index, one in list(enumerate(instance.operations))[::7]:
        instance = with_operation(instance, one.name, pin=Pin(*schedule._placement(index)[:2]))
    return instance, replace(schedule, instance=instance)


def explained(schedule, name="A"):
    return misa.explain(schedule.instance, schedule).products[name]


def nonzero(product):
    return {part: time for part, time in product.parts.items() if time}


@pytest.fixture
def worked():
    return painted_plan()


def test_a_worked_case_splits_into_its_parts(worked):
    product = explained(worked)
    expected = {"processing": 9, "transport": 3, "setup": 2, "closed": 5, "waiting": 6}
    assert nonzero(product) == expected
    assert [(step.operation, step.behind) for step in product.chain] == [
        ("mill", ()),
        ("paint", ("B",)),
    ]
    assert (product.tardiness, product.earliest_finish, product.unavoidable) == (15, 12, 2)
    assert main_causes(worked, [0]) == {0: "waits 6 for Booth behind B"}


def test_machines_are_ranked_by_the_lateness_that_waits_on_them(worked):
    explanation = misa.explain(worked.instance, worked)
    ranking = [(m.name, m.lateness, m.products) for m in explanation.machines]
    assert ranking == [("Booth", 8, ("A",)), ("Mill", 0, ())]
    assert str(explanation).splitlines() == [
        "A is 15 late: waits 6 for Booth behind B",
        "8 of lateness waits on Booth",
    ]


@pytest.mark.parametrize(
    ("fields", "part", "words"),
    [
        ({}, "idle", "waits 6 although the machine is free, at Mill"),
        ({"release": 6}, "material", "the material of v0 comes at 6"),
        ({"pin": Pin(0, 6)}, "pinned", "v0 is pinned to 6"),
    ],
)
def test_a_late_start_on_a_free_machine_is_named_for_its_reason(fields, part, words):
    product = explained(plan([Order("A", due=5)], [(0, 0, 2, 6, 8, fields)]))
    assert nonzero(product) == {"processing": 2, part: 6}
    assert words in product.cause


@pytest.mark.parametrize(
    ("duration", "waits"), [(3, {"waiting": 8}), (2, {"waiting": 4, "idle": 4})]
)
def test_a_gap_counts_as_waiting_only_if_it_is_too_short(duration, waits):
    rows = [(1, 0, 1, 2, 3, {}), (2, 0, 3, 5, 8, {}), (0, 0, duration, 8, 8 + duration, {})]
    product = explained(plan([Order(name, due=4) for name in "ABC"], rows))
    assert nonzero(product) == {"processing": duration, **waits}
    assert product.chain[0].behind == ("C", "B")


def test_a_queue_is_blamed_rather_than_the_night_that_it_runs_into():
    mill = Machine("Mill", 0, Calendar(shifts=((0, 8),), period=24))
    rows = [(1, 0, 8, 0, 8, {}), (0, 0, 2, 24, 26, {})]
    product = explained(plan([Order("A", due=8), Order("B")], rows, (mill,)))
    assert nonzero(product) == {"processing": 2, "waiting": 8, "closed": 16}
    assert product.cause == "waits 8 for Mill behind B"


@pytest.mark.parametrize("seed", range(40))
def test_parts_add_up_and_agree_with_a_count_tick_by_tick(seed):
    instance, schedule = random_plan(seed)
    names = [machine.name for machine in instance.machines]
    working = dict(zip(names, instance.plant.working_times(), strict=True))
    for product in misa.explain(instance, schedule).products.values():
        assert sum(product.parts.values()) == product.finish - product.arrival
        assert min(product.parts.values()) >= 0
        assert product.unavoidable <= product.tardiness
        for step in product.chain:
            waited = range(0) if step.pinned else range(step.ready, step.start)
            ticks = {*waited, *range(step.start, step.end)}
            closed = {tick for tick in ticks if not working[step.machine].between(tick, tick + 1)}
            rows = [row for row in schedule if row.machine == step.machine]
            busy = {tick for row in rows for tick in range(row.start, row.end)}
            assert step.closed == len(closed)
            assert step.waiting >= len(busy.intersection(waited) - closed)
            assert bool(step.behind) == bool(step.waiting)


@pytest.mark.parametrize("seed", range(40))
def test_parts_add_up_for_a_past_that_breaks_every_rule(seed):
    instance, draw = random_instance(seed, 30), random.Random(seed)
    starts = tuple(draw.randint(-3, 40) for _ in instance.operations)
    machines = tuple(draw.randrange(len(instance.machines)) for _ in starts)
    ends = tuple(start + draw.randint(0, 9) for start in starts)
    explanation = misa.explain(instance, Schedule(instance, machines, starts, ends))
    for product in explanation.products.values():
        assert sum(product.parts.values()) == max(0, product.finish - product.arrival)
        assert min(product.parts.values()) >= 0
    assert min(machine.lateness for machine in explanation.machines) >= 0


def test_an_incomplete_schedule_is_refused(worked):
    with pytest.raises(misa.InputError, match='leaves out operation "mask"'):
        misa.explain(worked.instance, replace(worked, machines=(0, -1, 1, 1)))


def test_a_detour_through_another_shop_is_blamed_on_transport():
    machines = (MILL, Machine("Far mill", 1))
    rows = [(0, 0, 2, 0, 2, {}), (0, 1, 2, 5, 7, {"after": ("v0",)})]
    schedule = plan([Order("A", due=4)], rows, machines)
    flexible = with_operation(schedule.instance, "v1", modes=(Mode(0, 2), Mode(1, 2)))
    product = misa.explain(flexible, schedule).products["A"]
    assert (product.unavoidable, product.cause) == (0, "spends 3 in transport between shops")
    assert explained(schedule).cause == "cannot be on time: 3 late even with the plant to itself"


def test_a_long_queue_is_summarised_in_the_line_and_whole_in_the_step():
    rows = [(index, 0, 1, index, index + 1, {}) for index in range(100)]
    product = explained(plan([Order(f"P{index}", due=1) for index in range(100)], rows), "P99")
    assert product.cause == "waits 99 for Mill behind P98, P97, P96 and others"
    assert len(product.chain[0].behind) == 99


@pytest.mark.parametrize("seed", range(10))
def test_the_causes_of_a_few_products_are_those_of_the_whole_explanation(seed):
    instance, schedule = random_plan(seed)
    whole = [product.cause for product in misa.explain(instance, schedule).products.values()]
    asked = range(len(whole))[::-2]
    assert main_causes(schedule, asked) == {index: whole[index] for index in asked}


def test_a_short_queue_that_costs_a_night_is_named_with_it():
    mill = Machine("Mill", 0, Calendar(shifts=((0, 8),), period=24))
    rows = [(1, 0, 1, 0, 1, {}), (0, 0, 8, 1, 25, {})]
    product = explained(plan([Order("A", due=8), Order("B")], rows, (mill,)))
    assert product.cause == "waits 1 for Mill behind B, and so runs into more closed hours"


@pytest.mark.parametrize("seed", range(5))
def test_the_quick_last_delivery_agrees_with_the_general_one(seed):
    instance = generate(operations=200, seed=seed)
    schedule = misa.solve(instance, algorithm="dispatch", iterations=1, threads=1).schedule
    running = Running(instance, schedule._placement, schedule._crew)
    for index in range(len(schedule)):
        assert last_plain_delivery(schedule, index) == last_delivery(running, index)
