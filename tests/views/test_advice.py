"""Remedies on plants that are small enough to work out by hand."""

import json
import subprocess
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import misa
from misa.cli.main import main
from misa.model.clock import Clock
from misa.views.advice.action import Action, command_for
from misa.views.advice.advice import advise
from tests.support.floors import chains, create, one_machine
from tests.support.reports import with_operation, with_order
from tests.support.shops import random_shop

FREE = {"w1": 0, "w2": 0, "respond_iterations": 300}


def remedy_of(advice, kind):
    (found,) = [remedy for remedy in advice.remedies if remedy.kind == kind]
    return found


def reasons(advice):
    return {attempt.kind: attempt.reason for attempt in advice.tried}


def apply(plant, remedy):
    for method, arguments in remedy.actions:
        getattr(plant, method)(**arguments)


def finish_of(plant, order):
    return next(one.finish for one in plant.status().orders if one.name == order)


def words(command):
    """As bash reads the line."""
    script = 'misa() { printf "%s\\0" "$@"; }; ' + command
    said = subprocess.run(["bash", "-c", script], capture_output=True, check=True).stdout
    return said.decode().split("\0")[:-1]


def queue(tmp_path):
    """A, of weight 2, runs from 10 to 14, and B from 14 to 19."""
    instance = one_machine(("A", 10, 14, [4]), ("B", 10, 15, [5]))
    return create(tmp_path, with_order(instance, "A", weight=2), **FREE)


def test_a_higher_weight_is_paid_for_by_the_order_ahead(tmp_path):
    plant = queue(tmp_path)
    data = (tmp_path / "plant.db").read_bytes()
    advice = plant.advise("B")
    assert (advice.order.tardiness, advice.cause) == (4, "waits 4 for M0 behind A")
    (remedy,) = advice.remedies
    assert (remedy.finish, remedy.tardiness, remedy.gain, remedy.moved) == (15, 0, 4, 2)
    assert (remedy.delays, remedy.cost) == ((("A", 14, 19, 5),), 10)
    assert (advice.total_tardiness, remedy.total_tardiness) == (4, 10)
    assert remedy.actions == (("change", {"order": "B", "weight": 6, "at": 0}),)
    assert reasons(advice) == {"replan": "no gain"}
    assert (tmp_path / "plant.db").read_bytes() == data


def test_a_raised_weight_does_not_swell_the_total(tmp_path):
    instance = one_machine(("A", 10, 14, [4]), ("B", 10, 13, [5]))
    (remedy,) = create(tmp_path, instance, **FREE).advise("B").remedies
    assert (remedy.kind, remedy.tardiness, remedy.total_tardiness) == ("weight", 2, 2 + 5)


def test_what_a_replan_gains_is_credited_to_no_other_remedy(tmp_path):
    plant = create(tmp_path, one_machine(("A", 10, 99, [4]), ("B", 10, 12, [5])), **FREE)
    with plant._journal.records() as records:
        floor = plant._journal.look(records, None)
    floor.work["A1"] = floor.work["A1"]._replace(start=10, end=14)
    floor.work["B1"] = floor.work["B1"]._replace(start=14, end=19)
    advice = advise(floor, 0, "B", 1, tmp_path / "plant.db")
    assert [(one.kind, one.finish, one.gain) for one in advice.remedies] == [("replan", 15, 4)]
    assert reasons(advice) == {"weight": "no gain beyond replanning"}


@pytest.mark.parametrize(("pinned", "start", "finish"), [("B1", 30, 35), ("A1", 12, 21)])
def test_a_pin_in_the_way_is_released(tmp_path, pinned, start, finish):
    plant = create(tmp_path, one_machine(("A", 10, 99, [4]), ("B", 10, 15, [5])), **FREE)
    plant.pin(pinned, start=start)
    advice = plant.advise("B")
    (remedy,) = advice.remedies
    assert (advice.order.finish, remedy.finish, remedy.cost) == (finish, 15, 0)
    assert remedy.actions == (("release", {"operation": pinned, "at": 0}),)
    assert reasons(advice)["weight"] == "no gain"


def test_a_machine_is_back_in_half_the_time(tmp_path):
    plant = create(tmp_path, one_machine(("A", 10, 15, [5])), **FREE)
    plant.down("M0", until=42, at=2)
    remedy = remedy_of(plant.advise("A"), "outage")
    assert (remedy.description, remedy.finish) == ("have M0 back at 22 in place of 42", 27)
    apply(plant, remedy)
    assert (finish_of(plant, "A"), plant.status().outages) == (27, (("M0", 2, 22),))


def test_the_faster_machine_is_asked_back(tmp_path):
    plant = create(tmp_path, chains(("A", 10, 15, [{0: 5, 1: 20}])), **FREE)
    plant.down("M0")
    remedy = remedy_of(plant.advise("A", at=3), "outage")
    assert (remedy.actions, remedy.finish) == ((("up", {"machine": "M0", "at": 3}),), 15)


def weekdays(**product):
    """A lathe and its turner work from 08:00 to 16:00. Order A needs 12 hours from Friday on."""
    model = misa.Model(start="2027-03-05 08:00", tick=timedelta(hours=1))
    model.add_machine("Lathe")
    model.add_operator("Turner")
    model.add_shift(["Lathe", "Turner"], "08:00", "16:00", days="Mon-Fri")
    job = model.add_job(model.add_product("A", **product))
    model.add_operation(job, {"Lathe": 12}, operator="Turner", name="A1")
    return model


@pytest.mark.parametrize(
    ("due", "since", "until", "finish"),
    [
        ("2027-03-07", "2027-03-06 08:00", "2027-03-06 16:00", 28),
        ("2027-03-05", "2027-03-05 16:00", "2027-03-06 00:00", 12),
    ],
)
def test_an_extra_shift_has_the_crew_and_comes_before_the_due_date(
    tmp_path, monkeypatch, due, since, until, finish
):
    monkeypatch.chdir(tmp_path)
    plant = create(tmp_path, weekdays(due=due).build(), at=0, **FREE)
    advice = plant.advise("A", at=1)
    (remedy,) = advice.remedies
    assert (advice.order.finish, remedy.finish, remedy.tardiness) == (76, finish, 0)
    assert words(remedy.command) == [
        *("plant", "shift", "plant.db", "Lathe", "Turner", "--since", since, "--until", until),
        *("--at", "2027-03-05 09:00"),
    ]
    assert main(words(remedy.command)) == 0
    assert finish_of(plant, "A") == finish


def test_whoever_is_in_anyway_gets_no_extra_shift(tmp_path):
    model = weekdays(due="2027-03-07")
    model.add_extra_shift("Lathe", "2027-03-06 06:00", "2027-03-06 18:00")
    plant = create(tmp_path, model.build(), at=0, **FREE)
    assert remedy_of(plant.advise("A"), "shift").actions[0].arguments["names"] == ("Turner",)


def test_no_shift_is_proposed_during_an_outage(tmp_path):
    plant = create(tmp_path, weekdays(due="2027-03-07").build(), at=0, **FREE)
    plant.down("Turner", since="2027-03-05 16:00", until="2027-03-08 08:00", at=0)
    advice = plant.advise("A")
    assert "shift" not in [one.kind for one in (*advice.remedies, *advice.tried)]


def test_a_split_lot_runs_on_two_machines(tmp_path):
    plant = create(tmp_path, chains(("A", 10, 16, [{0: 10, 1: 10}])), **FREE)
    (remedy,) = plant.advise("A").remedies
    assert (remedy.actions, remedy.finish) == ((("split", {"name": "A1", "at": 0}),), 15)
    assert any("does not know the quantity" in note for note in remedy.notes)
    apply(plant, remedy)
    assert finish_of(plant, "A") == 15


def test_material_is_asked_for_no_earlier_than_it_is_needed(tmp_path):
    instance = chains(("A", 10, 20, [{0: 6}, {1: 4}]))
    plant = create(tmp_path, with_operation(instance, "A2", release=30), **FREE)
    advice = plant.advise("A")
    assert "the material of A2 comes at 30" in advice.cause
    remedy = remedy_of(advice, "material")
    assert remedy.actions == (("change", {"order": "A", "material": 16, "at": 0}),)
    assert (advice.order.finish, remedy.finish) == (34, 20)


def test_two_remedies_are_joined_where_neither_is_enough(tmp_path):
    instance = chains(("A", 10, 15, [{0: 10, 1: 10}]))
    plant = create(tmp_path, with_operation(instance, "A1", release=30), **FREE)
    remedies = plant.advise("A").remedies
    finishes = [("combination", 15), ("material", 20), ("split", 35)]
    assert [(one.kind, one.finish) for one in remedies] == finishes
    assert remedies[0].command.count(" && ") == 1
    apply(plant, remedies[0])
    assert finish_of(plant, "A") == 15


def test_a_search_against_the_clock_is_not_called_exact(tmp_path):
    plant = queue(tmp_path)
    assert plant.advise("B").exact
    plant.replan(respond=0.05)
    advice = plant.advise("B")
    assert (advice.exact, [one.finish for one in advice.remedies]) == (False, [15])


@pytest.mark.parametrize(
    ("limit", "respond"), [("TRIED_OPERATIONS", None), ("RESPONSE_TIMES", 0.05)]
)
def test_what_a_large_plant_leaves_untried_is_named(tmp_path, monkeypatch, limit, respond):
    (plant := queue(tmp_path)).replan(respond=respond)
    monkeypatch.setattr(f"misa.views.advice.advice.{limit}", 0)
    monkeypatch.setattr("misa.views.advice.advice.LEAST_TRIALS", 1)
    assert reasons(plant.advise("B"))["weight"].startswith("not tried")


def test_the_command_line_tells_the_cause_first_and_gives_actions_that_apply(tmp_path, capsys):
    plant = create(tmp_path, weekdays(due="2027-03-07").build(), at=0, **FREE)
    asking = ["plant", "advise", str(tmp_path / "plant.db"), "A"]
    assert main(asking) == 0
    assert capsys.readouterr().out.splitlines()[:5] == [
        "A is 12 h late: finish 2027-03-08 12:00, due 2027-03-07.",
        "From now on it cannot be on time: 12 h late even with the plant to itself.",
        "",
        "1. An extra shift for Lathe and Turner from 2027-03-06 08:00 until 2027-03-06 16:00",
        "Finish           2027-03-06 12:00, on time",
    ]
    assert main([*asking, "--json"]) == 0
    (action,) = json.loads(capsys.readouterr().out)["remedies"][0]["actions"]
    getattr(plant, action["method"])(**action["arguments"])
    assert main(asking) == 0
    assert capsys.readouterr().out == "A is on time: finish 2027-03-06 12:00, due 2027-03-07.\n"
    assert main([*asking[:3], "B"]) == 2


def test_time_that_has_passed_is_not_given_as_the_cause(tmp_path):
    plant = queue(tmp_path)
    advice = plant.advise("B", at=15)
    assert advice.cause == "cannot be on time: 4 late even with the plant to itself"
    assert (advice.time, advice.remedies) == (15, ())


def test_an_order_that_is_not_late_gets_a_plain_answer(tmp_path):
    orders = [
        (name, 10, 99, [{machine: 5}]) for name, machine in zip("ABC", (0, 1, 0), strict=True)
    ]
    plant = create(tmp_path, chains(("D", 0, 1, [{0: 2}]), *orders), **FREE)
    plant.finish("D1", at=2)
    plant.down("M1", at=3)
    plant.cancel("C")
    answers = [plant.advise(name) for name in "ABCD"]
    states = ["on time", "blocked", "cancelled", "finished"]
    assert [answer.order.state for answer in answers] == states
    assert not any(answer.cause or answer.remedies or answer.tried for answer in answers)
    with pytest.raises(misa.InputError, match='unknown order "E"'):
        plant.advise("E")


@pytest.mark.parametrize("name", ["a b", "it's", '$(echo x) `y` "z" !', "a\nb\x1b'\\7", "Öl;*"])
def test_a_command_brings_any_name_through_the_shell(name):
    command = command_for(Path(name), None, [Action("change", {"order": name, "weight": 3})])
    assert command.isprintable()
    assert words(command) == ["plant", "change", name, name, "--weight", "3"]


def test_a_name_is_not_taken_for_an_option():
    command = command_for(Path("p.db"), None, [Action("release", {"operation": "-x", "at": 4})])
    assert command == "misa plant release --at 4 -- p.db -x"


def test_the_hour_that_the_clocks_repeat_has_its_offset():
    clock = Clock(datetime(2027, 10, 31), timezone="Europe/Berlin")
    actions = [Action("replan", {"at": at}) for at in (90, 150, 210)]
    assert words(command_for(Path("p.db"), clock, actions))[4::5] == [
        "2027-10-31 01:30",
        "2027-10-31T02:30:00+02:00",
        "2027-10-31T02:30:00+01:00",
    ]


@pytest.mark.parametrize("seed", range(8))
def test_each_remedy_does_what_was_advised_under_all_the_rules(tmp_path, seed):
    instance = random_shop(seed, 24)
    orders = tuple(one.replace(due=one.arrival + 5) for one in instance.orders)
    instance = replace(instance, orders=orders)._with_plant(
        timing="late" if seed % 4 == 3 else "early"
    )
    plant = create(tmp_path, instance, w1=2, w2=4, respond_iterations=60, objective="tardiness")
    order = max(plant.status(at=3).orders, key=lambda one: one.tardiness)
    advice, data = plant.advise(order.name, at=3), (tmp_path / "plant.db").read_bytes()
    assert advice.cause
    assert advice.remedies or advice.tried
    weights = {one.name: one.weight for one in orders}
    for remedy in advice.remedies:
        (tmp_path / "copy.db").write_bytes(data)
        apply(copy := misa.Plant(tmp_path / "copy.db"), remedy)
        assert finish_of(copy, order.name) == remedy.finish < order.finish
        total = sum(weights[one.name] * one.tardiness for one in copy.status().orders)
        assert total == pytest.approx(remedy.total_tardiness)
