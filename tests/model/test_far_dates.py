"""One mistyped year: the answer or a message comes without unrolling the shifts up to it."""

import json
from dataclasses import replace
from datetime import datetime

import pytest

import misa
from misa.checker import open_hours
from misa.model import calendar
from misa.model.order import Pin
from tests.support.reports import with_operation
from tests.support.samples import run
from tests.support.tables import PUMPS, plant, save_folder

# Without the last setting, a far date of an order gets a question and no plan.
SETTINGS = "setting,value\nstart,2027-03-01\ntime zone,Europe/Berlin\nfar dates,as written"
TABLES = PUMPS | {"settings": SETTINGS}
QUICK = {"respond_iterations": 5, "refine_iterations": 5, "threads": 1}
COMMANDS = {
    "solve": ("--iterations", 5, "-o", "plan.html", "-o", "plan.csv", "-o", "plan.json"),
    "simulate": ("--respond", 0, "--refine", 0, "-o", "plan.html"),
}
# A plant of five shifts a week has this many in 40 years.
FEW_SHIFTS = 10_500


@pytest.fixture(autouse=True)
def few_shifts(monkeypatch, tmp_path):
    """Fails a test that unrolls a calendar for a century."""

    def limit(shifts):
        assert shifts < FEW_SHIFTS

    monkeypatch.setattr(calendar, "_limit_shifts", limit)
    monkeypatch.setattr(open_hours, "MAX_SHIFTS", FEW_SHIFTS)
    monkeypatch.chdir(tmp_path)


def mistyped(table, old, new):
    assert old in TABLES.get(table, "")
    return TABLES | {table: TABLES.get(table, "").replace(old, new, 1)}


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("table", "old", "new", "cell", "refusal"),
    [
        ("orders", "2027-03-15", "2207-03-15", "row 2, column E", ""),
        ("orders", "2027-03-15", "1027-03-15", "row 2, column E", ""),
        ("orders", "2027-03-02", "2207-03-02", "row 3, column D", 'order "1E5" arrives 180 years'),
        ("orders", "2027-03-02", "2047-03-02", "row 3, column D", ""),
        ("bom", "2 days", "65744 days", "row 3, column E", 'the material for "007/Pump/100"'),
        ("downtime", "2027-03-04", "2207-03-04", "row 2, column C", ""),
        ("downtime", "Lathe-2,2027-03-03,2027", "Bench,2027-03-02,2207", "row 2", '"Bench", whose'),
        ("holidays", "", "date\n2207-03-03", "row 2, column A", ""),
        ("settings", "2027", "2207", "row 2, column B (start): the plan starts on 2207", ""),
    ],
)
def test_a_mistyped_cell_is_named(tmp_path, capsys, command, table, old, new, cell, refusal):
    tables = mistyped(table, old, new)
    if new.startswith("2047"):
        # This plan spans 20 years, and a forecast would look several times as far.
        tables["settings"] += "\nspread,0"
    folder = save_folder(tmp_path / "plant", tables)
    code, _, err = run(capsys, command, folder, "--threads", 1, *COMMANDS[command])
    (note,) = (line for line in err.splitlines() if line.startswith("note: "))
    assert f"{table}.csv, {cell}" in note
    assert bool(code) == bool(refusal)
    assert refusal in err.replace(note, "")


@pytest.mark.parametrize(
    ("part", "field", "value", "refused"),
    [
        ("products", "due", "2207-03-02", False),
        ("products", "arrival", "2207-03-02", True),
        ("operations", "release", "2207-03-02", True),
        ("operations", "pin", {"machine": "Bench", "start": "2207-03-02"}, True),
        ("machines", "downtime", [{"from": "2207-03-02", "to": "2207-03-03"}], False),
    ],
)
def test_a_mistyped_line_of_json_is_named(tmp_path, capsys, part, field, value, refused):
    misa.write(plant(tmp_path, TABLES), path := tmp_path / "plant.json")
    document = json.loads(path.read_text())
    document[part][0][field] = value
    path.write_text(json.dumps(document, indent=0))
    lines = path.read_text().splitlines()
    typed = next(number for number, line in enumerate(lines, 1) if "2207" in line)
    begins = max(n for n, line in enumerate(lines[:typed], 1) if line.startswith(f'"{field}"'))
    code, _, err = run(capsys, "solve", path, "--threads", 1, *COMMANDS["solve"])
    assert f'plant.json, line {begins}, "{field}" of' in err
    assert (code, "180 years after" in err.partition("misa: ")[2]) == (2 * refused, refused)


def test_dates_that_follow_each_other_or_mean_never_are_not_in_doubt(tmp_path, caplog):
    holidays = "date\n" + "\n".join(f"{year}-12-25" for year in range(2027, 2100))
    plant(tmp_path, mistyped("orders", "2027-03-15", "9999-12-31"), holidays=holidays)
    assert caplog.messages == []


def test_without_shifts_a_far_arrival_is_obeyed(tmp_path):
    instance = plant(tmp_path, mistyped("orders", "2027-03-02", "2207-03-02"))
    machines = tuple(m._replace(calendar=calendar.Calendar()) for m in instance.plant.machines)
    result = misa.solve(instance._with_plant(machines=machines), iterations=5, threads=1)
    assert instance.clock.date(result.schedule.makespan).year == 2207


def test_a_mistyped_warm_start_is_mended(tmp_path):
    instance = plant(tmp_path, TABLES)
    plan = misa.solve(instance, iterations=5, threads=1).schedule
    far = instance.clock.ticks(datetime(2207, 3, 2, 9))
    warm = replace(plan, starts=(*plan.starts[:-1], far), ends=(*plan.ends[:-1], far + 180))
    result = misa.solve(instance, iterations=5, threads=1, warm_start=warm)
    assert instance.clock.date(result.schedule.makespan).year == 2027


def test_work_is_taken_off_a_machine_that_is_down_for_good(tmp_path):
    instance = plant(tmp_path, mistyped("downtime", "03-03,2027", "03-01 01:00,2207"))
    plan = misa.solve(instance, algorithm="greedy").schedule
    warm = replace(plan, machines=tuple(machine or 1 for machine in plan.machines))
    assert 1 not in misa.solve(instance, algorithm="greedy", warm_start=warm).schedule.machines


def test_a_live_plant_is_not_opened_on_a_far_pin(tmp_path):
    instance = plant(tmp_path, TABLES)
    first = instance.operations[0]
    pin = Pin(first.alternatives[0][0], instance.clock.ticks(datetime(2207, 3, 2, 9)))
    pinned = with_operation(instance, first.name, pin=pin)
    with pytest.raises(misa.InputError, match=f'"{first.name}" is pinned to a start 180 years'):
        misa.Plant.create(tmp_path / "plant.db", pinned, at=0, **QUICK)
    assert not (tmp_path / "plant.db").exists()


@pytest.fixture
def live(tmp_path):
    return misa.Plant.create(tmp_path / "plant.db", plant(tmp_path, TABLES), at=0, **QUICK)


@pytest.mark.parametrize(
    ("event", "message"),
    [
        (lambda live: live.replan(at="2207-03-02"), "the time of the event, 2207-03-02,"),
        (lambda live: live.down("Bench", until="2207-03-02", at=0), 'outage of "Bench"'),
        (lambda live: live.pin("007/Pump/10", start="2207-03-02", at=0), "the pinned start of"),
        (lambda live: live.overrun("007/Pump/10", until="2207-03-02", at=0), "the expected end"),
    ],
)
def test_a_live_plant_refuses_to_wait_for_centuries(live, event, message):
    with pytest.raises(misa.InputError, match=f"{message}.* years after now"):
        event(live)
    assert len(live.history()) == 1


def test_a_mistyped_report_is_refused_with_its_row(tmp_path, live):
    (path := tmp_path / "reports.csv").write_text("operation,start\n007/Pump/10,2207-03-01 09:00")
    with pytest.raises(misa.InputError, match=r"reports\.csv, row 2: the time of the event lies"):
        live.report(path, at=0)


def test_a_far_due_date_is_taken_with_a_note(live):
    assert live.change("007", due="2027-04-01", at=0).notes == ()
    (note,) = live.change("007", due="2207-04-01", at=0).notes
    assert note.startswith('the due date of "007" lies 180 years after')
