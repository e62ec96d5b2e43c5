"""Writing a file so that it is either whole or untouched."""

import errno
import os
import re
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from typing import BinaryIO

from misa.model.errors import InputError
from misa.model.issues import Issue

# A virus scanner or an indexer holds a file for a moment, and Excel until it is closed.
RETRY_SECONDS = (0.02, 0.08, 0.4)
_ACCESS_DENIED, _SHARING_VIOLATION = 5, 32
_HELD = "it is open in another program, such as Excel, or is protected"


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` if the block ends without an error.

    If the old file cannot be replaced, the new one is kept beside it, and the error says where.
    """
    with _draft_for(path) as (draft, target):
        with draft.open("xb") as file:
            yield file
            file.flush()
            _sync(file.fileno())
        # The mode on Windows is only "read-only", which would keep the draft from being removed.
        if sys.platform != "win32" and target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        try:
            _move(draft, target)
        except OSError as error:
            spare = _free_name(target)
            _patiently(lambda: os.rename(draft, spare))
            cause = f"{_obstacle(target, error)}. The new file is kept as {spare}"
            raise _refusal(path, f"cannot be replaced, as {cause}") from None
        finally:
            sync_folder(target.parent)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuses what `replacing` would fail at, before work is spent on it. It changes nothing."""
    with _draft_for(path) as (draft, target):
        try:
            # os.access knows nothing of the permissions of Windows, so a file is really made.
            draft.touch(exist_ok=False)
        except (FileNotFoundError, NotADirectoryError):
            cause = f"the folder {Path(path).parent} does not exist"
            raise _refusal(path, f"cannot be written, as {cause}") from None
        except PermissionError:
            raise _refusal(path, "cannot be written, as its folder is read-only") from None
        if _is_read_only(target):
            raise _refusal(path, "cannot be replaced, as it is read-only")
        try:
            # Moving a file onto itself fails in the same cases as replacing it.
            _move(target, target)
        except FileNotFoundError:
            return
        except OSError as error:
            if not _is_held(error):
                raise
            cause = f"{_HELD}. Close it, or use another name."
            raise _refusal(path, f"cannot be replaced, as {cause}") from None


def write_each(writers: Iterable[Callable[[], None]]) -> None:
    """Writes each file that can be written, and only then reports those that cannot."""
    issues: list[Issue] = []
    for write in writers:
        try:
            write()
        except InputError as error:
            issues += error.issues
    if len(issues) > 1:
        issues.insert(0, Issue("mistakes", f"{len(issues)} files could not be written:"))
    if issues:
        raise InputError(*issues)


def _refusal(path: str | os.PathLike[str], message: str) -> InputError:
    return InputError(message, code="unwritable-file", location=str(path))


@contextmanager
def _draft_for(path: str | os.PathLike[str]) -> Iterator[tuple[Path, Path]]:
    """The path of a temporary file, which is removed afterwards, and the real path of `path`."""
    if sys.platform == "win32" and (found := re.search(r'[<>:"|?*\x00-\x1f]', Path(path).name)):
        raise _refusal(path, f"cannot be written, as Windows allows no {found[0]!r} in a name")
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise _refusal(path, "cannot be written, as it is not a regular file")
        draft = target.with_name(f".misa-{os.urandom(6).hex()}.tmp")
        try:
            yield draft, target
        finally:
            # An error here would hide the one that matters.
            with suppress(OSError):
                _patiently(draft.unlink)
    except OSError as error:
        raise _refusal(path, f"cannot be written: {error.strerror or error}") from None


def _move(source: Path, target: Path) -> None:
    _patiently(lambda: os.replace(source, target))


def _patiently(act: Callable[[], None]) -> None:
    for seconds in RETRY_SECONDS:
        try:
            return act()
        except OSError as error:
            if not _is_held(error):
                raise
        time.sleep(seconds)
    return act()


def _is_held(error: OSError) -> bool:
    """Other systems say EBUSY of a file on a share that a Windows program has open."""
    code = getattr(error, "winerror", None)
    return code in (_ACCESS_DENIED, _SHARING_VIOLATION) or error.errno == errno.EBUSY


def _is_read_only(target: Path) -> bool:
    """Elsewhere it is the folder that decides whether a file can be replaced."""
    return sys.platform == "win32" and target.exists() and not target.stat().st_mode & stat.S_IWRITE


def _obstacle(target: Path, error: OSError) -> str:
    if _is_read_only(target):
        return "it is read-only"
    return _HELD if _is_held(error) else f'the system says "{error.strerror or error}"'


def _free_name(target: Path) -> Path:
    names = (target.with_stem(f"{target.stem}.new-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def sync_folder(path: Path) -> None:
    """Makes the names in a folder outlast a power cut, where the system can.

    Windows cannot open a folder this way, and some file systems refuse to sync one.
    """
    with suppress(OSError):
        folder = os.open(path, os.O_RDONLY)
        try:
            _sync(folder)
        finally:
            os.close(folder)


def _sync(descriptor: int) -> None:
    if sys.platform == "darwin":
        import fcntl

        # There, fsync leaves the data in the drive's cache. A network share may have nothing more.
        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)
