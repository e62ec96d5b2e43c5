"""Events over HTTP: stored once, as previewed, or refused with the field that is at fault."""

import inspect
import json
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Unpack, get_args

import pytest

import misa
from misa.floor.state.settings import Options
from misa.io.formats import json_instance
from misa.plant import EventOptions
from misa.server import requests
from tests.support.floors import create, one_machine, places
from tests.support.samples import run
from tests.support.sawmill import MONDAY, sawmill
from tests.support.serving import Client, planner, refusal
from tests.support.waiting import eventually

MODELS = {
    get_args(model.model_fields["type"].annotation)[0]: model for model in get_args(requests.Event)
}


@pytest.mark.parametrize("kind", MODELS)
def test_an_event_has_the_arguments_and_defaults_of_its_method(kind):
    _, *parameters = inspect.signature(getattr(misa.Plant, kind)).parameters.values()
    defaults = {one.name: one.default for one in parameters if one.kind != one.VAR_KEYWORD}
    defaults |= {"at": None, "id": None, "dry_run": False, "based_on": None}
    if kind == "add":
        # These tell how to read a path, and a request holds the orders themselves.
        del defaults["format"], defaults["map"]
    if kind == "replan":
        settings = ("w1", "w2", "move_cost", "freeze")
        assert set(settings) < set(Options.__annotations__)
        defaults |= dict.fromkeys(settings)
    # Over HTTP the sender is the token.
    defaults.pop("sender", None)
    assert set(EventOptions.__annotations__) - {"sender"} <= set(defaults)
    assert defaults == {
        name: inspect.Parameter.empty if field.is_required() else field.default
        for name, field in MODELS[kind].model_fields.items()
        if name != "type"
    }


def test_each_event_of_a_plant_is_a_type_or_has_a_route_of_its_own():
    methods = inspect.getmembers(misa.Plant, inspect.isfunction)
    events = {name for name, one in methods if Unpack[EventOptions] in one.__annotations__.values()}
    assert events | {"replan"} == {*MODELS, "sync", "report", "take_waiting", "apply_scenario"}


def test_each_type_of_event_reaches_the_plant(api, path):
    orders = json.loads(json_instance.encode(misa.read(path.parent / "tables")))
    day = [
        ("add", {"orders": orders, "prefix": "N-"}, "N-A, N-B arrived"),
        ("cancel", {"order": "N-B"}, "N-B cancelled"),
        ("hold", {"order": "N-A"}, "N-A"),
        ("resume", {"order": "N-A"}, "N-A"),
        ("split", {"name": "N-A", "share": "1/2"}, "N-A"),
        ("change", {"order": "B", "weight": 3}, "B has weight 3"),
        ("pin", {"operation": "B/P/20", "start": f"{MONDAY} 20:00"}, "B/P/20 pinned to Mill"),
        ("release", {"operation": "B/P/20"}, "B/P/20 released"),
        ("start", {"operation": "A/P/10", "at": f"{MONDAY} 08:00"}, "A/P/10 started"),
        ("progress", {"operation": "A/P/10", "quantity": 1, "at": f"{MONDAY} 09:00"}, "A/P/10"),
        ("overrun", {"operation": "A/P/10", "by": "30 min"}, "A/P/10"),
        ("finish", {"operation": "A/P/10", "at": f"{MONDAY}T10:15"}, "A/P/10 finished"),
        ("reopen", {"operation": "A/P/10"}, "A/P/10"),
        ("down", {"machine": "Mill"}, "Mill"),
        ("up", {"machine": "Mill", "at": 180}, "Mill"),
        ("replan", {"w1": "1 h"}, "settings changed"),
        ("undo", {}, "withdrew event 17"),
        ("close", {"order": "N-A"}, "N-A closed"),
        ("correct", {"centres": "Saw", "factor": 1.5}, "Saw times 1.5"),
        ("queue", {"machine": "Mill", "operations": ["B/P/20"]}, "Mill"),
        ("rework", {"operation": "A/P/10"}, "A/P/10"),
        ("machine", {"name": "Saw 2", "like": "Saw", "shop": "Yard", "transport": 5}, "Saw 2"),
        ("transport", {"origin": "Plant", "target": "Yard", "length": "10 min"}, "Yard"),
        ("operator", {"name": "Sawyer", "skills": "sawing"}, "Sawyer"),
        ("pattern", {"name": "Days", "hours": "Mon-Fri 06:00-22:00", "names": "Saw 2"}, "Days"),
        ("holiday", {"since": "2099-03-10"}, "2099-03-10"),
        ("retire", {"name": "Saw 2"}, "Saw 2"),
    ]
    for number, (kind, fields, told) in enumerate(day, 2):
        answer = api.apply(kind, **fields)
        assert (answer["event"], told in answer["description"]) == (number, True), answer
    assert answer["time"] == f"{MONDAY}T11:00:00"
    assert len(misa.Plant(path).history()) == 1 + len(day)
    assert {kind for kind, *_ in day} | {"shift"} == set(MODELS)


def test_a_machines_own_list_follows_events_however_it_is_spelled(api, path, capsys):
    for hour, name in enumerate(("Mill", "Mill", "mill", "Saw"), 11):
        api.apply("down", machine="Mill", until=f"{MONDAY} {hour}:00")
        printed = json.loads(run(capsys, "plant", "lists", path, "--machine", name, "--json").out)
        del printed["written"]
        assert api.read("lists", machine=name) == printed


def test_the_reads_are_those_of_the_terminal(api, path, capsys):
    api.apply("down", machine="Mill", until=f"{MONDAY} 11:00")
    for name in ("status", "history", "lists"):
        printed = json.loads(run(capsys, "plant", name, path, "--json").out)
        printed.pop("written", None)
        assert api.read(name) == printed
    assert run(capsys, "plant", "export", path, "-o", path.parent / "plan.json").code == 0
    assert api.read("plan") == json.loads((path.parent / "plan.json").read_text())
    assert [one["finish"] for one in api.read("status")["orders"]] == [
        f"{MONDAY}T13:00:00",
        f"{MONDAY}T15:00:00",
    ]


def test_an_id_is_applied_once_also_at_the_same_time_and_after_a_restart(path):
    def send(api):
        client = Client(api.url)
        client.headers = api.headers
        return client.apply("progress", operation="A/P/10", quantity=1, at=60, id="tablet-1")

    with planner(path) as api, ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(send, [api] * 4))
    with planner(path) as api:
        answers.append(send(api))
    assert sorted((one["repeated"], one["event"]) for one in answers) == [
        (False, 2),
        *[(True, None)] * 4,
    ]
    assert len(misa.Plant(path).history()) == 2


def test_a_preview_of_a_plan_that_has_moved_on_is_refused(api, path):
    pin = {"operation": "B/P/20", "start": f"{MONDAY} 15:00", "id": "drag"}
    preview = api.apply("pin", **pin, dry_run=True)
    assert (preview["event"], preview["based_on"]) == (None, 1)
    assert [one["name"] for one in preview["became_late"]] == ["B"]
    misa.Plant(path).change("A", weight=2)
    answer = api.event("pin", **pin, based_on=1)
    assert refusal(answer) == (409, "based_on")
    assert "A has weight 2" in answer.json()["error"]
    assert api.read("status")["pinned"] == []
    # A sender who got no answer tries again, by when its own event has moved the plan on.
    assert [api.apply("pin", **pin, based_on=2)["repeated"] for _ in "12"] == [False, True]


def test_applying_stores_the_previewed_plan_without_a_new_search(api, path, monkeypatch):
    down = {"machine": "Mill", "until": f"{MONDAY} 11:00", "id": "x"}
    preview = api.apply("down", **down, dry_run=True)
    assert len(api.read("board", preview="x")["chart"]) > 0
    monkeypatch.setattr("misa.live.journal.Rescheduler", None)
    applied = api.apply("down", **down, based_on=preview["based_on"])
    assert applied == preview | {"event": 2, "dry_run": False, "based_on": None}
    assert places(misa.Plant(path))["A/P/20"] == ("Mill", 180, 300)


def test_another_event_under_the_id_of_a_preview_gets_its_own_plan(api, path):
    api.apply("down", machine="Mill", until=f"{MONDAY} 11:00", id="x", dry_run=True)
    api.apply("down", machine="Mill", until=f"{MONDAY} 10:30", id="x", based_on=1)
    assert places(misa.Plant(path))["A/P/20"] == ("Mill", 150, 270)


def test_the_remedies_of_advice_can_be_posted(api):
    api.apply("pin", operation="B/P/20", start=f"{MONDAY} 20:00")
    remedies = api.post("/api/advice", json={"order": "B"}).json()["remedies"]
    assert remedies
    for remedy in remedies:
        first = remedy["actions"][0]
        assert api.apply(first["method"], **first["arguments"], dry_run=True)["based_on"] == 2


def test_a_command_in_a_terminal_shows_at_once(api, path, capsys):
    assert len(api.read("status")["orders"]) == len(api.read("board")["open_orders"]) == 2
    assert run(capsys, "plant", "cancel", path, "B").code == 0
    assert api.read("head")["event"] == 2
    assert [one["name"] for one in api.read("status")["orders"]] == ["A"]
    assert [one["name"] for one in api.read("board")["open_orders"]] == ["A"]


def test_a_plant_that_is_made_or_replaced_in_a_terminal_is_served(tmp_path):
    path = tmp_path / "plant.db"
    with planner(path) as api:
        assert refusal(api.event("replan")) == (404, None)
        sawmill(tmp_path)
        shutil.copy(path, backup := tmp_path / "backup")
        api.apply("cancel", order="B")
        assert len(api.read("status")["orders"]) == 1
        shutil.copy(backup, path)
        assert len(api.read("status")["orders"]) == 2

        old = misa.Plant(path)
        path.unlink()
        assert refusal(api.get("/api/status")) == (503, None)
        create(tmp_path, one_machine(("Z", 0, 9, [5])))
        assert api.apply("down", machine="M0", until=2)["tick_seconds"] is None
        assert [(one["name"], one["finish"]) for one in api.read("status")["orders"]] == [("Z", 7)]
        with pytest.raises(misa.InputError, match="another plant has taken the file"):
            old.replan()


def test_the_plan_is_refined_in_the_background(tmp_path):
    # Greedy takes the long order first, by its due date, and so makes all three late.
    instance = one_machine(("A", 50, 60, [20]), ("B", 50, 61, [2]), ("C", 50, 62, [2]))
    plant = create(tmp_path, instance, algorithm="greedy")
    plant.replan(algorithm="misa", respond_iterations=0, refine_iterations=2000)
    assert plant.status().total_tardiness == 10 + 11 + 12
    with planner(tmp_path / "plant.db", refine=True) as api:
        eventually(lambda: api.read("status")["total_tardiness"] == 14)
        assert api.read("history")["events"][-1]["description"] == "refined"


@pytest.mark.parametrize(
    ("event", "field", "told"),
    [
        ({}, "type", "type"),
        ({"type": "explode"}, "type", "'down'"),
        ({"type": "down"}, "machine", "required"),
        ({"type": "down", "machine": 7}, "machine", "string"),
        ({"type": "down", "machine": "Sow"}, "machine", 'Did you mean "Saw"?'),
        ({"type": "down", "machine": "Saw", "untill": 5}, "untill", "not permitted"),
        ({"type": "down", "machine": "Saw", "until": "soon"}, "until", "soon"),
        ({"type": "down", "machine": "Saw", "until": 2**40}, "until", "years"),
        ({"type": "down", "machine": "Saw", "until": 10**30}, "until", ""),
        ({"type": "down", "machine": "Saw", "since": 90, "until": 60}, "until", "must end after"),
        ({"type": "down", "machine": "Saw", "at": "2099-03-01"}, "at", "before the start"),
        ({"type": "down", "machine": "Saw", "id": " "}, "id", "id"),
        ({"type": "down", "machine": "Saw", "id": "\ud800"}, "id", ""),
        ({"type": "down", "machine": "Saw", "dry_run": "yes"}, "dry_run", "boolean"),
        ({"type": "start", "operation": "A/P/11"}, "operation", "unknown operation"),
        ({"type": "start", "operation": "A/P/10", "machine": "Drill"}, "machine", "Drill"),
        ({"type": "progress", "operation": "A/P/10", "quantity": -1}, "quantity", "0"),
        ({"type": "change", "order": "A", "weight": 1e400}, "weight", "finite"),
        ({"type": "change", "order": "A", "due": 2**40}, "due", "years"),
        ({"type": "change", "order": "A", "due": -(2**40)}, "due", "years"),
        ({"type": "change", "order": "A", "weight": 1e12}, "weight", "from 0 to"),
        ({"type": "change", "order": "A", "quantity": 1e12}, "quantity", "longer than the limit"),
        ({"type": "change", "order": "A", "quantity": 1e8}, "quantity", "after the year 9999"),
        ({"type": "down", "machine": "Saw", "until": "9999-12-31 22:00"}, "until", "year 9999"),
        ({"type": "overrun", "operation": "A/P/10", "at": 5}, "until", "either"),
        ({"type": "down", "machine": "Saw", "since": 90}, "until", "needs an end"),
        ({"type": "shift", "names": [], "until": 60}, "names", "name the machine"),
        ({"type": "split", "name": "A", "share": "most"}, "share", "most"),
        ({"type": "shift", "names": ["Saw", "Drill"], "until": 60}, "names", "Drill"),
        ({"type": "pin", "operation": "A/P/20", "machine": "Saw"}, "machine", "runs only on"),
        ({"type": "pin", "operation": "A/P/20", "start": 60}, "start", "precedence"),
        ({"type": "undo", "event": 9}, "event", "no event 9"),
        ({"type": "replan", "w1": "long"}, "w1", "long"),
        ({"type": "add", "orders": {"format": "x"}}, "orders", "orders"),
    ],
)
def test_a_bad_event_names_its_field(untouched, event, field, told):
    headers = {"Content-Type": "application/json"}
    answer = untouched.post("/api/events", data=json.dumps(event), headers=headers)
    assert refusal(answer) == (422, field), answer.text
    assert told in answer.json()["error"]


@pytest.mark.parametrize("body", [b"", b"{", b"[]", b"\xff", b"[" * 100_000], ids=len)
@pytest.mark.parametrize("kind", ["application/json", "text/plain"])
def test_a_body_that_is_no_json_object_is_refused(untouched, body, kind):
    answer = untouched.post("/api/events", data=body, headers={"Content-Type": kind})
    assert refusal(answer) in ((400, "body"), (422, "body")), answer.text


@pytest.mark.parametrize(
    ("route", "field"),
    [
        ("status?at=soon", "at"),
        ("status?when=now", "when"),
        ("plan?event=9", "event"),
        ("plan?event=x", "event"),
        ("lists?machine=Drill", "machine"),
        ("lists?machine=Saw&machine=Mill", "machine"),
        ("lists?span=long", "span"),
        (f"lists?since={MONDAY}T10:00&until={MONDAY}T09:00", "until"),
        (f"lists?at={MONDAY}T10:00&since={MONDAY}T09:00", "since"),
        ("board?preview=gone", "preview"),
    ],
)
def test_a_bad_question_names_its_parameter(untouched, route, field):
    assert refusal(untouched.get(f"/api/{route}")) == (422, field)


def test_an_option_in_the_address_is_not_passed_over(untouched):
    answer = untouched.post("/api/events?dry_run=true", json={"type": "cancel", "order": "A"})
    assert refusal(answer) == (422, "dry_run")


def test_a_fault_of_the_server_is_told_in_the_usual_shape(untouched, monkeypatch):
    monkeypatch.setattr(misa.Plant, "cancel", None)
    with Client(untouched.url) as client:
        client.headers = untouched.headers
        assert refusal(client.event("cancel", order="A")) == (500, None)


def test_the_manual_lists_each_event_with_its_fields():
    page = (Path(__file__).parents[2] / "docs/engineer/server.md").read_text("utf-8")
    _, *rows = page.partition("| `type` | Required | Optional |\n")[2].split("\n\n")[0].splitlines()
    cells = [[re.findall(r"`(\w+)`", cell) for cell in row.split("|")[1:4]] for row in rows]
    common = {"type", *EventOptions.__annotations__}
    assert {kind: (set(must), {*must, *may}) for kinds, must, may in cells for kind in kinds} == {
        kind: ({name for name in own if model.model_fields[name].is_required()}, own)
        for kind, model in MODELS.items()
        for own in [set(model.model_fields) - common]
    }
