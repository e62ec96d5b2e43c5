import csv
import json
import os
import signal
import subprocess
import sys

import pytest

import misa
from misa.generator import generate
from misa.model.order import Pin
from tests.support.reports import painted_plan
from tests.support.samples import G_TEXT, full_instance, run, saved, with_operation

QUICK = "--iterations", 50, "--threads", 1


def test_the_summary_begins_with_the_late_products(tmp_path, capsys):
    code, out, err = run(capsys, "solve", saved(tmp_path), *QUICK)
    lines = [line.split() for line in out.splitlines() if line]
    assert (code, err) == (0, "")
    assert lines[1][:4] == ["Late", "product", "Due", "Finish"]
    assert lines[2][:4] == ["P1", "8", "11", "3"]
    assert ["Total", "tardiness", "3"] in lines
    assert "optimal" in out


@pytest.mark.parametrize(("objective", "value"), [("tardiness", 3), ("makespan", 11)])
def test_json_is_one_object_and_nothing_else(tmp_path, capsys, objective, value):
    plan = tmp_path / "plan.csv"
    options = "--json", "--objective", objective, "-o", plan
    code, out, err = run(capsys, "solve", saved(tmp_path), *QUICK, *options)
    answer = json.loads(out)
    assert (code, err, answer["status"]) == (0, "", "optimal")
    assert (answer["objective"], answer["lower_bound"], answer["makespan"]) == (value, value, 11)
    assert {"total_tardiness", "late_products", "runtime"} <= set(answer)
    assert len(list(csv.DictReader(plan.read_text(encoding="utf-8-sig").splitlines()))) == 4


def test_the_summary_tells_how_tidy_the_plan_is(tmp_path, capsys):
    plan = painted_plan()
    instance = plan.instance
    for row, machine in zip(plan, plan.machines, strict=True):
        instance = with_operation(instance, row.operation, pin=Pin(machine, row.start))
    misa.write(instance, path := tmp_path / "plant.json")
    assert "Setup time       2\nShop moves       1\n" in run(capsys, "solve", path, *QUICK).out
    answer = json.loads(run(capsys, "solve", path, *QUICK, "--json").out)
    assert (answer["setup_time"], answer["shop_moves"]) == (2, 1)


def test_a_plant_with_a_start_date_is_summed_up_in_dates(tmp_path, capsys):
    misa.write(full_instance(), path := tmp_path / "plant.json")
    assert "  2027-09-30  " in run(capsys, "solve", path, *QUICK).out
    answer = json.loads(run(capsys, "solve", path, *QUICK, "--json").out)
    assert (answer["tick_seconds"], answer["late"][0]["due"]) == (60, "2027-10-01T00:00:00+02:00")


def test_a_warm_start_may_be_replaced_by_a_plan_that_is_no_worse(tmp_path, capsys):
    plan = tmp_path / "plan.json"
    first = run(capsys, "solve", "--example", *QUICK, "--json", "-o", plan)
    again = "--algorithm", "greedy", "--from", plan, "-o", plan, "--json"
    second = run(capsys, "solve", "--example", *again)
    assert json.loads(second.out)["objective"] <= json.loads(first.out)["objective"]


def test_control_codes_in_names_do_not_reach_the_terminal(tmp_path, capsys):
    text = G_TEXT.replace("P1J", "[red]\x1b[2JP1J")
    assert "[red]\\x1b[2JP1" in run(capsys, "solve", saved(tmp_path, text), *QUICK).out
    text = G_TEXT.replace("v3 v1", "v3 \x1b[2J")
    assert '"\\x1b[2J"' in run(capsys, "solve", saved(tmp_path, text)).err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("solve", "an instance file or --example"),
        ("solve plant.json --example", "not both"),
        ("solve gone.txt", "no such file"),
        ("solve plant.json --time-limit -1", "time limit"),
        ("solve plant.json --time-limit nan", "time limit"),
        ("solve plant.json --time-limit soon", "--time-limit"),
        ("solve plant.json --threads 0", "threads"),
        ("solve plant.json --algorithm gready", 'Did you mean "greedy"'),
        ("solve plant.json --objective speed", "unknown objective"),
        ("solve plant.json -o plant.json", "would be overwritten"),
        ("solve gone.txt -o plan.pdf", "the extension must name a format"),
        ("solve gone.txt -o gone/plan.csv", "does not exist"),
        ("convert plant.json ./plant.json", "would be overwritten"),
        ("convert plant.json plant.txt", "would lose"),
        ("check plant.json", "an instance file and a schedule"),
        ("slove", 'Did you mean "solve"'),
        ("", "Usage"),
    ],
)
def test_bad_usage_exits_with_2_and_touches_nothing(
    tmp_path, capsys, monkeypatch, arguments, message
):
    monkeypatch.chdir(tmp_path)
    misa.write(full_instance(), "plant.json")
    code, out, err = run(capsys, *arguments.split())
    assert (code, out) == (2, "")
    assert message in err
    assert os.listdir() == ["plant.json"]
    assert misa.read("plant.json") == full_instance()


def test_pins_that_contradict_each_other_exit_with_1(tmp_path, capsys):
    model = misa.Model()
    machine, job = model.add_machine(), model.add_job(model.add_product())
    for _ in range(2):
        model.add_pin(model.add_operation(job, {machine: 5}), machine, 0)
    misa.write(model.build(), path := tmp_path / "plant.json")
    code, _, err = run(capsys, "solve", path, *QUICK)
    assert code == 1
    assert "no valid schedule" in err


def test_convert_goes_there_and_back(tmp_path, capsys):
    source, middle, back = saved(tmp_path), tmp_path / "plant.json", tmp_path / "back.dat"
    assert run(capsys, "convert", source, middle).code == 0
    assert run(capsys, "convert", middle, back, "--to", "g").code == 0
    assert misa.read(back) == misa.read(source)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best_plan(tmp_path, capsys):
    screen, terminal = os.openpty()
    plan = tmp_path / "plan.csv"
    # Too crowded for the search to meet its lower bound.
    misa.write(generate(operations=300, load=2, tightness=1), path := tmp_path / "plant.json")
    options = path, "--algorithm=ega", "--time-limit=600", "--threads=1", "--json", "-o", plan
    with subprocess.Popen(
        [sys.executable, "-m", "misa", "solve", *options],
        stdout=subprocess.PIPE,
        stderr=terminal,
        # A test runner in the background ignores the signal, and a child would inherit that.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"Ctrl-C" not in shown:
                shown += os.read(screen, 1000)
            process.send_signal(signal.SIGINT)
            answer = json.loads(process.communicate(timeout=120)[0])
        finally:
            process.kill()
            os.close(screen)
    assert (process.returncode, answer["interrupted"]) == (0, True)
    checked = json.loads(run(capsys, "check", path, plan, "--json").out)
    assert (checked["valid"], checked["objective"]) == (True, answer["objective"])


def test_a_plan_may_go_into_a_folder_of_tables_but_not_over_one(tmp_path, capsys):
    folder = tmp_path / "plant"
    assert run(capsys, "convert", saved(tmp_path), folder).code == 0
    for name, code in (("plan.csv", 0), ("plan.csv", 0), ("orders.csv", 2)):
        assert run(capsys, "solve", folder, *QUICK, "-o", folder / name).code == code


def test_a_note_from_writing_a_workbook_is_in_the_json_too(tmp_path, capsys):
    model = misa.Model()
    lathe = model.add_machine(
        "Lathe", shop=model.add_shop("A shop whose name is too long for a sheet")
    )
    model.add_operation(model.add_job(model.add_product("A")), {lathe: 3})
    misa.write(model.build(), file := tmp_path / "plant.json")
    code, out, err = run(capsys, "solve", file, *QUICK, "--json", "-o", tmp_path / "plan.xlsx")
    (note,) = json.loads(out)["notes"]
    assert "as Excel allows only 31 characters" in note
    assert (code, err) == (0, f"note: {note}\n")
