"""`misa simulate`: replay an instance's arrivals, or try plans on a floor whose times stray."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Annotated, cast

from misa.cli import options
from misa.cli.notes import Notes
from misa.cli.options import option
from misa.cli.output import check_outputs, has_report, write_outputs
from misa.cli.printing import print_table, print_written
from misa.cli.progress import live_line
from misa.cli.source import read_instance
from misa.cli.summary import print_summary, result_json
from misa.cli.trial import print_trial, run_trial, trial_json
from misa.floor.simulation import SimulatedEvent, Simulation, replay
from misa.floor.state.settings import Freeze, Options, Settings, changed
from misa.model.errors import InputError
from misa.model.issues import Issue
from misa.model.master_data import Objective, Timing
from misa.model.wording import duration_text, listed, moment_text
from misa.solvers.solve import with_timing

# Of a longer replay the table has the first events, and --json all.
EVENTS_SHOWN = 100

app = options.new_app()


@app.command()
def run(
    file: options.InstanceFile = None,
    example: options.Example = False,
    respond: options.Respond = None,
    refine: options.Refine = None,
    iterations: options.Iterations = None,
    w1: options.W1 = None,
    w2: options.W2 = None,
    freeze: options.Freeze = None,
    move_cost: options.MoveCost = None,
    uncertainty: Annotated[
        float, option("U", "With 0.2, real durations lie within 20% of the planned.")
    ] = 0,
    spread: Annotated[
        str | None, option("X", "Try the plans on a floor whose times stray so far, such as 30%.")
    ] = None,
    replan: Annotated[
        str | None, option("never|daily|reports", "When that floor gets new lists. [daily]")
    ] = None,
    floors: Annotated[
        int | None, option("N", "Such floors, each with other real times. [1]")
    ] = None,
    day: Annotated[
        str | None, option("T", "The time between daily plans. Without dates it is guessed.")
    ] = None,
    algorithm: options.Algorithm = "misa",
    objective: options.ObjectiveName = None,
    timing: options.TimingName = None,
    buffer: options.Buffer = None,
    seed: options.Seed = 0,
    threads: options.Threads = None,
    format: options.Format = None,
    map_file: options.Map = None,
    outputs: options.Outputs = None,
    bom: options.Bom = False,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Replay the arrivals, so that the scheduler learns of each order only when it comes.

    At each event it responds, dispatches the first window, and refines what lies past the second.
    With --spread or --replan, a floor keeps to its lists while real times stray, beside a floor
    that has no plan and dispatches by a fitted rule.
    Lengths of time are ticks where the instance has no dates.
    """
    check_outputs(outputs, [file], force)
    notes = Notes()
    is_trial = spread is not None or replan is not None
    if is_trial:
        replay_only = {"w1": w1, "w2": w2, "freeze": freeze, "uncertainty": uncertainty or None}
        _refuse(replay_only, "is for a replay, and does not go with --spread or --replan")
    else:
        _refuse({"floors": floors, "day": day}, "needs --spread or --replan")
    instance = read_instance(
        notes, file, example, format, map_file, algorithm, replay=True, spread=spread
    )
    instance = with_timing(instance, cast("Timing | None", timing), buffer)
    clock = instance.clock
    chosen = Options(
        algorithm=algorithm,
        respond=respond,
        refine=refine,
        respond_iterations=iterations,
        refine_iterations=iterations,
        w1=w1,
        w2=w2,
        freeze=cast("Freeze | None", freeze),
        move_cost=move_cost or 0,
        seed=seed,
        threads=threads,
        objective=cast("Objective | None", objective),
    )
    settings = changed(Settings(), clock, chosen)
    if is_trial:
        trial = run_trial(notes, instance, settings, replan, floors, day)
        _tell_missed(notes, trial.missed_waits)
        if trial.constants and "hand-overs" in instance._roster_rules:
            message = "The live rule never hands work over, so a real floor may do better than it."
            notes.tell([Issue("no-hand-overs", message)])
        write_outputs(notes, trial.result.schedule, outputs, result=trial.result, bom=bom)
        if as_json:
            notes.print_json(trial_json(trial))
        else:
            print_trial(trial)
            print_written(outputs)
        return
    with live_line() as show:

        def progress(event: SimulatedEvent) -> None:
            if show:
                late = duration_text(clock, event.tardiness_after)
                show(f"at {moment_text(clock, event.time)}: total tardiness {late}")

        simulation = replay(instance, settings, uncertainty, progress)
    result = simulation.result
    _tell_missed(notes, simulation.missed_waits)
    frames = simulation.frames if has_report(outputs) else ()
    write_outputs(notes, result.schedule, outputs, result=result, frames=frames, bom=bom)
    if as_json:
        events = [asdict(event) for event in simulation.events]
        for event in events if clock else ():
            event["time"] = clock and clock.date(event["time"]).isoformat()
        notes.print_json({**result_json(result), "events": events})
        return
    _print_events(simulation)
    print_summary(result)
    print_written(outputs)


def _tell_missed(notes: Notes, operations: Sequence[str]) -> None:
    if operations:
        message = f"The longest wait was missed after {listed(operations)}."
        notes.tell([Issue("missed-waits", message)])


def _refuse(given: Mapping[str, object], why: str) -> None:
    for name, value in given.items():
        if value is not None:
            raise InputError(f"--{name} {why}", field=name)


def _print_events(simulation: Simulation) -> None:
    clock = simulation.result.schedule.instance.clock
    header = (
        *("Time", "Respond", "Refine", "Dispatched", "To be", "Available"),
        *("Tardiness", "Refined", "Moved", "Event"),
    )
    rows = [
        (
            moment_text(clock, event.time),
            f"{event.respond_seconds:.2f} s",
            f"{event.refine_seconds:.2f} s",
            event.dispatched,
            event.to_be_dispatched,
            event.available,
            duration_text(clock, event.tardiness_before),
            duration_text(clock, event.tardiness_after),
            event.moved,
            event.description,
        )
        for event in simulation.events[:EVENTS_SHOWN]
    ]
    print_table(header, rows, ">>>>>>>>><")
    if more := len(simulation.events) - len(rows):
        print(f"and {more:,} more events, which --json lists")
    print()
