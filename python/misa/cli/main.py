"""The `misa` command: finds the subcommand, and turns errors into messages and exit codes."""

import errno
import gc
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from itertools import takewhile

from misa.cli.notes import as_flag
from misa.cli.printing import print_aside
from misa.model.errors import InputError, NoScheduleError, unknown

# Each is a module of this package with a Typer `app`, imported only when it is run.
COMMANDS = {
    "solve": "Plan an instance.",
    "check": "Check a schedule against the rules.",
    "report": "Draw a schedule, with what is late and why.",
    "simulate": "Replay the arrivals, replanning at each.",
    "plant": "Run a live plant from day to day.",
    "serve": "Serve a plant: the planning board, the floor and an API.",
    "inspect": "Show how an export is read, and start a map of it.",
    "example": "Write a filled-in workbook to copy.",
    "convert": "Write an instance in another format.",
    "generate": "Make up a plant of any size.",
    "compare": "Compare algorithms over instances and seeds.",
    "batch": "Plan many instances, here or on a cluster.",
}

EXIT_INVALID = 1
EXIT_BAD_INPUT = 2
EXIT_FAULTY_ORDERS = 3
EXIT_INTERRUPTED = 130
_INTERRUPTED = "stopped by Ctrl-C"
_WRITE_MAP = "  To have that map written for you, run: misa inspect FILE --write-map map.toml"

# Instances and schedules are many small objects without cycles. At Python's usual 700 the
# collector scans them again and again.
OBJECTS_BETWEEN_COLLECTIONS = 200_000


def main(arguments: Sequence[str] | None = None) -> int:
    words = (sys.argv[1:] if arguments is None else arguments) or [""]
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    # NumPy would start a thread on each core for linear algebra, of which there is none here.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _prepare_streams()
    try:
        code, error = _outcome(words[0], list(words[1:]))
        if error is not None and _asks_for_json(words):
            print(json.dumps({**error, "exit_code": code}))
        print(end="", flush=True)
        return code
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except OSError as failure:
        if not _is_broken_pipe(failure):
            raise
        # The reader has gone, so the flush at exit must find somewhere to write.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_INVALID


def _prepare_streams() -> None:
    if sys.stderr is None:
        # As under pythonw. What is printed to None would land in standard output.
        sys.stderr = io.StringIO()
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the summary.
        sys.stdout.reconfigure(errors="backslashreplace")


def _is_broken_pipe(error: OSError) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    bare = error.filename is None and getattr(error, "winerror", None) is None
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and bare
    return on_windows or isinstance(error, BrokenPipeError)


def _asks_for_json(words: Sequence[str]) -> bool:
    """Told from the bare words, as a command line with a usage error is never parsed."""
    options = takewhile(lambda word: word != "--", words)
    return any(word.partition("=")[0] == "--json" for word in options)


def _outcome(command: str, arguments: list[str]) -> tuple[int, dict[str, object] | None]:
    """The exit code, and what --json tells of an error that kept the command from answering."""
    try:
        return _run(command, arguments), None
    except (InputError, NoScheduleError) as error:
        text = error.text(as_flag)
        print_aside(f"misa: {text}")
        told: dict[str, object] = {"error": text}
        if any(issue.is_question for issue in error.issues):
            from misa.io.export.inspection.findings import questions_among

            print_aside(_WRITE_MAP)
            told["questions"] = questions_among(error.issues)
        return EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_INVALID, told
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED, {"error": _INTERRUPTED}
    except SystemExit as exit_:
        code = int(exit_.code or 0)
        # Typer exits while it handles a usage error, whose class moves between its versions.
        if code and (message := getattr(exit_.__context__, "format_message", None)):
            return code, {"error": message()}
        return code, {"error": _INTERRUPTED} if code == EXIT_INTERRUPTED else None


def _run(command: str, arguments: list[str]) -> int:
    if command == "--version":
        from importlib.metadata import version

        print(f"misa {version('misa-scheduler')}")
        return 0
    if command in ("", "-h", "--help"):
        print(_usage(), file=sys.stdout if command else sys.stderr)
        return 0 if command else EXIT_BAD_INPUT
    if command not in COMMANDS:
        raise InputError(f"{unknown('command', command, COMMANDS)} See misa --help.")
    app = import_module(f"misa.cli.{command}").app
    app(arguments, prog_name=f"misa {command}")
    return 0


def _usage() -> str:
    commands = "".join(f"\n  {name:<10}{purpose}" for name, purpose in COMMANDS.items())
    return (
        f"Usage: misa COMMAND [OPTIONS]\n\nProduction scheduling for several workshops.\n{commands}"
        "\n\nTry `misa solve --example`, or `misa COMMAND --help`."
    )
