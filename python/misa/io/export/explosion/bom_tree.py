"""The places that made items and phantoms have in the tree of an ordered item."""

from fractions import Fraction
from typing import NamedTuple

from misa.io.export.notes import Notes
from misa.io.export.orders.catalogue import Catalogue, Component
from misa.io.export.orders.order_book import numbered
from misa.io.export.routings.step_sequence import positions

# Far past any quantity that is accepted, and within the range of a float.
_MAX_USAGE = Fraction(10**100)


class Place(NamedTuple):
    """`job` is None for a phantom. `parent` and `host` are positions among the places.

    The host is the job that it goes into, through any phantoms, and `steps` are those of the
    host's routing that need it. `is_named` tells that a row names that step.
    """

    item: str
    job: str | None
    line: Component | None = None
    parent: int = 0
    host: int = 0
    steps: tuple[int, ...] = ()
    is_named: bool = False


class Tree:
    """`places` has each before its components, as listed. No stock or progress changes a name.

    `by_level` has their positions in an order that does not depend on that of the rows.
    """

    def __init__(self, item: str, catalogue: Catalogue, notes: Notes) -> None:
        self._catalogue, self._notes = catalogue, notes
        self.places: list[Place] = []
        children: list[list[int]] = []
        seen: dict[str, int] = {}
        pending = [Place(item, None)]
        while pending:
            place, at = pending.pop(), len(self.places)
            if not at or place.item not in catalogue.phantoms:
                name = catalogue.job_names.get(place.item, place.item)
                place = Place(place.item, numbered(name, seen), *place[2:])
            self.places.append(place)
            children.append([])
            if at:
                children[place.parent].append(at)
            host = place.host if place.job is None else at
            for line in reversed(catalogue.components[place.item]):
                pending.append(Place(line.item, None, line, at, host, *self.needed_at(place, line)))
        self.by_level = [0]
        for at in self.by_level:
            if children[at]:
                self.by_level += sorted(children[at], key=self._rank)
        # How many of each go into one ordered piece.
        self.usages = [1.0]
        for place in self.places[1:]:
            each = min(place.line.quantity, _MAX_USAGE) if place.line else Fraction(1)
            self.usages.append(min(self.usages[place.parent] * float(each), float(_MAX_USAGE)))
        self.jobs: dict[str, int] = {}
        for at, place in enumerate(self.places):
            if place.job and self.jobs.setdefault(place.job, at) != at and place.line:
                cause = (
                    f'"{item}" would have two jobs called "{place.job}". Rename one of the items.'
                )
                place.line.row.fault("component", cause, "duplicate-name")

    def needed_at(self, parent: Place, line: Component) -> tuple[tuple[int, ...], bool]:
        """The host's steps for a line of a place, and whether a row names them.

        What a phantom is made of goes where the phantom is needed. Only if no row says where that
        is can its own lines name a step of the host.
        """
        is_named = line.row.has("step")
        if parent.job is not None:
            return line.steps, is_named
        if is_named and not parent.is_named and parent.item not in self._catalogue.routings:
            routing = self._catalogue.routings[self.places[parent.host].item]
            if found := positions(routing, line.row.text("step") or ""):
                return found, True
        if is_named:
            cause = "this step has no effect: the parts of a phantom are needed where it is"
            self._notes.no_effect(line.row, "step", cause)
        return parent.steps, parent.is_named

    def _rank(self, at: int) -> tuple[tuple[int, ...], str, Fraction]:
        place = self.places[at]
        return place.steps, place.item, place.line.quantity if place.line else Fraction()
