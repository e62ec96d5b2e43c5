"""A server that is stopped, or has no room, tells no sender anything false."""

import errno
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests

import misa
from tests.support.sawmill import export, token
from tests.support.serving import Client, refusal

# `misa serve` with a short farewell, and an event whose work never ends.
STUCK = """
import sys, threading
import misa, misa.server.stopping
from misa.cli.main import main

def hold(*_, **__):
    print("working", flush=True)
    threading.Event().wait(120)

misa.Plant.hold, misa.server.stopping.FAREWELL_SECONDS = hold, 0.3
main(["serve", sys.argv[1], "--port", "0", "--no-refine"])
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send SIGTERM")
def test_work_that_outlasts_the_farewell_gets_no_answer_and_does_not_delay_the_end(path):
    secret, command = token(path, "planner"), [sys.executable, "-c", STUCK, path]
    with (
        ThreadPoolExecutor() as pool,
        subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process,
    ):
        try:
            url = next(line for line in process.stdout if "http" in line).split("/#")[0].strip()
            answer = pool.submit(Client(url, secret).event, "hold", order="A")
            assert "working\n" in process.stdout
            process.terminate()
            assert process.wait(60) == 0
        finally:
            process.kill()
    assert isinstance(answer.exception(), requests.ConnectionError)
    assert len(misa.Plant(path).history()) == 1


@pytest.mark.parametrize(
    "writer", ["tempfile.SpooledTemporaryFile.write", "tempfile.mkdtemp", "shutil.copyfileobj"]
)
def test_an_upload_onto_a_full_disk_gets_503(untouched, monkeypatch, writer):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(writer, full)
        answer = untouched.upload("sync", export())
    assert refusal(answer) == (503, None)
    assert "is full" in answer.json()["error"]
