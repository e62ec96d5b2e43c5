"""Who may do what, from where, and how much of it."""

import http.client
import json
import logging
from typing import get_args

import pytest

from misa.server import requests
from misa.server.guard import JSON_BYTES, MEGABYTE, UPLOAD_BYTES
from tests.support.samples import run
from tests.support.sawmill import sawmill, token
from tests.support.serving import Client, refusal, served

REPORTS = {"start", "finish", "progress", "overrun", "reopen", "down", "up"}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return sawmill(tmp_path_factory.mktemp("access"))


@pytest.fixture(scope="module")
def server(path):
    with served(path) as server:
        yield server


@pytest.fixture(scope="module")
def secrets(path):
    return {role: token(path, role) for role in ("viewer", "floor", "planner")}


@pytest.fixture(scope="module")
def clients(server, secrets):
    return {role: Client(server.url, secret) for role, secret in secrets.items()}


@pytest.fixture(scope="module")
def routes(server):
    paths = Client(server.url).get("/openapi.json").json()["paths"]
    found = [(method.upper(), route) for route, methods in paths.items() for method in methods]
    assert {("GET", "/api/status"), ("POST", "/api/events"), ("POST", "/api/sync")} < set(found)
    return found


@pytest.fixture(autouse=True)
def _nothing_changes(clients):
    yield
    assert clients["viewer"].read("head")["event"] == 1


@pytest.mark.parametrize(
    "header", [None, "Bearer", "Bearer misa_guess", "Bearer \xe9", "Basic eDp5"]
)
def test_no_route_answers_without_a_valid_token(server, routes, header):
    client = Client(server.url)
    for method, route in routes:
        answer = client.request(method, route, headers={"Authorization": header})
        assert refusal(answer) == (401, None), route
        assert answer.headers["WWW-Authenticate"] == "Bearer"


def test_all_routes_but_the_pages_are_behind_the_guard(routes):
    assert all(route.startswith("/api/") for _, route in routes)


def test_each_role_has_its_routes(clients, routes):
    for method, route in routes:
        codes = [client.request(method, route).status_code for client in clients.values()]
        # A request that is let in is then refused if it lacks its body or its query.
        read = 422 if route in ("/api/order", "/api/order-names") else 200
        floor = 422 if route == "/api/events" else 403
        assert codes == ([read] * 3 if method == "GET" else [403, floor, 422]), route


def test_the_floor_may_send_reports_and_no_other_event(clients):
    for model in get_args(requests.Event):
        fields = {name: "x" for name, field in model.model_fields.items() if field.is_required()}
        (kind,) = get_args(model.model_fields["type"].annotation)
        fields |= {"type": kind, "dry_run": True} | ({"orders": {}} if kind == "add" else {})
        assert clients["floor"].event(**fields).status_code == (422 if kind in REPORTS else 403)
    assert clients["floor"].apply("start", operation="A/P/10", dry_run=True)["based_on"] == 1


def test_a_token_is_stored_as_a_hash_listed_and_revoked(server, path, capsys, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.ERROR, "urllib3")
    (secret,) = run(capsys, "plant", "token", path, "--role", "floor", "--name", "Tab").out.split()
    client = Client(server.url, secret)
    assert client.read("head")["role"] == "floor"
    listing = run(capsys, "plant", "tokens", path, "--json").out
    last = json.loads(listing)["tokens"][-1]
    assert (last["role"], last["name"], last["revoked"]) == ("floor", "Tab", None)

    assert run(capsys, "plant", "revoke", path, last["number"]).code == 0
    assert client.get("/api/head").status_code == 401
    assert json.loads(run(capsys, "plant", "tokens", path, "--json").out)["tokens"][-1]["revoked"]
    assert secret not in listing + run(capsys, "plant", "tokens", path).out + caplog.text
    assert secret.encode() not in path.read_bytes()


def test_a_wrong_role_or_number_is_told(path, capsys):
    assert 'Did you mean "planner"?' in run(capsys, "plant", "token", path, "--role", "planer").err
    assert "there is no token 99" in run(capsys, "plant", "revoke", path, 99).err


def test_a_token_counts_only_in_the_header(server, secrets):
    client, secret = Client(server.url), secrets["planner"]
    assert "Set-Cookie" not in client.get(f"/?token={secret}").headers
    cookies = {"misa": secret, f"misa-{server.url.rpartition(':')[2]}": secret}
    assert client.get(f"/api/head?token={secret}", cookies=cookies).status_code == 401


def test_no_other_origin_is_allowed_to_send_that_header(clients):
    headers = {
        "Origin": "http://127.0.0.1:1",
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization",
    }
    for route in ("/api/events", "/sign-in"):
        answer = clients["planner"].options(route, headers=headers)
        assert not [name for name in answer.headers if name.lower().startswith("access-control")]


@pytest.mark.parametrize("site", ["same-site", "cross-site"])
def test_a_page_of_another_origin_cannot_write(clients, routes, site):
    headers = {"Sec-Fetch-Site": site}
    for route in (route for method, route in routes if method == "POST"):
        answer = clients["planner"].post(route, json={"type": "replan"}, headers=headers)
        assert refusal(answer) == (403, None)
        assert "origin" in answer.json()["error"]


def test_a_page_of_the_same_origin_can_write_also_through_a_proxy(server, clients):
    for headers in (
        {"Origin": server.url, "Sec-Fetch-Site": "same-origin"},
        {"Origin": "https://plan.example", "Host": "plan.example"},
        # Debian's nginx drops the port from Host, and one without settings names its upstream.
        {"Origin": "https://plan.example:8443", "Host": "plan.example"},
        {"Origin": "http://plan.example:8080"},
    ):
        event = {"type": "replan", "dry_run": True}
        assert clients["planner"].post("/api/events", json=event, headers=headers).ok


def test_every_answer_has_a_policy_that_allows_only_this_server(server, clients):
    for route in ("/", "/web/client/api.js", "/api/head", "/openapi.json", "/nowhere"):
        for client in (clients["planner"], Client(server.url)):
            headers = client.get(route).headers
            rules = [rule.split() for rule in headers["Content-Security-Policy"].split(";")]
            assert ["default-src", "'none'"] in rules
            assert ["frame-ancestors", "'none'"] in rules
            assert {one for rule in rules for one in rule[1:]} == {"'none'", "'self'", "data:"}
            assert headers["X-Content-Type-Options"] == "nosniff"


def sending(server, route, headers):
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=30)
    connection.putrequest("POST", route)
    for name, value in {"Authorization": f"Bearer {server.secret}", **headers}.items():
        connection.putheader(name, value)
    connection.endheaders()
    return connection


def too_large(connection):
    answer = connection.getresponse()
    status, problem = answer.status, json.load(answer)
    connection.close()
    assert (status, problem["field"]) == (413, "body")
    return problem["error"]


def test_a_stated_length_is_refused_before_any_of_the_body(server, routes):
    for route in (route for method, route in routes if method == "POST"):
        limit = JSON_BYTES if route in ("/api/events", "/api/advice") else UPLOAD_BYTES
        connection = sending(server, route, {"Content-Length": limit + 1})
        assert too_large(connection).endswith(f"limit of {limit // MEGABYTE} MB")


@pytest.mark.parametrize(
    ("route", "kind", "start"),
    [
        ("/api/events", "application/json", b"{"),
        (
            "/api/sync",
            "multipart/form-data; boundary=b",
            b'--b\r\nContent-Disposition: form-data; name="files"; filename="a.csv"\r\n\r\n',
        ),
    ],
)
def test_a_body_without_a_length_is_refused_before_it_ends(server, monkeypatch, route, kind, start):
    monkeypatch.setattr("misa.server.guard.UPLOAD_BYTES", MEGABYTE)
    connection = sending(server, route, {"Content-Type": kind, "Transfer-Encoding": "chunked"})
    for chunk in (start, b" " * MEGABYTE):
        connection.send(b"%x\r\n%s\r\n" % (len(chunk), chunk))
    assert too_large(connection).endswith("limit of 1 MB")


def test_only_scripts_and_styles_are_served_as_files(server):
    client = Client(server.url)
    assert client.get("/web/client/api.js").headers["Content-Type"].startswith("text/javascript")
    for name in ("..%2F__init__.py", "%2E%2E/server/app.py", "floor/page.html", "client", ""):
        assert client.get(f"/web/{name}").status_code == 404
