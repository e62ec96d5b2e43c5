"""The calls and members that docs/engineer/python.md has shown since a release."""

import inspect
import re

import pytest

import misa
from tests.support.released import RELEASED

NAMES = """InputError Instance Model NoScheduleError Plant Progress Result Schedule StalePlanError
    Violation check explain plot_convergence plot_gantt plot_product read read_schedule simulate
    solve solve_many write write_report write_schedule"""
CALLS = """
    read(path, *, format, map)
    write(instance, path, *, format, bom)
    read_schedule(instance, path)
    write_schedule(schedule, path, *, bom)
    solve(instance, *, time_limit, iterations, seed, threads, algorithm, objective, timing)
    solve(instance, *, buffer, warm_start, progress)
    solve_many(instances, *, seeds, time_limit, iterations, algorithm, objective, timing, buffer)
    solve_many(instances, *, workers, threads, executor, map)
    check(instance, schedule)
    explain(instance, schedule)
    write_report(schedule, path, *, result, frames)
    Model(*, start, tick, timezone, objective, timing, buffer)
    add_shop(name)
    add_transport(origin, target, time)
    add_machine(name, *, shop, initial_family, places)
    add_shift(machines, start, end, *, days, period)
    add_downtime(machines, start, end)
    add_extra_shift(who, start, end)
    add_setup(machines, before, after, time)
    add_operator(name, *, skills, count)
    add_tool(name, *, count)
    add_product(name, *, arrival, due, weight, output_shop)
    add_job(product, name, *, parent)
    add_operation(job, durations, *, name, after, family, release, operator, tool)
    add_operation(job, durations, *, transfer, per_batch, wait_after, at_break)
    add_way(operation, machine, duration, *, operator, tool, per_batch)
    add_outside_step(job, lead_time, *, vendor, name, after, release)
    add_precedence(before, after)
    add_pin(operation, machine, start)
    lots(quantity, *, largest_lot)
"""


def test_the_public_names_stay():
    assert all(name in misa.__all__ and getattr(misa, name) for name in NAMES.split())


@pytest.mark.parametrize("call", [line.strip() for line in CALLS.strip().splitlines()])
def test_a_documented_call_binds(call):
    by_position, _, by_keyword = call.partition("*")
    name, *positional = re.findall(r"\w+", by_position)
    signature = inspect.signature(getattr(misa, name, None) or getattr(misa.Model(), name))
    bound = signature.bind(*positional, **{key: key for key in re.findall(r"\w+", by_keyword)})
    assert all(parameter == value for parameter, value in bound.arguments.items())


def test_the_documented_members_stay():
    instance = misa.read(RELEASED / "gates" / "gates.json")
    result = misa.solve(instance, algorithm="greedy")
    explanation = misa.explain(instance, result.schedule)
    order = explanation.products["A"]
    members = [
        (instance, "shops transport objective vendors timing buffer"),
        (instance.clock, "start tick timezone date ticks"),
        (instance.resources[0], "name kind skills calendar"),
        (instance.steps[1], "ways wait_after at_break transfer"),
        (instance.steps[1].ways[0], "machine duration operators tools per_batch"),
        (instance.carried[0], "title of texts"),
        (result, "objective objective_name lower_bound status algorithm runtime iterations"),
        (result, "history interrupted"),
        (result.schedule, "instance machines starts ends resources finishes tardiness makespan"),
        (result.schedule, "total_tardiness late_products setup_time shop_moves to_numpy to_pandas"),
        (order, "name arrival due finish tardiness parts earliest_finish unavoidable cause"),
        (order.chain[0], "operation machine resources ready start end waiting behind"),
        (explanation.machines[0], "name lateness products waiting"),
        (explanation.resources[0], "name lateness products waiting"),
    ]
    assert [
        name for one, names in members for name in names.split() if not hasattr(one, name)
    ] == []
    tuples = [
        (instance.machines[0], "name shop calendar setups initial_family"),
        (instance.products[0], "name arrival due weight output_shop"),
        (instance.jobs[0], "name product"),
        (instance.operations[0], "name job alternatives predecessors family release pin"),
        (next(iter(result.schedule)), "product job operation shop machine start end"),
        (misa.Progress, "runtime objective lower_bound iterations"),
    ]
    assert [" ".join(row._fields) for row, _ in tuples] == [names for _, names in tuples]
