"""What a released MISA stored still opens. Its commands made the files in this folder."""

import shutil

import pytest

import misa
from tests.support.batches import run_json
from tests.support.released import RELEASED


@pytest.mark.parametrize("name", ["plan.csv", "plan.json", "plan.xlsx"])
def test_a_schedule_file_opens(name):
    schedule = misa.read_schedule(misa.read(RELEASED / "pump.json"), RELEASED / name)
    # The lathe opens at 8 and needs a setup of 1 h. The shaft then travels for 1 h.
    rows = [(row.operation, row.machine, row.start, row.end) for row in schedule]
    assert rows == [("fit", "Bench", 12, 14), ("turn", "Lathe", 9, 11)]


@pytest.mark.parametrize(
    "command",
    [
        "batch pump.json -o plans --iterations 5",
        "compare pump.json -o runs.csv --algorithms greedy --runs 1",
        "compare pump.json -o runs.csv --algorithms greedy --runs 1 --online --iterations 2",
    ],
)
def test_the_runs_of_a_journal_are_not_done_again(command, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RELEASED, tmp_path / "copy"))
    code, told, _ = run_json(capsys, *command.split(), "--workers", 1)
    assert (code, told["solved"], told["skipped"]) == (0, 0, 1)
