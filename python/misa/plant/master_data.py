"""The methods of `Plant` that change its master data."""

from collections.abc import Sequence
from typing import Unpack

from misa.floor.events.resources import MachineEntry, OperatorEntry, Retirement, TransportTime
from misa.floor.events.working_hours import Holiday, ShiftPattern
from misa.floor.state.times import Length, Moment
from misa.floor.update import Update
from misa.live.plant_time import zone_for
from misa.plant.core import EventOptions, PlantCore
from misa.store.zone_records import ZoneRecords
from misa.views.master_data import MasterDataView, master_data_of


class MasterDataEdits(PlantCore):
    def master_data(self) -> MasterDataView:
        """The machines, operators, shift patterns, holidays and transport times."""
        with self._journal.records() as records:
            now = self._journal.timing(records.head(), None, looking=True).now
            return master_data_of(self._journal.present_plant(records), now)

    def machine(
        self,
        name: str,
        *,
        like: str | None = None,
        shop: str | None = None,
        centres: str | Sequence[str] | None = None,
        hours: str | None = None,
        load_capacity: float | None = None,
        transport: Length | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Adds a machine, or changes what is given. One `like` another gets that one's work.

        `hours` is a shift pattern, "24/7", or such as "Mon-Fri 06:00-22:00; Sat 06:00-12:00".
        A new `shop` needs the `transport` time to the others.
        """
        return self._tell(MachineEntry, locals())

    def operator(
        self,
        name: str,
        *,
        like: str | None = None,
        skills: str | Sequence[str] | None = None,
        hours: str | None = None,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Adds an operator, or changes what is given. `skills` replace those that it has."""
        return self._tell(OperatorEntry, locals())

    def retire(self, name: str, **event: Unpack[EventOptions]) -> Update:
        """Takes a machine or an operator out of the plant, even if exports go on listing it."""
        return self._tell(Retirement, locals())

    def pattern(
        self,
        name: str,
        *,
        hours: str | None = None,
        names: str | Sequence[str] | None = None,
        remove: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Adds or changes a shift pattern. Those in `names`, or "all", follow it from now on."""
        return self._tell(ShiftPattern, locals())

    def holiday(
        self,
        since: Moment,
        *,
        until: Moment | None = None,
        remove: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Closes the whole plant for a day, or up to the end of the day `until`."""
        return self._tell(Holiday, locals())

    def transport(
        self,
        origin: str,
        target: str,
        length: Length,
        *,
        one_way: bool = False,
        **event: Unpack[EventOptions],
    ) -> Update:
        """Sets the transport time between two shops."""
        return self._tell(TransportTime, locals())

    def set_time_zone(self, name: str) -> None:
        """For a plant that was made in the wrong zone. Its dates stay as they are written."""
        with self._journal.records(write=True) as records:
            ZoneRecords(records.connection).save(zone_for(self.clock, name))
