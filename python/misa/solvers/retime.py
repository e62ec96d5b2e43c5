"""New times for a plan whose machines and modes stay. The core's `Retimer` finds them.

`cpp/engine/retime.hpp` says what the directions, the roles and the terms mean. The crews stay
too, except under roster rules: see `cpp/roster/shifting.hpp`.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cache
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from misa import _core
from misa.model.crews import Crew, seated
from misa.model.duties import Duties
from misa.model.hours import can_run, last_extra, longest_stretch, stretch_needed
from misa.model.instance import Instance
from misa.model.limits import MAX_NEEDS, MAX_TIME
from misa.model.loads import takes_whole_lots
from misa.model.master_data import MasterData, Resource
from misa.model.modes import Mode
from misa.model.order import AtBreak, Operation
from misa.model.queues import ahead, in_turn
from misa.model.residual import Residual
from misa.model.roster_rules import hands_over, roster_rules
from misa.model.running import Running
from misa.model.schedule import UNPLANNED, Schedule
from misa.model.working_days import days_in_use
from misa.solvers.arcs import Arc
from misa.solvers.arrays import CoreArrays, compile_arrays
from misa.solvers.int_arrays import NONE, Array, array, offsets, table
from misa.solvers.plant_arrays import PlantArrays
from misa.solvers.roster_arrays import (
    DutyRow,
    Facts,
    RosterTables,
    by_operation,
    duties_in,
    duty_rows,
    present,
    whole,
)
from misa.solvers.rule_arrays import RuleArrays, WaitTables
from misa.solvers.waits import NO_WAIT, wait_after


class Direction(IntEnum):
    RIGHT = 0
    LEFT = 1
    EARLIEST = 2
    LATEST = 3


class Role(IntEnum):
    FREE = 0
    FOLLOWER = 1
    DISPATCHED = 2
    STARTED = 3
    PINNED = 4  # The core has this in its problem, and not as a role.


class Terms(NamedTuple):
    """What is asked of one operation. `published` is a start that it costs something to leave."""

    role: Role = Role.FREE
    release: int = 0
    last_start: int = _core.NEVER
    deadline: int = _core.NEVER
    published: int | None = None


STARTED, PINNED = Terms(Role.STARTED), Terms(Role.PINNED)
_PLAIN_ARC = Arc(NO_WAIT, None)


class Placed(NamedTuple):
    """One operation as a plan has it. Its crew stands for the needs of its mode."""

    operation: Operation
    mode: Mode
    crew: Crew
    start: int
    end: int
    terms: Terms
    duties: Duties = ()
    ahead: tuple[str, ...] = ()  # those of the turn before it in a queue


# An operation's start, end, crew and duties.
Retimed = tuple[int, int, Crew, Duties]


def retime(
    plant: MasterData,
    now: int,
    plan: Sequence[Placed],
    direction: Direction,
    durations: Sequence[int] | None = None,
    away: Collection[int] = (),
) -> list[Retimed | None]:
    """The new times of each operation, or None if it has left the plan.

    `plan` lists each operation after its predecessors, and one that it lacks holds up nothing.
    `durations` replace those of the modes. Operators and tools that are `away` get no more work.
    """
    if not plan:
        return []
    operations, modes, crews, starts, ends, terms, duties, _ = zip(*plan, strict=True)
    if durations is None:
        durations = [mode.duration for mode in modes]
    machines = [mode.machine for mode in modes]
    visits = zip(machines, (operation.family for operation in operations), strict=True)
    # Steps on the clock in working days go to one further machine, which has those days.
    has_days_off = days_in_use(plant, operations) is not None
    tables = PlantArrays(plant, operations, visits, int(has_days_off), on_working_days=True)
    hosts = [
        len(plant.machines)
        if has_days_off and one.rules.lead_in_working_days and plant.shop_of[machine] is None
        else machine
        for one, machine in zip(operations, machines, strict=True)
    ]
    arrays, wishes = _arrays(plant, tables, now, plan, hosts), None
    if any(duty.end > now for own in duties for duty in own) or roster_rules(
        plant, operations, now
    ):
        arrays, wishes = _with_roster(arrays, plant, tables, plan, away)
    rows = (
        (role % PINNED.role, plant.shop_of[machine] is None, min(last_start, limit), deadline)
        for (role, _, last_start, deadline, _), machine, limit in zip(
            terms, machines, _last_starts(plant, plan, durations, wishes is not None), strict=True
        )
    )
    width = max(map(len, crews))
    seats = array(chain.from_iterable([crew + (NONE,) * (width - len(crew)) for crew in crews]))
    given = array(hosts), array(starts), array(ends), seats, table(rows, 4), array(durations)
    reach = max(now, *ends)
    while True:
        # Past the horizon the core takes everything to be open.
        horizon = 1 << reach.bit_length()
        problem = compile_arrays(replace(arrays, horizon=horizon, calendars=tables.edges(horizon)))
        new_starts, new_ends, *people = _core.retime(problem, direction, *given, wishes)
        if (reach := int(new_ends.max())) <= horizon or not tables.calendars:
            break
    if people:
        crews, duties = _people(plan, *people)
    times = zip(new_starts.tolist(), new_ends.tolist(), crews, duties, strict=True)
    return [None if span[0] == NONE else span for span in times]


def retimed(
    residual: Residual,
    schedule: Schedule,
    direction: Direction,
    terms: Callable[[int], Terms] = lambda _: Terms(),
    durations: Sequence[int] | None = None,
) -> Schedule:
    """`retime` for a schedule. `terms` and `durations` go by an operation's position.

    Started and pinned work stays. So does work whose machine and crew suit none of its modes.
    """
    instance, pins = residual.instance, residual.pins()
    running = Running.of(schedule)
    machines, starts, ends = map(list, (schedule.machines, schedule.starts, schedule.ends))
    positions = [
        index
        for index in in_turn(residual)
        if machines[index] != UNPLANNED and max(0, starts[index]) <= ends[index] <= MAX_TIME
    ]
    plan, times, turns = [], [], ahead(residual)
    for index in positions:
        operation, start, end = instance._operations[index], max(0, starts[index]), ends[index]
        mode = running.mode(index)
        if index in residual.started or mode is None or starts[index] < 0:
            own = STARTED if index in residual.started else PINNED
            # Its times are what they are, whatever its mode says.
            times.append(running.hours_worked(index).work_between(start, end))
            mode = mode or Mode(machines[index], times[-1], per_batch=times[-1])
        else:
            own = PINNED if index in pins else terms(index)
            arrival = instance.orders[instance._order_of[index]].arrival
            own = own._replace(release=max(own.release, operation.release, arrival))
            times.append(mode.duration if durations is None else durations[index])
        if durations is not None and mode.setting:
            # The setting keeps its time, so it is the pieces that are slower or quicker.
            mode = mode.replace(duration=times[-1], per_batch=min(mode.per_batch, times[-1]))
        if instance._has_parents:
            operation = _with_children(instance, index)
        crew = tuple(dict.fromkeys(schedule._crew(index)))[:MAX_NEEDS]
        names = tuple([instance._operations[one].name for one in turns.get(index, ())])
        plan.append(Placed(operation, mode, crew, start, end, own, schedule._duties(index), names))
    spans = retime(instance.plant, residual.now, plan, direction, times)
    crews, duties = list(schedule.resources), list(schedule.duties or ((),) * len(machines))
    for index, span, one in zip(positions, spans, plan, strict=True):
        if span is None:
            machines[index] = UNPLANNED
        elif starts[index] >= 0:
            starts[index], ends[index], crew, duties[index] = span
            if crew != one.crew:
                crews[index] = crew
    return replace(
        schedule,
        machines=tuple(machines),
        starts=tuple(starts),
        ends=tuple(ends),
        resources=tuple(crews),
        duties=tuple(duties),
    )


def _with_children(instance: Instance, index: int) -> Operation:
    """It names the last operations of its children as predecessors. These pass on whole lots,
    which may wait for any time."""
    operations = instance._operations
    operation = operations[index]
    if index in instance._awaited_operations:
        operation = operation.replace(
            rules=operation.rules.replace(transfer=None, longest_wait=None)
        )
    return operation.replace(after=tuple(operations[i].name for i in instance._predecessors[index]))


def _last_starts(
    plant: MasterData, plan: Sequence[Placed], durations: Sequence[int], is_rostered: bool
) -> list[int]:
    """Work that no regular shift holds must start before the last extra shift is over.

    With a roster it may get other people, so it is enough that some could do it.
    """
    all_calendars = plant.calendars

    @cache
    def hours(machine: int, crew: Crew) -> tuple[float, int]:
        calendars = [all_calendars[one] for one in plant.held(machine, crew)]
        stretch = longest_stretch(calendars, plant.clock)
        return stretch, last_extra(calendars) - 1 if stretch else -1

    @cache
    def regular() -> list[Resource]:
        return [replace(one, calendar=replace(one.calendar, extra=())) for one in plant.resources]

    def last_start(one: Placed, duration: int) -> int:
        (stretch, last), rules = hours(one.mode.machine, one.crew), one.operation.rules
        if stretch >= (needed := stretch_needed(duration, rules.at_break)):
            return _core.NEVER
        if not is_rostered:
            return last
        machine = replace(all_calendars[one.mode.machine], extra=())
        needs = plant.pools(one.mode)
        fits = can_run(machine, regular(), plant.clock, needs, needed, hands_over=hands_over(rules))
        return _core.NEVER if fits else max(last, last_extra(all_calendars) - 1)

    return [last_start(one, duration) for one, duration in zip(plan, durations, strict=True)]


def _with_roster(
    arrays: CoreArrays,
    plant: MasterData,
    tables: PlantArrays,
    plan: Sequence[Placed],
    away: Collection[int],
) -> tuple[CoreArrays, Array]:
    """The problem in which work that can move may get any people, and the plan's duties."""
    pools: dict[tuple[int, ...], int] = {}
    roster, facts = RosterTables(plant, arrays.now, pools, away), Facts(plant)
    needs, rows = [], list[DutyRow]()
    for number, (operation, mode, crew, start, end, terms, duties, _) in enumerate(plan):
        able = plant.pools(mode)
        if terms.role < STARTED.role and len(able) == len(crew):
            starters = tuple(
                tuple(sorted({*present(pool, away), *({*pool} & {*crew})})) for pool in able
            )
        else:
            starters = tuple((one,) for one in seated(crew, able) or crew)
        needs.append([pools.setdefault(pool, len(pools)) for pool in starters])
        roster.add(operation, mode, starters)
        if terms.role == STARTED.role:
            rows += facts.rows(number, operation, mode.machine, crew, start, end, duties)
        elif crew or duties:
            rows += duty_rows(number, crew, start, end, duties, whole)
    targets = np.repeat(np.arange(len(plan)), np.diff(arrays.predecessor_offsets)).tolist()
    sources = (plan[source].operation for source in arrays.predecessors.tolist())
    limits = [
        source.rules.longest_wait if source.name in plan[target].operation.after else None
        for source, target in zip(sources, targets, strict=True)
    ]
    own = roster.arrays(
        tables,
        [(_core.NEVER, NONE)] * len(plan),
        limits,
    )
    rules = replace(
        cast(RuleArrays, arrays.rules),
        needs=array(chain.from_iterable(needs)),
        pool_offsets=offsets(pools),
        pools=array(chain.from_iterable(pools)),
        roster=own,
    )
    return replace(arrays, rules=rules), table(rows, 6)


def _people(
    plan: Sequence[Placed], seats: Array, rows: Array
) -> tuple[tuple[Crew, ...], tuple[Duties, ...]]:
    """The crews and the duties of the core's answer. Those of started work are as they were."""
    found, crews, duties = by_operation(duties_in(rows)), [], []
    for number, (one, row) in enumerate(zip(plan, seats.tolist(), strict=True)):
        crew = tuple([resource for resource in row if resource != NONE])
        has_started = one.terms.role == STARTED.role
        crews.append(one.crew if has_started or not crew or {*crew} == {*one.crew} else crew)
        duties.append(one.duties if has_started else found.get(number, ()))
    return tuple(crews), tuple(duties)


def _arrays(
    plant: MasterData, tables: PlantArrays, now: int, plan: Sequence[Placed], hosts: Sequence[int]
) -> CoreArrays:
    """A problem in which each operation has one mode and one crew. Its calendars are left out.

    Unlike that of a search, it has the started work and the steps on the clock as operations.
    `hosts` has the machine of each in the core.
    """
    count, families = len(plan), tables.families
    number = {one.operation.name: index for index, one in enumerate(plan)}
    sources = [[number[name] for name in _sources(one) if name in number] for one in plan]
    operations = (
        (
            *(0, 0, families[operation.family]),
            *(
                (terms.release, start)
                if terms.role >= STARTED.role
                else (max(terms.release, now), NONE)
            ),
            *((NONE, 0) if terms.published is None else (host, terms.published)),
        )
        for (operation, _, _, start, _, terms, *_), host in zip(plan, hosts, strict=True)
    )
    arcs = (
        _arc(plant, plan[source], one, tables.working_days != NONE)
        for one, own in zip(plan, sources, strict=True)
        for source in own
    )
    at_breaks: list[AtBreak] = [
        one.operation.rules.at_break if host == one.mode.machine else "pause"
        for one, host in zip(plan, hosts, strict=True)
    ]
    waits = WaitTables(at_breaks, [None] * count, arcs)
    nothing: Array = array(())
    rules = RuleArrays(
        resources=tables.resources({}),
        uptimes=tables.uptimes,
        steps=waits.steps,
        arcs=waits.arcs,
        lots=nothing,
        batches=array([one.mode.per_batch for one in plan]),
        need_offsets=offsets([one.crew for one in plan]),
        needs=array(chain.from_iterable([one.crew for one in plan])),
        pool_offsets=np.arange(len(plant.resources) + 1),
        pools=np.arange(len(plant.resources)),
        working_days=tables.working_days,
        leg_offsets=waits.leg_offsets,
        legs=waits.legs,
    )
    return CoreArrays(
        now=now,
        transport=tables.transport,
        setups=tables.setups,
        machines=tables.machines({}),
        orders=array((_core.NEVER, 0, 0)),
        operations=table(operations, 7),
        mode_offsets=np.arange(count + 1),
        modes=table(zip(hosts, [one.mode.duration for one in plan], strict=True), 2),
        predecessor_offsets=offsets(sources),
        predecessors=array(chain.from_iterable(sources)),
        supply_offsets=np.zeros(count + 1, dtype=np.int64),
        supplies=nothing,
        rules=rules,
    )


def _sources(one: Placed) -> Iterable[str]:
    after = one.operation.after
    return dict.fromkeys((*after, *one.ahead)) if one.ahead else after


def _arc(plant: MasterData, before: Placed, after: Placed, has_days_off: bool) -> Arc:
    """Lots overlap only within a job, and some steps take and give whole lots."""
    rules = before.operation.rules
    if after.ahead and before.operation.name not in after.operation.after:
        return _PLAIN_ARC
    overlaps = (
        rules.transfer is not None
        and before.operation.job == after.operation.job
        and not any(takes_whole_lots(plant, one.operation) for one in (before, after))
    )
    if not (overlaps or rules.wait_after):
        return _PLAIN_ARC
    return Arc(wait_after(rules, has_days_off), rules.transfer if overlaps else None)
