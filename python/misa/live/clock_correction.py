"""A plant whose time is ahead of the wall clock follows that clock back."""

from itertools import pairwise
from typing import NamedTuple

from misa.floor.events.planning import Replanning
from misa.floor.events.scope import Scope
from misa.floor.events.set_back import SetBack
from misa.floor.replanning.rescheduler import Rescheduler
from misa.floor.state.floor import Floor
from misa.floor.state.times import Moment
from misa.floor.update import Update, update_between
from misa.live.plant_time import leeway, wall_tick
from misa.model.issues import Issue
from misa.model.master_data import MasterData
from misa.store.records import Records
from misa.store.timeline import Timeline


class Correction(NamedTuple):
    entry: SetBack
    update: Update
    before: Floor
    after: Floor


def correction(
    records: Records, plant: MasterData, at: Moment | None, scope: Scope | None = None
) -> Correction | None:
    """What to store before an event, if the plant goes by the clock and has got ahead of it.

    A plant gets ahead by a leap. If it came to its time in small steps, it is the clock that is
    wrong now, and following it would misdate all that was reported in those steps.
    """
    clock, head = plant.clock, records.head()
    if clock is None or not (head.live or at is None):
        return None
    wall = wall_tick(clock, head.zone)
    if not 0 <= wall < head.time - leeway(clock):
        return None
    ahead = Timeline(records.connection).moments_after(wall)
    leap = max(later - earlier for earlier, later in pairwise([wall, *ahead]))
    if 2 * leap < head.time - wall:
        return None
    before = records.floor(plant, (scope or Scope())._replace(since=wall))
    entry, after = SetBack(wall, tuple(ahead)), before.copy()
    entry.apply(after)
    response = Rescheduler(after).respond(wall, [Replanning(after.settings)])
    description = f"time set back from {before.when(head.time)} to {after.when(wall)}"
    message = (
        f"the plant's time was {before.when(head.time)}, and by the clock it is "
        f"{after.when(wall)}. It follows the clock, and what was reported for later counts as now. "
        'If it is the clock that is wrong, put it right and undo the event "time set back".'
    )
    notes = [Issue("time-set-back", message)]
    update = update_between(before, after, description, notes, response.released)
    return Correction(entry, update, before, after)
