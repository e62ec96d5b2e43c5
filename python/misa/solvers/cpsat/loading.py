"""Loads OR-Tools, or says why it does not load."""

import sys
from importlib import import_module

from misa.model.errors import InputError

_OTHERWISE = 'Only the algorithm "cpsat" and proofs need OR-Tools.'


def load_ortools() -> None:
    try:
        import_module("ortools.sat.python.cp_model")
    # Windows reports a library that does not load as an OSError, and protobuf has its own errors.
    except Exception as error:
        if "highspy" in sys.modules and "highs" in str(error).lower():
            raise InputError(
                "OR-Tools cannot be loaded, as this process has imported highspy. Each brings its "
                "own version of the HiGHS library under the same name, and only the first is "
                "loaded. Use CP-SAT in a process that imports neither highspy nor a package that "
                f"does so, for example through the `misa` command. {_OTHERWISE}",
                code="missing-library",
            ) from error
        raise InputError(
            f"OR-Tools cannot be loaded ({type(error).__name__}: {error}). Install it anew with "
            f"`pip install --force-reinstall ortools`. {_OTHERWISE}",
            code="missing-library",
        ) from error
