"""From a question on the command line to a plan, by way of the map that `inspect` writes."""

import json
from pathlib import Path

import pytest

import misa
from misa.cli.main import main
from tests.support.tables import SHOP, save_folder

UNCLEAR = SHOP | {
    "orders": "order,item,quantity,Cust Req\nA,P,,2027-03-04\nB,P,10,2027-03-05",
    "routings": "item,step,machine,time per piece (min),vendor,lead time\n"
    "P,10,Saw,6,,\nP,20,,,Coater,5",
}


@pytest.fixture
def export(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return str(save_folder(tmp_path / "export", UNCLEAR))


def asked(capsys, *words):
    main([*words, "--json"])
    return json.loads(capsys.readouterr().out)["questions"]


def uncomment(path, *lines):
    text = Path(path).read_text(encoding="utf-8")
    for line in lines:
        assert f"\n# {line}" in text
        text = text.replace(f"\n# {line}", f"\n{line}")
    Path(path).write_text(text, encoding="utf-8")


def test_all_questions_come_at_once_and_before_any_plan(export, capsys):
    assert main(["solve", export, "-o", "plan.json"]) == 2
    assert "3 questions" in capsys.readouterr().err
    assert not Path("plan.json").exists()
    assert asked(capsys, "solve", export) == asked(capsys, "inspect", export)


def test_the_written_map_answers_nothing_until_a_line_is_uncommented(export, capsys):
    before = asked(capsys, "inspect", export, "--write-map", "map.toml")
    assert asked(capsys, "inspect", export, "--map", "map.toml") == before

    uncomment("map.toml", 'columns.orders.due = "Cust Req"', 'values.orders.quantity."" = 1')
    (left,) = asked(capsys, "inspect", export, "--map", "map.toml", "--write-map", "next.toml")
    assert "lead time" in left["location"]

    text = Path("next.toml").read_text(encoding="utf-8")
    line = '# columns.routings."lead time (days)"'
    Path("next.toml").write_text(text.replace(line, line[2:], 1), encoding="utf-8")
    plant = misa.read(export, map="next.toml")
    first = plant.orders[0]
    assert (first.quantity, f"{plant.clock.date(first.due):%d %B}") == (1, "05 March")
    assert first.operations[1].shortest_duration == 5 * 24 * 60
