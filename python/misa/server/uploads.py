"""Uploaded files as a path that the readers take, and a map that is never a path."""

import json
import os
import re
import shutil
import tempfile
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from fastapi import UploadFile

from misa.io.decoding import decode
from misa.io.export.maps.map_file import SHIPPED
from misa.model.errors import InputError
from misa.server.refusals import Refusal, no_room

MOST_FILES = 50
LONGEST_MAP = 2**18
# In bytes. Most file systems take 255.
LONGEST_FILE_NAME = 200
# What some system forbids in a name, and the names that Windows keeps for devices.
_FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]|^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))', re.I)


class Upload(NamedTuple):
    """`path` is the one file, or a folder of several."""

    path: Path
    map: dict[str, Any] | None
    folder: str

    def without_folder(self, value: Any) -> Any:
        """An answer that names the files as their sender knows them."""
        if isinstance(value, dict):
            return {key: self.without_folder(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.without_folder(item) for item in value]
        if isinstance(value, str):
            inner = os.path.join(self.folder, "upload", "")
            return value.replace(inner, "").replace(self.folder + os.sep, "")
        return value


@contextmanager
def unpacked(files: Sequence[UploadFile], map: str | None) -> Iterator[Upload]:
    """A file named *.toml among them is the map."""
    named = {_name(file).casefold(): file for file in files}
    if len(named) < len(files):
        raise Refusal(422, "two of the files have the same name", "files")
    maps = [named.pop(name) for name in list(named) if name.endswith(".toml")]
    if len(maps) + bool(map) > 1:
        raise Refusal(422, "there is more than one map", "map")
    if not named:
        raise Refusal(422, "there is only a map, and no export", "files")
    chosen = _map(maps[0].file.read(LONGEST_MAP + 1) if maps else map)
    with ExitStack() as stack:
        try:
            folder = stack.enter_context(
                tempfile.TemporaryDirectory(prefix="misa-", ignore_cleanup_errors=True)
            )
            upload = Upload(_copied(list(named.values()), Path(folder, "upload")), chosen, folder)
        except OSError:
            raise no_room() from None
        try:
            yield upload
        except Refusal as refusal:
            message = upload.without_folder(refusal.detail)
            field, questions = refusal.field or "files", upload.without_folder(refusal.questions)
            raise Refusal(refusal.status_code, message, field, questions) from None


def _copied(files: Sequence[UploadFile], folder: Path) -> Path:
    folder.mkdir()
    paths = [folder / _name(file) for file in files]
    for path, file in zip(paths, files, strict=True):
        with path.open("wb") as copy:
            shutil.copyfileobj(file.file, copy)
    return paths[0] if len(paths) == 1 else folder


def _name(file: UploadFile) -> str:
    name = _FORBIDDEN.sub("_", re.split(r"[/\\]", file.filename or "")[-1]).rstrip(". ")
    if not 0 < len(name.encode(errors="replace")) <= LONGEST_FILE_NAME or not name.isprintable():
        cause = f"a file needs a printable name of 1 to {LONGEST_FILE_NAME} bytes"
        raise Refusal(422, cause, "files")
    return name


def _map(source: str | bytes | None) -> dict[str, Any] | None:
    """From TOML, from JSON of the same shape, or by the name of one that comes with MISA."""
    if not source:
        return None
    if len(source) > LONGEST_MAP:
        raise Refusal(413, f"a map may have at most {LONGEST_MAP // 1024} kB", "map")
    shipped = {file.stem: file for file in SHIPPED.glob("*.toml")}
    try:
        text = source if isinstance(source, str) else decode(source, "the map")
        if text in shipped:
            text = shipped[text].read_text("utf-8")
        return dict(json.loads(text) if text.lstrip().startswith("{") else tomllib.loads(text))
    except (InputError, ValueError, RecursionError) as error:
        names = ", ".join(sorted(shipped))
        cause = f"the map must be TOML, JSON or one of the names {names}: {error}"
        raise Refusal(422, cause, "map") from None
