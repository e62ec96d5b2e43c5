"""The methods of `Plant` that change its master data."""

from misa.live.plant_time import zone_for
from misa.plant.core import PlantCore
from misa.store.zone_records import ZoneRecords


class MasterDataEdits(PlantCore):
    def set_time_zone(self, name: str) -> None:
        """For a plant that was made in the wrong zone. Its dates stay as they are written."""
        with self._journal.records(write=True) as records:
            ZoneRecords(records.connection).save(zone_for(self.clock, name))
