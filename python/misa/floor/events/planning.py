"""The entries of a plant's history that change no facts, but only its plan or its settings."""

from typing import Annotated

from misa.floor.events.arguments import Argument, Kind
from misa.floor.events.event import Entry, Event
from misa.floor.state.floor import Floor
from misa.floor.state.settings import Settings
from misa.model.learning import with_reported
from misa.model.samples import ByCentre
from misa.solvers.budget import Budget


class Replanning(Event, frozen=True, tag="replan"):
    """A new look at the same facts, perhaps with other settings.

    `reported` is what the plant's reports show of its real times, if that has changed.
    """

    settings: Settings
    reported: ByCentre | None = None

    def disturbs(self) -> bool:
        return False

    def apply(self, floor: Floor, notes: list[str]) -> str:
        floor.plant = with_reported(floor.plant, self.reported)
        changed, floor.settings = floor.settings != self.settings, self.settings
        return "settings changed" if changed else "replanned"


class Refinement(Entry, frozen=True, tag="refine"):
    """A search that improved the work beyond both windows."""

    budget: Budget


class Dispatch(Entry, frozen=True, tag="dispatch"):
    """Time moved on, and the first window was fixed."""


class Undo(Entry, frozen=True, tag="undo"):
    """Take back one event, by default the last that stands. Later ones are applied again."""

    event: Annotated[int | None, Argument(Kind.EVENT_NUMBER, "Take back this event.")] = None
