"""The routes that take files."""

import json
import tempfile

import pytest

from misa.server.uploads import LONGEST_MAP, MOST_FILES
from tests.support.sawmill import MONDAY, TABLES, export
from tests.support.serving import planner, refusal

ROUTES = ("inspect", "sync", "add", "quote", "report")
NEW_ORDER = export(orders=f"order,item,quantity,due\nC,P,1,{MONDAY} 18:00\n")
STEPS = {"steps.csv": "Zq1,Zq2,Zq3,Zq4\nA,10,Saw,2\nA,20,Mill,1\n"}
COLUMNS = {"order": "Zq1", "step": "Zq2", "machine": "Zq3", "time": "Zq4"}
MAP = {"columns": {"steps": COLUMNS}, "settings": {"start": MONDAY}}
TOML = f'settings.start = "{MONDAY}"\n[columns.steps]\n' + "".join(
    f'{column} = "{title}"\n' for column, title in COLUMNS.items()
)


@pytest.fixture
def looking(untouched, tmp_path, monkeypatch):
    """Leaves the plant as it is, and no upload behind."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    yield untouched
    assert list(scratch.iterdir()) == []


def finishes(api):
    return {one["name"]: one["finish"][11:16] for one in api.read("status")["orders"]}


def test_a_plant_is_made_from_an_export_whose_columns_are_matched(tmp_path):
    path = tmp_path / "new.db"
    with planner(path) as api:
        assert api.read("head")["event"] is None
        assert not api.take("inspect", STEPS)["plannable"]
        assert refusal(api.upload("plant", STEPS)) == (422, "files")
        assert refusal(api.upload("plant", STEPS, map=TOML, at="soon")) == (422, "at")
        endless = export(orders="order,item,quantity\nA,P,100000000\n")
        assert refusal(api.upload("plant", endless)) == (422, "files")
        assert list(tmp_path.iterdir()) == []
        seen = api.take("inspect", STEPS, map=json.dumps(MAP))
        assert (seen["source"], seen["size"]["operations"], seen["map"]) == ("steps.csv", 2, MAP)
        assert api.take("plant", {**STEPS, "map.toml": TOML})["event"] == 1
        assert finishes(api) == {"A": "03:00"}
        assert refusal(api.upload("plant", export()))[0] == 409
        # The plant remembers the map.
        api.take("sync", {"steps.csv": STEPS["steps.csv"].replace("Mill,1", "Mill,2")})
        assert finishes(api) == {"A": "04:00"}


def test_the_format_can_be_named(tmp_path):
    shop = {"shop.txt": "2 2\n0 3 1 2\n1 2 0 4\n"}
    with planner(tmp_path / "new.db") as api:
        answer = api.upload("plant", {"notes.txt": "no plant"})
        assert 'give the format "tables"' in answer.json()["error"]
        assert refusal(api.upload("plant", shop, format="cobol")) == (422, "format")
        assert len(api.take("plant", shop, format="jobshop")["orders"]) == 2


def test_a_sync_is_previewed_applied_and_applied_once(api):
    files = export(orders=TABLES["orders"].replace("B,P,2", "B,P,3"))
    preview = api.take("sync", files, id="monday", dry_run=True)
    assert [one["name"] for one in preview["became_late"]] == ["B"]
    assert finishes(api) == {"A": "12:00", "B": "14:00"}
    applied = api.take("sync", files, id="monday", based_on=1)
    assert applied == preview | {"event": 2, "dry_run": False, "based_on": None}
    assert finishes(api) == {"A": "12:00", "B": "16:00"}
    assert api.take("sync", files, id="monday", based_on=1)["repeated"]
    assert refusal(api.upload("sync", export(), based_on=1)) == (409, "based_on")


def test_a_quote_is_kept_when_the_order_is_added(api):
    (quoted,) = api.take("quote", NEW_ORDER)["offers"]
    assert (quoted["promise"], api.read("head")["event"]) == (f"{MONDAY}T15:00:00", 1)
    api.take("add", NEW_ORDER)
    assert finishes(api) == {"A": "12:00", "B": "14:00", "C": "15:00"}


def test_a_file_of_reports_is_taken_in(api):
    reports = {"floor.csv": "event;operation;time\nfinish;A/P/10;02/03/2099 10:30\n"}
    assert api.take("report", reports, date_order="DMY")["time"] == f"{MONDAY}T10:30:00"
    assert finishes(api) == {"A": "12:30", "B": "14:30"}


@pytest.mark.parametrize(
    ("time", "fields", "field"),
    [
        ("02/03/2099 10:30", {}, "date_order"),
        ("02/03/2099 10:30", {"date_order": "YDM"}, "date_order"),
        (f"{MONDAY} 10:30", {"time_zone": "Moon/Base"}, "time_zone"),
        (f"{MONDAY} 10:30", {"at": f"{MONDAY} 09:00"}, "at"),
        ("2150-03-02 10:30", {}, "files"),
    ],
)
def test_a_refused_file_of_reports_names_the_field_that_mends_it(looking, time, fields, field):
    reports = {"floor.csv": f"event,operation,time\nfinish,A/P/10,{time}\n"}
    assert refusal(looking.upload("report", reports, **fields)) == (422, field)


def test_a_note_asks_for_a_field_too(api):
    api.take("sync", export(settings=f"start,{MONDAY} 08:00\n"), at=f"{MONDAY} 08:00")
    older = api.take("sync", export(settings=f"start,{MONDAY} 07:00\n"))
    assert older["notes"][0].endswith('To take it anyway, choose "Take it in anyway".')


def test_a_refusal_asks_for_a_field_and_not_for_a_flag(api):
    answer = api.upload("add", export())
    assert refusal(answer) == (422, "prefix")
    assert 'are known, choose "Leave out the orders that the plant has' in answer.json()["error"]
    row = next(line for line in TABLES["orders"].splitlines() if line.startswith("B,"))
    more = [TABLES["orders"].strip(), *(f"{number}{row}" for number in range(6))]
    api.take("sync", export(orders="\n".join(more)))
    answer = api.upload("sync", export())
    assert refusal(answer) == (422, "force")
    assert 'choose "Take it in anyway".' in answer.json()["error"]
    api.take("sync", export(), force=True)
    assert set(finishes(api)) == {"A", "B"}
    assert "--" not in json.dumps(api.take("inspect", STEPS))


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize(
    "files",
    [
        {},
        {"empty.csv": ""},
        {"plant.xlsx": b"PK\x03\x04 cut off"},
        {"photo.csv": bytes(range(256))},
        {"a.csv": "x", "A.CSV": "y"},
        {"..": "x"},
        {"x" * 300: "x"},
        {"map.toml": ""},
        {f"{number}.csv": "x" for number in range(MOST_FILES + 1)},
    ],
    ids=lambda files: next(iter(files), "none")[:12],
)
def test_files_that_cannot_be_read_are_refused_by_their_own_names(looking, route, files):
    answer = looking.upload(route, files)
    if route == "inspect" and answer.ok:
        assert not answer.json()["plannable"]
    else:
        assert refusal(answer) == (422, "files"), answer.text
    assert "scratch" not in answer.text


@pytest.mark.parametrize(
    ("fields", "status", "field"),
    [
        ({"map": "= ="}, 422, "map"),
        ({"map": '{"colums": {}}'}, 422, "map"),
        ({"map": '{"columns": 5}'}, 422, "map"),
        ({"map": '{"a":' * 20_000}, 422, "map"),
        ({"map": "#" * (LONGEST_MAP + 1)}, 413, "map"),
        ({"at": "soon"}, 422, "at"),
        ({"dry_run": "perhaps"}, 422, "dry_run"),
        ({"dryrun": "true"}, 422, "dryrun"),
        ({"dry_run": ["true", "false"]}, 422, "dry_run"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_field_is_named(looking, fields, status, field):
    assert refusal(looking.upload("sync", NEW_ORDER, **fields)) == (status, field)


def test_a_mistake_in_a_table_names_its_file_and_row(looking):
    files = export(orders=TABLES["orders"].replace("B,P,2", "B,P,two"))
    answer = looking.upload("add", files)
    assert refusal(answer) == (422, "files")
    assert answer.json()["error"].startswith("orders.csv, row 3")
    [faulty] = looking.take("sync", files, dry_run=True)["faulty"]
    assert faulty["order"] == "B"
    assert faulty["faults"][0].startswith("orders.csv, row 3")


def test_a_broken_form_is_refused(looking):
    for kind in ("multipart/form-data", "multipart/form-data; boundary=b", "application/json"):
        answer = looking.post("/api/sync", data=b'{"files": "x"}', headers={"Content-Type": kind})
        assert refusal(answer) in ((400, "body"), (422, "body"), (422, "files")), answer.text


def test_no_field_is_taken_for_a_path_on_the_server(looking, tmp_path):
    (tmp_path / "own.toml").write_text(TOML)
    (tmp_path / "steps.csv").write_text(STEPS["steps.csv"])
    for route in ("inspect", "sync", "add", "quote"):
        answer = looking.upload(route, STEPS, map=str(tmp_path / "own.toml"))
        assert refusal(answer) == (422, "map")
        answer = looking.post(f"/api/{route}", files={"files": (None, str(tmp_path / "steps.csv"))})
        assert refusal(answer) == (422, "files")
    assert looking.take("inspect", STEPS, map="odoo")["map"]["columns"]


@pytest.mark.parametrize("folder", ["../../", "..\\..\\", "C:\\exports\\", "{}/scratch/"])
def test_only_the_last_part_of_a_file_name_counts(looking, tmp_path, folder):
    files = {folder.format(tmp_path) + "steps.csv": STEPS["steps.csv"]}
    assert looking.take("inspect", files, map=TOML)["source"] == "steps.csv"
