"""A machine's queue holds its order through all that happens, and fixes no time."""

import random
from contextlib import suppress
from itertools import chain, pairwise

import pytest
from typer.testing import CliRunner

import misa
from misa.checker import check_residual
from misa.cli.plant import app
from misa.floor.events.reports import Overrun
from misa.floor.replanning.problem import plan_of, residual_of
from misa.floor.replanning.repair import repaired, with_facts
from misa.floor.state.queues import waiting_turns
from misa.generator import generate_book
from tests.support.floors import chains, create, places, whole_floor
from tests.support.serving import planner
from tests.support.staffed_floors import staffed, step, times
from tests.support.sync_days import MON, ORDERS, TABLES


def plant_of(folder, *orders, **options):
    options = {"respond_iterations": 200, "refine_iterations": 200, "w1": 0, "w2": 0, **options}
    return create(folder, chains(*orders), **options)


@pytest.fixture
def plant(tmp_path):
    """A, B, C and D take 2 each on M0, and each is just in time in that order."""
    orders = [(name, 0, 2 * place, [{0: 2}]) for place, name in enumerate("ABCD", 1)]
    return plant_of(tmp_path, *orders, w1=3)


def starts(plant):
    return {name: start for name, (start, _) in times(plant).items()}


def queue_of(plant, machine=0):
    return list(chain(*waiting_turns(whole_floor(plant), machine)))


def test_the_listed_work_takes_its_places_in_the_new_order_though_it_was_dispatched(plant):
    update = plant.queue("M0", ["C1", "B1", "A1"])
    assert update.description == "queue of M0: C1, B1, A1"
    assert starts(plant) == {"C1": 0, "B1": 2, "A1": 4, "D1": 6}
    assert {move.operation for move in update.moved} == {"A1", "C1"}
    assert plant.status().pinned == ()
    assert [line.operation for line in plant.lists(machine="M0", span=9).lists[0].lines] == [
        *("C1", "B1", "A1", "D1")
    ]


def test_other_work_stays_behind_the_queue(plant):
    update = plant.queue("M0", ["D1", "C1"])
    assert "no longer dispatched, as the queue goes first: A1, B1" in update.notes
    plant.add(chains(("Rush", 0, 1, [{0: 1}])))
    plant.refine()
    plant.replan()
    assert (starts(plant)["D1"], starts(plant)["C1"]) == (0, 2)


def test_other_work_fills_a_gap(tmp_path):
    plant = plant_of(tmp_path, ("A", 0, 2, [{0: 2}]), ("B", 0, 4, [{0: 2}]), ("C", 3, 9, [{0: 2}]))
    plant.queue("M0", ["C1", "B1"])
    assert starts(plant) == {"A1": 0, "C1": 3, "B1": 5}


def test_the_queue_slips_and_moves_up(plant):
    plant.queue("M0", ["D1", "C1", "B1", "A1"])
    plant.overrun("D1", by=3, at=1)
    assert starts(plant) == {"D1": 0, "C1": 5, "B1": 7, "A1": 9}
    plant.finish("D1", at=3)
    assert starts(plant) == {"D1": 0, "C1": 3, "B1": 5, "A1": 7}


def test_presumed_work_that_has_not_begun_keeps_its_turn(plant):
    plant.queue("M0", ["D1", "C1", "B1", "A1"])
    plant.replan(at=3)
    plant.overrun("D1", by=3, at=3)
    assert queue_of(plant) == ["C1", "B1", "A1"]


def test_a_start_out_of_turn_is_accepted(plant):
    plant.queue("M0", ["D1", "C1", "B1", "A1"])
    plant.start("B1", at=0)
    assert starts(plant) == {"B1": 0, "D1": 2, "C1": 4, "A1": 6}
    assert queue_of(plant) == ["D1", "C1", "A1"]


def test_a_list_may_begin_with_work_that_has_begun_meanwhile(plant):
    plant.queue("M0", ["A1", "C1", "B1"], at=1)
    assert starts(plant) == {"A1": 0, "C1": 2, "B1": 4, "D1": 6}


def test_held_and_cancelled_work_leaves_for_good(plant):
    plant.queue("M0", ["D1", "C1", "B1", "A1"])
    plant.hold("C")
    plant.cancel("B")
    plant.resume("C")
    assert queue_of(plant) == ["D1", "A1"]


def test_only_an_outage_without_an_end_frees_it(plant):
    plant.queue("M0", ["B1", "A1"])
    plant.down("M0", until=5, at=0)
    assert (starts(plant)["B1"], starts(plant)["A1"]) == (5, 7)
    assert 'the queue of "M0" is freed, as the machine is down' in plant.down("M0", at=6).notes
    assert whole_floor(plant).queues == {}


def test_a_preview_stores_nothing_and_an_undo_or_an_empty_list_frees_it(plant):
    before = places(plant)
    assert len(plant.queue("M0", ["b1", "a1"], dry_run=True).moved) == 2
    assert (places(plant), queue_of(plant)) == (before, [])
    plant.queue("M0", ["B1", "A1"])
    assert plant.queue("M0").description == "queue of M0 freed"
    assert queue_of(plant) == []
    plant.undo()
    assert queue_of(misa.Plant(plant._journal.path)) == ["B1", "A1"]
    plant.undo()
    assert (places(plant), queue_of(plant)) == (before, [])


def test_both_lots_of_a_split_keep_the_place(plant):
    plant.queue("M0", ["D1", "A1"])
    plant.split("D1")
    assert sorted(starts(plant).items(), key=lambda one: one[1])[:3] == [
        *(("D1", 0), ("D1 (lot 2)", 1), ("A1", 2))
    ]


def test_late_material_holds_up_the_turns_behind_it(plant):
    plant.queue("M0", ["D1", "C1"])
    plant.change("D", material=10)
    assert starts(plant) == {"A1": 0, "B1": 2, "D1": 10, "C1": 12}


def test_work_comes_over_from_another_machine(tmp_path):
    plant = plant_of(tmp_path, ("A", 0, 2, [{0: 2}]), ("B", 0, 2, [{0: 3, 1: 2}]))
    plant.queue("M1", ["B1"])
    plant.queue("M0", ["B1", "A1"])
    assert places(plant) == {"B1": ("M0", 0, 3), "A1": ("M0", 3, 5)}
    assert queue_of(plant, 1) == []


def test_a_load_has_one_turn(tmp_path):
    bake, other = [step("Oven", 2, family="x")], [step("Oven", 3, family="y")]
    plant = staffed(tmp_path, ("A", 2, bake), ("B", 2, bake), ("C", 5, other))
    assert "in the turn of their load: B1" in plant.queue("Oven", ["C1", "A1"]).notes
    assert times(plant) == {"C1": (0, 3), "A1": (3, 5), "B1": (3, 5)}


@pytest.mark.parametrize(
    ("machine", "operations", "field", "words"),
    [
        ("M9", ["A1"], "machine", 'unknown machine "M9"'),
        ("M1", [], "machine", '"M1" has no queue'),
        ("M0", ["Z1"], "operations", 'unknown operation "Z1"'),
        ("M0", ["A1", "A1"], "operations", '"A1" is listed twice'),
        ("M0", 7, "operations", "must be a list of names"),
        ("M0", ["A2"], "operations", '"A2" cannot be in it, as it runs only on "M1"'),
        ("M0", ["A3", "B1", "A1"], "operations", '"A3" has to wait for "A1"'),
        ("M0", ["A3", "B1"], "operations", '"B1" is pinned to "M0" at 2'),
    ],
)
def test_a_refusal_names_its_cause_and_changes_nothing(tmp_path, machine, operations, field, words):
    plant = plant_of(tmp_path, ("A", 0, 6, [{0: 2}, {1: 2}, {0: 2}]), ("B", 0, 4, [{0: 2}]))
    plant.pin("B1")
    before = whole_floor(plant)
    with pytest.raises(misa.InputError) as caught:
        plant.queue(machine, operations)
    assert (caught.value.issue.field, words in str(caught.value)) == (field, True), caught.value
    assert whole_floor(plant) == before


def test_a_later_pin_takes_the_next_turns_along_or_frees_the_queue(plant):
    plant.queue("M0", ["D1", "C1", "B1"])
    plant.pin("C1", start=10)
    assert starts(plant)["B1"] == 12
    (note,) = plant.pin("C1", start=1).notes
    assert note.startswith('the queue of "M0" is freed, as "C1" is pinned to "M0" at 1')
    assert (starts(plant)["C1"], queue_of(plant)) == (1, [])


def test_a_later_queue_frees_one_that_it_contradicts(tmp_path):
    plant = plant_of(tmp_path, ("A", 0, 4, [{0: 2}, {1: 2}]), ("B", 0, 4, [{1: 2}, {0: 2}]))
    plant.queue("M0", ["B2", "A1"])
    update = plant.queue("M1", ["A2", "B1"])
    assert 'the queue of "M0" is freed, as "B2" has to wait for "A1"' in update.notes
    assert starts(plant) == {"A1": 0, "A2": 2, "B1": 4, "B2": 6}


def assert_in_order(plant):
    floor = whole_floor(plant)
    residual = residual_of(floor)
    assert check_residual(residual, plan_of(residual.instance, floor.work)) == []
    for machine in floor.queues:
        turns = [[floor.work[name] for name in turn] for turn in waiting_turns(floor, machine)]
        assert all(work.machine == machine for work in chain(*turns))
        assert all(a.end <= b.start for one, other in pairwise(turns) for a in one for b in other)


PEOPLE_AND_OVENS = dict.fromkeys(("two_shifts", "setters", "ovens", "longest_waits"), True)


@pytest.mark.parametrize(("seed", "rules"), [(0, {"rules": True}), (1, PEOPLE_AND_OVENS)])
def test_queues_hold_through_a_day(tmp_path, seed, rules):
    a_day_with_queues(tmp_path, seed, rules)


def a_day_with_queues(folder, seed, rules, rounds=2):
    book = generate_book(orders=8, centres=3, seed=seed, setups=True, shifts=True, **rules)
    plant = create(folder, book, at=0, respond_iterations=30, refine_iterations=30)
    draw, accepted = random.Random(seed), 0
    for _ in range(rounds):
        floor = whole_floor(plant)
        waiting = sorted(
            (work.start, name, floor.plant.name_of(work.machine))
            for name, work in floor.work.items()
            if not work.begun and floor.held_by(work)
        )
        machine = draw.choice(waiting)[2]
        names = [name for _, name, own in waiting if own == machine][:4]
        with suppress(misa.InputError):
            plant.queue(machine, draw.sample(names, len(names)), at=floor.now)
            accepted += 1
        assert_in_order(plant)
        start, name, machine = draw.choice(waiting[:4])
        plant.down(draw.choice(waiting)[2], until=floor.now + 90, at=floor.now)
        assert_in_order(plant)
        plant.start(name, at=max(start, floor.now) + 100)
        assert_in_order(plant)
        plant.refine(at=whole_floor(plant).now)
        assert_in_order(plant)
    assert accepted


def test_over_http_it_holds_through_the_quick_repair_of_a_report(plant):
    with planner(plant._journal.path) as api:
        api.apply("queue", machine="M0", operations=["D1", "C1", "A1"], at=0)
        assert api.read("board")["queued"] == [0, 2, 3]
        api.apply("start", operation="C1", at=0)
    assert starts(plant) == {"C1": 0, "D1": 2, "A1": 4, "B1": 6}


def test_a_repair_without_a_search_frees_a_queue_that_a_report_contradicts(plant):
    plant.queue("M0", ["D1", "C1", "B1"])
    plant.pin("B1")
    before = whole_floor(plant)
    after, released = repaired(before, with_facts(before, 1, Overrun("D1", by=1), [])[0])
    assert released[-1].reason.startswith('the queue of "M0" is freed, as "B1" is pinned')
    assert (after.queues, after.work["B1"].start, after.work["C1"].start >= 6) == ({}, 4, True)


def test_a_command_sets_it_and_it_holds_through_a_sync(tmp_path):
    def export(name, orders):
        (folder := tmp_path / name).mkdir()
        for table, text in (TABLES | {"orders": ORDERS + orders}).items():
            (folder / f"{table}.csv").write_text(text, encoding="utf-8")
        return folder

    first = export("first", "A,Frame,2,2027-03-01\nB,Frame,2,2027-03-12\n")
    plant = create(tmp_path, misa.read(first), at=MON, respond_iterations=50)
    machine, names = places(plant)["A/Frame/10"][0], ["B/Frame/10", "A/Frame/10"]
    arguments = ["queue", str(tmp_path / "plant.db"), machine, *names, "--at", MON]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    orders = "A,Frame,3,2027-03-01\nB,Frame,4,2027-03-12\nC,Frame,1,2027-03-01\n"
    plant.sync(export("second", orders), at=MON)
    assert [line.operation for line in plant.lists(machine=machine, at=MON).lists[0].lines][
        :2
    ] == names


def test_an_algorithm_that_cannot_keep_a_queue_refuses_it(tmp_path):
    plant = plant_of(tmp_path, ("A", 0, 2, [{0: 2}]), algorithm="ega", respond_iterations=2)
    with pytest.raises(misa.InputError, match='"ega" cannot keep a queue'):
        plant.queue("M0", ["A1"])


def test_a_previewed_queue_is_applied_after_a_report_and_survives_its_undo(plant):
    preview = plant.queue("M0", ["D1", "C1"], at=1, id="swap", dry_run=True)
    with planner(plant._journal.path) as api:
        report = api.apply("start", operation="A1", at=0)["event"]
    plant.queue("M0", ["D1", "C1"], at=1, id="swap", based_on=preview.based_on)
    plant.undo(event=report)
    assert starts(plant) == {"A1": 0, "D1": 2, "C1": 4, "B1": 6}
