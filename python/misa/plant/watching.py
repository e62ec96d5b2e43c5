"""The exports that come by themselves, and the plan that goes back."""

import hashlib
import math
import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Unpack

from misa.floor.state.times import Moment
from misa.io.atomic import check_writable
from misa.io.instances import MapSource, Read, path_of
from misa.live.event_ids import Incoming
from misa.live.history import Period, schedule_at
from misa.live.syncing import Synced
from misa.model.errors import InputError, NoScheduleError, StalePlanError, StoreError
from misa.model.issues import Issue
from misa.model.wording import listed
from misa.plant.core import EventOptions
from misa.plant.orders import Orders
from misa.plant.planning import Planning
from misa.store.inbox_records import Delivery, Files, Held, InboxRecords
from misa.store.table_records import TableRecords

if TYPE_CHECKING:
    from misa.live.inbox.waiting import Inbox

# Longer than the stalls of a disk or a network. Longer pauses are told by what they leave out.
QUIET_SECONDS = 30
PLAN_FILE = "plan.csv"
# A status has them all.
_FAULTS_SHOWN = 5


class Look(NamedTuple):
    """What a look at a folder has found. `synced` is the answer to an export that was taken in.

    It `is_new` if an export was judged, and `is_changing` if one is still being written.
    """

    is_new: bool = False
    is_changing: bool = False
    synced: Synced | None = None


class Watching(Orders, Planning):
    def watch(
        self,
        folder: str | os.PathLike[str],
        *,
        plan_to: str | os.PathLike[str] | None = None,
        quiet: float = QUIET_SECONDS,
        at: Moment | None = None,
        wait: Callable[[float], object] = time.sleep,
    ) -> Look:
        """Looks at a folder once, and takes in a new export if it stays still for `quiet` seconds.

        One that seems half-written, or is refused, waits in the `inbox`. Nothing in the folder is
        changed. The plan is then written as plan.csv to the folder `plan_to`.
        """
        source, target = path_of(folder), None if plan_to is None else path_of(plan_to)
        check_watching(source, target, quiet)
        if at is not None:
            # Later on, a mistake in it would be taken for one of the export.
            with self._journal.records() as records:
                self._journal.timing(records.head(), at)
        look = self._look_at(source, lambda: wait(quiet), at)
        if target:
            self._write_plan(target)
        return look

    def inbox(self, *, now: datetime | None = None) -> "Inbox":
        """When the last export came, and the one that waits for the planner. It changes nothing."""
        from misa.live.inbox.waiting import inbox_of

        with self._journal.rows() as records:
            moment = (now or datetime.now()).astimezone(UTC)
            return inbox_of(InboxRecords(records.connection), records.head().zone, moment)

    def take_waiting(
        self,
        *,
        answers: Sequence[Mapping[str, Any]] = (),
        map: MapSource | None = None,
        force: bool = False,
        digest: str | None = None,
        **event: Unpack[EventOptions],
    ) -> Synced:
        """Syncs with the export that waits in the `inbox`. With none, the answer is `repeated`.

        `answers` has the `map` of each chosen answer, which the plant remembers from then on.
        They are laid over the plant's map, or over `map`. With a `digest`, another export than
        that one is refused.
        """
        from misa.io.export.maps.map_file import read_map
        from misa.live.inbox.waiting import answered_map, still_held

        with self._journal.rows() as records:
            inbox = InboxRecords(records.connection)
            held, files = still_held(inbox), inbox.files("held")
        if held is None:
            # This is also the answer to a request that is sent again, whatever its id.
            options = EventOptions(at=event.get("at"), dry_run=event.get("dry_run", False))
            return Synced.of(self._answer(lambda *_: Incoming(None), options), ())
        if digest not in (None, held.digest):
            raise StalePlanError("another export has come meanwhile. Look at that one first.")
        if held.verdict == "doubtful" and not force:
            raise InputError(*held.issues)
        if answers:
            map = answered_map(self._map_text() if map is None else read_map(map).text, answers)
        read = self._read_files(files, map, event.get("at"))
        synced = self.sync(read.instance, force=force, **event)
        if not (event.get("dry_run") or _as_older(synced)):
            self._note_taken(files, held.delivery, read.questions, synced, held)
        return replace(synced, issues=(*read.notes, *synced.issues))

    def _look_at(self, folder: Path, wait: Callable[[], object], at: Moment | None) -> Look:
        from misa.io.export.maps.map_file import map_from_text
        from misa.live.inbox.folder import listing_of, newest_export, settled_copy

        listing = listing_of(folder)
        with self._journal.rows() as records:
            state = InboxRecords(records.connection).state()
        if listing == state.looked:
            return Look()
        sheets = map_from_text(self._map_text(), "the plant's map").sheets
        seen = state.taken[-1].listing if state.taken else ()
        if (delivery := newest_export(folder, listing, seen, sheets)) is None:
            return Look()
        if (files := settled_copy(folder, delivery, wait)) is None:
            return Look(is_changing=True)
        try:
            read = self._read_whole(folder, delivery, files, at)
            synced = self.sync(read.instance, at=at)
            if older := _as_older(synced):
                raise InputError(*older)
        except StoreError:
            raise
        except (InputError, NoScheduleError) as error:
            self._note_held(files, delivery, error.issues)
            return Look(is_new=True)
        self._note_taken(files, delivery, read.questions, synced)
        return Look(is_new=True, synced=replace(synced, issues=(*read.notes, *synced.issues)))

    def _read_whole(
        self, folder: Path, delivery: Delivery, files: Files, at: Moment | None
    ) -> Read:
        """Refuses an export that may be half-written or stale."""
        from misa.live.inbox.doubts import doubt, doubts_about, first_doubt
        from misa.live.inbox.folder import arrival_time, is_text

        with self._journal.rows() as records:
            inbox = InboxRecords(records.connection)
            state, last_files = inbox.state(), inbox.files("taken")
            sync, synced = inbox.last_sync()

        @cache
        def finished() -> set[str]:
            with self._journal.rows() as records:
                names = set(records.names("orders"))
            orders = self.status(at=at).orders
            return names - {one.name for one in orders if not one.awaits_confirmation}

        if doubts := doubts_about(delivery, files, state.taken, last_files, finished):
            raise InputError(*doubts)
        read = self._read_files(files, None, at)
        is_stale = sync > state.sync and arrival_time(folder, delivery) < synced.timestamp()
        is_first = any(map(is_text, files)) and not any(map(is_text, last_files))
        if not (is_stale or is_first):
            return read
        changes = self.sync(read.instance, at=at, dry_run=True).changes
        if is_stale and changes:
            raise InputError(doubt("older-export", "the plant has had a later export since"))
        if is_first:
            with self._journal.rows() as records:
                kept = TableRecords(records.connection).latest()
            if lack := first_doubt(read.instance, kept, changes, finished):
                raise InputError(lack)
        return read

    def _read_files(self, files: Files, map: MapSource | None, at: Moment | None) -> Read:
        from misa.live.inbox.waiting import on_disk, without_folder

        with on_disk(files) as path:
            try:
                read = self._export_in(path, None, map, at)
            except InputError as error:
                error.issues = without_folder(error.issues, path)
                error.args = (error.text(),)
                raise
            notes, questions = (without_folder(one, path) for one in (read.notes, read.questions))
        return read._replace(notes=notes, questions=questions)

    def _note_upload(self, path: Path, read: Read, synced: Synced) -> None:
        """Keeps an upload that was taken in without some orders, so that it can be answered."""
        from misa.live.inbox.waiting import files_at, without_folder

        if synced.faulty and synced.event:
            self._note_taken(files_at(path), None, without_folder(read.questions, path), synced)

    def _note_taken(
        self,
        files: Files,
        delivery: Delivery | None,
        questions: Iterable[Issue],
        synced: Synced,
        settled: Held | None = None,
    ) -> None:
        """An export that the planner has `settled` is kept, to wait again after an undo."""
        came = settled.came if settled else datetime.now(UTC)
        held = settled.replace(delivery=None) if settled and synced.event else None
        with self._journal.rows(write=True) as records:
            inbox = InboxRecords(records.connection)
            state, (sync, _) = inbox.state(), inbox.last_sync()
            if delivery:
                taken = (*state.taken[-1:], delivery)
                state = state.replace(sync=sync, taken=taken, looked=delivery.listing)
                inbox.save_files("taken", files)
            if synced.faulty:
                issues = _left_out(synced, tuple(questions))
                held = Held(_digest(files), came, "partial", tuple(files), issues, sync, None)
            inbox.save_files("held", files if held else {})
            inbox.save(state.replace(came=came, held=held))

    def _note_held(self, files: Files, delivery: Delivery, issues: tuple[Issue, ...]) -> None:
        lacks_force = all(any(one.argument == "force" for one in each.answers) for each in issues)
        with self._journal.rows(write=True) as records:
            inbox = InboxRecords(records.connection)
            held = Held(
                _digest(files),
                datetime.now(UTC),
                "doubtful" if lacks_force else "refused",
                tuple(files),
                issues,
                inbox.last_sync()[0],
                delivery,
            )
            inbox.save_files("held", files)
            inbox.save(inbox.state().replace(looked=delivery.listing, held=held))

    def _map_text(self) -> str:
        with self._journal.records() as records:
            return records.map()

    def _write_plan(self, folder: Path) -> None:
        """The open orders and those of the last days. A reader finds the old file or the new."""
        from misa.io.formats.schedules import write_schedule

        # Else each try at a file that another program holds would leave a spare one beside it.
        check_writable(folder / PLAN_FILE)
        schedule = schedule_at(self._journal, None, True, Period(recent=True))
        write_schedule(schedule, folder / PLAN_FILE)


def check_watching(folder: Path, plan_to: Path | None, quiet: float) -> None:
    from misa.live.inbox.folder import check_folder

    if not (isinstance(quiet, int | float) and math.isfinite(quiet) and 0 <= quiet <= 86400):
        raise InputError(f"quiet must be 0 to 86400 seconds, not {quiet!r}", field="quiet")
    check_folder(folder, "folder")
    if plan_to is not None:
        check_folder(plan_to, "plan_to")
        if plan_to.samefile(folder):
            message = "the plan would be taken for an export here. Write it to another folder."
            raise InputError(message, location=str(plan_to), field="plan_to")


def _left_out(synced: Synced, questions: tuple[Issue, ...]) -> tuple[Issue, ...]:
    """The faulty orders, the first of their faults that are no questions, and the questions."""
    faults = dict.fromkeys(fault for _, own in synced.faulty for fault in own)
    plain = [one for one in faults if not any(asked.message in one for asked in questions)]
    left = f"left as they were: {listed([name for name, _ in synced.faulty])}"
    return *(Issue("faulty", one) for one in (left, *plain[:_FAULTS_SHOWN])), *questions


def _as_older(synced: Synced) -> list[Issue]:
    """A sync passes over an older export with a note, and raises nothing."""
    return [one for one in synced.issues if one.code == "older-export"]


def _digest(files: Files) -> str:
    parts = (hashlib.sha256(content).digest() for content in files.values())
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]
