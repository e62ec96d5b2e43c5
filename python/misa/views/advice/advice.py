"""Why an order is late and what would help, with what each remedy costs the other orders.

A trial is the plant's own response to the event, from the stored floor and on the plant's budget,
so it is what the command will do. A replan with no change is tried first, and a remedy is credited
only with what it gains beyond that.
"""

import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from misa.floor.chances import NewChance, chances_of, new_chances
from misa.floor.quote import Delay
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor
from misa.floor.state.settings import RESPOND_SECONDS
from misa.floor.status import OrderStatus, absent_states, order_states, weighted_tardiness
from misa.floor.update import update_between
from misa.model.errors import InputError, NoScheduleError
from misa.model.limits import WEIGHT_SCALE
from misa.model.schedule import unscaled
from misa.model.wording import length_text
from misa.views.advice.action import Action, command_for
from misa.views.advice.diagnosis import diagnose
from misa.views.advice.proposals import Kind, Proposal, proposals, replanning
from misa.views.lateness import UNCONFIRMED

# No trial starts that would end after this many response times: 8 s by default, which leaves the
# whole command within ten. Shorter response times do not shorten it, as they save little.
RESPONSE_TIMES = 40
# A plant that counts iterations must repeat its advice, so there the trials may replan this many
# operations in all.
TRIED_OPERATIONS = 28_000
# However large the plant: the replan, an extra shift and the weight.
LEAST_TRIALS = 3
NOT_TRIED = "not tried, for lack of time"


@dataclass(frozen=True, kw_only=True)
class Remedy:
    """`gain` is the tardiness that it saves the order, beyond what replanning alone does.

    `delays` has the other orders that become late or later, and `cost` is those times weights.
    `total_tardiness` is the plant's afterwards, at the present weights so that remedies compare.
    `command` does what the `actions` do in turn. Where times stray, `chance` is the order's chance
    of being on time afterwards, and `new_chances` has the other orders whose chance changes.
    """

    kind: Kind
    description: str
    finish: int
    tardiness: int
    gain: int
    delays: tuple[Delay, ...]
    cost: float
    moved: int
    total_tardiness: float
    command: str
    actions: tuple[Action, ...]
    notes: tuple[str, ...]
    chance: float | None = None
    new_chances: tuple[NewChance, ...] = ()


class Attempt(NamedTuple):
    """A remedy that does not help, or for which there was no time."""

    kind: Kind
    description: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Advice:
    """For the plant after event number `event`. Each remedy stands alone, and the best is first.

    Only a late order has a `cause` and remedies. `total_tardiness` is the plant's as it stands.
    It is `exact` if the plant counts iterations. A search against the clock may end differently.
    `chance` is that of the order being on time, where times stray.
    """

    event: int
    time: int
    order: OrderStatus
    total_tardiness: float
    exact: bool
    cause: str | None = None
    remedies: tuple[Remedy, ...] = ()
    tried: tuple[Attempt, ...] = ()
    chance: float | None = None


def advise(stored: Floor, now: int, name: str, event: int, path: Path) -> Advice:
    """Leaves the floor as it is. `path` is the plant's file, for the commands."""
    present = stored.copy()
    Rescheduler(present).move_on(now)
    order = present.order(name)
    (state,) = order_states(present, [order])
    total = _total(present, present)
    seconds = present.settings.responding_budget(now).seconds
    exact, allowance = seconds is None, _Allowance(seconds, len(present.work))
    chances = chances_of(present)
    advice = Advice(
        event=event,
        time=present.now,
        order=state,
        total_tardiness=total,
        exact=exact,
        chance=chances.get(name),
    )
    if state.state != "late":
        return advice
    if state.awaits_confirmation:
        return replace(advice, cause=UNCONFIRMED)
    diagnosis = diagnose(present, order)
    trials = _Trials(stored, present, name, allowance)
    trials.replan()
    if trials.to_beat:
        for proposal in proposals(present, order, diagnosis):
            trials.attempt(proposal)
        trials.soften()
        trials.combine()
        if not advice.exact:
            trials.confirm()
    remedies = sorted(
        trials.remedies(path, chances), key=lambda one: (one.tardiness, one.cost, one.moved)
    )
    return replace(advice, cause=diagnosis.cause, remedies=tuple(remedies), tried=(*trials.vain,))


class _Allowance:
    """Whether there is time for one more trial. `seconds` is the plant's response time, if any."""

    def __init__(self, seconds: float | None, operations: int) -> None:
        self._seconds, self._operations, self._began = seconds, operations, time.monotonic()
        self.trials = 0

    def lasts(self) -> bool:
        if self.trials < LEAST_TRIALS:
            return True
        if self._seconds is None:
            return (self.trials + 1) * self._operations <= TRIED_OPERATIONS
        then = (time.monotonic() - self._began) * (self.trials + 1) / self.trials
        return then <= RESPONSE_TIMES * max(self._seconds, RESPOND_SECONDS)


class _Outcome(NamedTuple):
    """The floor after some proposals in turn, and the order's tardiness on it."""

    proposals: tuple[Proposal, ...]
    floor: Floor
    tardiness: int
    notes: tuple[str, ...]


class _Trials:
    """`to_beat` is the order's tardiness now or after a mere replan, whichever is less."""

    def __init__(self, stored: Floor, present: Floor, order: str, allowance: _Allowance) -> None:
        self._stored, self._present, self._order = stored, present, order
        self._before = present.tardiness()
        self._allowance = allowance
        self._replanned: list[_Outcome] = []
        self._helpful: list[_Outcome] = []
        self.to_beat = self._before[order]
        self.vain: list[Attempt] = []

    def replan(self) -> None:
        proposal = replanning(self._present)
        if isinstance(outcome := self._outcome(proposal, self.to_beat), str):
            self.vain.append(Attempt(proposal.kind, proposal.description, outcome))
        else:
            self._replanned, self.to_beat = [outcome], outcome.tardiness

    def attempt(self, proposal: Proposal) -> None:
        outcome = self._outcome(proposal, self.to_beat) if self._allowance.lasts() else NOT_TRIED
        if isinstance(outcome, str):
            self.vain.append(Attempt(proposal.kind, proposal.description, outcome))
        else:
            self._helpful.append(outcome)

    def soften(self) -> None:
        """A remedy gives way to a milder form of it that helps as much."""
        for place, outcome in enumerate(self._helpful):
            if self._allowance.lasts() and (milder := outcome.proposals[0].milder(outcome.floor)):
                found = self._outcome(milder, outcome.tardiness + 1)
                self._helpful[place] = outcome if isinstance(found, str) else found

    def combine(self) -> None:
        """Where none is enough alone, the best is followed by one for the plan that it leaves: of
        the next best kind, or else an extra shift."""
        ranked = sorted(self._helpful, key=lambda outcome: outcome.tardiness)
        if not (ranked and ranked[0].tardiness and self._allowance.lasts()):
            return
        best, order = ranked[0], ranked[0].floor.orders[self._order]
        _, *others = dict.fromkeys(outcome.proposals[0].kind for outcome in ranked)
        kind = others[0] if others else "shift"
        further = proposals(best.floor, order, diagnose(best.floor, order))
        if (second := next((one for one in further if one.kind == kind), None)) is None:
            return
        if isinstance(both := self._outcome(second, best.tardiness, best), str):
            self.vain.append(Attempt("combination", _joined(*best.proposals, second), both))
        else:
            self._helpful.append(both)

    def confirm(self) -> None:
        """A search against the clock may have been lucky. The worse of two runs counts."""
        outcomes, self._helpful = sorted(self._helpful, key=lambda one: one.tardiness), []
        for outcome in outcomes:
            again = self._again(outcome) if self._allowance.lasts() else outcome
            if isinstance(again, str):
                parts = outcome.proposals
                reason = "its gain did not hold in a second trial"
                self.vain.append(Attempt(_kind(parts), _joined(*parts), reason))
            else:
                self._helpful.append(max(outcome, again, key=lambda one: one.tardiness))

    def remedies(self, path: Path, chances: Mapping[str, float]) -> Iterator[Remedy]:
        """`chances` are those of the present plan."""
        for outcome in self._replanned:
            yield self._remedy(outcome, self._before[self._order], path, chances)
        for outcome in self._helpful:
            yield self._remedy(outcome, self.to_beat, path, chances)

    def _again(self, outcome: _Outcome) -> _Outcome | str:
        first, *others = outcome.proposals
        found = self._outcome(first, self.to_beat)
        if others and not isinstance(found, str):
            return self._outcome(others[0], found.tardiness, found)
        return found

    def _outcome(
        self, proposal: Proposal, to_beat: int, after: _Outcome | None = None
    ) -> _Outcome | str:
        """Or else the reason why it does not help."""
        floor = (after.floor if after else self._stored).copy()
        self._allowance.trials += 1
        try:
            notes = Rescheduler(floor).respond(self._present.now, [proposal.event]).notes
        except (InputError, NoScheduleError) as error:
            return f"refused: {error}"
        late = floor.tardiness()
        if blocked := sorted(self._before.keys() - late.keys() & floor.blocked().keys()):
            return f'it would block "{blocked[0]}"'
        if (tardiness := late[self._order]) >= to_beat:
            if loss := max(0, tardiness - self._before[self._order]):
                return f"the order ends {length_text(floor.plant.clock, loss)} later"
            if after:
                return "no gain beyond the first alone"
            return "no gain beyond replanning" if self._replanned else "no gain"
        # Any change sends a search another way, which may end better by chance.
        if not proposal.is_used(floor):
            return "the new plan makes no use of it"
        if after:
            return _Outcome((*after.proposals, proposal), floor, tardiness, (*after.notes, *notes))
        return _Outcome((proposal,), floor, tardiness, tuple(notes))

    def _remedy(
        self, outcome: _Outcome, to_beat: int, path: Path, before: Mapping[str, float]
    ) -> Remedy:
        floor, parts = outcome.floor, outcome.proposals
        update, finishes = update_between(self._present, floor, ""), floor.finishes()
        delays = [
            Delay(name, floor.orders[name].due or 0, finishes[name], extra)
            for name, late in floor.tardiness().items()
            if (extra := late - self._before.get(name, late)) > 0
        ]
        weights = (round(floor.orders[one.order].weight * WEIGHT_SCALE) for one in delays)
        actions = tuple(
            Action(part.action.method, {**part.action.arguments, "at": floor.now}) for part in parts
        )
        chances = chances_of(floor)
        chance = chances.pop(self._order, None)
        return Remedy(
            kind=_kind(parts),
            description=_joined(*parts),
            finish=finishes[self._order],
            tardiness=outcome.tardiness,
            gain=to_beat - outcome.tardiness,
            delays=tuple(sorted(delays, key=lambda delay: -delay.extra)),
            cost=unscaled(sum(w * one.extra for w, one in zip(weights, delays, strict=True))),
            moved=len(update.moved),
            total_tardiness=_total(floor, self._present),
            command=command_for(path, floor.plant.clock, actions),
            actions=actions,
            notes=outcome.notes,
            chance=chance,
            new_chances=new_chances(before, chances),
        )


def _total(floor: Floor, present: Floor) -> float:
    """Of the orders that are open now, with the weights that they have now."""
    weights = {order.name: order.weight for order in present.unclosed_orders()}
    states = order_states(floor, (floor.orders[name] for name in weights))
    return weighted_tardiness(
        [*(state._replace(weight=weights[state.name]) for state in states), *absent_states(floor)]
    )


def _kind(parts: tuple[Proposal, ...]) -> Kind:
    return parts[0].kind if len(parts) == 1 else "combination"


def _joined(*parts: Proposal) -> str:
    return ", and then ".join(part.description for part in parts)
