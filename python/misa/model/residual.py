"""What is left to plan at some moment. Every algorithm solves this one problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from misa.model.crews import Crew
from misa.model.duties import Duties
from misa.model.instance import Instance
from misa.model.master_data import Objective
from misa.model.order import Pin
from misa.model.schedule import Placement, Schedule


@dataclass(frozen=True)
class Residual:
    """An instance, the moment `now`, and the work that can no longer move.

    `started` holds facts: operations that have begun or ended, with their real or expected end.
    No rule is asked of them, since a shop floor may break any. Their machine is taken until the
    last of them ends, and their parts lie in that machine's shop.

    `frozen` operations keep their machine and start, like the instance's own pins, which they
    override. All other operations are free: they, and their setups, start at `now` or later.
    A step on the clock holds nothing, and is never frozen.

    `crews` has the operators and tools of started and frozen operations. Those of a started one
    are taken until it ends. A frozen or pinned one that has no entry is given a crew. `duties`
    has what a schedule lists for them besides. Those of a started one are facts too. A frozen one
    keeps its own if they still hold.

    `queues` has the turns of some machines. A turn is one operation, or the members of a load. They
    run on that machine, after all of the turn before them. Other work may go between.

    With a `move_cost`, the default search counts that much against each free operation that it
    takes from its machine or start in `published`, a schedule of the same instance. `open_ended`
    tells it that more orders will come, so that it goes on at its bound to finish these early.
    With `tidy`, the plan with less setup and transport wins among those of equal objective.
    """

    instance: Instance
    objective: Objective
    now: int = 0
    started: Mapping[int, Placement] = field(default_factory=dict)
    frozen: Mapping[int, Pin] = field(default_factory=dict)
    published: Schedule | None = None
    move_cost: float = 0
    open_ended: bool = False
    tidy: bool = False
    crews: Mapping[int, Crew] = field(default_factory=dict)
    duties: Mapping[int, Duties] = field(default_factory=dict)
    queues: Mapping[int, Sequence[Sequence[int]]] = field(default_factory=dict)

    @classmethod
    def whole(cls, instance: Instance, objective: Objective | None = None) -> "Residual":
        """The problem before anything has started."""
        return cls(instance, objective or instance._default_objective)

    def pins(self) -> dict[int, Pin]:
        """The operations that have not started and must keep their machine and start."""
        own = {i: op.pin for i, op in enumerate(self.instance._operations) if op.pin is not None}
        free = self.instance._on_the_clock
        pins = {**own, **self.frozen}.items()
        return {i: pin for i, pin in pins if i not in self.started and i not in free}
