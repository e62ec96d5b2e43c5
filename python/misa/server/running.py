"""Listens on a port, prints the link, and serves until it is told to stop."""

import gc
import ipaddress
import signal
import socket
import sys
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path

import uvicorn
from starlette.types import ASGIApp

from misa.example import example_instance
from misa.io.atomic import check_writable
from misa.model.errors import InputError
from misa.model.issues import Answer
from misa.model.printable import printable
from misa.plant import Plant
from misa.server.access import CODE_MINUTES, Access
from misa.server.app import application
from misa.server.served_plant import ServedPlant
from misa.server.stopping import PunctualServer

USUAL_PORT = 8000
# Python's 5 ms would be lost each time that a request meets a thread which prepares a search.
SWITCH_SECONDS = 0.0002


def run(
    path: Path, host: str, port: int | None, refine: bool, beside: AbstractContextManager[None]
) -> None:
    """`beside` is work that goes on for as long as the plant is served."""
    served, is_new = ServedPlant(path, refine=refine), not path.exists()
    if is_new:
        check_writable(path)
    with listening(host, port) as listener:
        access = Access(served)
        config = configuration(application(served, access))
        address, taken = listener.getsockname()[:2]
        if port is None and taken != USUAL_PORT:
            print(f"note: port {USUAL_PORT} is in use, so this takes {taken}.", file=sys.stderr)
        _announce(path, access.code, is_new, address, taken)
        sys.setswitchinterval(SWITCH_SECONDS)
        # The modules and routes stay for good, so no collection needs to go through them.
        gc.freeze()
        # uvicorn raises the signal again once it has stopped, which must leave time to tidy up.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt), beside:
            PunctualServer(config).run([listener])


@contextmanager
def example_plant() -> Iterator[Path]:
    """On its second morning, with the one machine down that cuts cores, so that orders are late.

    It keeps the dates that `misa example` writes, so those tables can be synced with it.
    """
    with tempfile.TemporaryDirectory(prefix="misa-", ignore_cleanup_errors=True) as folder:
        path = Path(folder, "example.db")
        plant = Plant.create(path, example_instance(), at=0)
        plant.down("Core line", at="2027-03-02 10:00", until="2027-03-05 06:00")
        yield path


def configuration(app: ASGIApp) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        # Each open page asks once a second.
        access_log=False,
        log_level="warning",
        ws="none",
        server_header=False,
    )


def listening(host: str, port: int | None) -> socket.socket:
    """Where no port is asked for and the usual one is taken, any will do."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        if port is None:
            return listening(host, 0)
        # Python adds the address to the system's words.
        cause = str(getattr(error, "strerror", None) or error).partition(" (while ")[0]
        place = f"{host}, port {port}" if port else host
        raise InputError(
            f"cannot listen on {place}: {cause}",
            code="cannot-listen",
            answers=[Answer("For another address", "host"), Answer("For another port", "port")],
        ) from None
    # Connections inherit it. Without it, an answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _announce(path: Path, code: str, is_new: bool, host: str, port: int) -> None:
    address = ipaddress.ip_address(host)
    if not address.is_loopback:
        print(
            f"warning: other computers can reach {host}, and this server does not encrypt. Put a "
            "proxy with TLS in front, or tokens and plans cross the network in the clear.",
            file=sys.stderr,
            flush=True,
        )
    if address.is_unspecified:
        host = "::1" if address.version == 6 else "127.0.0.1"
    name = f"[{host}]" if address.version == 6 else host
    what = "does not exist yet. Make it from an export" if is_new else "is served. Open the board"
    print(printable(f"{path} {what}:"))
    print(f"\n    http://{name}:{port}/#code={code}\n")
    print(f"The link signs one browser in as a planner, within {CODE_MINUTES} minutes.")
    print("That browser stays signed in. Ctrl-C stops the server.", flush=True)
