"""What `misa simulate --spread` runs and prints."""

from statistics import fmean
from typing import Any, cast

from misa.cli.notes import Notes
from misa.cli.printing import print_table
from misa.cli.progress import live_line
from misa.cli.summary import objective_title, print_summary, result_json
from misa.floor.state import times
from misa.floor.state.settings import Settings
from misa.floor.trial.comparison import PlanGiven, Trial, try_out
from misa.floor.trial.replanned import Replan
from misa.model.errors import about
from misa.model.instance import Instance
from misa.model.issues import Issue
from misa.model.wording import counted, duration_text, moment_text

_TITLES = {
    "never": "Lists, never replanned",
    "daily": "Lists, replanned each working day",
    "reports": "Lists, replanned at each report",
}


def run_trial(
    notes: Notes,
    instance: Instance,
    settings: Settings,
    replan: str | None,
    floors: int | None,
    day: str | None,
) -> Trial:
    clock = instance.clock
    with about("day"):
        length = None if day is None else times.length(clock, day, "a day")
    with live_line() as show:

        def progress(floor: int, plan: PlanGiven) -> None:
            if show:
                show(f"floor {floor}, at {moment_text(clock, plan.time)}")

        way = cast(Replan, "daily" if replan is None else replan)
        trial = try_out(instance, settings, way, 1 if floors is None else floors, length, progress)
    if not instance._strays:
        notes.tell([Issue("exact-times", "Every time is exact, as the plant has no spread.")])
    if clock is None and day is None and way != "never":
        guess = f"The instance has no dates, so a day is taken to be {trial.day:,} ticks."
        notes.tell([Issue("day-guessed", f"{guess} Give another length with --day.")])
    if trial.left_out:
        message = f"The live rule is left out, as it cannot run {' or '.join(trial.left_out)}."
        notes.tell([Issue("rules-left-out", message)])
    return trial


def print_trial(trial: Trial) -> None:
    """The summary of the first floor, and then the two ways to run a floor side by side."""
    print_summary(trial.result)
    clock, title = (
        trial.result.schedule.instance.clock,
        objective_title(trial.result.objective_name),
    )
    planned, live = _means(trial)
    rows = [(_TITLES[trial.replan], len(trial.plans), duration_text(clock, round(planned)))]
    if live is not None:
        rows.append(("No plan, a fitted live rule", 0, duration_text(clock, round(live))))
    mean = f", mean of {counted(len(trial.floors), 'floor')}" if trial.floors[1:] else ""
    print()
    print_table(("As run", "Plans", f"{title.capitalize()}{mean}"), rows, "<>>")


def trial_json(trial: Trial) -> dict[str, Any]:
    clock, (planned, live) = trial.result.schedule.instance.clock, _means(trial)
    plans = [plan._asdict() for plan in trial.plans]
    for plan in plans if clock else ():
        plan["time"] = clock and clock.date(plan["time"]).isoformat()
    rule = trial.constants and {"objective": live, "constants": trial.constants._asdict()}
    return {
        **result_json(trial.result),
        "replan": trial.replan,
        "day": trial.day,
        "mean_objective": planned,
        "live_rule": rule,
        "floors": [floor._asdict() for floor in trial.floors],
        "plans": plans,
    }


def _means(trial: Trial) -> tuple[float, float | None]:
    live = [floor.live_rule for floor in trial.floors if floor.live_rule is not None]
    return fmean(floor.objective for floor in trial.floors), fmean(live) if live else None
