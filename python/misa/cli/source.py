"""The instance and the objective that a command is asked about."""

from pathlib import Path
from typing import cast

from misa.cli.notes import Notes
from misa.cli.wildcards import named_files
from misa.model import validation
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.master_data import Objective


def read_instance(
    notes: Notes,
    file: Path | None,
    example: bool,
    format: str | None,
    map_file: str | None,
    algorithm: str = "misa",
) -> Instance:
    if example == (file is not None):
        raise InputError(f"give an instance file or --example{', not both' if example else ''}")
    if file is None:
        if map_file is not None:
            raise InputError("a map is for the tables of an export, and does not go with --example")
        return _example_for(algorithm, notes)
    from misa.io.instances import Reading

    read = Reading.of(format, map_file).read(file)
    notes.tell(read.notes, read.unread)
    return read.instance


def instance_and_schedule(
    words: list[Path], example: bool, notes: Notes
) -> tuple[Path | None, Path]:
    """The files of both. The example has none."""
    files = named_files(words, notes)
    if len(files) != (1 if example else 2):
        raise InputError("give an instance file and a schedule, or --example and a schedule")
    return None if example else files[0], files[-1]


def chosen_objective(instance: Instance, name: str | None) -> Objective:
    validation.objective(name)
    return cast("Objective | None", name) or instance._default_objective


def _example_for(algorithm: str, notes: Notes) -> Instance:
    from misa.example import basic_example, example_instance
    from misa.solvers.solve import ALGORITHMS, OBEY_ALL

    if algorithm in OBEY_ALL or algorithm not in ALGORITHMS:
        return example_instance()
    message = f'"{algorithm}" gets the example without its operators, tools and outside step.'
    notes.tell([Issue("rules-left-out", message, field="algorithm")])
    return basic_example()


def timed_as(instance: Instance, timing: str | None) -> Instance:
    """A schedule file does not say how it was timed, which its explanation has to know."""
    return instance if timing is None else instance._with_plant(timing=timing)
