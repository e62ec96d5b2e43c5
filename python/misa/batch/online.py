"""The settings of a replay of arrivals, as one method of a comparison."""

from dataclasses import dataclass, replace

from misa.batch.search import uninterrupted
from misa.floor.simulation import replay
from misa.floor.state import times
from misa.floor.state.settings import Settings
from misa.floor.uncertainty import Uncertainty
from misa.model.instance import Instance
from misa.model.result import Result


@dataclass(frozen=True)
class Online:
    """The windows are kept as given, since their ticks depend on each instance's clock."""

    settings: Settings
    w1: times.Length | None = None
    w2: times.Length | None = None
    uncertainty: float = 0

    def __post_init__(self) -> None:
        Uncertainty(self.uncertainty, self.settings.seed)

    def seeded(self, seed: int) -> "Online":
        return replace(self, settings=replace(self.settings, seed=seed))

    def run(self, instance: Instance) -> Result:
        settings = replace(
            self.settings,
            w1=None if self.w1 is None else times.length(instance.clock, self.w1, "w1"),
            w2=None if self.w2 is None else times.length(instance.clock, self.w2, "w2"),
        )
        return uninterrupted(replay(instance, settings, self.uncertainty).result)
