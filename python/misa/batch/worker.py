"""The program of a worker process: pickled calls come in, and pickled answers go out."""

import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue
from typing import Any, NoReturn


def serve() -> NoReturn:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # Whatever a library prints must not get between the answers.
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(calls,), daemon=True).start()
    while True:
        call = calls.get()
        answer: tuple[Any, Exception | None]
        try:
            function, arguments, keywords = pickle.loads(call)
            answer = function(*arguments, **keywords), None
        except Exception as error:
            answer = None, error
        answers.write(pickle.dumps(answer))
        answers.flush()


def _listen(calls: SimpleQueue[bytes]) -> None:
    """Ends the process when its parent goes, even in the middle of a search."""
    try:
        while True:
            calls.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)
