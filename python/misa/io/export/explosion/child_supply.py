"""What the child orders of one order cover of its components, and where it waits for them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from misa.io.export.explosion.demands import Demand, NetOrder, able_to_wait
from misa.io.export.explosion.parent_links import Child
from misa.io.export.orders.catalogue import Catalogue
from misa.io.export.orders.order_book import read_done
from misa.io.export.orders.quantities import read_quantity
from misa.io.export.times.timescale import Timescale

_NONE = Fraction()


class ChildSupply:
    """`used` has the pieces of each child that other parents have taken, and grows with `cover`."""

    def __init__(
        self,
        children: Sequence[Child],
        used: Mapping[str, Fraction],
        catalogue: Catalogue,
        scale: Timescale,
    ) -> None:
        self._children, self._catalogue, self._scale = children, catalogue, scale
        self.used = {child.name: used.get(child.name, _NONE) for child in children}
        self._by_item: dict[str | None, list[Child]] = defaultdict(list)
        for child in children:
            self._by_item[child.item].append(child)
        self._needed_at: dict[str, list[tuple[Demand, tuple[int, ...]]]] = defaultdict(list)
        self._last_place: dict[str | None, tuple[Demand, tuple[int, ...]]] = {}

    def cover(
        self, item: str, needed: Fraction, gone: Fraction, job: Demand, steps: tuple[int, ...]
    ) -> Fraction:
        """What is still needed after the children. `gone` pieces have left in finished products."""
        for child in self._by_item.get(item, ()):
            self._last_place[item] = job, steps
            if not needed:
                break
            taken = needed
            if counts := self._counts(child):
                quantity, done = (max(one - self.used[child.name], _NONE) for one in counts)
                spent = min(done, gone)
                taken, gone = min(needed, quantity - spent), gone - spent
                self.used[child.name] += spent + taken
            if taken:
                needed -= taken
                self._needed_at[child.name].append((job, steps))
        return needed

    def link(self, final: Demand, netted: Mapping[str, NetOrder]) -> list[str]:
        """Lets the order's jobs wait for the children. Gives the withheld ones among those."""
        routing = self._catalogue.routings[final.item]
        firsts = tuple(at for at, step in enumerate(routing) if not step.before)
        withheld = []
        for child in self._children:
            if (need := netted.get(child.name)) is None:
                continue
            places = self._needed_at[child.name] or [
                self._last_place.get(child.item, (final, firsts))
            ]
            if child.steps:
                places = [(final, child.steps)]
            waits = [self._wait(job, steps, need) for job, steps in places]
            if need.has_work and not any(waits):
                cause = "the parent has no step left that could wait for this order"
                self._scale.notes.no_effect(child.row, "parent order", cause)
            elif need.has_work and need.is_withheld:
                withheld.append(child.name)
        return withheld

    def _wait(self, job: Demand, steps: tuple[int, ...], child: NetOrder) -> bool:
        """If a component is too far on to wait, the job that it goes into does."""
        while True:
            routing = self._catalogue.routings[job.item]
            lots = job.work or (None,)
            if able := {at for lot in lots for at in able_to_wait(routing, lot, steps)}:
                job.waits(able, child.delivery)
                if child.has_work:
                    job.children += ((child.order.name, steps),)
                return True
            if job.parent is None:
                return False
            job, steps = job.parent, job.steps

    def _counts(self, child: Child) -> tuple[Fraction, Fraction] | None:
        """Its pieces, and the finished ones among them. None if nothing counts the job's pieces."""
        order, row = child.order, child.row
        if not row.has("quantity") and (order is None or order.item != child.item):
            return None
        if order:
            return order.quantity, order.done
        notation = self._scale.notation
        made = read_done(row, notation) or read_quantity(row, notation)
        # An export of open quantities shows 0 for an order that is done.
        return (made, made) if made else None
