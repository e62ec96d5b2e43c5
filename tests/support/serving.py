"""The real server on a free port of the loopback interface, and a client for it."""

import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import requests
import uvicorn

from misa.server.app import application
from misa.server.running import configuration, listening
from misa.server.served_plant import ServedPlant
from tests.support.waiting import eventually

_PATIENCE_SECONDS = 30


class Served(NamedTuple):
    """`url` has no slash at its end. `secret` is a planner's token, and `link` signs in with it."""

    url: str
    secret: str
    link: str


class Client(requests.Session):
    """Takes routes in place of addresses, and sends a token if it has one."""

    def __init__(self, url: str, secret: str | None = None) -> None:
        super().__init__()
        self.url, self.trust_env = url, False
        if secret:
            self.headers["Authorization"] = f"Bearer {secret}"

    def request(self, method, route, **options):
        return super().request(method, self.url + route, **{"timeout": 60, **options})

    def read(self, name, **query):
        return _accepted(self.get(f"/api/{name}", params=query))

    def event(self, type, **fields):
        return self.post("/api/events", json={"type": type, **fields})

    def apply(self, type, **fields):
        return _accepted(self.event(type, **fields))

    def upload(self, name, files, **fields):
        """`files` has each one's content by its name."""
        parts = [("files", file) for file in files.items()]
        return self.post(f"/api/{name}", files=parts, data=fields)

    def take(self, name, files, **fields):
        return _accepted(self.upload(name, files, **fields))


def _accepted(answer):
    assert answer.status_code == 200, answer.text
    return answer.json()


def refusal(answer):
    return answer.status_code, answer.json()["field"]


@contextmanager
def serving_process(*arguments, **options) -> Iterator[tuple[subprocess.Popen, Served]]:
    """`misa serve` on a free port, once it has printed its link."""
    command = [sys.executable, "-m", "misa", "serve", *map(str, arguments), "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes, **options) as process:
        watchdog = threading.Timer(4 * _PATIENCE_SECONDS, process.kill)
        watchdog.start()
        try:
            link = next((line.strip() for line in process.stdout if "http://" in line), None)
            assert link, process.stderr.read()
            yield process, Served(*link.split("/?token="), link)
        finally:
            watchdog.cancel()
            process.kill()


@contextmanager
def served(path: Path | str, *, refine: bool = False) -> Iterator[Served]:
    site = ServedPlant(Path(path), refine=refine)
    server = uvicorn.Server(configuration(application(site)))
    with listening("127.0.0.1", 0) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            eventually(lambda: server.started or not thread.is_alive(), _PATIENCE_SECONDS)
            assert server.started, "the server has failed"
            yield Served(url, site.secret, f"{url}/?token={site.secret}")
        finally:
            server.should_exit = True
            thread.join(_PATIENCE_SECONDS)
    assert not thread.is_alive(), "the server did not stop"


@contextmanager
def planner(path: Path, *, refine: bool = False) -> Iterator[Client]:
    with served(path, refine=refine) as server, Client(server.url, server.secret) as client:
        yield client
