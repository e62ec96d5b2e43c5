"""The commands of `misa plant` that are derived from the declarations of events."""

import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from misa.cli import options
from misa.cli.options import At, Database, DryRun, Id
from misa.cli.plant_printing import show_update
from misa.floor.events import catalog
from misa.floor.events.arguments import Kind
from misa.floor.events.event import Entry, Event, Parameter
from misa.plant import Plant

# The type that Typer reads for each kind of argument, and its usual placeholder in the help.
_FORMS: dict[Kind, tuple[Any, str]] = {
    Kind.ORDER: (str, "ORDER"),
    Kind.OPERATION: (str, "OPERATION"),
    Kind.WORK: (str, "NAME"),
    Kind.RESOURCE: (str, "NAME"),
    Kind.RESOURCES: (list[str], "NAMES"),
    Kind.MOMENT: (str, "T"),
    Kind.DAY_END: (str, "T"),
    Kind.LENGTH: (str, "T"),
    Kind.AMOUNT: (float, "N"),
    Kind.SHARE: (str, "S"),
    Kind.EVENT_NUMBER: (int, "N"),
    Kind.OPERATIONS: (list[str], "OPERATION..."),
    Kind.TEXT: (str, "TEXT"),
}
# An undo has no moment, but scripts give one to every event.
_IdleAt = Annotated[str | None, typer.Option("--at", hidden=True)]
REQUIRED = inspect.Parameter.empty
# Parameters by name, each with its annotation for Typer and its default.
_Declared = Mapping[str, tuple[Any, object]]


def _command(kind: type[Entry]) -> Callable[..., None]:
    def tell(database: Path, as_json: bool, **arguments: Any) -> None:
        plant = Plant(database)
        update = getattr(plant, kind.command())(**arguments)
        show_update(plant.clock, update, arguments["dry_run"], as_json)

    last = {
        "at": (At if issubclass(kind, Event) else _IdleAt, None),
        "id": (Id, None),
        "dry_run": (DryRun, False),
        "as_json": (options.Json, False),
    }
    return command_for(kind, tell, {"database": (Database, REQUIRED)}, last)


def command_for(
    kind: type[Entry], act: Callable[..., None], first: _Declared, last: _Declared
) -> Callable[..., None]:
    """A function with the signature from which Typer makes a command. The parameters of the event
    stand between `first` and `last`, and `act` gets them all by name."""
    switches = [one for one in kind.parameters() if one.argument.kind is Kind.SWITCH]

    def run(**arguments: Any) -> None:
        # A switch is true here if its flag is given, which turns its default round.
        act(**arguments | {one.name: arguments[one.name] != one.default for one in switches})

    declared = {**first, **{one.name: _declaration(one) for one in kind.parameters()}, **last}
    run.__annotations__ = {name: hint for name, (hint, _) in declared.items()}
    run.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
        [
            inspect.Parameter(
                name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=hint
            )
            for name, (hint, default) in declared.items()
        ]
    )
    return run


def _declaration(parameter: Parameter) -> tuple[Any, object]:
    """Its annotation for Typer, and its default."""
    name, argument, required, default = parameter
    flag, help = name.replace("_", "-"), argument.help or None
    if argument.kind is Kind.SWITCH:
        return Annotated[
            bool, typer.Option(f"--{'no-' if default else ''}{flag}", help=help)
        ], False
    hint, metavar = _FORMS[argument.kind]
    metavar = argument.metavar or metavar
    if argument.positional:
        metavar = "NAME..." if argument.kind is Kind.RESOURCES else metavar
        form = typer.Argument(metavar=metavar if required else f"[{metavar}]", help=help)
    else:
        form = typer.Option(f"--{flag}", metavar=metavar, help=help)
    return (
        (Annotated[hint, form], REQUIRED) if required else (Annotated[hint | None, form], default)
    )


app = options.new_app()
for _name, _kind in catalog.commands().items():
    app.command(_name, help=_kind.summary())(_command(_kind))
