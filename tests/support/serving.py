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

from misa.server.access import Access
from misa.server.app import application
from misa.server.running import configuration, listening
from misa.server.served_plant import ServedPlant
from misa.store.tokens import new_secret
from tests.support.waiting import eventually

_PATIENCE_SECONDS = 30


class Served(NamedTuple):
    """`url` has no slash at its end. `secret` is a planner's token, and `link` signs in with it.
    `code` is that of the start link."""

    url: str
    secret: str
    code: str

    @property
    def link(self):
        return f"{self.url}/#token={self.secret}"


class _OpenToTests(Access):
    """Knows one more planner's token, so that a test need not write one into its plant."""

    secret = new_secret()

    async def role_of(self, secret):
        role = await super().role_of(secret)
        return "planner" if secret == self.secret else role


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
def serving_process(
    *arguments, seconds=4 * _PATIENCE_SECONDS, **options
) -> Iterator[tuple[subprocess.Popen, Served]]:
    """`misa serve` on a free port, whose start link has been traded for a token. It is killed
    after `seconds`."""
    command = [sys.executable, "-m", "misa", "serve", *map(str, arguments), "--port", "0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, text=True, **pipes, **options) as process:
        watchdog = threading.Timer(seconds, process.kill)
        watchdog.start()
        try:
            link = next((line.strip() for line in process.stdout if "http://" in line), None)
            assert link, process.stderr.read()
            url, code = link.split("/#code=")
            with Client(url) as client:
                secret = _accepted(client.post("/sign-in", json={"code": code}))["token"]
            yield process, Served(url, secret, code)
        finally:
            watchdog.cancel()
            process.kill()


@contextmanager
def served(path: Path | str, *, refine: bool = False, port: int = 0) -> Iterator[Served]:
    site = ServedPlant(Path(path), refine=refine)
    access = _OpenToTests(site)
    server = uvicorn.Server(configuration(application(site, access)))
    with listening("127.0.0.1", port) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            eventually(lambda: server.started or not thread.is_alive(), _PATIENCE_SECONDS)
            assert server.started, "the server has failed"
            yield Served(url, access.secret, access.code)
        finally:
            server.should_exit = True
            thread.join(_PATIENCE_SECONDS)
    assert not thread.is_alive(), "the server did not stop"


@contextmanager
def planner(path: Path, *, refine: bool = False) -> Iterator[Client]:
    with served(path, refine=refine) as server, Client(server.url, server.secret) as client:
        yield client
