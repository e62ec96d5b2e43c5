"""Worked cases of a live plant with operators, tools, outside steps, overlap and late timing."""

import json
from dataclasses import replace
from datetime import datetime, timedelta
from fractions import Fraction

import pytest

import misa
from misa.cli.main import main
from misa.model.calendar import Calendar
from misa.model.clock import Clock
from misa.model.instance import Instance
from misa.model.master_data import Machine, MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import Operation, Order, Rules
from tests.support.floors import create, places

MACHINES = ("Bay", "Saw", "Bench #1", "Bench #2", "Plater")
DAY = Resource("Welder 1", "operator", ("welding",))
SPARE = Resource("Welder 2", "operator", ("welding",))
DIES = (Resource("Die 7 #1", "tool"), Resource("Die 7 #2", "tool"))


def on(machine, duration, operator=None, tool=None, **rules):
    needs = [(need,) if need else () for need in (operator, tool)]
    numbers = [index for index, name in enumerate(MACHINES) if name.startswith(machine)]
    return tuple(Mode(number, duration, *needs) for number in numbers), Rules(**rules)


def works(*orders, resources=(), hours=None, vendor="Plater", **fields):
    """An order is (name, due, steps), and the steps of order A are the chain A1, A2, ..."""

    def chain(name, due, route):
        operations = tuple(
            Operation(f"{name}{at + 1}", "J", modes, (f"{name}{at}",) if at else (), rules=rules)
            for at, (modes, rules) in enumerate(route)
        )
        return Order(name, operations, due=due)

    machines = [Machine(name, 0, hours or Calendar()) for name in MACHINES[:-1]]
    machines.append(Machine(vendor, 0, vendor=True))
    plant = MasterData(("Works",), ((0,),), tuple(machines), tuple(resources), **fields)
    return Instance(plant, tuple(chain(*order) for order in orders))


def times(plant):
    plan = plant.schedule()
    assert misa.check(plan.instance, plan) == []
    return {name: place[1:] for name, place in places(plant).items()}


def crew(plant, operation):
    plan = plant.schedule()
    return plan._crew_text([row.operation for row in plan].index(operation))


def welding(tmp_path, *resources):
    orders = ("A", 4, [on("Bay", 4, "welding")]), ("B", 9, [on("Saw", 3, "welding")])
    return create(tmp_path, works(*orders, resources=resources), w1=20)


def test_work_pauses_while_its_operator_is_absent(tmp_path):
    plant = welding(tmp_path, DAY)
    update = plant.down("welder 1", at=1, until=6)
    assert times(plant) == {"A1": (0, 9), "B1": (9, 12)}
    assert (update.description, update.total_tardiness) == ("welder 1 absent from 1 until 6", 8)
    assert plant.status().outages == (("Welder 1", 1, 6),)
    plant.up("Welder 1", at=3)
    assert times(plant) == {"A1": (0, 6), "B1": (6, 9)}


def test_another_operator_takes_over_what_has_not_begun(tmp_path):
    plant = create(
        tmp_path, works(("A", 9, [on("Saw", 2), on("Bay", 4, "welding")]), resources=(DAY, SPARE))
    )
    planned = crew(plant, "A2")
    (other,) = {DAY.name, SPARE.name} - {planned}
    update = plant.down(planned, at=1)
    assert update.released == (("A2", f'"{planned}" is absent'),)
    assert (update.moved, update.reassigned) == ((), (("A2", "A", (planned,), (other,)),))
    assert (times(plant)["A2"], crew(plant, "A2")) == ((2, 6), other)
    assert plant.schedule(event=1)._crew_text(1) == planned


def test_a_pin_outlasts_the_absence_of_its_operator(tmp_path):
    plant = create(tmp_path, works(("A", 9, [on("Bay", 4, "welding")]), resources=(DAY, SPARE)))
    plant.pin("A1", start=10)
    assert plant.down(crew(plant, "A1"), at=1, until=12).released == ()
    assert (times(plant), plant.status().pinned) == ({"A1": (10, 14)}, ("A1",))


def test_orders_are_blocked_while_nobody_has_the_skill(tmp_path):
    plant = welding(tmp_path, DAY)
    update = plant.down("Welder 1", at=1)
    assert [order.reason for order in update.blocked] == [
        '"A1" waits for "Welder 1" to be back',
        '"B1" waits for "Welder 1" to be back',
    ]
    plant.up("Welder 1", at=30)
    assert times(plant) == {"A1": (0, 33), "B1": (33, 36)}


def test_suspended_work_keeps_its_operator_until_it_is_reported_elsewhere(tmp_path):
    plant = welding(tmp_path, DAY)
    update = plant.down("Bay", at=1)
    assert 'keeps "Welder 1"' in update.notes[0]
    assert update.blocked[1].reason == '"B1" waits for "Welder 1", which "A1" keeps'
    assert plant.start("A1", machine="Bench #1", at=2).blocked == ()
    assert times(plant) == {"A1": (2, 6), "B1": (6, 9)}


def test_a_reported_crew_is_kept_and_listed(tmp_path, capsys):
    plant = create(
        tmp_path, works(("A", 9, [on("Bay", 4, "welding", "Die 7")]), resources=(DAY, SPARE, *DIES))
    )
    path = str(tmp_path / "plant.db")
    assert (
        main(["plant", "start", path, "A1", "--resources", "welder 2; Die 7 #2", "--at", "1"]) == 0
    )
    assert "A1 started on Bay with Welder 2 and Die 7 #2 at 1" in capsys.readouterr().out
    plant.overrun("A1", by=2, at=3)
    assert (times(plant), crew(plant, "A1")) == ({"A1": (1, 7)}, "Welder 2; Die 7 #2")
    busy = [name for name, tasks in plant.dispatch().items() if tasks]
    assert busy == ["Bay", "Welder 2", "Die 7 #2"]
    assert main(["plant", "dispatch", path, "--machine", "Die 7"]) == 0
    assert capsys.readouterr().out.splitlines()[1].endswith("running  Welder 2; Die 7 #2")
    assert main(["plant", "dispatch", path, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["machines"][0]["tasks"][0]["resources"] == ["Welder 2", "Die 7 #2"]
    assert [len(entry["tasks"]) for entry in answer["resources"]] == [0, 1, 0, 1]


def test_a_table_of_reports_names_operators(tmp_path):
    plant, table = welding(tmp_path, DAY, SPARE), tmp_path / "reports.csv"
    table.write_text(
        "event,operation,operator,time,until\nstarted,A1,Welder 2,1,\nabsent,,Welder 2,2,5\n"
    )
    plant.report(table)
    assert (times(plant)["A1"], crew(plant, "A1")) == ((1, 5), "Welder 2")
    assert plant.schedule().duties[0] == ((1, 1, 2, "run"), (0, 2, 5, "run"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda plant: plant.down("Die 7"), 'Name one of them: "Die 7 #1", "Die 7 #2"'),
        (lambda plant: plant.up("bench"), 'Name one of them: "Bench #1", "Bench #2"'),
        (lambda plant: plant.down("Plater"), "expected return"),
        (lambda plant: plant.down("Welder"), 'operator or tool "Welder". Did you mean'),
        (lambda plant: plant.pin("A2"), "cannot be pinned"),
        (lambda plant: plant.pin("A1", start=12), "an operator or tool that it needs"),
        (lambda plant: plant.start("A1", machine="Plater"), "runs on a machine"),
        (lambda plant: plant.start("A2", resources="Welder 1"), "holds no operator"),
        (lambda plant: plant.start("A1", resources="Bay"), "unknown operator or tool"),
        (lambda plant: plant.start("A1", resources=["Welder 1"] * 2), "each operator or tool once"),
        (lambda plant: plant.start("A1", resources=3), "must be names"),
        (lambda plant: plant.replan(algorithm="paper"), '"paper" cannot plan with operators'),
        (
            lambda plant: plant.add(
                works(
                    ("B", 9, [on("Plater", 1)]),
                    vendor="Plater 2",
                    resources=[replace(DAY, kind="tool")],
                )
            ),
            "Rename",
        ),
    ],
)
def test_what_makes_no_sense_is_refused_and_changes_nothing(tmp_path, call, message):
    resources = replace(DAY, calendar=Calendar(((0, 8),), 24)), *DIES
    route = [on("Bay", 4, "welding"), on("Plater", 5)]
    plant = create(tmp_path, works(("A", 9, route), resources=resources))
    data = (tmp_path / "plant.db").read_bytes()
    with pytest.raises(misa.InputError, match=message):
        call(plant)
    assert (tmp_path / "plant.db").read_bytes() == data


def test_a_place_can_be_named_by_its_machine(tmp_path):
    plant = create(tmp_path, works(("A", 9, [on("Bench", 4)])))
    plant.down("Bench #1")
    plant.start("A1", machine="Bench", at=1)
    assert places(plant) == {"A1": ("Bench #2", 1, 5)}


@pytest.mark.parametrize(
    ("call", "back"),
    [
        (lambda plant: plant.finish("A2", at=7), 7),
        (lambda plant: plant.finish("A2", at=40), 40),
        (lambda plant: plant.overrun("A2", until=30, at=5), 30),
        (lambda plant: plant.overrun("A2", until=9, at=5), 9),
    ],
)
def test_an_outside_step_comes_back_early_or_late(tmp_path, call, back):
    route = [on("Saw", 2), on("Plater", 20, wait_after=1), on("Bay", 3)]
    plant = create(tmp_path, works(("A", 10, route)))
    assert times(plant)["A3"] == (23, 26)
    call(plant)
    assert times(plant) == {"A1": (0, 2), "A2": (2, back), "A3": (back + 1, back + 4)}


def test_a_vendor_has_any_number_of_orders_at_once(tmp_path):
    plant = create(tmp_path, works(*((name, 9, [on("Plater", 8)]) for name in "AB")))
    plant.start("B1", at=6)
    assert times(plant) == {"A1": (0, 8), "B1": (6, 14)}
    assert [task.shop for task in plant.dispatch()["Plater"]] == ["", ""]


@pytest.mark.parametrize("reported", [False, True])
def test_an_overlapping_step_waits_for_its_pieces(tmp_path, reported):
    route = [on("Saw", 10, transfer=Fraction(1, 5)), on("Bay", 10)]
    plant = create(tmp_path, works(("A", 12, route)))
    if reported:
        plant.start("A2", at=2)
    assert times(plant) == {"A1": (0, 10), "A2": (2, 12)}
    plant.down("Saw", at=5, until=25)
    assert times(plant) == {"A1": (0, 30), "A2": (2, 32)}
    plant.up("Saw", at=8)
    assert times(plant) == {"A1": (0, 13), "A2": (2, 15)}


def test_work_that_must_not_pause_moves_out_of_the_way_of_an_outage(tmp_path):
    route = [on("Saw", 2), on("Bay", 6, at_break="never")]
    plant = create(tmp_path, works(("A", 9, route)))
    plant.down("Bay", since=5, until=7, at=1)
    assert times(plant)["A2"] == (7, 13)


def test_work_that_runs_on_is_stopped_only_by_an_outage(tmp_path):
    route = [on("Bay", 12, at_break="runs on")]
    plant = create(tmp_path, works(("A", 9, route), hours=Calendar(((0, 8),), 24)))
    assert "must not pause" in plant.down("Bay", at=3, until=5).notes[0]
    assert times(plant) == {"A1": (0, 14)}


@pytest.mark.parametrize(("machine", "until"), [("Saw", 40), ("Bay", 36)])
def test_an_order_that_misses_its_only_extra_shift_is_blocked(tmp_path, machine, until):
    route = [on("Saw", 2), on("Bay", 12, at_break="never")]
    hours = Calendar(((0, 8),), 24, extra=((32, 40),))
    plant = create(tmp_path, works(("A", 9, route), ("B", 9, [on("Bench", 3)]), hours=hours))
    assert times(plant)["A2"] == (24, 36)
    (order,) = plant.down(machine, at=1, until=until).blocked
    assert order.reason.startswith('"A2" must never pause')
    plant.add(works(("C", 9, [on("Bench", 1)])))
    assert plant.quote(works(("D", 9, [on("Bench", 1)]))).offers[0].promise == 3
    assert [order.state for order in plant.status().orders] == ["blocked", "on time", "on time"]
    assert "A2" not in times(plant)
    assert plant.up(machine, at=2).blocked == ()
    assert times(plant)["A2"] == (24, 36)


def test_late_timing_follows_the_due_date(tmp_path):
    instance = works(("A", 50, [on("Saw", 2), on("Plater", 5), on("Bay", 3)]))
    plant = create(tmp_path, instance, timing="late", buffer=10)
    assert times(plant) == {"A1": (30, 32), "A2": (32, 37), "A3": (37, 40)}
    for due in (80, 72, 30):
        misa.Plant(tmp_path / "plant.db").change("A", due=due)
        assert times(plant)["A3"] == (due - 13, due - 10)
    assert plant.quote(works(("B", 90, [on("Bay", 4)]))).offers[0].promise == 4
    plant.add(works(("B", 90, [on("Bay", 4)])))
    assert times(plant)["B1"] == (76, 80)
    replay = misa.simulate(instance, timing="late", buffer=10, respond_iterations=50, threads=1)
    assert replay.result.schedule.starts == (30, 32, 37)


def test_new_orders_bring_their_operators_tools_and_vendors(tmp_path):
    plant, other = welding(tmp_path, DAY), misa.Plant(tmp_path / "plant.db")
    first = plant.schedule()
    fitter = Resource("Fitter 1", "operator", ("fitting",), Calendar(((6, 14),), 24))
    route = [on("Bench", 2, "fitting", "Die 7"), on("Plater", 5)]
    orders = works(("C", 20, route), resources=(*DIES, fitter), vendor="Coater")
    assert plant.quote(orders).offers[0].promise == 13
    assert plant.add(orders).notes == ("new to the plant: Die 7 #1, Die 7 #2, Fitter 1, Coater",)
    other.down("Fitter 1", until=9)
    assert (times(other)["C1"], places(other)["C2"]) == ((9, 11), ("Coater", 11, 16))
    assert other.schedule(event=1) == first


def test_an_operator_can_join_without_a_new_order(tmp_path):
    plant = welding(tmp_path, DAY)
    plant.down("Welder 1")
    update = plant.add(works(("A", 4, [on("Bay", 4)]), resources=(SPARE,)), skip_known=True)
    assert (update.description, update.blocked) == ("Welder 2 arrived", ())
    assert crew(plant, "A1") == crew(plant, "B1") == "Welder 2"


def test_what_a_file_says_otherwise_of_a_known_operator_is_named(tmp_path):
    plant = welding(tmp_path, DAY)
    trained = replace(DAY, skills=("welding", "fitting"), calendar=Calendar(downtime=((1, 5),)))
    with pytest.raises(misa.InputError, match=r'(?s)skill "fitting".*keeps the skills and hours'):
        plant.add(works(("C", 9, [on("Bay", 1, "fitting")]), resources=(trained,)))
    orders = works(("C", 9, [on("Bay", 1, "welding")]), resources=(trained,), timing="late")
    assert plant.add(orders).notes == (
        '"Welder 1" keeps the skills and hours that the plant knows, not those of the file',
        "the timing stays that of the plant: early",
    )


def test_the_rules_of_orders_on_another_clock_are_converted(tmp_path):
    monday = datetime(2027, 3, 1)
    plant = create(tmp_path, works(clock=Clock(monday, timedelta(minutes=30))), at=0)
    tuesdays = replace(DAY, calendar=Calendar(((30, 40),), downtime=((0, 8),)))
    route = [on("Bay", 2, "welding", wait_after=3), on("Plater", 1)]
    hourly = Clock(monday + timedelta(days=1), timedelta(hours=1))
    plant.add(works(("A", 99, route), resources=(tuesdays,), clock=hourly), at=0)
    assert times(plant) == {"A1": (64, 68), "A2": (74, 76)}


@pytest.mark.parametrize("algorithm", ["paper", "ega", "bnb", "ormt", "tlbo", "vcldc"])
def test_an_algorithm_that_cannot_take_a_rule_says_so(tmp_path, algorithm):
    instance = works(("A", 9, [on("Bay", 4, "welding")]), resources=(DAY,))
    message = f'"{algorithm}" cannot plan with operators. Choose one that can: misa'
    with pytest.raises(misa.InputError, match=message):
        misa.simulate(instance, algorithm=algorithm)
    with pytest.raises(misa.InputError, match=message):
        create(tmp_path, instance, algorithm=algorithm)
    plant = create(tmp_path, works(), algorithm=algorithm, respond_iterations=1)
    for call in (plant.add, plant.quote):
        with pytest.raises(misa.InputError, match=message):
            call(instance)
