"""What the board is told of a plant."""

from misa.views.board import present_outlook, previewed_outlook
from tests.support.floors import chains, create, one_machine
from tests.support.serving import planner


def explanations(plant):
    chart = present_outlook(plant._journal)["chart"]
    return dict(zip((one["name"] for one in chart["products"]), chart["explanations"], strict=True))


def test_time_that_has_passed_is_no_cause(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 10, [4, 4])), at=50)
    for at in (50, 55):
        plant.replan(at=at)
        told = explanations(plant)["A"]
        assert told["cause"] == "cannot be on time: 48 late even with the plant to itself"
        assert told["earliest"] == 58


def test_a_breakdown_is_named_on_the_board_and_in_advice(tmp_path):
    orders = ("A", 0, 12, [{0: 4}, {1: 4}]), ("B", 0, 99, [{1: 2}])
    plant = create(tmp_path, chains(*orders))
    plant.down("M0", at=2, until=32)
    told, words = explanations(plant), "; meanwhile M0 is down for 30"
    assert told["A"]["cause"].endswith(words)
    assert plant.advise("A").cause.endswith(words)
    assert "down" not in told.get("B", {"cause": ""})["cause"]


def test_an_order_that_grows_later_meanwhile_is_no_cost_of_a_preview(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 1, [4]), ("B", 0, 99, [40])))
    assert present_outlook(plant._journal)["late_orders"] == 1
    plant.change("B", due=30, at=10, id="try", dry_run=True)
    outlook = previewed_outlook(plant._journal, "try")
    # A awaits confirmation, and is late by 9 with or without the change.
    assert (outlook["before"]["total_tardiness"], outlook["total_tardiness"]) == (9, 9 + 14)


def test_a_work_list_tells_of_a_cancelled_order_whose_work_has_begun(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 9, [4, 4]), ("B", 0, 99, [4])))
    plant.cancel("A", at=1)
    (work,) = plant.lists(span=50).lists
    assert [(line.operation, line.cancelled) for line in work.lines] == [
        ("A1", True),
        ("B1", False),
    ]


def test_only_a_large_plan_is_sketched_and_only_until_the_whole_is_ready(tmp_path, monkeypatch):
    plant = create(tmp_path, one_machine(("A", 0, 1, [4, 4])))
    assert "is_sketch" not in present_outlook(plant._journal, may_sketch=True)
    monkeypatch.setattr("misa.views.board.MOST_UNSKETCHED", 1)
    with planner(plant._journal.path) as api:
        sketch, whole = api.read("board", sketch="true"), api.read("board")
        assert (sketch.pop("is_sketch"), sketch["chart"]["explanations"]) == (True, [])
        assert sketch == whole | {"chart": whole["chart"] | {"explanations": []}}
        assert whole["chart"]["explanations"]
        assert api.read("board", sketch="true") == whole
