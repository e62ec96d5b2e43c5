"""Scenarios: keeping, comparing and applying them."""

import json
from datetime import date

import pytest

import misa
from misa.cli.main import main
from misa.generator import generate_book
from tests.support.evening_shop import ENQUIRY, EVENINGS, SECOND_LATHE, evening_shop
from tests.support.floors import create, places

HOUR = 60


@pytest.fixture
def plant(tmp_path):
    return evening_shop(tmp_path)


def orders_of(plant):
    return [order.name for order in plant.status().orders]


def test_scenarios_are_kept_changed_and_deleted_without_an_event(plant, tmp_path):
    plant.save_scenario("Evenings", [EVENINGS | {"until": date(2099, 3, 3)}])
    plant.save_scenario("evenings", [ENQUIRY], append=True)
    plant.save_scenario("Other")
    evenings, _ = misa.Plant(tmp_path / "plant.db").scenarios()
    assert [change.description for change in evenings.changes] == [
        "extra shift for Lathe, daily 14:00-22:00, from 2099-03-02 to 2099-03-03",
        "enquiry for 16 of P, due 2099-03-03, as PHONE-1",
    ]
    plant.delete_scenario("Evenings", change=1)
    plant.delete_scenario("Other")
    (left,) = plant.scenarios()
    assert [change.terms for change in left.changes] == [ENQUIRY]
    assert len(plant.history()) == 1


def test_a_comparison_has_the_figures_of_the_worked_case(plant):
    before = places(plant)
    plant.save_scenario("Evenings", [EVENINGS])
    plant.save_scenario("Second lathe", [SECOND_LATHE])
    plant.save_scenario("Both and more", [EVENINGS, ENQUIRY])
    heard = []
    comparison = plant.compare_scenarios(progress=lambda *step: heard.append(step))
    evenings, lathe, more = comparison.scenarios
    assert comparison.baseline[:4] == (1, 2, 0, 2 * 14 * HOUR)
    assert evenings.figures[:4] == lathe.figures[:4] == (3, 0, 0, 0)
    assert [(one.old_state, one.state, one.later_by) for one in evenings.changed] == [
        ("late", "on time", -24 * HOUR),
        ("late", "on time", -16 * HOUR),
    ]
    assert more.changed[0][:4] == ("PHONE-1", 42 * HOUR, None, "late")
    assert comparison.baseline.load == (("Lathe", "machine", 24 * HOUR, 24 * HOUR),)
    assert evenings.figures.load == (("Lathe", "machine", 40 * HOUR, 24 * HOUR),)
    assert list(dict.fromkeys(heard)) == [(done, 4) for done in range(5)]
    assert places(plant) == before


def test_more_search_is_no_difference_and_applying_gives_what_was_compared(tmp_path):
    book = generate_book(orders=60, centres=3, load=2.5, seed=1, shifts=True)
    plant = create(tmp_path, book, at=0, respond_iterations=0)
    plant.replan(respond_iterations=3000, at=0, move_cost=1)
    machines = [one.name for one in book.plant.machines]
    plant.save_scenario("Nothing")
    plant.save_scenario("Nights", [EVENINGS | {"names": machines, "until": 9000, "hours": "22-4"}])
    comparison = plant.compare_scenarios()
    nothing, nights = comparison.scenarios
    assert nothing.figures == comparison.baseline
    assert not nothing.changed
    assert nights.figures.total_tardiness < comparison.baseline.total_tardiness
    assert plant.apply_scenario("Nights", at=0).total_tardiness == nights.figures.total_tardiness


def test_a_scenario_is_one_event_with_preview_and_undo(plant):
    before = places(plant)
    plant.save_scenario("All", [SECOND_LATHE, EVENINGS, ENQUIRY, ENQUIRY | {"quantity": 1}])
    preview = plant.apply_scenario("All", dry_run=True, id="x")
    assert places(plant) == before
    update = plant.apply_scenario("All", based_on=preview.based_on, id="x")
    assert (update.event, update.total_tardiness) == (2, preview.total_tardiness)
    assert plant.apply_scenario("All", id="x").repeated
    assert [one.name for one in plant.status().orders if one.promised] == ["PHONE-1", "PHONE-2"]
    assert plant.scenarios()[0].applied == 2
    assert not plant.compare_scenarios().scenarios
    plant.undo()
    assert places(plant) == before
    assert plant.scenarios()[0].applied is None


def test_a_scenario_outlasts_the_undo_of_an_earlier_event(plant):
    plant.change("C", weight=2)
    plant.save_scenario("More", [EVENINGS, ENQUIRY])
    plant.apply_scenario("More")
    assert plant.undo(event=2).late_orders == 1
    assert orders_of(plant) == ["A", "B", "C", "PHONE-1"]


def test_an_enquiry_from_a_file_does_not_need_the_file_again(plant, tmp_path):
    (folder := tmp_path / "new").mkdir()
    (folder / "routings.csv").write_text("item,step,machine,time per piece\nQ,10,Lathe,2\n")
    (orders := folder / "orders.csv").write_text("order,item,quantity,due\nN,Q,2,2099-03-06\n")
    change = {"type": "add", "orders": folder}
    plant.save_scenario("File", [change])
    with pytest.raises(misa.InputError, match="has orders of these names already: N"):
        plant.save_scenario("File", [change], append=True)
    orders.unlink()
    assert [one.name for one in plant.apply_scenario("File").entered] == ["N"]


def test_one_that_no_longer_fits_says_why_and_spoils_no_other(plant):
    plant.save_scenario("Hold", [EVENINGS, {"type": "hold", "order": "c"}])
    plant.save_scenario("Evenings", [EVENINGS])
    plant.cancel("C")
    fits, fails = plant.scenarios()[0].changes
    assert fits.problem is None
    assert '"C"' in fails.problem
    hold, evenings = plant.compare_scenarios().scenarios
    assert hold.figures is None
    assert "no longer fits, at change 2" in hold.problem
    assert evenings.figures.late == 0
    with pytest.raises(misa.InputError, match="no longer fits, at change 2"):
        plant.apply_scenario("Hold")


def test_bad_input_names_its_field_and_keeps_nothing(plant):
    for name, change, field in [
        (" ", EVENINGS, "name"),
        ("S", "shift", "changes"),
        ("S", {"type": "finish", "operation": "A/P/10"}, "type"),
        ("S", {"type": "shift", "names": "Lathe"}, "until"),
        ("S", EVENINGS | {"names": "Mill"}, "names"),
        ("S", EVENINGS | {"dry_run": True}, "dry_run"),
        ("S", ENQUIRY | {"item": "Z"}, "item"),
        ("S", {"type": "add"}, "item"),
        ("S", ENQUIRY | {"due": "soon"}, "due"),
    ]:
        with pytest.raises(misa.InputError) as caught:
            plant.save_scenario(name, [change])
        assert caught.value.issue.field == field
    assert plant.scenarios() == ()


def test_the_commands(plant, tmp_path, capsys):
    def run(command, *words):
        assert (
            main(["plant", "scenario", *command.split(), str(tmp_path / "plant.db"), *words]) == 0
        )
        return capsys.readouterr().out

    run("add shift", "More", "Lathe", "--until", "2099-03-03", "--hours", "14-22")
    run("add enquiry", "More", "--item", "P", "--quantity", "2", "--due", "2099-03-03")
    assert "2. enquiry for 2 of P" in run("list")
    assert "Orders on time 1 4" in " ".join(run("compare").split())
    assert json.loads(run("compare", "More", "--json"))["scenarios"][0]["figures"]["late"] == 0
    assert run("apply", "More").startswith("Event 2")
    run("delete", "More")
    assert json.loads(run("list", "--json")) == {"scenarios": []}
