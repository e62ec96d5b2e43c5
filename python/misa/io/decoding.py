"""Reading a file as bytes or as text, whatever encoding it was saved in."""

import codecs
import errno
import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from misa.io.limits import MAX_FILE_BYTES
from misa.model.errors import InputError
from misa.model.issues import Issue

_REMEDY = 'Save the file as UTF-8, or set "encoding" under [settings] in a map of the plant.'
_CHUNK = 1 << 20
_CONTROLS = bytes(set(range(32)) - set(b"\t\n\r"))
_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Those of Windows, in which spreadsheets and ERPs save. Rarer ones often win on a short table.
_CODE_PAGES = (*(f"cp{n}" for n in (*range(1250, 1258), 874, 932, 949)), "gb18030", "big5hkscs")
# Files that go by these names may have the further characters of Windows.
_WINDOWS_FORMS = {"shift_jis": "cp932", "gb2312": "gb18030", "gbk": "gb18030"}


class Decoded(NamedTuple):
    """There is a note where a code page was guessed, as the guess may be wrong."""

    text: str
    encoding: str
    notes: tuple[Issue, ...] = ()


def read_bytes(path: str | os.PathLike[str]) -> bytes:
    """The content of a file that is neither empty nor past the limit."""
    chunks: list[bytes] = []
    try:
        with open(path, "rb") as file:
            # A pipe states no size, so what comes is counted as well.
            stated = os.fstat(file.fileno()).st_size
            while max(stated, file_size := sum(map(len, chunks))) <= MAX_FILE_BYTES:
                if not (chunk := file.read(max(stated, _CHUNK))):
                    break
                chunks.append(chunk)
    except (OSError, ValueError) as error:
        cause = _why_unread(path, error)
        raise InputError(cause, code="unreadable-file", location=str(path)) from None
    if max(stated, file_size) > MAX_FILE_BYTES:
        cause = f"the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB"
        raise InputError(cause, code="past-limit", location=str(path))
    if not file_size:
        raise InputError("the file is empty", code="empty-file", location=str(path))
    return b"".join(chunks)


def _why_unread(path: str | os.PathLike[str], error: OSError | ValueError) -> str:
    """Windows denies permission for a folder or a held file, and calls a name with * invalid."""
    code = getattr(error, "errno", None)
    if code == errno.ENOENT or (code == errno.EINVAL and not os.path.lexists(path)):
        return "there is no such file"
    if os.path.isdir(path):
        return "is a folder, where a file is needed"
    cause = f"cannot be read: {getattr(error, 'strerror', None) or error}"
    if sys.platform == "win32" and code == errno.EACCES:
        return f"{cause}. If another program has it open, close it there."
    return cause


def read_text(path: str | os.PathLike[str]) -> str:
    """A text file without its byte-order mark. Line ends are left as they are."""
    text = decode(read_bytes(path), str(path))
    if not text or text.isspace():
        raise InputError("the file is empty", code="empty-file", location=str(path))
    return text


class SharedEncoding:
    """The files of a folder. Their code page is guessed once, so that names match across them."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._paths = list(paths)

    @cached_property
    def guess(self) -> Decoded:
        lines: list[bytes] = []
        for path in self._paths:
            # A file that cannot be read is reported when its table is needed.
            with suppress(InputError):
                data = _without_strays(read_bytes(path))
                if b"\0" not in data and not _detected(data, only_unicode=True):
                    lines += (line for line in data.splitlines() if not line.isascii())
        return decoded(b"\n".join([*lines, b""]), str(self._paths[0].parent))


# What the user has stated, or the files to guess it from.
Encoding = str | SharedEncoding | None


def decode(data: bytes, source: str) -> str:
    """The text of `data`. `source` names it in messages."""
    text = decoded(data, source).text
    if b"\0" in data and b"\0" not in _without_strays(data):
        raise _binary(source)
    return text


def decoded(data: bytes, source: str, encoding: Encoding = None) -> Decoded:
    """`encoding` is only for text that is not Unicode, so a UTF-8 file may join any export."""
    given = _codec(encoding, source) if isinstance(encoding, str) else encoding
    clean = _without_strays(data)
    codec = _detected(clean, only_unicode=given is not None)
    notes: tuple[Issue, ...] = ()
    if not codec:
        if given is None or b"\0" in clean:
            raise _binary(source)
        codec, notes = (given, ()) if isinstance(given, str) else given.guess[1:]
    try:
        # DOS programs end a file with Ctrl-Z.
        text = data.decode(codec).lstrip("\ufeff").removesuffix("\x1a")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(codec, "replace").count("\n") + 1
        cause = f"the text is cut off, damaged or not in the encoding {codec}. {_REMEDY}"
        raise InputError(
            cause, code="unknown-encoding", location=f"{source}, line {line}"
        ) from None
    if (zeros := text.count("\0")) > _most_strays(len(text)):
        raise _binary(source)
    text = text.replace("\0", "") if zeros else text
    if given is None and not codec.startswith("utf"):
        message = (
            f'the text is read as {codec}, which gives "{_first_foreign_word(text)}". '
            'If that is wrong, save the text as UTF-8, or set "encoding" in a map.'
        )
        notes = (Issue("guessed-encoding", message, source),)
    return Decoded(text, codec, notes)


def _without_strays(data: bytes) -> bytes:
    """A few control characters in cells must not make text pass for binary, or for UTF-16."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data
    clean = data.translate(None, _CONTROLS)
    is_text = b"\n" in clean or b"\r" in clean
    return clean if is_text and len(data) - len(clean) <= _most_strays(len(data)) else data


def _most_strays(length: int) -> int:
    """Random bytes have one control character in nine, and UTF-16 tables have more."""
    return length // 25


def _detected(data: bytes, *, only_unicode: bool) -> str | None:
    # chardet takes a tenth of a second to load, which ASCII can do without. UTF-16 has zero bytes.
    if data.isascii() and b"\0" not in data:
        return "utf-8"
    import chardet

    return chardet.detect(
        # Without the line ends, a last letter such as "é" would pass for UTF-8 that is cut off.
        data + b"\n\n" if only_unicode else data.removesuffix(b"\x1a"),
        max_bytes=MAX_FILE_BYTES,
        include_encodings=_UNICODE if only_unicode else _UNICODE + _CODE_PAGES,
        no_match_encoding=None,
        compat_names=False,
    )["encoding"]


def _binary(source: str) -> InputError:
    cause = "this is a binary file, where text is needed"
    return InputError(cause, code="binary-file", location=source)


def _first_foreign_word(text: str) -> str:
    at = len(re.split(r"[^\x00-\x7f]", text, maxsplit=1)[0])
    word = re.search(r"\w*[^\x00-\x7f]\w*", text[max(at - 20, 0) : at + 20])
    return word[0] if word else ""


def _codec(name: str, source: str) -> str:
    try:
        b"a".decode(name, "replace")
        codec = codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(
            f'"{name}" is no encoding. Usual ones are utf-8, cp1250, cp1251, cp1252, shift-jis '
            "and gbk.",
            code="unknown-name",
            location=source,
            field="encoding",
        ) from None
    return _WINDOWS_FORMS.get(codec, codec)
