"""What nobody has reported must not look like fact."""

import csv
import json

import pytest

from misa import InputError
from misa.cli.main import main
from misa.model.carried import Carried
from misa.model.instance import Instance
from tests.support.floors import chains, create


@pytest.fixture
def plant(tmp_path):
    """At 5, A is over without a report, and C with one. B1 was reported as started, and B2 runs."""
    orders = ("A", 0, 3, [{0: 3}]), ("B", 0, 9, [{1: 4}, {1: 2}, {1: 3}]), ("C", 0, 2, [{2: 2}])
    plant = create(tmp_path, chains(*orders, shops=(0, 0, 0)))
    plant.start("B1", at=0)
    plant.finish("C1", at=2)
    plant.replan(at=5)
    return plant


@pytest.fixture
def run(plant, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(line):
        name, *rest = line.split()
        assert main(["plant", name, "plant.db", *rest]) == 0
        return capsys.readouterr().out

    return command


def test_a_status_lists_what_is_overdue_for_a_report(plant):
    status = plant.status()
    assert status.overdue == (("A1", "A", "M0", 0, 3, False), ("B1", "B", "M1", 0, 4, True))
    assert status.presumed == {"A": 1, "B": 1}
    assert status.presumed_running == ("B2",)
    assert [order.name for order in status.presumed_finished] == ["A"]
    assert [order.name for order in plant.status(at=9).presumed_finished] == ["B", "A"]


def test_a_report_settles_its_step_and_those_before(plant):
    plant.finish("A1", at=3)
    plant.start("B2", at=4)
    status = plant.status()
    assert (status.overdue, status.presumed_running, status.presumed_finished) == ((), (), ())


def test_a_cancelled_order_needs_no_report(plant):
    plant.cancel("B")
    plant.replan(at=20)
    status = plant.status()
    assert ([one.operation for one in status.overdue], status.earlier_presumed) == (["A1"], 0)


def test_a_refusal_tells_what_it_presumes(plant):
    with pytest.raises(InputError, match=r"finished at 2$"):
        plant.cancel("C")
    with pytest.raises(InputError, match="started, at 4, as presumed"):
        plant.pin("B2")


def test_old_presumptions_are_counted(plant, monkeypatch):
    monkeypatch.setattr("misa.floor.status.PRESUMED_ORDERS_LISTED", 1)
    plant.replan(at=20)
    status = plant.status()
    assert ([order.name for order in status.presumed_finished], status.earlier_presumed) == (
        ["B"],
        1,
    )


def test_the_commands_tell_the_two_apart(run):
    text = run("status")
    assert "1 of 3, 1 presumed" in text
    assert "2 open, 1 closed" in text
    assert "late, awaits confirmation" in text
    assert "A1 on M0: expected to end 3" in text
    _, order = json.loads(run("status --json"))["orders"]
    assert (order["done"], order["reported"], order["presumed"]) == (1, 0, 1)
    assert "presumed running" in run("dispatch --dry-run")
    tasks = json.loads(run("dispatch --machine M1 --json"))["machines"][0]["tasks"]
    assert (tasks[0]["state"], tasks[0]["presumed"]) == ("running", True)


def test_a_command_closes_what_is_presumed_done(run):
    assert "1 order closed: A" in run("close --all-presumed")
    assert "B closed" in run("close B")
    assert "0 open, 3 closed" in run("status")


def test_an_export_tells_the_two_apart(run, tmp_path):
    run("export -o plan.csv -o plan.html --instance real.json")
    rows = csv.DictReader((tmp_path / "plan.csv").read_text().splitlines())
    states = {row["operation"]: (row["progress"], row["order progress"]) for row in rows}
    assert states.pop("B3")[0] in ("planned", "dispatched")
    assert states == {
        "A1": ("presumed finished", "presumed finished"),
        "B1": ("presumed finished", ""),
        "B2": ("presumed running", ""),
        "C1": ("reported finished", "reported finished"),
    }
    assert "presumed finished" in (tmp_path / "plan.html").read_text()
    assert "presumed" not in (tmp_path / "real.json").read_text()
    assert main(["check", "real.json", "plan.csv"]) == 0


def test_a_carried_column_keeps_its_title(tmp_path):
    own = Carried("progress", "operation", ("half",))
    plain = chains(("A", 0, 3, [{0: 3}]))
    order = plain.orders[0].with_each(lambda one: one.replace(texts=(("progress", "half"),)))
    plant = create(tmp_path, Instance(plain.plant, (order,)))
    plant.replan(at=1)
    assert plant.schedule().instance.carried == (own,)
    assert plant.schedule(progress=True).instance.carried[1:] == (
        own,
        ("plant progress", "operation", ("presumed running",)),
    )
