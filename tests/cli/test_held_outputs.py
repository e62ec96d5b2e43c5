"""An output that is open in Excel."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import misa
from misa.batch.folder import Batch
from misa.batch.pool import Pool
from misa.batch.search import Search
from misa.cli import output
from misa.cli.main import main
from tests.support.batches import csv_rows
from tests.support.floors import create, one_machine
from tests.support.windows import act_as, hold

PLANT = one_machine(("A", 0, 9, [4]))
GREEDY = "--algorithm greedy"
COMPARE = "compare in.json --algorithms greedy --runs 1 --workers 1"


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    misa.write(PLANT, "in.json")
    Path("in.csv").write_text("operation,machine,start,end\nA1,M0,0,4\n")
    create(tmp_path, PLANT)
    Path("out").mkdir()


def written():
    return sorted(path.name for path in Path("out").iterdir() if path.suffix != ".jsonl")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("solve in.json -o out/b.csv -o out/a.xlsx", "a.xlsx"),
        ("simulate in.json -o out/a.csv", "a.csv"),
        ("check in.json in.csv --prove 1 -o out/a.csv", "a.csv"),
        ("report in.json in.csv -o out/a.png", "a.png"),
        ("convert in.json out/a.xlsx", "a.xlsx"),
        ("example out/a.xlsx", "a.xlsx"),
        ("example out --force", "routings.csv"),
        ("generate out/a.xlsx", "a.xlsx"),
        ("plant lists plant.db -o out/b.csv -o out/a.xlsx", "a.xlsx"),
        ("plant export plant.db -o out/b.csv --instance out/a.xlsx", "a.xlsx"),
        ("batch in.json -o out", "summary.csv"),
        (f"{COMPARE} -o out", "runs.csv"),
    ],
)
def test_it_is_refused_before_any_work(monkeypatch, capsys, line, name):
    Path("out/journal.jsonl").touch()
    (path := Path("out", name)).write_text("old")
    hold(monkeypatch, path)
    assert main(line.split()) == 2
    message = capsys.readouterr().err
    assert f"{path}: cannot be replaced, as it is open in another program" in message
    assert (written(), path.read_text()) == ([name], "old")


@pytest.mark.parametrize(
    ("line", "other"),
    [
        (f"solve in.json {GREEDY} -o out/a.csv -o out/b.csv", "b.csv"),
        ("plant lists plant.db -o out/a.csv -o out/b.csv", "b.csv"),
        ("plant export plant.db -o out/a.csv --instance out/b.json", "b.json"),
        (f"{COMPARE} -o out/a.csv -o out/b.csv", "b.csv"),
    ],
)
def test_opened_later_it_costs_no_result(monkeypatch, capsys, line, other):
    Path("out/a.csv").write_text("old")
    hold(monkeypatch, "out/a.csv", once_written=True)
    assert main([*line.split(), "--force"]) == 2
    kept = Path("out/a.new-1.csv")
    assert f"kept as {kept.resolve()}" in capsys.readouterr().err
    assert (written(), len(csv_rows(kept))) == (["a.csv", kept.name, other], 1)


@pytest.mark.parametrize("shares_files", [True, False])
@pytest.mark.parametrize(("later", "kept"), [(False, []), (True, ["in.schedule.new-1.csv"])])
def test_in_a_batch_it_fails_its_own_run_alone(monkeypatch, shares_files, later, kept):
    misa.write(PLANT, "other.json")
    Path("out/in.schedule.csv").write_text("old")
    hold(monkeypatch, "out/in.schedule.csv", once_written=later)
    batch = Batch([Path("in.json"), Path("other.json")], [Search(algorithm="greedy")], Path("out"))
    with ThreadPoolExecutor(1) as executor:
        batch.solve(Pool(executor, shares_files=shares_files), lambda _: None)
    first, second = csv_rows(Path("out/summary.csv"))
    assert ("Excel" in first["error"], second["error"]) == (True, "")
    assert written() == ["in.schedule.csv", *kept, "other.schedule.csv", "summary.csv"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compare in.csv -o IN.csv", "would be overwritten"),
        ("plant export plant.db -o a.json --instance A.json", "a file each"),
    ],
)
def test_on_macos_names_that_differ_in_case_are_one_file(monkeypatch, capsys, line, words):
    act_as(monkeypatch, "darwin", output)
    assert main(line.split()) == 2
    assert words in capsys.readouterr().err
