from statistics import fmean

import pytest

import misa
from misa.cli.main import main
from tests.support.batches import csv_rows, plant_file, run_json

QUICK = ("--algorithms", "greedy,ega", "--iterations", "3", "--workers", "1")


def test_the_table_csv_and_chart_hold_what_solve_finds_and_more_runs_resume(tmp_path, capsys):
    files = plant_file(tmp_path / "a.json", 1), plant_file(tmp_path / "$\\x$ [b].json", 2)
    command = ("compare", *files, *QUICK, "-o", tmp_path / "out")
    assert main([*map(str, command), "--runs", "2"]) == 0
    assert "$\\x$ [b]  ega" in capsys.readouterr().out
    assert (tmp_path / "out/chart.png").read_bytes().startswith(b"\x89PNG")

    code, told, _ = run_json(capsys, *command, "--runs", 3, "-o", tmp_path / "chart.svg")
    assert (code, told["solved"], told["skipped"]) == (0, 4, 8)
    assert "$\\x$ [b]" in (tmp_path / "chart.svg").read_text()
    found = [
        misa.solve(misa.read(files[0]), algorithm="ega", iterations=3, seed=s, threads=1).objective
        for s in range(3)
    ]
    assert [int(row["objective"]) for row in csv_rows(tmp_path / "out/runs.csv")[3:6]] == found
    assert (told["table"][1]["mean"], told["table"][1]["best"]) == (fmean(found), min(found))


def test_tardiness_is_not_added_to_makespan(tmp_path, capsys):
    late = plant_file(tmp_path / "a.json")
    misa.write(misa.read(late)._with_plant(objective="makespan"), long := tmp_path / "b.json")
    assert main(list(map(str, ("compare", late, long, *QUICK, "-o", tmp_path / "out")))) == 0
    out = capsys.readouterr().out
    assert "Mean tardiness or makespan" in out
    assert "(sum)" not in out


def test_online_runs_are_those_of_simulate_and_not_taken_for_static_ones(tmp_path, capsys):
    file = plant_file(tmp_path / "a.json", operations=80)
    command = ("compare", file, *QUICK, "--runs", 1, "-o", tmp_path / "runs.csv")
    run_json(capsys, *command)
    code, told, _ = run_json(capsys, *command, "--online", "--w1", 9, "--uncertainty", 0.2)
    assert (code, told["skipped"]) == (0, 0)
    replay = misa.simulate(
        misa.read(file), algorithm="ega", respond_iterations=3, w1=9, uncertainty=0.2, threads=1
    )
    assert told["runs"][1]["objective"] == replay.result.objective


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--algorithms", "misa,gredy"), 'Did you mean "greedy"'),
        (("--respond", 1), "needs --online"),
        (("--online", "--time-limit", 1), "--respond and --refine"),
        (("--runs", 0), "number of runs"),
        (("-o", "table.xlsx"), "is written as"),
        (("-o", "plant.csv"), "would be overwritten"),
        (("--scheduler", "nonsense://127.0.0.1"), "Dask"),
        ((), "plant.csv"),
    ],
)
def test_bad_usage_is_explained(capsys, tmp_path, monkeypatch, options, cause):
    monkeypatch.chdir(tmp_path)
    code, _, messages = run_json(capsys, "compare", "plant.csv", *options)
    assert code == 2
    assert cause in messages
