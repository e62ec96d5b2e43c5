import signal
import subprocess
import sys
import time

import pytest

import misa
from tests.support.batches import csv_rows, plant_file, run_json


@pytest.fixture
def batch(tmp_path, capsys):
    def run(*arguments):
        options = ("-o", tmp_path / "out", "--algorithm", "greedy", "--workers", 1)
        return run_json(capsys, "batch", *options, *arguments)

    return run


def counts(told):
    return told["solved"], told["skipped"], told["failed"]


def test_a_bad_file_stops_no_other_and_files_of_one_name_stay_apart(tmp_path, batch):
    first, second = plant_file(tmp_path / "a/p.json", 1), plant_file(tmp_path / "b/p.json", 2)
    (bad := tmp_path / "bad.json").write_text("{")
    code, told, messages = batch(first, bad, second, tmp_path / "a/../a/p.json", "--runs", 2)
    assert (code, counts(told)) == (2, (4, 0, 2))
    assert messages.count("bad.json") == 1
    rows = csv_rows(tmp_path / "out/summary.csv")
    assert [row["instance"] for row in rows[::2]] == ["a-p", "bad", "b-p"]
    assert (rows[2]["status"], rows[2]["objective"]) == ("failed", "")
    assert [bool(row["error"]) for row in rows[::2]] == [False, True, False]
    for row in rows[:2] + rows[4:]:
        instance = misa.read(row["file"])
        schedule = misa.read_schedule(instance, tmp_path / "out" / row["schedule"])
        assert misa.check(instance, schedule) == []
        assert schedule.total_tardiness == int(row["objective"])


def test_a_rerun_skips_only_what_is_still_done(tmp_path, batch):
    files = [plant_file(tmp_path / f"{name}.json", seed) for seed, name in enumerate("abcd")]
    _, first, _ = batch(*files)
    _, again, _ = batch(*files)
    assert (counts(again), again["runs"]) == ((0, 4, 0), first["runs"])
    plant_file(files[0], seed=9)
    (tmp_path / "out/b.schedule.csv").unlink()
    (tmp_path / "out/c.schedule.csv").write_text("product,job")
    assert counts(batch(*files)[1]) == (3, 1, 0)
    assert counts(batch(*files, "--objective", "makespan")[1]) == (4, 0, 0)


def test_a_summary_from_elsewhere_is_not_overwritten(tmp_path, batch):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/summary.csv").write_text("mine")
    assert batch(plant_file(tmp_path / "a.json"))[0] == 2
    assert (tmp_path / "out/summary.csv").read_text() == "mine"


def test_ctrl_c_keeps_what_is_done_and_counts_nothing_cut_short(tmp_path):
    files = plant_file(tmp_path / "a.json", operations=1), plant_file(tmp_path / "b.json", 0, 400)
    options = "-o", tmp_path, "--algorithm", "ega", "--iterations", "1000000", "--workers", "1"
    command = [sys.executable, "-m", "misa", "batch", *files, *options]
    journal = tmp_path / "journal.jsonl"
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background has Ctrl-C ignored, which a child would inherit.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (journal.exists() and journal.read_text()):
            time.sleep(0.05)
        time.sleep(0.3)
        process.send_signal(signal.SIGINT)
        messages = process.communicate()[1]
    assert process.returncode == 130
    assert messages == "misa: stopped after 1 of 2 runs. The same command resumes.\n"
    assert [row["instance"] for row in csv_rows(tmp_path / "summary.csv")] == ["a"]
    assert not (tmp_path / "b.schedule.csv").exists()
