"""Tries an installed MISA: it solves, proves, serves, and writes and reads each of its formats.

It needs only what MISA itself installs, and runs on any system.
"""

import io
import json
import re
import subprocess
import sys
import threading
from contextlib import chdir, redirect_stdout
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import urljoin
from urllib.request import OpenerDirector, ProxyHandler, Request, build_opener

from misa.cli.main import main

# M1 has 3 + 4 to do, and one job can use M2 before it and the other after it. So the optimum is 7.
JOB_SHOP = "2 2\n0 3 1 2\n1 2 0 4\n"
OPTIMUM = 7
# What each kind of output must contain.
OUTPUTS = {
    "csv": b"product,job,operation",
    "json": b'"operations"',
    "xlsx": b"xl/workbook.xml",
    "html": b"</html>",
    "png": b"\x89PNG",
    "svg": b"</svg>",
}
# How a page, a script or a style names the next file.
REFERENCE = re.compile(
    r'(?:src=|href=|^(?:@?import|export|}) (?:.*from )?)"(.+?\.(?:js|css))"', re.M
)
SERVER_SECONDS = 120


def misa(command: str) -> str:
    with redirect_stdout(io.StringIO()) as printed:
        code = main(command.split())
    assert code == 0, f"misa {command} ended with {code}:\n{printed.getvalue()}"
    return printed.getvalue()


def solve(arguments: str) -> Any:
    return json.loads(misa(f"solve {arguments} --json"))


def writes_each_output() -> None:
    misa("example plant.xlsx")
    misa("solve plant.xlsx --iterations 100" + "".join(f" -o plan.{kind}" for kind in OUTPUTS))
    for kind, mark in OUTPUTS.items():
        assert mark in Path(f"plan.{kind}").read_bytes(), f"plan.{kind} lacks {mark!r}"
    for kind in ("csv", "json", "xlsx"):
        misa(f"check plant.xlsx plan.{kind}")


def reads_the_example_in_each_form() -> None:
    for name in ("plant.json", "tables"):
        misa(f"example {name}")
        misa(f"check {name} plan.csv")


def proves() -> None:
    Path("jobshop.txt").write_text(JOB_SHOP, encoding="utf-8")
    for algorithm in ("misa", "bnb", "cpsat"):
        told = solve(f"jobshop.txt --format jobshop --algorithm {algorithm}")
        assert (told["status"], told["objective"]) == ("optimal", OPTIMUM), told


def reads_each_text_format() -> None:
    Path("workers.txt").write_text("1 2 2\n2 1 1 2 1 3 2 5 1 2 1 2 4\n", encoding="utf-8")
    Path("g.txt").write_text(
        "dev 1 S1->D1\ntransition 1*1 0\noperation 1\nv1 null P1J1 S1 0 2 1 S1->D1 9\n",
        encoding="utf-8",
    )
    for name in ("fjsp", "graph"):
        misa(f"convert jobshop.txt {name}.txt --format jobshop --to {name}")
    # The workers need 3 + 4, and v1 ends at 9 and is due at 2.
    for name in ("fjsp", "graph", "workers", "g"):
        told = solve(f"{name}.txt --format {name} --iterations 100")
        assert told["objective"] == OPTIMUM, told


def fetch(browser: OpenerDirector, url: str, body: bytes | None = None, kind: str = "") -> str:
    request = Request(url, body, {"Content-Type": kind} if body else {})
    with browser.open(request, timeout=SERVER_SECONDS) as answer:
        return str(answer.read().decode())


def loads_page(browser: OpenerDirector, url: str) -> None:
    """With all the scripts and styles that it leads to."""
    urls = [url]
    for one in urls:
        found = {urljoin(one, name) for name in REFERENCE.findall(fetch(browser, one))}
        urls += found.difference(urls)
    assert {".js", ".css"} <= {Path(one).suffix for one in urls}, urls


def upload(browser: OpenerDirector, url: str, name: str) -> Any:
    head = f'--part\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
    body = head.encode() + Path(name).read_bytes() + b"\r\n--part--\r\n"
    return json.loads(fetch(browser, url, body, "multipart/form-data; boundary=part"))


def uses_the_board(link: str) -> None:
    browser, (url, code) = build_opener(ProxyHandler({})), link.split("#code=")
    loads_page(browser, url)
    told = fetch(browser, f"{url}sign-in", json.dumps({"code": code}).encode(), "application/json")
    browser.addheaders = [("Authorization", f"Bearer {json.loads(told)['token']}")]
    assert upload(browser, f"{url}api/inspect", "plant.xlsx")["plannable"]
    assert upload(browser, f"{url}api/plant", "plant.xlsx")["event"] == 1
    loads_page(browser, url)
    loads_page(browser, f"{url}floor")
    event = {"type": "down", "machine": "Laser"}
    told = fetch(browser, f"{url}api/events", json.dumps(event).encode(), "application/json")
    assert json.loads(told)["event"] == 2, told
    board = json.loads(fetch(browser, f"{url}api/board"))
    assert (board["event"], len(board["outages"])) == (2, 1), board["outages"]
    assert "/api/events" in json.loads(fetch(browser, f"{url}openapi.json"))["paths"]


def serves() -> None:
    command = [sys.executable, "-m", "misa", "serve", "plant.db", "--port", "0", "--no-refine"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        (watchdog := threading.Timer(SERVER_SECONDS, server.kill)).start()
        try:
            link = next((line for line in server.stdout or () if "http://" in line), None)
            assert link, "misa serve printed no link"
            uses_the_board(link.strip())
        finally:
            watchdog.cancel()
            server.terminate()


def has_its_data_files() -> None:
    web = Path(__file__).parent.parent / "python/misa/web"
    pages = [path.relative_to(web.parent).as_posix() for path in web.rglob("*.*")]
    for name in ("py.typed", "_core.pyi", "io/instance.schema.json", *pages):
        assert files("misa").joinpath(name).is_file(), f"{name} is not installed"


if __name__ == "__main__":
    has_its_data_files()
    with TemporaryDirectory() as folder, chdir(folder):
        writes_each_output()
        reads_the_example_in_each_form()
        proves()
        reads_each_text_format()
        serves()
    print(f"Solved, proved, served, written and read on Python {sys.version.split()[0]}.")
