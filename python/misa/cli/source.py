"""The instance and the objective that a command is asked about."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import cast

from misa.cli.notes import Notes
from misa.cli.wildcards import named_files
from misa.model import validation
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.master_data import Objective
from misa.model.schedule import UNPLANNED, Schedule

# Long enough for a changeover that a weekend interrupts.
_BEFORE_A_CHANGEOVER = timedelta(weeks=1)


def read_instance(
    notes: Notes,
    file: Path | None,
    example: bool,
    format: str | None,
    map_file: str | None,
    algorithm: str = "misa",
    *,
    at: str | None = None,
    replay: bool = False,
    spread: str | None = None,
) -> Instance:
    """An export without a start starts now, `at` a date, or in a `replay` at its first arrival."""
    if example == (file is not None):
        raise InputError(f"give an instance file or --example{', not both' if example else ''}")
    if file is None:
        if map_file is not None:
            raise InputError("a map is for the tables of an export, and does not go with --example")
        return _example_for(algorithm, notes)._with_spread(spread)
    from misa.io.instances import Reading

    read = Reading.of(format, map_file, spread)._replace(now=_moment(at), replay=replay).read(file)
    notes.tell(read.notes, read.unread)
    return read.instance


def _moment(text: str | None) -> datetime | None:
    """None for anything but a date. The plant judges that by its own clock."""
    from misa.io.tables.dates import date_or_none
    from misa.io.tables.notation import Notation

    with suppress(InputError):
        if day := date_or_none(text or "", Notation()):
            return day if isinstance(day, datetime) else datetime.combine(day, time())
    return None


def read_planned(
    notes: Notes,
    file: Path | None,
    plan: Path,
    format: str | None,
    map_file: str | None,
    timing: str | None,
    spread: str | None = None,
) -> Schedule:
    """A schedule with its instance, which is the example if there is no file.

    An export without a start is read as it was when the schedule was made.
    """
    from misa.checker import check
    from misa.io.formats.schedules import read_schedule
    from misa.io.instances import Reading

    instance = read_instance(notes, file, file is None, format, map_file, spread=spread)
    schedule = read_schedule(timed_as(instance, timing), plan)
    if file is None or instance.export.has_start or not check(schedule.instance, schedule):
        return schedule
    reading = Reading.of(format, map_file, spread)

    def read_at(now: datetime) -> Schedule:
        return read_schedule(timed_as(reading._replace(now=now).read(file).instance, timing), plan)

    if (first := _first_start(schedule)) is None:
        return schedule
    schedule = read_at(first)
    tried = [schedule, *map(read_at, _earlier_moments(schedule))]
    return min(tried, key=lambda one: len(check(one.instance, one)))


def _first_start(schedule: Schedule) -> datetime | None:
    clock, placed = schedule.instance.clock, zip(schedule.machines, schedule.starts, strict=True)
    starts = [start for machine, start in placed if machine != UNPLANNED]
    return clock.date(min(starts)) if clock and starts else None


def _earlier_moments(schedule: Schedule) -> Iterator[datetime]:
    """A plan begins before its first operation if that waits for a bought part or a changeover."""
    instance = schedule.instance
    if (clock := instance.clock) is None:
        return
    pairs = zip(instance._operations, schedule.starts, strict=True)
    if (wait := max(operation.release - start for operation, start in pairs)) > 0:
        yield clock.date(-wait)
    if any(machine.initial_family is not None for machine in instance.plant.machines):
        yield clock.date(-max(wait, 0)) - _BEFORE_A_CHANGEOVER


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
    message = (
        f'"{algorithm}" gets the example without its operators, tools, shared loads and outside '
        "step."
    )
    notes.tell([Issue("rules-left-out", message, field="algorithm")])
    return basic_example()


def timed_as(instance: Instance, timing: str | None) -> Instance:
    """A schedule file does not say how it was timed, which its explanation has to know."""
    return instance if timing is None else instance._with_plant(timing=timing)
