import json

import pytest

import misa
from misa.cli.main import main
from misa.example import example_instance
from tests.support.floors import one_machine


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    misa.write(one_machine(("A", 0, 9, [4, 4]), ("\x1b[2J", 0, 9, [2])), "plant.json")
    misa.write(one_machine(("N", 0, 30, [3])), "new.json")

    def command(line, code=0):
        name, *rest = line.split()
        assert main(["plant", name, "plant.db", *rest]) == code
        captured = capsys.readouterr()
        return captured.out + captured.err

    command("init plant.json --iterations 500 --threads 1 --w1 1")
    return command


LINES = [
    "quote new.json",
    "add new.json --at 1",
    "change N --due 20 --weight 2",
    "pin N1 --start 40",
    "release N1",
    "start A1 --at 2",
    "overrun A1 --by 2",
    "finish A1 --at 7",
    "down M0",
    "status",
    "dispatch",
    "up M0 --at 9",
    "cancel N",
    "replan --move-cost 0.5",
    "refine",
    "history",
    "export -o plan.csv --event 2",
]


def test_every_command_prints_one_object(run):
    answers = {line: json.loads(run(f"{line} --json")) for line in LINES}
    assert answers["add new.json --at 1"]["entered"][0]["name"] == "N"
    assert answers["status"]["outages"] == [{"machine": "M0", "since": 7, "until": None}]
    assert answers["history"]["events"][-1]["description"] == "settings changed"


def test_no_command_prints_a_control_code(run):
    text = "".join(run(line) for line in LINES)
    assert "\\x1b[2J" in text
    assert "\x1b" not in text


def test_an_export_can_be_checked(run):
    run("overrun A1 --by 3 --at 3")
    run("export -o plan.csv -o plan.html --instance real.json")
    assert main(["check", "real.json", "plan.csv"]) == 0
    assert main(["check", "plant.json", "plan.csv"]) == 1


def test_mistakes_exit_with_2(run):
    assert "never overwritten" in run("init plant.json", 2)
    assert "would be overwritten" in run("export --instance plant.db", 2)
    assert "name a file" in run("export", 2)
    assert "unknown machine" in run("dispatch --machine X", 2)


@pytest.mark.parametrize("command", ["dispatch", "replan"])
def test_a_leap_in_time_names_the_command_that_takes_it_back(tmp_path, capsys, command):
    path = str(tmp_path / "plant.db")
    misa.Plant.create(path, example_instance(), at=0, respond_iterations=1, refine=0, threads=1)
    assert main(["plant", command, path, "--at", "2027-06-01"]) == 0
    printed = "".join(capsys.readouterr())
    assert printed.count("an undo takes it back. The command is `misa plant undo`.") == 1
