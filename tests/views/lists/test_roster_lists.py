"""Work lists, the weekly load and the status with hand-overs, setters, loads and longest waits."""

import csv
import json

import pytest

from misa.cli.main import main
from misa.views.board import present_outlook
from misa.views.lists import list_wording as words
from misa.views.load import present_load
from tests.support.roster_plans import two_shift_plant

HOUR = 60


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    return two_shift_plant(tmp_path_factory.mktemp("plant"))


def told(plant, name, **options):
    (own,) = (one for one in plant.lists(**options).lists if one.name == name)
    return [
        (line.start / HOUR, line.end / HOUR, words.duties_text(plant.clock, own, line))
        for line in own.lines
    ]


def test_an_operator_has_a_line_for_each_stint(plant):
    assert told(plant, "Op 1") == [(6, 14, "hands over to Op 2")]
    assert told(plant, "Op 2") == [(14, 18, "takes over from Op 1")]
    assert told(plant, "Setter") == [(6, 8, "changes over"), (8, 9, "sets")]
    assert told(plant, "Op 1", at="2027-03-01 15:00") == []


def test_a_machines_list_says_who_comes_when(plant):
    assert told(plant, "Mill") == [(6, 18, "Op 2 takes over 2027-03-01 14:00")]
    assert told(plant, "Press")[0][2] == (
        "Setter changes over until 2027-03-01 08:00; Setter sets until 2027-03-01 09:00"
    )


def test_a_load_is_one_line_in_every_format(plant, tmp_path):
    answer = plant.lists(machine="Oven")
    (line,) = answer.lists[0].lines
    assert [(one.order, one.quantity) for one in line.load] == [("B", 4), ("C", 5)]
    assert (line.quantity, line.due) == (9, 9.5 * HOUR)
    answer.write(tmp_path / "lists.csv")
    with open(tmp_path / "lists.csv") as file:
        assert [row["load"] for row in csv.DictReader(file)] == ["B/Pin/10; C/Pin/10"]
    answer.write(tmp_path / "lists.html")
    page = (tmp_path / "lists.html").read_text()
    assert ("Load of 2" in page, "C/Pin/10" in page, page.count('class="box"')) == (True, True, 1)


def test_the_week_counts_a_load_once_and_an_operator_by_duties(plant):
    weeks = {one.name: one.load[0] for one in present_load(plant._journal).centres}
    hours = {name: (one.work / HOUR, one.setup / HOUR) for name, one in weeks.items()}
    assert [hours[name] for name in ("Oven", "Mill", "Press", "Op 1", "Op 2", "Setter")] == [
        (3, 0),
        (12, 0),
        (2, 2),
        (8, 0),
        (4, 0),
        (0, 3),
    ]
    assert weeks["Oven"].needed == 3 * HOUR


def test_a_missed_wait_is_shown_everywhere_at_once(tmp_path, capsys):
    plant = two_shift_plant(tmp_path)
    plant.start("B/Pin/10", at="2027-03-01 06:00")
    lathe = plant.lists(machine="Lathe").lists[0]
    assert ([line.latest_start for line in lathe.lines], lathe.missed_waits) == ([600, 600], ())

    plant.down("Lathe", at="2027-03-01 07:00", until="2027-03-01 12:00")
    lathe = plant.lists(machine="Lathe").lists[0]
    assert words.latest_text(plant.clock, lathe.lines[0]) == "2027-03-01 10:00, missed by 2 h"
    assert {one.successor for one in lathe.missed_waits} == {"B/Pin/20", "C/Pin/20"}
    assert len(present_outlook(plant._journal)["missed_waits"]) == 2
    status = ["plant", "status", str(tmp_path / "plant.db"), "--at", "2027-03-01 07:00"]
    assert main(status) == 0
    assert "B/Pin/20 must start by 2027-03-01 10:00" in capsys.readouterr().out
    assert main([*status, "--json"]) == 0
    missed = json.loads(capsys.readouterr().out)["missed_waits"]
    assert [one["until"] for one in missed] == ["2027-03-01T10:00:00"] * 2
