"""A live plant: a plan in one file that lasts, takes events and quotes delivery dates.

Each topic has its methods in a file of its own.
"""

import os
from typing import Unpack

from misa.floor.events.arrival import Opening
from misa.floor.state.settings import Options, Settings, changed
from misa.floor.state.times import Length, Moment
from misa.floor.sync.entries import with_patterns
from misa.floor.sync.intake import withheld_by
from misa.io.instances import path_of
from misa.live.journal import Journal
from misa.live.plant_time import zone_for
from misa.model.errors import InputError
from misa.model.instance import Instance
from misa.model.issues import Issue, log_notes
from misa.model.master_data import Timing
from misa.model.withheld_orders import fault_notes, with_withheld
from misa.plant.core import EventOptions
from misa.plant.master_data import MasterDataEdits
from misa.plant.orders import Orders
from misa.plant.past import Past
from misa.plant.planning import Planning
from misa.plant.queues import Queues
from misa.plant.reports import Reports
from misa.plant.scenarios import Scenarios
from misa.plant.upkeep import Upkeep
from misa.plant.watching import Watching
from misa.plant.what_if import WhatIf
from misa.solvers.solve import with_timing

__all__ = ["EventOptions", "Plant", "create_file"]


class Plant(
    Watching,
    MasterDataEdits,
    Scenarios,
    Orders,
    Past,
    Planning,
    Queues,
    Reports,
    Upkeep,
    WhatIf,
):
    """The plant in the file at `path`, which `Plant.create` has made. It needs no closing.

    Each event is stored together with the plan that answers it, or raises `InputError` or
    `NoScheduleError` and changes nothing. Threads and processes may share a plant. Events take:

    - `at`: when it happened, as ticks, a date or text. Time moves on to it. Without it, a plant
      with real dates goes by the clock.
    - `id`: the same event under the same id is not applied again, and another one is refused.
    - `sender`: whose id it is, where several count their own. By default, the file's owner's.
    - `dry_run`: answer, but store nothing.
    - `based_on`: from the answer of a dry run. The plan that was shown is stored, adjusted to the
      reports since. If what it showed no longer holds, `StalePlanError` is raised.

    Work runs as planned unless a report says otherwise. Times in answers are ticks.
    """

    @classmethod
    def create(
        cls,
        path: str | os.PathLike[str],
        instance: Instance,
        *,
        at: Moment | None = None,
        timing: Timing | None = None,
        buffer: Length | None = None,
        time_zone: str | None = None,
        **settings: Unpack[Options],
    ) -> "Plant":
        """A new plant with an instance's machines and orders. It never replaces a file.

        The settings are those of `misa.simulate`, and are kept in the file. So is the map that the
        instance was read with, and the time zone: the instance's, `time_zone` or this computer's.
        """
        log_notes(create_file(path, instance, at, timing, buffer, settings, time_zone))
        return cls(path)

    def __repr__(self) -> str:
        return f"Plant({str(self._journal.path)!r})"


def create_file(
    path: str | os.PathLike[str],
    instance: Instance,
    at: Moment | None = None,
    timing: Timing | None = None,
    buffer: Length | None = None,
    settings: Options | None = None,
    time_zone: str | None = None,
) -> tuple[Issue, ...]:
    """As `Plant.create`, for a front end that shows the notes itself."""
    if not isinstance(instance, Instance):
        raise InputError(f"a plant needs an Instance, as from misa.read, not {instance!r}")
    tables = instance._tables() if instance._tables else None
    instance = with_timing(instance, timing, buffer)
    chosen = changed(Settings(), instance.clock, settings or {})
    instance = with_withheld(instance)
    known = {order.name for order in instance.orders}
    withheld = tuple(one for one in withheld_by(instance).items() if one[0] in known)
    orders = list(instance.orders)
    opening = Opening(
        orders, withheld=withheld, settings=chosen, map=instance.export.map, tables=tables
    )
    zone = zone_for(instance.clock, time_zone)
    plant = with_patterns(instance.plant, instance.export)
    notes = Journal.create(path_of(path), plant, opening, at, zone)
    return (*fault_notes(instance), *notes)
