import pytest

import misa
from misa.cli.main import main
from misa.example import example_instance


@pytest.mark.parametrize("name", ["plant.xlsx", "plant", "plant.json"])
def test_the_written_example_is_the_built_in_one(tmp_path, name):
    assert main(["example", str(tmp_path / name)]) == 0
    assert misa.read(tmp_path / name) == example_instance()


def test_a_format_that_cannot_be_written_is_refused(tmp_path, capsys):
    assert main(["example", str(tmp_path / "plant.ods")]) == 2
    assert ".xlsx" in capsys.readouterr().err


def test_the_published_methods_get_the_example_without_the_rules_they_lack(caplog, capsys):
    assert main(["solve", "--example", "--algorithm", "ega", "--iterations", "1"]) == 0
    assert "without its operators" in caplog.text + capsys.readouterr().err


def test_a_plan_of_the_example_has_a_hand_over_and_a_shared_load():
    example = example_instance()
    plan = misa.solve(example, algorithm="greedy").schedule
    assert any(duty.task == "run" for duties in plan.duties for duty in duties)
    places = zip(plan.machines, plan.starts, strict=True)
    loads = [place for place in places if place[0] in example.plant.ovens]
    assert len(set(loads)) < len(loads)
