"""Which steps of a plant's orders take which bought parts, by the bills of its last export."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, lru_cache
from math import ceil
from typing import NamedTuple

from misa.io.export.explosion.bom_tree import Tree
from misa.io.export.explosion.demands import Demand
from misa.io.export.kept_export import KeptExport
from misa.io.tables.durations import DAY, in_working_days
from misa.model.order import Order

# A lead time in working days spans at most so many times its length, and a long works holiday.
_MOST_STRETCH, _LONGEST_CLOSURE = 7, 90 * DAY


class Usage(NamedTuple):
    """The first to start of these `steps` takes so many of `item` for each piece of `part`.

    `lead_time` is in seconds. `is_issued` tells that the export's stock no longer has them.
    """

    item: str
    each: Fraction
    part: str
    steps: tuple[str, ...]
    lead_time: Fraction | None
    is_issued: bool = False


class _Line(NamedTuple):
    usage: Usage
    positions: tuple[int, ...]


class BoughtParts:
    def __init__(self, export: KeptExport) -> None:
        """`export` is one with its orders."""
        assert export.work is not None
        self._export, self._children = export, export.work.links.children
        self._lines = cache(self._lines_of)
        # Only its type tells that a lead time is in working days.
        self.order_by = lru_cache(maxsize=None, typed=True)(self._order_by)
        self._jobs: dict[str, dict[str, Demand]] = defaultdict(dict)
        for need in export.work.needs:
            self._jobs[need.order.name] = {job.name: job for job in need.demands}

    def of(self, order: Order) -> Iterator[Usage]:
        """Without what the order's child orders make."""
        export = self._export
        if (item := export.item_of(order)) is None:
            return
        name = export.exported.find(order.name)
        made = {child.item for child in self._children.get(name or "", ())}
        for usage, positions in self._lines(item):
            if usage.item not in made:
                job = self._jobs[name].get(usage.part) if name else None
                is_issued = export.netting.has_parts(job, positions) if job else bool(name)
                yield usage._replace(is_issued=is_issued)

    def _lines_of(self, item: str) -> list[_Line]:
        catalogue = self._export.catalogue
        tree, lines = Tree(item, catalogue, self._export.scale.notes), []
        # How many of each phantom go into one piece of the job that takes it.
        counts: list[Fraction] = []
        for place in tree.places:
            is_phantom = place.job is None
            count = counts[place.parent] * place.line.quantity if is_phantom and place.line else 1
            counts.append(Fraction(count))
            host = tree.places[place.host] if is_phantom else place
            routing = catalogue.routings[host.item]
            for line, supply in catalogue.purchases.get(place.item, ()):
                positions = tree.needed_at(place, line)[0]
                steps = tuple(routing[at].name for at in positions)
                each = count * line.quantity
                usage = Usage(line.item, each, host.job or "", steps, supply.lead_time)
                lines.append(_Line(usage, positions))
        return lines

    def _order_by(self, needed: int, lead_time: Fraction) -> int:
        """The last moment at which a lead time can begin."""
        export, scale = self._export, self._export.scale
        if not in_working_days(lead_time):
            return needed - ceil(lead_time / scale.tick)
        longest = ceil((_MOST_STRETCH * lead_time + _LONGEST_CLOSURE) / scale.tick)
        moments = range(needed - longest, needed + 1)
        in_time = bisect_right(
            moments,
            export.seconds(needed),
            key=lambda at: scale.after(export.seconds(at), lead_time),
        )
        return moments[max(0, in_time - 1)]
