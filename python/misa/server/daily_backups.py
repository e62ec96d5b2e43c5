"""Keeps a backup of a plant for each of the last few days on which it was served."""

import logging
import shutil
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from misa.model.errors import InputError
from misa.store import locks
from misa.store.backup_names import daily_backups, daily_folder, daily_name
from misa.store.file import back_up

KEPT = 7
# The first look leaves the cores to the first page. A later one finds a new day, or a new plant.
FIRST_LOOK_SECONDS = 2
LOOK_SECONDS = 60
# After a failure, so that the log is not flooded.
RETRY_SECONDS = 3600
# A backup must leave the plant room for its events: this much, beyond the copy itself.
SPARE_BYTES = 50_000_000
# How long stopping waits for a backup that is under way.
FAREWELL_SECONDS = 1


@contextmanager
def keeping_backups(plant: Path) -> Iterator[None]:
    """For the length of a `with` block. The plant may be yet to be made."""
    stop = threading.Event()

    def keep() -> None:
        pause = FIRST_LOOK_SECONDS
        with suppress(locks.AbandonedError), locks.abandoning(stop.is_set):
            while not stop.wait(pause):
                pause = LOOK_SECONDS if back_up_day(plant, date.today()) else RETRY_SECONDS

    thread = threading.Thread(target=keep, name="backups", daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(FAREWELL_SECONDS)


def back_up_day(plant: Path, day: date) -> bool:
    """Makes the day's backup if it is due, and only then deletes old ones. False if that failed."""
    target, folder = daily_name(plant, day), daily_folder(plant)
    try:
        if not plant.is_file() or target.exists():
            return True
        earlier = daily_backups(plant)
        folder.mkdir(0o700, exist_ok=True)
        # A server that is killed during a backup leaves its draft.
        for draft in folder.glob(".misa-*.tmp"):
            if draft.stat().st_mtime < time.time() - RETRY_SECONDS:
                draft.unlink()
        if shutil.disk_usage(folder).free < plant.stat().st_size + SPARE_BYTES:
            raise InputError("the disk is nearly full", code="disk-full")
        back_up(plant, target)
        for old in earlier[: 1 - KEPT]:
            old.unlink()
    except (InputError, OSError) as error:
        logging.getLogger("misa").warning(
            "warning: the daily backup failed, and will be tried again in an hour: %s", error
        )
        return False
    return True
