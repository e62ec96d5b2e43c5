"""Stops the server in time, and without a false answer.

Work in a thread cannot be cancelled. uvicorn's own time limit would answer 500, wait for the thread
all the same, and let it store its event. So what is not done in time gets no answer: the process
ends as in a kill, which the plant's file outlasts, and the sender repeats its event by its id.
"""

import atexit
import os
import signal
import socket
import sys
import threading
from types import FrameType

import uvicorn

# For requests that are under way. With the tidying up, stopping takes less than 10 s.
FAREWELL_SECONDS = 9.0


class PunctualServer(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        deadline = threading.Timer(FAREWELL_SECONDS, _end_process)
        deadline.daemon = True
        deadline.start()
        await super().shutdown(sockets)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        if self.should_exit and sig == signal.SIGINT:
            _end_process()
        super().handle_exit(sig, frame)


def _end_process() -> None:
    try:
        print("note: stopped with work under way, which got no answer.", file=sys.stderr)
        # Deletes the temporary folders, of uploads and of the example.
        atexit._run_exitfuncs()
    finally:
        os._exit(0)
