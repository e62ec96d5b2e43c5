"""`misa serve` as a process of its own, and a client of it."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path
from threading import Timer
from typing import Any
from urllib.parse import urlsplit

from misa.store.file import transaction
from misa.store.tokens import Tokens

PATIENCE_SECONDS = 60
# A server that the benchmark has not stopped by then is killed.
LONGEST_SECONDS = 3600


class RefusedError(Exception):
    """An answer with a status of 4xx."""


class Client:
    """One connection, which is kept open."""

    def __init__(self, link: str) -> None:
        address = urlsplit(link)
        self._connection = HTTPConnection(address.netloc, timeout=PATIENCE_SECONDS)
        token = address.fragment.removeprefix("token=")
        self._headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}

    def fetch(self, route: str, body: dict[str, Any] | None = None) -> bytes:
        method, text = ("POST", json.dumps(body)) if body else ("GET", None)
        self._connection.request(method, f"/api/{route}", text, self._headers)
        response = self._connection.getresponse()
        answer = response.read()
        if response.status != 200:
            failure = RefusedError if response.status < 500 else RuntimeError
            raise failure(f"{method} /api/{route}: {response.status} {answer.decode()}")
        return answer

    def ask(self, route: str, body: dict[str, Any] | None = None) -> Any:
        return json.loads(self.fetch(route, body))

    def close(self) -> None:
        self._connection.close()


class Server:
    """`link` signs a planner in. Its memory can be read only on Linux."""

    def __init__(self, pid: int, link: str) -> None:
        self._process, self.link = Path("/proc", str(pid)), link

    def client(self) -> closing[Client]:
        return closing(Client(self.link))

    def megabytes(self, *, peak: bool = False) -> float:
        """Resident memory."""
        after = (self._process / "status").read_text().split("VmHWM:" if peak else "VmRSS:")[1]
        return int(after.split()[0]) * 1024 / 1e6


@contextmanager
def serving(path: Path, *options: str) -> Iterator[Server]:
    """From the moment that it answers."""
    with transaction(path, write=True) as connection:
        secret = Tokens(connection).issue("planner", "benchmark")
    command = [sys.executable, "-m", "misa", "serve", str(path), "--port", "0", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        watchdog = Timer(LONGEST_SECONDS, process.kill)
        watchdog.start()
        try:
            link = next((line.strip() for line in process.stdout or () if "http://" in line), None)
            if link is None:
                raise SystemExit("misa serve did not start")
            server = Server(process.pid, f"{link.partition('#')[0]}#token={secret}")
            with server.client() as client:
                client.fetch("head")
            yield server
        finally:
            watchdog.cancel()
            process.terminate()
            try:
                process.wait(PATIENCE_SECONDS)
            finally:
                process.kill()
