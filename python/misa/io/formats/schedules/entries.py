"""What a schedule file says of each operation, and whom the operations keep busy."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field

from misa.model.crews import Crew
from misa.model.duties import Duties, Duty, Task
from misa.model.limits import FULL_ATTENTION
from misa.model.schedule import UNPLANNED


@dataclass(slots=True)
class Entry:
    """`listed` has the duties in the file, which may be all, some or none of the operation's."""

    machine: int = UNPLANNED
    start: int = 0
    stated_end: int | None = 0
    crew: Crew = ()
    listed: list[Duty] = field(default_factory=list)
    # The rest is worked out. `duties` are those to set and to run it, in full.
    end: int = 0
    duties: Duties = ()
    changeover: Duties = ()

    def listed_to(self, task: Task) -> Duties:
        return tuple([duty for duty in self.listed if duty.task == task])

    @property
    def is_outdated(self) -> bool:
        return bool(self.listed) and not {*self.duties, *self.changeover}.issuperset(self.listed)


class Bookings:
    """The duties of all entries, by person. `attention` is what each operation's run takes."""

    def __init__(self, attention: Sequence[int]) -> None:
        self._attention = attention
        self._of_operation: dict[int, Duties] = {}
        self._of_person: dict[int, list[tuple[Duty, int]]] = defaultdict(list)
        self._longest = 0

    def put(self, operation: int, duties: Iterable[Duty]) -> None:
        """In place of those that it had."""
        for duty in self._of_operation.get(operation, ()):
            own = self._of_person[duty.resource]
            del own[bisect_left(own, (duty, operation))]
        self._of_operation[operation] = duties = tuple(duties)
        for duty in duties:
            insort(self._of_person[duty.resource], (duty, operation))
            self._longest = max(self._longest, duty.end - duty.start)

    def busy_from(self, wanted: Duty, operation: int, load: Container[int]) -> int | None:
        """The start of the first duty that is in the way of another. Those of its load are not."""
        person, start, end, _ = wanted
        own = self._of_person[person]
        first, last = (
            bisect_left(own, moment, key=lambda one: one[0].start)
            for moment in (start - self._longest, end)
        )
        met = [one for one in own[first:last] if one[0].end > start and one[1] not in load]
        taken = sum(self._share(*one) for one in (*met, (wanted, operation)))
        return met[0][0].start if taken > FULL_ATTENTION else None

    def _share(self, duty: Duty, operation: int) -> int:
        return self._attention[operation] if duty.task == "run" else FULL_ATTENTION
