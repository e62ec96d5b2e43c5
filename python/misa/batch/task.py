"""One run of a batch, from its instance file to its schedule file."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from misa.batch.digests import Digests
from misa.batch.journal import Record
from misa.batch.run import are_scores, scores_of
from misa.batch.search import Search
from misa.io.atomic import check_writable
from misa.io.export.notes import Unread
from misa.io.formats.schedules import write_schedule
from misa.io.instances import Read, Reading
from misa.model.issues import Issue
from misa.model.result import Result


class Done(NamedTuple):
    """`notes` and `unread` are about a file that a worker read."""

    record: Record
    resumed: bool
    notes: tuple[Issue, ...] = ()
    unread: tuple[Unread, ...] = ()


@dataclass(frozen=True)
class BatchRun:
    """`earlier` is what the journal says of the schedule at `target`, if anything."""

    file: Path
    reading: Reading
    search: Search
    target: Path
    earlier: Record
    bom: bool = False

    def whole(self) -> Done:
        """For a worker that sees the files. Of a small plant, they are most of the work."""
        read = self.reading.read(self.file)
        done = self.resumed(read) or self.stored(read, self.search.run(read.instance))
        return done._replace(notes=read.notes, unread=read.unread)

    def resumed(self, read: Read) -> Done | None:
        """None if a search is needed. Refuses one whose schedule could not be written."""
        still_done = (
            are_scores(self.earlier)
            and self.earlier.get("bom", False) == self.bom
            and self.earlier.get("digest", "") in Digests(read).known(self.search)
            and self.earlier.get("schedule_digest") == self._target_digest()
        )
        if still_done:
            return Done(self.earlier, resumed=True)
        check_writable(self.target)
        return None

    def stored(self, read: Read, result: Result) -> Done:
        """The digest is of the instance as read, since the result's has the search's timing."""
        write_schedule(result.schedule, self.target, bom=self.bom)
        record = {
            **scores_of(result),
            "digest": Digests(read).of(self.search),
            "schedule": self.target.name,
            "bom": self.bom,
            "schedule_digest": self._target_digest(),
        }
        return Done(record, resumed=False)

    def _target_digest(self) -> str:
        try:
            return hashlib.sha256(self.target.read_bytes()).hexdigest()
        except OSError:
            return ""
