from pathlib import Path

import pytest

import misa
from misa.cli.notes import Notes
from misa.cli.wildcards import named_files
from tests.support.batches import run_json
from tests.support.floors import create, one_machine

PLANT = one_machine(("A", 0, 9, [4]))


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("words", "files"),
    [
        ("*.xlsx", "a1.xlsx a[1].xlsx b.xlsx"),
        ("?.xlsx a1.xlsx", "b.xlsx a1.xlsx"),
        ("a[1].xlsx", "a[1].xlsx"),
        ("a[1]*", "a[1].xlsx"),
        ("[ab].xlsx", "[ab].xlsx"),
        ("*/c.*", "[old]/c.xlsx"),
        ("*.ods b.xlsx", "*.ods b.xlsx"),
        ("b.xlsx ~$b.xlsx", "b.xlsx"),
        ("~$b.xlsx", "~$b.xlsx"),
    ],
)
@pytest.mark.parametrize("absolute", [False, True])
def test_patterns_name_files(tmp_path, words, files, absolute):
    Path("[old]").mkdir()
    for name in ("b.xlsx", "a[1].xlsx", "a1.xlsx", "~$b.xlsx", "._b.xlsx", "[old]/c.xlsx"):
        Path(name).touch()
    base = tmp_path if absolute else Path()
    assert named_files([base / word for word in words.split()], Notes()) == [
        base / f for f in files.split()
    ]


@pytest.mark.parametrize("line", ["batch -o out --algorithm", "compare --runs 1 --algorithms"])
def test_a_lock_file_is_noted_and_a_pattern_without_a_match_fails_alone(capsys, line):
    for name in ("a.xlsx", "b.xlsx"):
        misa.write(PLANT, name)
    Path("~$a.xlsx").write_text("Ann")
    code, told, _ = run_json(capsys, *line.split(), "greedy", "--workers=1", "*.xlsx", "*.ods")
    ended = [(run["file"], run["error"]) for run in told["runs"]]
    assert ended == [("a.xlsx", None), ("b.xlsx", None), ("*.ods", "*.ods: there is no such file")]
    assert code == 2
    assert told["notes"] == ["~$a.xlsx is left out, as it is Excel's lock on an open workbook."]


def test_check_takes_patterns(capsys):
    misa.write(PLANT, "plant.json")
    Path("plan.csv").write_text("operation,machine,start,end\nA1,M0,0,4\n")
    assert run_json(capsys, "check", "*.json", "*.csv")[1]["valid"]


@pytest.mark.parametrize("name", ["*", "~", "%PATH%", "$PATH"])
def test_the_name_of_an_order_is_no_pattern(tmp_path, capsys, name):
    create(tmp_path, PLANT)
    told = run_json(capsys, "plant", "cancel", "plant.db", name)[1]
    assert f'unknown order "{name}"' in told["error"]
