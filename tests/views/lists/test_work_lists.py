import csv
import json
from datetime import datetime, timedelta

import pytest

import misa
from misa.cli.main import main
from misa.io.tables.table import open_sheets
from misa.model.calendar import Calendar
from misa.model.carried import Carried
from misa.model.clock import Clock
from misa.views.lists.next_shift import end_around_the_clock, end_of_next
from tests.support.carrying import with_columns
from tests.support.floors import chains, create, one_machine

# Tick 0 is Monday 1 March 2027 at 00:00, and a tick is an hour.
CLOCK = Clock(datetime(2027, 3, 1), timedelta(hours=1))
MARKUP, FORMULA = "<img src=x onerror=alert(1)>", "=1+1"


def weekdays(*hours, **further):
    shifts = tuple((24 * day + a, 24 * day + b) for day in range(5) for a, b in hours)
    return Calendar(shifts, **further)


@pytest.mark.parametrize(
    ("calendar", "since", "shift", "day"),
    [
        (weekdays((6, 14), (14, 22)), 5, 14, 22),
        (weekdays((6, 14), (14, 22)), 6, 14, 22),
        (weekdays((6, 14), (14, 22)), 12, 22, 24 + 22),
        (weekdays((6, 22)), 12, 22, 24 + 22),
        (weekdays((7, 12), (13, 16)), 12, 24 + 16, 24 + 16),  # lunch starts no new shift
        (weekdays((22, 30)), 12, 30, 30),
        (weekdays((6, 14), (14, 22), (22, 30)), 5, 14, 30),
        (weekdays((6, 14)), 4 * 24 + 12, 7 * 24 + 14, 7 * 24 + 14),  # over the weekend
        (weekdays((6, 14), downtime=((24, 48),)), 12, 48 + 14, 48 + 14),  # a holiday
        (weekdays((6, 14), downtime=((32, 33),)), 12, 24 + 14, 24 + 14),  # a short stop
        (weekdays((6, 14), extra=((14, 16),)), 12, 24 + 14, 24 + 14),  # overtime
        (weekdays((6, 14), extra=((126, 132),)), 4 * 24 + 12, 132, 132),  # a Saturday
    ],
)
def test_the_next_shift_and_day_follow_the_calendar(calendar, since, shift, day):
    assert end_of_next("shift", calendar, CLOCK, since) == shift
    assert end_of_next("day", calendar, CLOCK, since) == day


def test_without_shifts_a_day_is_a_date():
    assert [end_around_the_clock("day", CLOCK, since) for since in (0, 12, 24)] == [24, 48, 48]
    assert end_around_the_clock("shift", CLOCK, 12) == 20


def paint_shop(folder, saw="Saw"):
    """The saw cuts A from 06:00 to 08:00 and B from 08:00 to 14:00. The booth, set up for white,
    paints A red from 08:00 to 10:00, and B blue on Tuesday at 06:00 after a setup on Monday."""
    model = misa.Model(start="2027-03-01", tick=timedelta(hours=1))
    model.add_machine(saw)
    model.add_machine("Booth", initial_family="white")
    model.add_operator("Painter 1")
    model.add_tool("Gun")
    model.add_shift([saw, "Booth", "Painter 1"], "06:00", "14:00", days="Mon-Fri")
    model.add_setup("Booth", "white", "red", 1)
    model.add_setup("Booth", "red", "blue", 2)
    for name, due, hours, colour in (("A", 10, 2, "red"), ("B", 32, 6, "blue")):
        job = model.add_job(model.add_product(name, due=due))
        model.add_operation(job, {saw: hours}, name=f"cut {name}")
        model.add_operation(
            job, {"Booth": 2}, name=f"paint {name}", family=colour, operator="Painter 1", tool="Gun"
        )
    texts = (
        Carried("customer", "product", (MARKUP, "")),
        Carried("state", "operation", (FORMULA,) * 4),
    )
    return create(folder, with_columns(model.build(), texts), at=0)


@pytest.fixture
def plant(tmp_path):
    return paint_shop(tmp_path)


def work(answer):
    return {one.name: [line.operation for line in one.lines] for one in answer.lists}


def test_a_list_made_at_midday_has_the_next_mornings_first_job(plant, tmp_path):
    before = (tmp_path / "plant.db").read_bytes()
    answer = plant.lists(at=12)
    assert work(answer) == {"Saw": ["cut B"], "Booth": ["paint B"], "Painter 1": ["paint B"]}
    assert {(one.since, one.until) for one in answer.lists} == {(12, 38)}
    assert (tmp_path / "plant.db").read_bytes() == before


def test_a_line_has_its_setup_crew_and_texts(plant):
    first, second = plant.lists(machine="booth").lists[0].lines
    assert (first.start, first.setup, first.setup_start, first.previous_family) == (
        8,
        1,
        7,
        "white",
    )
    assert (second.start, second.setup, second.setup_start, second.family) == (30, 2, 12, "blue")
    assert first.resources == ("Painter 1", "Gun")
    assert first.carried == {"customer": MARKUP, "state": FORMULA}
    assert first.quantity is None


def test_a_setup_is_on_the_list_of_the_machine_alone(plant):
    lists = work(plant.lists(span="shift"))
    assert (lists["Booth"], lists["Painter 1"]) == (["paint A", "paint B"], ["paint A"])


def test_parts_are_there_only_on_a_report(plant):
    def parts(at):
        line = plant.lists(machine="Booth", at=at).lists[0].lines[0]
        return line.state, line.parts, line.parts_expected, line.waits_for

    assert plant.lists(machine="Saw").lists[0].lines[0].parts == "first step"
    assert parts(7)[1:] == ("awaited", 8, ("cut A",))
    assert parts(9) == ("presumed running", "presumed there", None, ())
    assert [one.operation for one in plant.lists(at=9).lists[0].overdue] == ["cut A"]
    plant.finish("cut A", at=8)
    assert parts(9)[:2] == ("presumed running", "there")
    assert plant.lists(at=9).lists[0].overdue == ()
    plant.start("paint A", at=8)
    assert parts(9)[:2] == ("reported running", "there")


def test_parts_on_their_way_and_material_are_awaited(tmp_path):
    orders = ("A", 0, 9, [{0: 2}, {1: 2}]), ("B", 6, 9, [{0: 1}])
    plant = create(tmp_path, chains(*orders, shops=(0, 1), transport=3))
    plant.finish("A1", at=2)
    lines = [one.lines[0] for one in plant.lists(span=20).lists]
    assert [(line.parts, line.parts_expected, line.waits_for) for line in lines] == [
        ("awaited", 6, ()),
        ("awaited", 5, ("A1",)),
    ]


def test_a_machine_that_is_down_lists_what_stands_on_it(plant):
    plant.down("Saw", at=9)
    (saw,) = plant.lists(machine="Saw", at=60).lists
    assert [(line.operation, line.state, line.end) for line in saw.lines] == [
        ("cut B", "suspended", None)
    ]
    assert saw.outages == (("Saw", 9, None),)


def test_lists_are_chosen_by_name_and_time(plant):
    chosen = plant.lists(machine=["Saw"], operator="Gun", since=8, until="2027-03-01")
    assert work(chosen) == {"Saw": ["cut B"], "Gun": ["paint A"]}
    assert work(plant.lists(machine="Saw", span="8 h")) == {"Saw": ["cut A"]}


def test_a_vendor_has_a_list(tmp_path):
    model = misa.Model()
    job = model.add_job(model.add_product("A", due=9))
    model.add_operation(job, {model.add_machine("Saw"): 2}, name="cut")
    model.add_outside_step(job, 5, name="coat", vendor="Coater")
    answer = create(tmp_path, model.build()).lists(span=9)
    assert work(answer) == {"Saw": ["cut"], "Coater": ["coat"]}
    assert answer.lists[1].kind == "vendor"


def test_quantities_come_from_the_tables(tmp_path):
    tables = tmp_path / "tables"
    tables.mkdir()
    (tables / "orders.csv").write_text("order,item,quantity,due\nA,Bolt,40,100\n")
    (tables / "routings.csv").write_text("item,step,machine,time per piece\nBolt,10,Lathe,1\n")
    (tables / "machines.csv").write_text("machine\nLathe\n")
    assert create(tmp_path, misa.read(tables), at=0).lists().lists[0].lines[0].quantity == 40


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"machine": "Sow"}, 'Did you mean "Saw"'),
        ({"operator": "Saw"}, "unknown operator"),
        ({"machine": 3}, "by name"),
        ({"span": "fortnight"}, '"shift" or "day"'),
        ({"span": "day", "until": 9}, "not both"),
        ({"at": 9, "until": 8}, "later end"),
        ({"since": 2, "at": 40}, "has passed"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(plant, arguments, words):
    with pytest.raises(misa.InputError, match=words):
        plant.lists(**arguments)


def test_names_stay_text_in_every_file(tmp_path):
    answer = paint_shop(tmp_path, saw=FORMULA + MARKUP).lists()
    for name in ("a.csv", "a.xlsx", "a.html"):
        answer.write(tmp_path / name)
    page = (tmp_path / "a.html").read_text()
    assert "<img" not in page
    assert page.count("&lt;img") == 4  # a heading, and the customer on three lists
    assert page.count("<section>") == 3
    assert "white to red, 1 h from 2027-03-01 07:00" in page
    row = next(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (row["list"], row["carried state"]) == (f"'{FORMULA}{MARKUP}", f"'{FORMULA}")
    assert (row["start"], row["customer"]) == ("2027-03-01T06:00:00", MARKUP)
    saw, booth, _ = (load().rows for load in open_sheets(tmp_path / "a.xlsx").values())
    assert saw[1][0] == FORMULA + MARKUP
    assert dict(zip(*booth[:2], strict=True))["setup (min)"] == 60


def test_the_command_shows_and_writes_them(plant, tmp_path, monkeypatch, capsys):
    def run(line, code=0):
        assert main(["plant", "lists", "plant.db", *line.split()]) == code
        return capsys.readouterr().out

    monkeypatch.chdir(tmp_path)
    text = run("--at 2027-03-01T09:00")
    assert "Booth (machine), 2027-03-01 09:00 to 2027-03-02 14:00" in text
    assert "cut A, expected to end 2027-03-01 08:00" in text
    (booth,) = json.loads(run("--machine Booth --json -o a.html"))["lists"]
    line = booth["lines"][0]
    assert (line["setup_start"], line["setup"]) == ("2027-03-01T07:00:00", 1)
    assert (tmp_path / "a.html").read_text().count("<section>") == 1
    run("--at 2027-03-01T09:00 -o a.xlsx")
    assert open_sheets("a.xlsx")["reports overdue"]().rows[1][2] == "cut A"
    run("-o b.csv -o b.pdf", 2)
    assert not (tmp_path / "b.csv").exists()


def test_a_plant_without_dates_lists_its_two_windows(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 99, [4, 4, 4])), w1=2, w2=3)
    assert work(plant.lists()) == {"M0": ["A1", "A2"]}
