import json
import tomllib

import pytest

import misa
from misa.cli.main import main
from misa.io.export.inspection import inspect_export
from tests.support.tables import PUMPS, SHOP, grid, without_map

GERMAN = """Fertigungsliste KW 9

Auftrag;Vorgang;Arbeitsplatz;Dauer;Eckende;Ausschuss %
100;0020;Fräse;2,5;04.03.2027;2
100;0010;Säge;1,5;04.03.2027;0
"""
DOUBTFUL = """Job,Seq,Machine,Time,Due Date,Promised Date,Status,Spare
J1,10,Saw,1,04/03/2027,05/03/2027,Zork,
J2,10,Saw,2,25/03/2027,26/03/2027,Closed,
"""


@pytest.fixture(autouse=True)
def _in_a_fresh_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def saved(path, content, encoding="utf-8"):
    if isinstance(content, str):
        path.write_text(content, encoding=encoding)
        return path
    path.mkdir()
    for name, text in content.items():
        (path / f"{name}.csv").write_text("\n".join(map(",".join, grid(text))))
    return path


def columns(table):
    return {column["title"]: column for column in table["columns"]}


def started(path, *uncommented):
    """The starting map, with the # taken off the lines that start like this."""
    assert main(["inspect", str(path), "--write-map", "map.toml"]) == 0
    with open("map.toml", encoding="utf-8") as file:
        text = file.read()
    for start in uncommented:
        assert f"\n# {start}" in text
        text = text.replace(f"\n# {start}", f"\n{start}")
    return tomllib.loads(text.replace("YYYY-MM-DD", "2027-03-01"))


def test_the_doubts_of_each_column(tmp_path, caplog):
    found = inspect_export(saved(tmp_path / "jobs.csv", DOUBTFUL))
    assert json.loads(json.dumps(found)) == found
    assert caplog.messages == []
    (table,) = found["tables"]
    assert (table["table"], table["read"], table["rows"]) == ("steps", True, 2)
    by_title = columns(table)
    assert by_title["Job"]["samples"] == ["J1", "J2"]
    assert (by_title["Machine"]["samples"], by_title["Machine"]["filled"]) == (["Saw"], 2)
    assert (by_title["Time"]["unit"], by_title["Time"]["assumed"]) == ("hours", True)
    due = by_title["Due Date"]
    assert (due["column"], due["unit"], due["rivals"]) == ("due", "end of day", ["Promised Date"])
    assert "in 04/03/2027 the day is first, as other dates show." in due["doubts"]
    assert '"due date means"' in due["doubts"][-1]
    assert by_title["Status"]["unknown_statuses"] == ["Zork"]
    assert [by_title[title]["use"] for title in ("Promised Date", "Spare")] == ["unread", "blank"]
    assert (found["plannable"], found["mistake_count"]) == (False, 0)
    assert ["Zork" in one["message"] for one in found["questions"]] == [True]


def test_a_map_settles_them(tmp_path):
    map = {
        "settings": {"start": "2027-03-01", "due date means": "start of day"},
        "columns": {"steps": {"time (min)": "Time", "due": "Promised Date"}},
        "statuses": {"open": ["Zork"]},
        "carry": {"steps": ["Due Date"]},
    }
    found = inspect_export(saved(tmp_path / "jobs.csv", DOUBTFUL), map=map)
    by_title = columns(found["tables"][0])
    assert (by_title["Time"]["unit"], by_title["Time"]["doubts"]) == ("minutes", [])
    assert (by_title["Promised Date"]["unit"], by_title["Promised Date"]["rivals"]) == (
        "start of day",
        [],
    )
    assert by_title["Due Date"]["use"] == "carried"
    size = {"orders": 1, "operations": 1, "machines": 1, "start": "2027-03-01 00:00"}
    assert (found["size"], found["mistakes"], found["unread"]) == (size, [], [])


def test_from_titles_that_are_all_unknown_to_a_plan(tmp_path, capsys):
    path = saved(tmp_path / "liste.csv", GERMAN, "cp1252")
    map = started(path, "start", "order", "step =", "machine", "time =", "due")
    map["ignore"] = {"steps": ["Ausschuss %"]}
    shown = capsys.readouterr().out
    assert "(2 rows, titles in row 3, cp1252)" in shown
    assert 'Missing: "machine". Is it "Arbeitsplatz"?' in shown
    assert "Fräse | Säge" in shown
    instance = misa.read(path, map=map)
    assert [operation.alternatives[0][1] for operation in instance.operations] == [90, 150]


def test_from_files_that_are_no_tables_to_a_plan(tmp_path):
    files = {
        "JobHead": "JobNum,PartNum,ProdQty\nJ1,P1,5",
        "PartOpr": "PartNum,OprSeq,ResourceGrpID,EstSetHours\nP1,10,SAW,3",
        "Resource_List": "ResourceID,Description\nSAW,A saw",
        "Phone": "Who,Number\nOffice,1",
    }
    path = saved(tmp_path / "export", files)
    found = inspect_export(path)
    assert {table["name"]: table["table"] for table in found["tables"]} == {
        "JobHead.csv": "orders",
        "PartOpr.csv": "routings",
        "Resource_List.csv": "machines",
        "Phone.csv": None,
    }
    assert found["missing_tables"] == ["machines", "orders", "routings"]
    map = started(path, "order =", "item", "step", "machine", '"time per batch"')
    (operation,) = misa.read(path, map=map).operations
    assert (operation.name, operation.alternatives) == ("J1/P1/10", ((0, 3),))


def test_the_starting_map_of_a_sound_plant_changes_nothing(tmp_path):
    extra = {"Phone list": "who,phone\nOffice,100"}
    path = saved(tmp_path / "plant", PUMPS | extra)
    assert without_map(misa.read(path, map=started(path))) == misa.read(path)


def test_titles_are_escaped(tmp_path, capsys):
    title = 'Qty "net" \\ \x1b[2J\n# ='
    quoted = title.replace('"', '""')
    path = saved(tmp_path / "a.csv", f'order,machine,time per piece,"{quoted}"\nA,Saw,2,7\n')
    map = started(path, "quantity")
    assert "\x1b" not in capsys.readouterr().out
    assert map["columns"]["steps"]["quantity"] == title
    assert misa.read(path, map=map).operations[0].alternatives == ((0, 14),)


def test_no_file_is_replaced(tmp_path, capsys):
    path = saved(tmp_path / "jobs.csv", DOUBTFUL)
    assert main(["inspect", "jobs.csv", "--write-map", "jobs.csv"]) == 2
    assert main(["inspect", "jobs.csv", "--write-map", "nowhere/map.toml"]) == 2
    assert path.read_text() == DOUBTFUL
    assert "exists already" in capsys.readouterr().err


def test_a_shipped_map_can_be_copied(tmp_path, capsys):
    saved(tmp_path / "plant", SHOP)
    assert main(["inspect", "plant", "--map", "odoo", "--write-map", "mine.toml", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["plannable"], answer["written"]) == (False, "mine.toml")
    copy = tomllib.loads((tmp_path / "mine.toml").read_text())
    assert copy["columns"]["orders"]["order"] == "Reference"


def test_only_the_first_mistakes_are_listed(tmp_path):
    rows = "".join(f"J{number},Saw,x{number}\n" for number in range(250))
    found = inspect_export(saved(tmp_path / "jobs.csv", f"job,machine,time\n{rows}"))
    assert (len(found["mistakes"]), found["mistake_count"]) == (10, 250)
    assert "row 2," in found["mistakes"][0]


def test_text_in_another_encoding_than_the_map_says_is_still_shown(tmp_path):
    path = saved(tmp_path / "liste.csv", GERMAN, "cp1252")
    found = inspect_export(path, map={"settings": {"encoding": "utf-8"}})
    assert '"encoding"' in found["mistakes"][0]
    assert "Arbeitsplatz" in columns(found["tables"][0])


def test_a_damaged_file_of_a_folder_is_a_mistake_beside_the_others(tmp_path):
    path = saved(tmp_path / "plant", SHOP)
    (path / "bom.xlsx").write_bytes(b"PK\x03\x04 cut off")
    found = inspect_export(path)
    assert "cannot be read as a workbook" in found["mistakes"][0]
    assert {table["table"] for table in found["tables"]} == set(SHOP)


@pytest.mark.parametrize(("name", "content"), [("a.json", "{}"), ("a.csv", ""), ("b.csv", None)])
def test_what_is_no_export_is_refused(tmp_path, capsys, name, content):
    if content is not None:
        saved(tmp_path / name, content)
    assert main(["inspect", name]) == 2
    assert capsys.readouterr().err.startswith(f"misa: {name}: ")
