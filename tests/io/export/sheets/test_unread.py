import json

import pytest

import misa
from misa.cli.main import main
from misa.io.export.questions import with_lines
from misa.io.instances import AS_FOUND
from tests.support.questions import answered, questions
from tests.support.tables import SHOP, grid, plant, save_folder

EXTRAS = SHOP | {
    "machines": "machine,Colour,Capacity\nSaw,green,2",
    "orders": "order,item,Customer,On hold,Blank\nA,P,Yard,Y,",
    "routings": "item,machine,time,Queue,Scrap,\nP,Saw,1,0.9,0,x",
    "settings": "setting,value\nstart,2027-03-01\novertime,2",
    "Cover": "Made for the works",
    "Empty": " ",
}


def folder(tmp_path, tables):
    path = tmp_path / "export"
    path.mkdir()
    for name, text in tables.items():
        (path / f"{name}.csv").write_text(text)
    return path


def named(path):
    return [(entry.title or entry.letter, entry.doubtful) for entry in AS_FOUND.read(path).unread]


@pytest.mark.parametrize("kind", ["folder", "workbook"])
def test_the_doubtful_are_asked_about_and_one_note_names_the_others(tmp_path, caplog, kind):
    tables = EXTRAS | {"Purchases": "item\nBar"}
    path = folder(tmp_path, tables)
    if kind == "workbook":
        import xlsxwriter

        with xlsxwriter.Workbook(path := tmp_path / "export.xlsx") as book:
            for name, text in tables.items():
                sheet = book.add_worksheet(name)
                for number, row in enumerate(grid(text)):
                    sheet.write_row(number, 0, row)
    asked = questions(path)
    misa.read(path, map=with_lines({}, [line for one in asked for line in one.answers[-1].lines]))
    end = ".csv" * (kind == "folder")
    doubtful = {"Capacity", "On hold", "Queue", "overtime", f"Purchases{end}"}
    others = {"Colour", "Customer", "Scrap", f"Cover{end}"}
    first, second = " ".join(one.message for one in asked), caplog.messages[0]
    assert all(f'"{title}"' in first for title in doubtful)
    assert all(f'"{title}"' in second for title in others)
    assert "column F" in second


def test_the_map_silences_it(tmp_path, caplog):
    tables = EXTRAS | {"routings": "item,machine,time,Queue\nP,Saw,1,0.9"}
    ignore = {
        "machines": ["Colour", "Capacity"],
        "orders": ["on hold"],
        "routings": ["Queue"],
        "settings": ["overtime"],
        "sheets": ["Cover"],
    }
    misa.read(folder(tmp_path, tables), map={"ignore": ignore, "carry": {"orders": ["Customer"]}})
    assert caplog.messages == []


def test_the_note_stays_short_and_printable(tmp_path, caplog):
    titles = [f"Remark \x1b {number} {'x' * 90}" for number in range(200)]
    orders = [["item", *titles], ["P", *"a" * 200]]
    misa.read(path := save_folder(tmp_path / "export", SHOP | {"orders": orders}))
    (message,) = caplog.messages
    assert len(message) < 1400
    assert message.isprintable()
    assert "180 more" in message
    assert len(named(path)) == 200


def test_further_sheets_of_a_workbook_in_a_folder_are_asked_about(tmp_path):
    import xlsxwriter

    path = folder(tmp_path, {name: text for name, text in SHOP.items() if name != "orders"})
    with xlsxwriter.Workbook(path / "orders.xlsx") as book:
        for name in ("March", "April"):
            book.add_worksheet(name).write_column(0, 0, ["item", "P"])
    assert len(answered(path, 'without "April"').orders) == 1


def test_a_matrix_is_read_whole(tmp_path, caplog):
    machines = "machine,shop\nSaw,North\nMill,South"
    plant(tmp_path, SHOP, machines=machines, transport=",North,South\nNorth,0,1\nSouth,2,0")
    assert caplog.messages == []


@pytest.mark.parametrize("name", ["plant.xlsx", "plant"])
def test_the_example_and_what_convert_writes_are_quiet(tmp_path, caplog, name):
    assert main(["example", str(tmp_path / name)]) == 0
    misa.write(misa.read(tmp_path / name), tmp_path / f"again-{name}")
    misa.read(tmp_path / f"again-{name}")
    assert caplog.messages == []


@pytest.mark.parametrize(
    "command",
    [
        "solve FILE --iterations 1",
        "check FILE plan.csv",
        "simulate FILE --iterations 1",
        "plant init plant.db FILE --iterations 1",
        "batch FILE -o plans --iterations 1 --runs 2 --workers 1",
        "compare FILE --algorithms dispatch --runs 1 --workers 1",
    ],
    ids=lambda command: command.split()[0],
)
def test_json_has_it_beside_the_other_notes(tmp_path, monkeypatch, capsys, command):
    routings = "item,machine,time,Drawing\nP,Saw,1,D-7"
    path = folder(tmp_path, SHOP | {"routings": routings})
    monkeypatch.chdir(tmp_path)
    assert main(["solve", str(path), "--algorithm", "dispatch", "-o", "plan.csv"]) == 0
    capsys.readouterr()
    assert main([*command.replace("FILE", "export").split(), "--json"]) == 0
    answer = json.loads((said := capsys.readouterr()).out)
    assert answer["unread"] == [
        {
            "source": "export/routings.csv",
            "table": "routings",
            "letter": "D",
            "title": "Drawing",
            "doubtful": False,
            "may_be": None,
            "advice": None,
        }
    ]
    assert [f"note: {note}" for note in answer["notes"]] == [
        line for line in said.err.splitlines() if line.startswith("note: ")
    ]
