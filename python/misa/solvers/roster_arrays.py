"""The arrays of the rules that need a roster. `cpp/model/roster_rules.hpp` says what they mean."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain

from misa import _core
from misa.model.crews import Crew, Pools
from misa.model.duties import TASKS, Duties, Duty, in_full, listed
from misa.model.limits import FULL_ATTENTION, MAX_TIME
from misa.model.loads import load_of
from misa.model.master_data import MasterData
from misa.model.modes import Mode
from misa.model.order import Operation
from misa.model.roster_rules import can_relieve, hands_over
from misa.solvers.int_arrays import NONE, Array, array, offsets, table
from misa.solvers.plant_arrays import PlantArrays, SetupArrays

# An operation, a resource, a start, an end, a position in `TASKS`, and a share of the resource.
DutyRow = tuple[int, int, int, int, int, int]
_Post = tuple[int, int, int, int, int]
_SET, _RUN = TASKS.index("set"), TASKS.index("run")
_TOOL = NONE, _RUN, FULL_ATTENTION


@dataclass(frozen=True)
class RosterArrays:
    modes: Array  # the time for which setters are held, the kind of load, its size
    post_offsets: Array  # modes
    posts: Array  # pool, pool of reliefs, task, share, need
    operations: Array  # the last start by a longest wait after started work, the next tie
    longest_waits: Array  # predecessors
    changeovers: list[SetupArrays]
    machines: Array  # the table of changeovers
    taken: Array  # duties
    frozen: Array


class RosterTables:
    """Collects the modes, and numbers the pools and the kinds of load that they name.

    `pools` has the numbers so far, and grows. Nobody who is `away` is given any work.
    """

    def __init__(
        self,
        plant: MasterData,
        now: int,
        pools: dict[tuple[int, ...], int],
        away: Collection[int] = (),
    ) -> None:
        self._plant, self._now, self._pools, self._away = plant, now, pools, away
        self._kinds: dict[Hashable, int] = {}
        self._known: dict[Hashable, list[_Post]] = {}
        self._modes: list[tuple[int, int, int]] = []
        self._posts: list[list[_Post]] = []

    def add(self, operation: Operation, mode: Mode, starters: Pools) -> None:
        """`starters` has those who may begin it, for each need."""
        load = load_of(self._plant, operation, mode) if mode.machine in self._plant.ovens else None
        kind = self._kinds.setdefault(load.kind, len(self._kinds)) if load else NONE
        self._modes.append((mode.per_batch if mode.setters else 0, kind, load.size if load else 0))
        is_shared = mode.operators and mode.attention < 1
        attention = operation.attention_on(mode.machine) if is_shared else FULL_ATTENTION
        is_relieved = hands_over(operation.rules) and mode.duration > 0
        key = starters, mode.operators, mode.setting, attention, is_relieved
        if key not in self._known:
            self._known[key] = self._posts_of(mode, starters, attention, is_relieved)
        self._posts.append(self._known[key])

    def arrays(
        self,
        tables: PlantArrays,
        operations: Iterable[tuple[int, int]],
        longest_waits: Iterable[int | None],
        taken: Iterable[DutyRow] = (),
        frozen: Iterable[DutyRow] = (),
    ) -> RosterArrays:
        def code(operator: str | None, needs_parts: bool) -> int:
            pool = self._present(self._plant.operators_for(operator)) if operator else ()
            return 2 * (self._number(pool) + 1 if pool else 0) + needs_parts

        changeovers, machines = tables.changeovers(code)
        return RosterArrays(
            modes=table(self._modes, 3),
            post_offsets=offsets(self._posts),
            posts=table(chain.from_iterable(self._posts), 5),
            operations=table(operations, 2),
            longest_waits=array(_core.NEVER if wait is None else wait for wait in longest_waits),
            changeovers=changeovers,
            machines=machines,
            taken=table(taken, 6),
            frozen=table(frozen, 6),
        )

    def _posts_of(
        self, mode: Mode, starters: Pools, attention: int, is_relieved: bool
    ) -> list[_Post]:
        plant = self._plant

        def reliefs(pool: tuple[int, ...]) -> int:
            pool = self._present(pool)
            is_open = is_relieved and can_relieve(plant, pool, self._now)
            return self._number(pool) if is_open else NONE

        able, posts = plant.pools(mode), []
        for need, pool in enumerate(starters):
            is_operator = need < len(mode.operators) and len(able) == len(starters)
            terms = (reliefs(able[need]), _RUN, attention) if is_operator else _TOOL
            size = len(able[need]) if is_operator else len(pool)
            posts.append((size, (self._number(pool), *terms, need)))
        for pool in map(self._present, map(plant.operators_for, mode.setting)):
            if pool:
                post = self._number(pool), reliefs(pool), _SET, FULL_ATTENTION, NONE
                posts.append((len(pool), post))
        return [post for _, post in sorted(posts, key=lambda pair: pair[0])]

    def _present(self, pool: tuple[int, ...]) -> tuple[int, ...]:
        return present(pool, self._away)

    def _number(self, pool: tuple[int, ...]) -> int:
        return self._pools.setdefault(pool, len(self._pools))


def present(pool: tuple[int, ...], away: Collection[int]) -> tuple[int, ...]:
    """The whole pool if all of it is away, as such work has no place in a plan anyway."""
    return tuple([one for one in pool if one not in away]) or pool


def duty_rows(
    number: int, crew: Crew, start: int, end: int, duties: Duties, share: Callable[[Duty], int]
) -> list[DutyRow]:
    """All duties of an operation, by start. None of them if one has impossible times."""
    if not duties and 0 <= start <= end <= MAX_TIME:
        return [
            (number, one, start, end, _RUN, share(Duty(one, start, end)))
            for one in dict.fromkeys(crew)
        ]
    own = in_full(crew, start, end, duties)
    if not all(duty.start <= duty.end <= MAX_TIME for duty in own):
        return []
    return [
        (
            number,
            one.resource,
            max(0, one.start),
            max(0, one.end),
            TASKS.index(one.task),
            share(one),
        )
        for one in (sorted(own, key=lambda duty: duty.start) if duties else own)
    ]


def whole(_: Duty) -> int:
    """The share of a duty that is only a wish, and so holds nobody."""
    return FULL_ATTENTION


class Facts:
    """The duties of started work. A load holds its people once."""

    def __init__(self, plant: MasterData) -> None:
        self._plant = plant
        self._loads: set[tuple[int, ...]] = set()

    def rows(
        self, number: int, operation: Operation, machine: int, *work: *tuple[Crew, int, int, Duties]
    ) -> Iterator[DutyRow]:
        resources = self._plant.resources

        def share(duty: Duty) -> int:
            is_tending = duty.task == "run" and resources[duty.resource].kind == "operator"
            return operation.attention_on(machine) if is_tending else FULL_ATTENTION

        for row in duty_rows(number, *work, share):
            if machine in self._plant.ovens:
                if (machine, *row[1:5]) in self._loads:
                    continue
                self._loads.add((machine, *row[1:5]))
            yield row


def duties_in(rows: Array) -> Iterator[tuple[int, Duty]]:
    """From the core's rows, each with its operation."""
    for operation, resource, start, end, task in rows.tolist():
        yield operation, Duty(resource, start, end, TASKS[task])


def by_operation(duties: Iterable[tuple[int, Duty]]) -> dict[int, Duties]:
    found = defaultdict(list)
    for operation, duty in duties:
        found[operation].append(duty)
    return {operation: listed(own) for operation, own in found.items()}
