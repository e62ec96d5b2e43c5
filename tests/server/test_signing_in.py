"""The start link, and the token that a browser gets for it."""

import json

import pytest

from misa.model.errors import StoreError
from tests.support.samples import run
from tests.support.sawmill import export, token
from tests.support.serving import Client, refusal, served


def redeem(server, code=None, held=None):
    return Client(server.url, held).post("/sign-in", json={"code": code or server.code})


def listed(capsys, path):
    return json.loads(run(capsys, "plant", "tokens", path, "--json").out)["tokens"]


def test_the_code_is_no_token_and_works_once(path):
    with served(path) as server:
        assert Client(server.url, server.code).get("/api/head").status_code == 401
        assert refusal(redeem(server, "another")) == (401, None)
        secret = redeem(server).json()["token"]
        assert Client(server.url, secret).read("head")["role"] == "planner"
        assert refusal(redeem(server)) == (401, None)


def test_the_code_runs_out(path, monkeypatch):
    monkeypatch.setattr("misa.server.access.CODE_MINUTES", 0)
    with served(path) as server:
        assert refusal(redeem(server)) == (401, None)


def test_the_browser_that_made_the_plant_stays_signed_in_until_it_is_revoked(tmp_path, capsys):
    path = tmp_path / "new.db"
    with served(path) as server:
        secret = redeem(server).json()["token"]
        Client(server.url, secret).take("plant", export())
    with served(path) as server:
        # The next start link is spent, but adds no token.
        assert redeem(server, held=secret).json()["token"] == secret
        assert redeem(server).status_code == 401
        (one,) = listed(capsys, path)
        assert (one["role"], one["name"]) == ("planner", "browser, by the start link")
        run(capsys, "plant", "revoke", path, one["number"])
        assert Client(server.url, secret).get("/api/head").status_code == 401


@pytest.mark.parametrize("role", ["viewer", "floor"])
def test_a_lower_token_does_not_stand_in_for_the_code(path, role):
    held = token(path, role)
    with served(path) as server:
        assert redeem(server, "another", held).status_code == 401
        assert redeem(server, held=held).json()["token"] != held


def test_a_plant_that_cannot_be_written_can_still_be_looked_at(path, monkeypatch, caplog):
    def read_only(*_, **__):
        raise StoreError("the plant or its folder is read-only")

    monkeypatch.setattr("misa.server.access.transaction", read_only)
    with served(path) as server:
        secret = redeem(server).json()["token"]
        assert Client(server.url, secret).read("status")["event"] == 1
    assert "ends with the server" in caplog.text
