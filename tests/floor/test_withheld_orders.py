"""Orders that an export has on hold, or as short of parts."""

import json
from dataclasses import replace

import pytest

import misa
from misa.cli.summary import print_schedule, schedule_json
from misa.model.instance import Export
from misa.model.modes import Mode
from misa.model.order import Withheld
from tests.support.floors import create, one_machine, places

BOOK = one_machine(("A", 0, 4, [5]), ("B", 0, 20, [3]))


def withholding(reason, *causes):
    first, second = BOOK.orders
    export = Export(withheld=(Withheld(first, reason, causes),))
    return replace(BOOK, orders=(second,), export=export)


HELD, SHORT = withholding("held"), withholding("blocked", "Tube")


def reasons(plant):
    return {order.name: order.reason for order in plant.status().orders}


def test_a_plan_lists_what_it_leaves_out(capsys, tmp_path):
    schedule = misa.solve(SHORT, algorithm="greedy").schedule
    print_schedule(schedule)
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert "A 4 blocked is short of Tube" in lines
    assert "Not planned 1 blocked, in none of these totals" in lines
    entry = {"product": "A", "due": 4, "reason": "blocked", "causes": ["Tube"]}
    assert json.loads(json.dumps(schedule_json(schedule)))["withheld"] == [entry]
    assert str(misa.explain(SHORT, schedule)) == "A is not planned: it is short of Tube"
    misa.write_report(schedule, tmp_path / "plan.html")
    assert "<td>blocked: is short of Tube</td>" in (tmp_path / "plan.html").read_text("utf-8")


def test_a_replay_lists_them_too():
    result = misa.simulate(HELD, respond_iterations=10, refine=0, threads=1).result
    assert result.schedule.instance.withheld == HELD.withheld


def test_each_export_decides_whether_it_withholds_an_order(tmp_path):
    plant = create(tmp_path, HELD, respond_iterations=20)
    assert reasons(plant) == {"A": "it is on hold in the export", "B": None}
    assert [one.order.name for one in plant.schedule().instance.withheld] == ["A"]
    assert plant.sync(HELD).repeated
    assert plant.sync(SHORT).changes == (("short of parts", "A", "Tube"),)
    assert reasons(plant)["A"] == "it is short of Tube"
    assert [order.name for order in plant.sync(BOOK).entered] == ["A"]
    assert plant.sync(HELD).changes == (("on hold", "A", ""),)
    assert list(places(plant)) == ["B1"]
    plant.undo()
    assert reasons(plant) == {"A": None, "B": None}


def test_the_instance_of_a_plant_has_only_the_begun_work_of_a_held_order(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 4, [5, 2])), respond_iterations=20)
    plant.hold("A", at=1)
    misa.write(plant.schedule().instance, tmp_path / "plant.json")
    written = misa.read(tmp_path / "plant.json")
    assert ([one.name for one in written.operations], written.withheld) == (["A1"], ())


def test_a_held_order_that_could_never_run_does_not_stop_a_sync(tmp_path):
    plant = create(tmp_path, BOOK, respond_iterations=20)
    modes = (Mode(0, 5, tools=("Die",)),)
    broken = Withheld(BOOK.orders[0].with_each(lambda one: one.replace(modes=modes)), "held")
    update = plant.sync(replace(HELD, export=Export(withheld=(broken,))))
    assert '"A" is on hold, and is not taken on' in update.notes[0]
    assert reasons(plant) == {"A": "it is on hold in the export", "B": None}


def test_an_export_leaves_the_planners_hold_alone(tmp_path):
    plant = create(tmp_path, SHORT, respond_iterations=20)
    plant.hold("A")
    plant.sync(BOOK)
    assert reasons(plant)["A"] == "it is on hold"


def test_the_planner_can_overrule_an_export(tmp_path):
    plant = create(tmp_path, SHORT, respond_iterations=20)
    assert "though the export lacks Tube" in plant.resume("A").notes[0]
    assert "A1" in places(plant)
    plant.sync(SHORT)
    plant.change("A", material=30)
    assert places(plant)["A1"] == ("M0", 30, 35)


@pytest.mark.parametrize("prefix", ["", "new "])
def test_a_quote_and_an_addition_tell_that_an_order_is_blocked(tmp_path, prefix):
    plant = create(tmp_path, one_machine(("C", 0, 9, [1])), respond_iterations=20)
    offers = {offer.order: offer for offer in plant.quote(SHORT, prefix=prefix).offers}
    assert offers[f"{prefix}A"][2:] == (None, None, "it is short of Tube", None, None)
    (blocked,) = plant.add(SHORT, prefix=prefix).blocked
    assert (blocked.name, blocked.reason) == (f"{prefix}A", "it is short of Tube")
