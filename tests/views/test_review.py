"""The review of a period, on plants whose weeks can be worked out by hand."""

import json
from datetime import date, datetime, timedelta

import openpyxl
import pytest

import misa
from misa.cli.main import main
from misa.live import learning
from misa.model.clock import Clock
from misa.views import documents
from misa.views.review.figures import Followed, Kept, Worked
from tests.support.floors import chains, create, one_machine
from tests.support.tables import save_folder

# A Monday, and so far ahead that the computer's clock does not move the plant.
CLOCK = Clock(datetime(2099, 3, 2), timedelta(hours=1))
DAY = 24


@pytest.fixture
def plant(tmp_path):
    """Only A, B, C in this sequence, from 0 to 4, to 8 and to 12, are all on time."""
    orders = [(name, 0, due, [4]) for name, due in (("A", 4), ("B", 8), ("C", 12))]
    return create(tmp_path, one_machine(*orders, clock=CLOCK), respond_iterations=50)


def work(plant, step, start, end):
    plant.start(step, at=start)
    plant.finish(step, at=end)


def test_orders_count_when_they_ship_or_when_their_date_passes(plant):
    work(plant, "A1", 0, 4)
    work(plant, "B1", 4, 10)
    review = plant.review(at=DAY)
    assert (review.since, review.until) == (-6 * DAY, DAY)
    assert review.on_time.against_due == Kept(3, 1, 1, 1 / 3)
    assert [(one.name, one.state, one.finish, one.tardiness) for one in review.shipped] == [
        ("A", "on time", 4, 0),
        ("B", "late", 10, 2),
    ]
    assert [(one.name, one.state) for one in review.not_shipped] == [("C", "presumed done")]
    assert review.worked == Worked(2, 8, 10, 1.25)
    assert review.centres == (("M0", Followed(2, 2, 1, 0), review.worked),)


def test_an_order_that_shipped_after_the_period_was_late_in_it(plant):
    work(plant, "A1", 0, 4)
    work(plant, "B1", 4, 10)
    early, late = plant.review(until=9), plant.review(since=9)
    assert early.on_time.against_due == Kept(2, 1, 0, 0.5)
    assert [one[:1] + one[3:8] for one in early.not_shipped] == [
        ("B", "shipped later", 8, None, 10, 1)
    ]
    assert (early.worked, late.worked) == (Worked(1, 4, 4, 1), Worked(1, 4, 6, 1.5))
    assert (early.followed.starts, late.followed.starts) == (2, 0)
    assert [one.name for one in late.shipped] == ["B"]


def test_an_order_is_not_late_before_its_date_has_passed_nor_once_it_is_cancelled(plant):
    plant.hold("A", at=0)
    assert plant.review(at=4).on_time.against_due.orders == 0
    assert plant.review(at=5).on_time.against_due == Kept(1, 0, 0, 0)
    plant.cancel("A", at=5)
    assert plant.review().on_time.against_due.orders == 0


def test_without_reports_nothing_is_known(plant, tmp_path, capsys):
    plant.replan(at=DAY)
    review = plant.review()
    assert review.on_time == (Kept(3, 0, 3, None), Kept(0, 0, 0, None))
    assert (review.shipped, review.followed.share, review.worked.ratio) == ((), None, None)
    assert main(["plant", "review", str(tmp_path / "plant.db")]) == 0
    shown = capsys.readouterr().out
    assert "against due dates: no reports" in shown
    assert "%" not in shown
    plant.close(all_presumed=True)
    assert plant.review().on_time.against_due == Kept(3, 3, 0, 1)
    assert plant.review().followed.starts == plant.review().worked.steps == 0


def test_a_promise_is_judged_apart_from_the_due_date(plant):
    plant.add(one_machine(("D", 0, 100, [4]), clock=CLOCK), at=0)
    assert plant.status().orders[-1].promised == 16
    work(plant, "D1", 12, 17)
    review = plant.review()
    assert review.on_time.against_promised == Kept(1, 0, 0, 0)
    assert review.shipped[-1][3:7] == ("on time", 100, 16, 17)


def test_a_start_that_passes_over_waiting_work_is_out_of_turn_until_it_is_undone(plant):
    plant.start("B1", at=1)
    assert plant.review().followed == Followed(1, 0, 0, 3)
    plant.start("B1", at=2)
    assert plant.review().followed.starts == 1
    plant.undo()
    plant.undo()
    assert plant.review().followed == Followed(0, 0, None, None)


def test_presumed_work_is_neither_counted_nor_held_against_a_start(plant):
    plant.start("C1", at=9)
    assert plant.review().followed == Followed(1, 1, 1, 1)


def test_a_start_on_another_machine_is_out_of_turn(tmp_path):
    instance = chains(("A", 0, 4, [{0: 4, 1: 9}]), clock=CLOCK)
    plant = create(tmp_path, instance, respond_iterations=50)
    plant.start("A1", machine="M1", at=0)
    assert [(one.name, one.followed[:2]) for one in plant.review().centres] == [
        ("M0", (0, 0)),
        ("M1", (1, 0)),
    ]


def test_the_rows_of_a_file_are_judged_one_after_the_other(plant, tmp_path):
    rows = ("start,A1", 0), ("finish,A1", 1), ("start,C1", 1), ("finish,C1", 2), ("start,B1", 2)
    lines = [f"{row},{CLOCK.date(hour)}" for row, hour in reversed(rows)]
    (file := tmp_path / "floor.csv").write_text("\n".join(["event,operation,time", *lines]))
    plant.report(file, at=2)
    assert plant.review().followed[:2] == (3, 2)


def test_a_shared_load_is_one_start_and_one_timed_step(tmp_path):
    tables = {
        "settings": "start,2099-03-02 00:00",
        "machines": "machine,load capacity\nOven,2",
        "routings": "item,step,machine,time per batch (h),family\nP,10,Oven,4,hot",
        "orders": "order,item,quantity,due\nA,P,1,2099-03-02 04:00\nB,P,1,2099-03-02 04:00",
    }
    plant = create(tmp_path, misa.read(save_folder(tmp_path / "export", tables)))
    rows = "start,A/P/10,2099-03-02 00:00", "start,B/P/10,2099-03-02 00:00"
    (file := tmp_path / "floor.csv").write_text("\n".join(["event,operation,time", *rows]))
    plant.report(file, at=0)
    plant.finish("A/P/10", at="2099-03-02 05:00")
    review = plant.review()
    assert (review.followed[:2], review.worked.steps, review.worked.ratio) == ((1, 1), 1, 1.25)
    assert len(review.shipped) == 2


def test_a_long_period_goes_by_week_and_a_short_one_by_day(plant):
    work(plant, "A1", 0, 4)
    work(plant, "B1", 7 * DAY - 4, 7 * DAY)
    work(plant, "C1", 8 * DAY, 8 * DAY + 4)
    long, short = plant.review(since="2090-01-01", at=16 * DAY), plant.review()
    assert (long.by, short.by, len(short.stretches)) == ("week", "day", 8)
    assert [(*one[:3], one.on_time.against_due.share) for one in long.stretches] == [
        (0, 7 * DAY, 2, 0.5),
        (7 * DAY, 14 * DAY, 1, 0),
        (14 * DAY, 16 * DAY, 0, None),
    ]


def test_with_too_many_reports_it_says_from_when_steps_are_timed(plant, monkeypatch):
    work(plant, "A1", 0, 4)
    work(plant, "B1", DAY - 4, DAY)
    work(plant, "C1", DAY, DAY + 4)
    monkeypatch.setattr(learning, "REVIEWED_REPORTS", 2)
    review = plant.review()
    assert (review.timed_since, review.worked.steps, review.followed.starts) == (DAY, 1, 3)
    assert [one.worked for one in review.stretches] == [None, Worked(1, 4, 4, 1)]
    assert documents.dated(CLOCK, review.document())["timed_since"] == "2099-03-03T00:00:00"


def test_a_plant_without_dates_reviews_its_whole_past(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 900, [4])), respond_iterations=50)
    work(plant, "A1", 0, 4)
    review = plant.review(at=100_000)
    assert (review.since, len(review.shipped), review.stretches) == (0, 1, ())
    review.write(tmp_path / "review.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "review.xlsx")["shipped"].values)[1][6] == 4


@pytest.mark.parametrize(
    ("period", "field"),
    [
        ({"since": "soon"}, "since"),
        ({"until": "2099-02-30"}, "until"),
        ({"since": "2099-04-01"}, "since"),
        ({"since": "2099-02-10", "until": "2099-02-01"}, "since"),
    ],
)
def test_a_bad_period_names_its_field(plant, period, field):
    with pytest.raises(misa.InputError) as refusal:
        plant.review(**period)
    assert refusal.value.issue.field == field


def test_the_commands_write_workbooks_and_replace_only_their_own(tmp_path, capsys):
    orders = ("=1+1", 0, DAY, [4]), ("007", 0, 2 * DAY, [4])
    plant = create(tmp_path, one_machine(*orders, clock=CLOCK), respond_iterations=50)
    work(plant, "=1+11", 0, 4)
    for command in ("review", "status") * 2:
        path = tmp_path / f"{command}.xlsx"
        assert main(["plant", command, str(tmp_path / "plant.db"), "-o", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out.splitlines()[0])
    assert answer["on_time"]["against_due"]["share"] == 1
    assert answer["shipped"][0]["finish"] == "2099-03-02T04:00:00"

    book = openpyxl.load_workbook(tmp_path / "review.xlsx")
    name, _, _, _, due, _, shipped, _ = book["shipped"][2]
    assert (name.value, name.data_type) == ("=1+1", "s")
    assert (due.value.date(), shipped.value) == (date(2099, 3, 2), datetime(2099, 3, 2, 4))
    share = next(cell for title, cell in book["review"] if title.value == "share on time, due")
    assert (share.value, share.number_format) == (1, "0%")
    sheet = openpyxl.load_workbook(tmp_path / "status.xlsx")["open orders"]
    assert (sheet.freeze_panes, sheet["A2"].value, sheet["D2"].value) == ("A2", "007", "on time")

    book.create_sheet("mine").append(["order", "item"])
    book.save(tmp_path / "review.xlsx")
    for name, cause in (("review.xlsx", "not replaced"), ("review.csv", "must end in .xlsx")):
        assert (
            main(["plant", "review", str(tmp_path / "plant.db"), "-o", str(tmp_path / name)]) == 2
        )
        assert cause in capsys.readouterr().err
