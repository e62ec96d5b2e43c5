"""The state of a shop floor at one moment: its orders, its plan and how far the work has got."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from fractions import Fraction
from typing import NamedTuple

from misa.floor.state.availability import Availability
from misa.floor.state.duty_time import RunningTime, relieved
from misa.floor.state.recall import Recall
from misa.floor.state.settings import Settings
from misa.floor.state.shortages import shortages
from misa.model.crews import Crew
from misa.model.duties import Duties, in_full
from misa.model.errors import unknown_name
from misa.model.loads import takes_whole_lots
from misa.model.master_data import NO_VENDOR, MasterData
from misa.model.order import Operation, Order, Pin
from misa.model.parent_orders import children_first
from misa.model.withheld_orders import short_text, waiting_text
from misa.model.wording import moment_text
from misa.model.working_days import wait_end

# Why a held order is out of the plan.
ON_HOLD = "it is on hold"
ON_HOLD_IN_EXPORT = "it is on hold in the export"

# A machine's queue. Each turn is one operation, or the members of a load.
Turns = tuple[tuple[str, ...], ...]


class Stage(IntEnum):
    """How far an operation has got. The numbers are stored in plant files."""

    PLANNED = 0
    DISPATCHED = 1
    # Its planned start has passed and nothing has been reported, so it is taken to run as planned.
    PRESUMED = 2
    # Reported as running. Its end is the expected one.
    STARTED = 3
    FINISHED = 4


# It is asked for in every pass over a plan, and the look-up of an enum's member is slow.
_PRESUMED = Stage.PRESUMED


class Work(NamedTuple):
    """Where, when and with whom an operation runs, or is planned to.

    `crew` begins it. `duties` are as a schedule lists them: those done, and those still planned.
    """

    machine: int
    start: int
    end: int
    stage: Stage = Stage.PLANNED
    crew: Crew = ()
    duties: Duties = ()

    @property
    def begun(self) -> bool:
        return self.stage >= _PRESUMED

    @property
    def under_way(self) -> bool:
        """It has begun, and no finish is reported. Its expected end may have passed."""
        return self.stage in (Stage.PRESUMED, Stage.STARTED)

    @property
    def all_duties(self) -> Duties:
        """Also those of a crew that stays throughout."""
        return in_full(self.crew, self.start, self.end, self.duties)

    def later_by(self, ticks: int) -> "Work":
        """Its duties move with it, whatever the hours then are."""
        duties = tuple(d._replace(start=d.start + ticks, end=d.end + ticks) for d in self.duties)
        return self._replace(start=self.start + ticks, end=self.end + ticks, duties=duties)

    def at(self, stage: Stage) -> "Work":
        return Work(self.machine, self.start, self.end, stage, self.crew, self.duties)


class Pieces(NamedTuple):
    """What has been reported of an operation so far."""

    good: float = 0
    scrap: float = 0


class Prior(NamedTuple):
    """How an operation stood before a report ended it. `cause` is the operation reported on: for
    an end that was only inferred, another one."""

    cause: str
    work: Work | None
    pieces: Pieces = Pieces()


class Unconfirmed(NamedTuple):
    """What the totals need of an order that is presumed done, and that nobody has closed."""

    due: int | None
    weight: float
    operations: int


class MissedReturn(NamedTuple):
    """When parts were due back from a vendor, and when the plant expects them instead."""

    due: int
    expected: int


@dataclass
class Floor:
    """Orders and operations go by name, and resources by their numbers in `plant.all_resources`.

    `outages` maps a resource and the moment that it went down to the moment that it is back, or to
    None until further notice. `new_work` tells that the last event brought work into the plan.
    Orders without work ahead may be absent: nothing here needs any outside the `working_set`.
    `absent_unconfirmed` stands in for those of them that still await confirmation.

    An order is stranded if a step of it fits only into an extra shift, and has no place in one.
    Between events its lack of a place tells so. While a plan is made, `stranded` lists them, and
    `waived` the steps whose longest wait cannot be kept.
    """

    plant: MasterData
    settings: Settings
    now: int = 0
    orders: dict[str, Order] = field(default_factory=dict)
    work: dict[str, Work] = field(default_factory=dict)
    pins: dict[str, Pin] = field(default_factory=dict)
    outages: dict[tuple[int, int], int | None] = field(default_factory=dict)
    new_work: bool = False
    pieces: dict[str, Pieces] = field(default_factory=dict)
    priors: dict[str, Prior] = field(default_factory=dict)
    stranded: frozenset[str] | None = field(default=None, compare=False)
    waived: frozenset[str] = field(default=frozenset(), compare=False)
    _known: Availability | None = field(default=None, compare=False, repr=False)
    # The TOML text that tells how the plant's exports are read.
    map: str = ""
    # By a resource's name, the extra shifts that an export has listed. Others are the plant's own.
    listed_shifts: dict[str, tuple[tuple[int, int], ...]] = field(default_factory=dict)
    # The orders that an export keeps out of the plan, each with the parts that it is short of, or
    # with none if the export has it on hold. The planner's own hold is `Order.held`.
    withheld: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # By order, why the last export could not be read for it. The plant may not have the order.
    faulty: dict[str, tuple[str, ...]] = field(default_factory=dict)
    # By operation. An entry holds only while the work still ends as it expects.
    missed_returns: dict[str, MissedReturn] = field(default_factory=dict)
    # By order, its safe finish when it was added. The copies of a floor share this one dict.
    promised: dict[str, int] = field(default_factory=dict)
    # In a file from an older version, the moment up to which orders closed by presumption.
    presumed_closed_until: int | None = None
    absent_unconfirmed: Mapping[str, Unconfirmed] = field(default_factory=dict, compare=False)
    # By machine, the order in which it runs its next work.
    queues: dict[int, Turns] = field(default_factory=dict)
    # The copies of a floor share it.
    recall: Recall = field(default_factory=Recall, compare=False, repr=False)

    def copy(self) -> "Floor":
        return replace(
            self,
            orders=dict(self.orders),
            work=dict(self.work),
            pins=dict(self.pins),
            pieces=dict(self.pieces),
            priors=dict(self.priors),
            outages=dict(self.outages),
            withheld=dict(self.withheld),
            faulty=dict(self.faulty),
            missed_returns=dict(self.missed_returns),
            queues=dict(self.queues),
        )

    def set_plant(self, plant: MasterData) -> None:
        """Takes on new master data, in which each machine, operator and tool keeps its position."""
        self.outages, self.plant = self.outages_in(plant), plant

    def outages_in(self, plant: MasterData) -> dict[tuple[int, int], int | None]:
        """As later master data numbers them: each new machine moves the operators and tools up."""
        more = len(plant.machines) - len(self.plant.machines)
        return {
            (resource if self.plant.is_machine(resource) else resource + more, since): end
            for (resource, since), end in self.outages.items()
        }

    def forget(self, operation: str) -> None:
        """Drops all that is known of an operation that its order no longer has."""
        for facts in (self.work, self.pins, self.pieces, self.priors, self.missed_returns):
            facts.pop(operation, None)

    @property
    def windows(self) -> tuple[int, int]:
        return self.settings.windows(self.plant.clock)

    def down(self) -> dict[int, int]:
        """The resources that are down until further notice, and since when."""
        return {resource: since for (resource, since), end in self.outages.items() if end is None}

    def unavailable(self) -> dict[int, str | None]:
        """The resources that are down, or held by a suspended operation, which is then named."""
        kept = {
            resource: name
            for name, since in self.suspended().items()
            for resource in self.held_at(self.work[name], since)
        }
        return {**kept, **dict.fromkeys(self.down())}

    def availability(self) -> Availability:
        known = self._known
        if known is None or known.plant is not self.plant or known.outages != self.outages:
            known = self._known = Availability(self.plant, self.outages)
        return known

    def running_time(self, operation: Operation, work: Work) -> RunningTime:
        return self.availability().time_of(work, operation.rules)

    def held_by(self, work: Work) -> tuple[int, ...]:
        """Its machine, and all who have a duty in it at any time."""
        if not work.duties:
            return self.plant.held(work.machine, work.crew)
        everybody = *work.crew, *(duty.resource for duty in work.duties)
        return self.plant.held(work.machine, tuple(dict.fromkeys(everybody)))

    def held_at(self, work: Work, moment: int) -> tuple[int, ...]:
        """Before its start these are the ones that begin it, and after its end the last ones."""
        if not work.duties or work.start == work.end:
            return self.plant.held(work.machine, work.crew)
        moment = max(work.start, min(moment, work.end - 1))
        crew = (duty.resource for duty in work.all_duties if duty.start <= moment < duty.end)
        return self.plant.held(work.machine, tuple(crew))

    def share_a_load(self, work: Work, other: Work) -> bool:
        return work.machine in self.plant.ovens and work[:3] == other[:3] and work.start < work.end

    def compete(self, work: Work, other: Work) -> bool:
        """Whether the two want one machine, operator or tool. `rivals` also minds attention."""
        if work.machine == other.machine:
            is_held = self.plant.shop_of[work.machine] is not None
            return is_held and not self.share_a_load(work, other)
        if work.duties or other.duties:
            return not set(self.held_by(work)).isdisjoint(self.held_by(other))
        return bool(work.crew) and not set(work.crew).isdisjoint(other.crew)

    def on_the_clock(self, operation: Operation) -> bool:
        return self.plant.shop_of[operation.modes[0].machine] is None

    def transfer(self, before: Operation, after: Operation) -> Fraction | None:
        """The share of a predecessor's pieces that an operation can start with, if they overlap."""
        share = before.rules.transfer
        if share is None or before.job != after.job or before.name not in after.after:
            return None
        is_whole = takes_whole_lots(self.plant, before) or takes_whole_lots(self.plant, after)
        return None if is_whole else share

    def overlapped(self, order: Order, operation: Operation) -> list[tuple[Operation, Fraction]]:
        """The predecessors that it overlaps, each with that share."""
        before = order.predecessors(operation)
        return [(one, share) for one in before if (share := self.transfer(one, operation))]

    def children(self, operation: Operation) -> list[Order]:
        """The orders that it waits for. One that is unknown or cancelled holds up nothing."""
        known = (self.orders.get(name) for name in operation.after_orders)
        return [order for order in known if order and not order.cancelled]

    def parents(self, child: str) -> list[Order]:
        """The orders with work that waits for this one, and has not begun."""
        return [
            order
            for order in self.orders.values()
            if child in order.awaited and not order.cancelled
            if any(
                child in one.after_orders and not self.begun(one.name) for one in order.operations
            )
        ]

    def feeders(self, order: Order, operation: Operation) -> list[tuple[Order, Operation]]:
        """Its predecessors and the last operations of its children, each with its order."""
        feeders = [(order, before) for before in order.predecessors(operation)]
        for child in self.children(operation) if operation.after_orders else ():
            feeders += [(child, last) for last in child.last_operations]
        return feeders

    def feeder_names(self, operation: Operation) -> tuple[str, ...]:
        if not operation.after_orders:
            return operation.after
        lasts = (last.name for child in self.children(operation) for last in child.last_operations)
        return *operation.after, *lasts

    def in_sequence(self) -> list[Order]:
        """The orders, each after its children."""
        orders = list(self.orders.values())
        if any(order.awaited for order in orders):
            return [orders[at] for at in children_first(orders)]
        return orders

    def handed_on(self, operation: Operation) -> int:
        """When the wait after a placed operation is over."""
        return wait_end(self.plant, operation.rules, self.work[operation.name].end)

    def finish(self, order: Order) -> int:
        """When its placed work ends. The wait after a last step counts, unless it is cancelled."""
        ends = [work.end for name in order.by_name if (work := self.work.get(name))]
        for last in () if order.cancelled else order.last_operations:
            if last.rules.wait_after and last.name in self.work:
                ends.append(self.handed_on(last))
        return max(ends, default=0)

    def stage(self, operation: str) -> Stage:
        """One that has no place counts as planned."""
        return work.stage if (work := self.work.get(operation)) else Stage.PLANNED

    def begun(self, operation: str) -> bool:
        work = self.work.get(operation)
        return work is not None and work.stage >= _PRESUMED

    def placed(self) -> Iterator[tuple[Order, Operation, Work]]:
        """The operations that have a place, order by order, each after all that feeds it."""
        for order in self.in_sequence():
            for operation in order.operations:
                if work := self.work.get(operation.name):
                    yield order, operation, work

    def suspended(self) -> dict[str, int]:
        """The operations that stand still until further notice, and since when."""
        down, stopped = self.down(), dict[str, int]()
        for order, operation, _ in self.placed() if down else ():
            if (since := self.stop_of(order, operation, down, stopped)) is not None:
                stopped[operation.name] = since
        return stopped

    def stop_of(
        self,
        order: Order,
        operation: Operation,
        down: Mapping[int, int],
        stopped: Mapping[str, int],
    ) -> int | None:
        """When it lost a resource while it ran, or a predecessor that owed it pieces stopped.

        An operator from whom somebody takes it over is no loss.
        """
        work = self.work[operation.name]
        if not work.under_way:
            return None
        stops = [down.get(resource) for resource in self.plant.held(work.machine, work.crew)]
        if work.duties:
            stops, passed_on = [down.get(work.machine)], set(relieved(work.duties))
            for duty in work.all_duties:
                since = down.get(self.plant.number_of(duty.resource), duty.end)
                if since < duty.end and duty.task != "changeover" and duty not in passed_on:
                    stops.append(since)
        stops += [stopped.get(before.name) for before, _ in self.overlapped(order, operation)]
        return min(
            (since for since in stops if since is not None and since < work.end), default=None
        )

    def open_orders(self) -> list[Order]:
        """The orders with work that is still to do or still running, or in their last wait.

        One that is on hold, or has parts at a vendor, is not even presumed done.
        """
        suspended, works, now = self.suspended(), self.work, self.now

        def is_open(order: Order) -> bool:
            for name in reversed(order.by_name):
                if (work := works.get(name)) is None:
                    if not order.cancelled:
                        return True
                elif work.end > now or not work.begun or name in suspended:
                    return True
            if self.finish(order) > now:
                return True
            is_stopped = order.held or any(map(self.is_at_vendor, order.operations))
            return is_stopped and not self.is_confirmed(order)

        return [order for order in self.orders.values() if is_open(order)]

    def is_at_vendor(self, operation: Operation) -> bool:
        """Whether its parts are known to have been sent, and not known to be back.

        A mere wait, such as cooling, needs nobody to end it.
        """
        work = self.work.get(operation.name)
        if work is None or work.stage != Stage.STARTED or not self.on_the_clock(operation):
            return False
        return self.plant.machines[work.machine].name != NO_VENDOR

    def is_confirmed(self, order: Order) -> bool:
        """Whether the order closes when its work ends, with no further word from anybody.

        In a replay, what is presumed is what happens.
        """
        if order.cancelled or self.settings.replay:
            return True
        if all(self.stage(last.name) == Stage.FINISHED for last in order.last_operations):
            return True
        until = self.presumed_closed_until
        if until is None or not all(map(self.begun, order.by_name)):
            return False
        return self.finish(order) <= until and self.suspended().keys().isdisjoint(order.by_name)

    def unconfirmed_orders(self) -> list[Order]:
        """The orders whose work is all presumed done. No plan needs them, but they are not closed:
        that takes a report, an export or the planner."""
        now = self.now
        over = [
            order
            for order in self.orders.values()
            if (last := self.work.get(order.operations[-1].name)) and last.end <= now
            if not self.is_confirmed(order)
        ]
        ahead = {order.name for order in self.open_orders()} if over else set()
        return [order for order in over if order.name not in ahead]

    def unclosed_orders(self) -> list[Order]:
        """What users call open: the orders with work ahead, and those that await confirmation."""
        names = {order.name for order in (*self.open_orders(), *self.unconfirmed_orders())}
        return [one for name, one in self.orders.items() if name in names and not one.cancelled]

    def working_set(self) -> list[Order]:
        """The open orders, and the finished ones that a machine is still set up for or that an
        open order waits for, as their parts may still be on the way."""
        needed = {name for order in self.open_orders() for name in (order.name, *order.awaited)}
        machines = self.plant.machines
        if any(machine.setups for machine in machines):
            last: dict[int, tuple[int, int, str]] = {}
            for order, _, work in self.placed():
                if work.begun and machines[work.machine].setups:
                    known = last.get(work.machine)
                    if known is None or (work.end, work.start) >= known[:2]:
                        last[work.machine] = work.end, work.start, order.name
            needed.update(name for _, _, name in last.values())
        return [order for order in self.orders.values() if order.name in needed]

    def blocked(self) -> dict[str, str]:
        """The orders that are out of the plan, and why: they are on hold, lack parts or a
        resource, are stranded, or wait for such an order."""
        blocked = {
            name: self._hold_text(order)
            for name, order in self.orders.items()
            if self.is_held(order) and not order.cancelled
            if not all(map(self.begun, order.by_name))
            or (order.held and not self.is_confirmed(order))
        }
        blocked |= shortages(self, but=blocked)
        for order in self.in_sequence() if blocked else ():
            if order.name not in blocked and (missed := self.missed_children(order, blocked)):
                blocked[order.name] = f"it {waiting_text(missed)}"
        return blocked

    def missed_children(self, order: Order, blocked: Container[str]) -> list[str]:
        """The blocked orders that some of its work waits for, and has not begun."""
        if order.cancelled or not order.awaited:
            return []
        waiting = (one for one in order.operations if not self.begun(one.name))
        return [*dict.fromkeys(n for one in waiting for n in one.after_orders if n in blocked)]

    def is_held(self, order: Order) -> bool:
        """By the planner or by an export."""
        return order.held or order.name in self.withheld

    def absence(self, order: Order) -> str:
        """In a word or two, why an order is out of the plan."""
        if order.cancelled:
            return "cancelled"
        return "on hold" if order.held or self.withheld.get(order.name) == () else "blocked"

    def _hold_text(self, order: Order) -> str:
        if order.held:
            return ON_HOLD
        parts = self.withheld[order.name]
        return f"it {short_text(parts)}" if parts else ON_HOLD_IN_EXPORT

    def finishes(self) -> dict[str, int]:
        """The planned or real finish of each order that is neither cancelled nor blocked.

        One that awaits confirmation is not known to finish before the present.
        """
        blocked, unconfirmed = self.blocked(), {one.name for one in self.unconfirmed_orders()}
        return {
            order.name: self.now if order.name in unconfirmed else self.finish(order)
            for order in self.orders.values()
            if not order.cancelled and order.name not in blocked
        }

    def tardiness(self) -> dict[str, int]:
        """How late each order with a finish is, before weights."""
        return {
            name: 0 if (due := self.orders[name].due) is None else max(0, finish - due)
            for name, finish in self.finishes().items()
        }

    def order(self, name: str) -> Order:
        if name not in self.orders:
            raise unknown_name("order", name, self.orders, "order")
        return self.orders[name]

    def operation(self, name: str) -> tuple[Order, Operation]:
        for order in self.orders.values():
            if name in order.by_name:
                return order, order.by_name[name]
        known = (known for order in self.orders.values() for known in order.by_name)
        raise unknown_name("operation", name, known, "operation")

    def crew_names(self, crew: Crew) -> tuple[str, ...]:
        return tuple(self.plant.resources[one].name for one in crew)

    def when(self, moment: int) -> str:
        return moment_text(self.plant.clock, moment)
