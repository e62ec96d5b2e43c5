"""An order's steps and the missing reports, over HTTP and as commands."""

import json

from typer.testing import CliRunner

from misa.cli.plant import app
from tests.support.sawmill import MONDAY

AT = f"{MONDAY} 11:00"


def printed(*arguments):
    result = CliRunner().invoke(app, [*map(str, arguments), "--at", AT])
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_routes_answer_as_the_commands_do(api, path):
    order = api.get("/api/order", params={"name": "A", "at": AT}).json()
    assert order == json.loads(printed("order", path, "A", "--json"))
    assert order["steps"][1]["start"] == f"{MONDAY}T10:00:00"
    assert "A/P/20     presumed running" in printed("order", path, "A")

    missing = api.get("/api/missing-reports", params={"at": AT}).json()
    assert missing == json.loads(printed("missing-reports", path, "--json"))
    assert [one["operation"] for one in missing["reports"]] == ["A/P/10", "A/P/20", "B/P/10"]
    assert f"{MONDAY} 10:00  finish   A/P/10" in printed("missing-reports", path)


def test_a_closed_order_is_found_and_an_unknown_one_blames_its_field(api):
    api.post("/api/events", json={"type": "cancel", "order": "B", "at": 0})
    assert api.get("/api/order", params={"name": "B"}).json()["state"] == "cancelled"
    assert api.get("/api/order-names", params={"find": " b"}).json() == {"orders": ["B"]}
    for query, field in ({"name": "Z"}, "name"), ({"name": "A", "at": "soon"}, "at"):
        refusal = api.get("/api/order", params=query)
        assert (refusal.status_code, refusal.json()["field"]) == (422, field)
