from pathlib import Path

import openpyxl
import pytest

import misa
from misa.cli.main import main
from tests.support.floors import create, one_machine

GREEDY = "--algorithm greedy"
COMPARE = "compare own.json --algorithms greedy --runs 1 --workers 1"


@pytest.fixture(autouse=True)
def _plant(tmp_path, monkeypatch):
    """A user's files in every form, beside an instance and a plant that the commands read."""
    monkeypatch.chdir(tmp_path)
    instance = one_machine(("A", 0, 9, [3]))
    for name in ("own.json", "theirs.json", "theirs.xlsx", "tables"):
        misa.write(instance, name)
    Path("export.csv").write_text(
        "Auftrag;Vorgang;Maschine;Start;Ende\n4711;10;Säge;1;2\n", "cp1252"
    )
    Path("theirs.txt").write_text("1 1\n0 3\n")
    Path("progress.csv").write_text("operation,machine,start,end\nA1,M0,0,3\n")
    create(tmp_path, instance, respond_iterations=5)


def run(command):
    return main(command.split())


@pytest.mark.parametrize(
    ("command", "target"),
    [
        ("example theirs.xlsx", "theirs.xlsx"),
        ("example theirs.json", "theirs.json"),
        ("convert own.json tables", "tables/orders.csv"),
        ("convert own.json theirs.xlsx", "theirs.xlsx"),
        ("generate theirs.txt --operations 5", "theirs.txt"),
        (f"solve own.json {GREEDY} -o theirs.xlsx", "theirs.xlsx"),
        (f"solve own.json {GREEDY} -o theirs.json", "theirs.json"),
        (f"solve own.json {GREEDY} -o tables/orders.csv", "tables/orders.csv"),
        (f"solve own.json {GREEDY} -o export.csv", "export.csv"),
        (f"solve own.json {GREEDY} -o progress.csv", "progress.csv"),
        (f"simulate own.json {GREEDY} -o export.csv", "export.csv"),
        ("check own.json progress.csv -o export.csv", "export.csv"),
        ("plant export plant.db -o theirs.xlsx", "theirs.xlsx"),
        ("plant export plant.db --instance theirs.json", "theirs.json"),
        ("plant lists plant.db -o theirs.xlsx", "theirs.xlsx"),
        (f"{COMPARE} -o export.csv", "export.csv"),
    ],
)
def test_a_plants_data_is_replaced_only_by_force(command, target, capsys):
    with Path(target).open("ab") as file:
        file.write(b"\n")
    before = Path(target).read_bytes()
    assert run(command) == 2
    assert "To replace it, give --force." in capsys.readouterr().err
    assert Path(target).read_bytes() == before
    assert run(f"{command} --force") == 0
    assert Path(target).read_bytes() != before


@pytest.mark.parametrize(
    "command",
    [
        f"solve own.json {GREEDY} --bom -o a.csv -o a.json -o a.xlsx -o a.html",
        "plant export plant.db -o a.csv -o a.xlsx",
        "plant lists plant.db -o a.csv -o a.xlsx",
        f"{COMPARE} -o a.csv",
        f"batch own.json {GREEDY} --workers 1 -o plans",
    ],
)
def test_an_empty_file_and_an_earlier_result_are_replaced_unasked(command):
    Path("a.csv").touch()
    assert [run(command), run(command)] == [0, 0]


def test_a_plan_to_which_the_user_has_added_a_sheet_is_kept():
    command = f"solve own.json {GREEDY} -o plan.xlsx"
    assert run(command) == 0
    book = openpyxl.load_workbook("plan.xlsx")
    book.create_sheet("routings").append(["item", "machine", "time"])
    book.save("plan.xlsx")
    assert run(command) == 2


def test_force_never_replaces_the_input():
    assert run(f"solve own.json {GREEDY} -o own.json --force") == 2
