"""`misa serve` as a process: how it starts, stops and dies."""

import os
import signal
import socket
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
import requests

import misa
from misa.server import running
from tests.support.samples import run
from tests.support.sawmill import export, sawmill, token
from tests.support.serving import Client, served, serving_process
from tests.support.waiting import eventually

posix = pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")


@posix
def test_it_makes_a_plant_logs_no_token_and_stops_at_ctrl_c(tmp_path):
    path = tmp_path / "new.db"
    with serving_process(path) as (process, server):
        assert server.url.startswith("http://127.0.0.1:")
        browser = Client(server.url, server.secret)
        browser.take("plant", export(orders="order,item,colour\nA,P,red\n"))
        secret = token(path, "floor")
        assert Client(server.url, secret).event("down", machine="Drill").status_code == 422
        assert browser.get(f"/nowhere?token={secret}").status_code == 404
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
        rest = process.stdout.read()
        assert "misa_" not in rest
        assert process.stderr.read() == ""
    assert [file.name for file in tmp_path.iterdir()] == ["new.db"]
    assert [order.name for order in misa.Plant(path).status().orders] == ["A"]


@posix
def test_the_example_has_work_under_way_and_late_orders_and_leaves_nothing(tmp_path):
    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with serving_process("--example", "--no-refine", env=environment) as (process, server):
        api = Client(server.url, server.secret)
        status = api.read("status")
        assert status["time"] == "2027-03-02T10:00:00+01:00"
        assert 2 <= status["late_orders"] < len(status["orders"]) == 21
        assert status["presumed_running"]
        assert not api.read("head")["live"]
        assert all(order["quantity"] for order in api.read("board")["open_orders"])
        process.terminate()
        assert (process.wait(30), process.stderr.read()) == (0, "")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("host", "shown", "warns"),
    [
        ("127.0.0.1", "127.0.0.1", False),
        ("::1", "[::1]", False),
        ("0.0.0.0", "127.0.0.1", True),
        ("::", "[::1]", True),
        ("192.0.2.7", "192.0.2.7", True),
    ],
)
def test_an_address_off_loopback_is_announced_with_a_warning(tmp_path, capsys, host, shown, warns):
    running._announce(tmp_path / "plant.db", "abc", False, host, 81)
    out, err = capsys.readouterr()
    assert f"http://{shown}:81/#code=abc\n" in out
    assert ("TLS" in err) == warns


def test_a_port_in_use_is_refused_if_it_was_asked_for(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("sys.setswitchinterval", lambda _: None)
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        asked = run(capsys, "serve", tmp_path / "plant.db", "--port", port)
        monkeypatch.setattr(running, "USUAL_PORT", port)
        usual = run(capsys, "serve", tmp_path / "plant.db")
    assert (asked.code, asked.out) == (2, "")
    assert f"cannot listen on 127.0.0.1, port {port}" in asked.err
    assert f"port {port} is in use" in usual.err
    assert "does not exist yet" in usual.out
    assert f":{port}/" not in usual.out


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        ((), "--example"),
        (("plant.db", "--example"), "--example alone"),
        (("orders.csv",), "this is not a plant"),
        ((".",), "is not a file"),
        (("absent/plant.db",), "absent"),
    ],
)
def test_what_cannot_be_served_is_refused(tmp_path, capsys, monkeypatch, arguments, told):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: pytest.fail("it is served"))
    (tmp_path / "orders.csv").write_text("order,item\n" * 100)
    ran = run(capsys, "serve", *arguments, "--port", 0)
    assert (ran.code, ran.out) == (2, "")
    assert told in ran.err


def test_every_acknowledged_event_outlasts_a_kill_once(tmp_path):
    path, weights = sawmill(tmp_path), count(2)
    secret, sent, acknowledged = token(path, "planner"), [], []

    def send(api, weight):
        return api.apply("change", order="A", weight=weight, id=f"id-{weight}")

    def keep_sending(url, killed):
        api = Client(url, secret)
        try:
            while True:
                sent.append(weight := next(weights))
                send(api, weight)
                acknowledged.append(weight)
        except requests.RequestException:
            assert killed.is_set()

    def stored():
        _, *events = misa.Plant(path).history()
        return Counter(
            int(float(one.description.split()[-1])) for one in events if "weight" in one.description
        )

    # The second server starts on the file as the first kill has left it.
    for enough in (10, 25):
        killed = threading.Event()
        with ThreadPoolExecutor(4) as pool, serving_process(path) as (process, server):
            clients = [pool.submit(keep_sending, server.url, killed) for _ in range(4)]
            eventually(lambda enough=enough: len(acknowledged) >= enough)
            killed.set()
            process.kill()
        for client in clients:
            client.result()
    survivors = stored()
    assert len(sent) == len(acknowledged) + 8
    assert [survivors[weight] for weight in acknowledged] == [1] * len(acknowledged)

    # An id belongs to its token.
    with served(path) as server, Client(server.url, secret) as api:
        assert all(send(api, weight)["repeated"] == (weight in survivors) for weight in sent)
    assert stored() == Counter(sent)
    schedule = misa.Plant(path).schedule()
    assert misa.check(schedule.instance, schedule) == []
