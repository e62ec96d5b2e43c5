"""Where the daily backups of a plant lie: `works.db.backups/daily-2027-03-01.db`."""

from contextlib import suppress
from datetime import date
from pathlib import Path

from misa.io.shell import shell_word


def daily_folder(plant: Path) -> Path:
    return Path(f"{plant}.backups")


def daily_name(plant: Path, day: date) -> Path:
    return daily_folder(plant) / f"daily-{day.isoformat()}.db"


def daily_backups(plant: Path) -> list[Path]:
    """The oldest first. Files with other names are somebody else's."""
    with suppress(OSError):
        return sorted(daily_folder(plant).glob(f"daily-{'[0-9]' * 4}-[01][0-9]-[0-3][0-9].db"))
    return []


def how_to_restore(plant: Path) -> str:
    if backups := daily_backups(plant):
        paths = f"{shell_word(str(backups[-1]))} {shell_word(str(plant))}"
        return f"To restore the latest backup: misa plant backup {paths} --force"
    return (
        "Restore a backup: `misa plant backup` makes safe ones, and the server keeps daily ones "
        "beside the plant that it serves, in a folder whose name ends in .backups."
    )
