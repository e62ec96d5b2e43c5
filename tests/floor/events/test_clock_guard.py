"""A mistyped date does not move a plant's time on unnoticed."""

from datetime import datetime, timedelta

import pytest

import misa
from misa.cli.main import main
from misa.live import plant_time
from misa.model.clock import Clock
from tests.support.floors import create, one_machine

MARCH = Clock(datetime(2027, 3, 1), timedelta(hours=1))


@pytest.fixture
def wall(monkeypatch):
    moment = [datetime(2027, 2, 1)]
    monkeypatch.setattr(plant_time, "wall_time", lambda clock: moment[0])
    return moment


@pytest.fixture
def plant(tmp_path, wall):
    (tmp_path / "slip.csv").write_text(
        "event,operation,time\nfinished,A1,2027-03-01 04:00\nfinished,A2,2027-04-01 08:00\n"
    )
    orders = ("A", 0, 50, [4, 4]), ("B", 900, 950, [4])
    return create(tmp_path, one_machine(*orders, clock=MARCH), respond_iterations=50)


def test_a_report_after_the_given_moment_is_refused_with_its_row(tmp_path, plant, capsys):
    path, data = tmp_path / "plant.db", (tmp_path / "plant.db").read_bytes()
    command = ["plant", "report", str(path), str(tmp_path / "slip.csv"), "--at"]
    assert main([*command, "2027-03-01 12:00"]) == 2
    message = capsys.readouterr().err
    assert (
        "row 3: the report is dated 2027-04-01 08:00, which is after the time that is given"
        in message
    )
    assert "row 2" not in message
    assert path.read_bytes() == data
    assert main([*command, "2027-04-01 08:00"]) == 0


def test_ticks_are_guarded_too(tmp_path):
    (tmp_path / "spans.csv").write_text("operation,start,end\nA1,0,40\n")
    plant = create(tmp_path, one_machine(("A", 0, 50, [4])))
    with pytest.raises(misa.InputError, match="row 2: the report is dated 40"):
        plant.report(tmp_path / "spans.csv", at=5, dry_run=True)


def test_a_plant_that_goes_by_the_clock_refuses_reports_from_the_future(tmp_path, plant, wall):
    wall[0] = datetime(2027, 3, 1, 2, 30)
    with pytest.raises(misa.InputError, match=r"row 3: .* after the present"):
        plant.report(tmp_path / "slip.csv")
    plant.replan()
    slip = "2027-04-01 08:00"
    with pytest.raises(misa.InputError, match="has not come yet"):
        plant.report(tmp_path / "slip.csv", at=slip)
    for report, name in [(plant.start, "A2"), (plant.finish, "A1"), (plant.down, "M0")]:
        with pytest.raises(misa.InputError, match="has not come yet"):
            report(name, at=slip)
    assert plant.finish("A1", at="2027-03-01 02:00").time == 2
    assert plant.down("M0", since=slip, until="2027-04-02").time == 2


def test_a_leap_of_many_days_is_the_first_note_and_names_undo(tmp_path, plant):
    for dry_run in (True, False):
        note = plant.report(tmp_path / "slip.csv", dry_run=dry_run).notes[0]
        assert "by 31 days, from 2027-03-01 00:00 to 2027-04-01 08:00" in note
        assert "an undo takes it back" in note
    assert plant.undo().time == 0
    assert "by 10 days" in plant.change("B", weight=2, at="2027-03-11 00:00").notes[0]
    assert plant.change("B", weight=3, at="2027-03-14 12:00").notes == ()


def test_the_command_line_names_the_command_that_takes_a_leap_back(tmp_path, plant, capsys):
    assert main(["plant", "report", str(tmp_path / "plant.db"), str(tmp_path / "slip.csv")]) == 0
    assert "`misa plant undo`" in capsys.readouterr().out


def test_dispatching_tells_of_a_leap_in_the_log(plant, caplog):
    plant.dispatch(at="2027-04-01 00:00")
    assert "by 31 days" in caplog.text


def test_undo_takes_a_plant_off_the_computers_clock(plant, wall):
    wall[0] = datetime(2027, 3, 20)
    assert "by 19 days" in plant.change("B", weight=2).notes[0]
    assert "the plant no longer goes by the computer's clock" in plant.undo().notes
    assert plant.status().time == 0
    plant.replan()
    plant.change("B", weight=2)
    plant.undo()
    wall[0] = datetime(2027, 3, 21)
    assert plant.status().time == 20 * 24
