"""A plan in a few lines for a planner, or as one object for a program."""

from collections.abc import Sequence
from typing import Any

from misa.checker import Violation
from misa.cli.printing import print_fact, print_lines, print_table, say
from misa.model.clock import Clock
from misa.model.forecast import Forecast, OrderForecast
from misa.model.instance import Instance
from misa.model.master_data import Objective
from misa.model.missed_waits import missed_waits
from misa.model.result import Result
from misa.model.risk import RISK_TEXT, chance_text, forecast_json, orders_at_risk, worth_showing
from misa.model.schedule import Schedule
from misa.model.withheld_orders import by_due_date, cause_text, count_text
from misa.model.wording import counted, due_text, duration_text, end_text
from misa.views.report.missed_words import missed_texts
from misa.views.report.resource_labels import plant_text

# With the totals, this many fit one screen. Reports and --json have them all.
LATE_ORDERS_SHOWN = 10
# One wrong column can break a rule in every row. --json lists them all.
VIOLATIONS_SHOWN = 100


def print_summary(result: Result, forecast: Forecast | None = None) -> None:
    clock, name = result.schedule.instance.clock, result.objective_name
    print_schedule(result.schedule, forecast)
    if result.status == "optimal":
        verdict = f"optimal: no plan has a lower {objective_title(name)}"
    else:
        verdict = f"feasible: the lower bound is {duration_text(clock, result.lower_bound)}"
    stopped = ", stopped by Ctrl-C" if result.interrupted else ""
    print_fact("Status", verdict)
    print_fact("Search", f"{result.algorithm}, {result.runtime:.2f} s{stopped}")


def print_schedule(schedule: Schedule, forecast: Forecast | None = None) -> None:
    """The late orders, the worst first, then those at risk, and then the totals."""
    instance, clock = schedule.instance, schedule.instance.clock
    shown = worth_showing(schedule, forecast)
    risky = orders_at_risk(schedule, shown) if shown else None
    print(f"{size_text(instance)}\n")
    if schedule.late_products:
        _print_late(schedule)
    if risky:
        _print_at_risk(schedule, risky)
    if instance.withheld:
        _print_withheld(instance)
        print_fact("Not planned", f"{count_text(instance.withheld)}, in none of these totals")
    print_lines("Wait missed", missed_texts(schedule))
    if any(order.due is not None for order in instance.orders):
        weighted = " (weighted)" if any(one.weight != 1 for one in instance.orders) else ""
        print_fact("Late products", f"{schedule.late_products:,} of {len(instance.orders):,}")
        if risky is not None:
            print_fact("At risk", f"{len(risky):,} ({RISK_TEXT})")
        print_fact("Total tardiness", duration_text(clock, schedule.total_tardiness) + weighted)
    until = f", until {end_text(clock, schedule.makespan)}" if clock else ""
    print_fact("Makespan", duration_text(clock, schedule.makespan) + until)
    print_fact("Setup time", duration_text(clock, schedule.setup_time))
    print_fact("Shop moves", f"{schedule.shop_moves:,}")
    if instance.timing == "late":
        buffer = f", with a buffer of {duration_text(clock, instance.buffer)}"
        print_fact("Timing", f"late{buffer if instance.buffer else ''}")


def print_violations(violations: Sequence[Violation]) -> None:
    print(f"The schedule is invalid, with {counted(len(violations), 'violation')}:")
    for violation in violations[:VIOLATIONS_SHOWN]:
        say(f"  {violation}")
    if len(violations) > VIOLATIONS_SHOWN:
        print(f"  and {len(violations) - VIOLATIONS_SHOWN:,} more, which --json lists")


def objective_title(objective: Objective) -> str:
    return "total tardiness" if objective == "tardiness" else objective


def size_text(instance: Instance) -> str:
    return (
        f"{counted(len(instance.orders), 'product')}, "
        f"{counted(len(instance._operations), 'operation')}, {plant_text(instance)}"
    )


def result_json(result: Result, forecast: Forecast | None = None) -> dict[str, Any]:
    return {
        "status": result.status,
        "objective": result.objective,
        "objective_name": result.objective_name,
        "lower_bound": result.lower_bound,
        "algorithm": result.algorithm,
        "runtime": result.runtime,
        "iterations": result.iterations,
        "interrupted": result.interrupted,
        **schedule_json(result.schedule, forecast),
    }


def schedule_json(schedule: Schedule, forecast: Forecast | None = None) -> dict[str, Any]:
    """Lengths of time are ticks. Moments are dates where the instance has a start date."""
    orders, clock = schedule.instance.orders, schedule.instance.clock
    missed = [
        {
            "operation": schedule.instance._operations[before].name,
            "successor": schedule.instance._operations[after].name,
            "until": _moment(clock, deadline),
            "start": _moment(clock, start),
        }
        for before, after, deadline, start in missed_waits(schedule)
    ]
    return {
        "total_tardiness": schedule.total_tardiness,
        "makespan": schedule.makespan,
        "late_products": schedule.late_products,
        "setup_time": schedule.setup_time,
        "shop_moves": schedule.shop_moves,
        "tick_seconds": int(clock.tick.total_seconds()) if clock else None,
        "late": [
            {
                "product": orders[index].name,
                "due": _moment(clock, _due(schedule, index)),
                "finish": _moment(clock, schedule.finishes[index]),
                "tardiness": schedule.tardiness[index],
            }
            for index in _late(schedule)
        ],
        "withheld": [
            {
                "product": one.order.name,
                "due": None if one.order.due is None else _moment(clock, one.order.due),
                "reason": one.reason,
                "causes": list(one.causes),
            }
            for one in schedule.instance.withheld
        ],
        **({"missed_waits": missed} if missed else {}),
        **({"forecast": forecast_json(clock, forecast)} if forecast else {}),
    }


def _moment(clock: Clock | None, ticks: int) -> int | str:
    return clock.date(ticks).isoformat() if clock else ticks


def _due(schedule: Schedule, late_order: int) -> int:
    return schedule.finishes[late_order] - schedule.tardiness[late_order]


def _late(schedule: Schedule) -> list[int]:
    orders, tardiness = schedule.instance.orders, schedule.tardiness
    late = (index for index, ticks in enumerate(tardiness) if ticks)
    return sorted(late, key=lambda index: -tardiness[index] * orders[index].weight)


def _print_withheld(instance: Instance) -> None:
    """The ones that are due first."""
    rows = [
        (
            one.order.name,
            "-" if one.order.due is None else due_text(instance.clock, one.order.due),
            one.reason,
            cause_text(one),
        )
        for one in by_due_date(instance.withheld)[:LATE_ORDERS_SHOWN]
    ]
    print_table(("Not planned", "Due", "State", "Cause"), rows, "<><<")
    if more := len(instance.withheld) - len(rows):
        print(f"and {more:,} more")
    print()


def _print_at_risk(schedule: Schedule, risky: Sequence[tuple[int, OrderForecast]]) -> None:
    orders, clock = schedule.instance.orders, schedule.instance.clock
    rows = [
        (
            one.name,
            "-" if (due := orders[index].due) is None else due_text(clock, due),
            chance_text(one.chance),
            end_text(clock, one.likely_finish),
            end_text(clock, one.safe_finish),
        )
        for index, one in risky[:LATE_ORDERS_SHOWN]
    ]
    print_table(("At risk", "Due", "Chance", "Likely finish", "Safe finish"), rows, "<>>>>")
    if more := len(risky) - len(rows):
        print(f"and {more:,} more")
    print()


def _print_late(schedule: Schedule) -> None:
    from misa.views.report.explanation import main_causes

    clock = schedule.instance.clock
    shown = _late(schedule)[:LATE_ORDERS_SHOWN]
    causes = main_causes(schedule, shown)
    rows = [
        (
            schedule.instance.orders[index].name,
            due_text(clock, _due(schedule, index)),
            end_text(clock, schedule.finishes[index]),
            duration_text(clock, schedule.tardiness[index]),
            causes.get(index, ""),
        )
        for index in shown
    ]
    print_table(("Late product", "Due", "Finish", "Late by", "Main cause"), rows, "<>>>")
    if more := schedule.late_products - len(shown):
        print(f"and {more:,} more")
    print()
