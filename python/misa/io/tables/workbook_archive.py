"""The zip archive of an .xlsx or .ods file, and what counts as damage to a workbook."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree import ElementTree

from misa.io.limits import MAX_UNPACKED_BYTES
from misa.model.errors import InputError

# What `zipfile` raises on a broken or encrypted archive.
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def damaged(source: str, cause: object) -> InputError:
    return InputError(
        "cannot be read as a workbook. It may be damaged, cut off or protected by a password "
        f"({str(cause)[:100]!r}).",
        code="damaged-file",
        location=source,
    )


class WorkbookArchive:
    """Refuses a file that unpacks to more than the limit. The case of a name does not count."""

    def __init__(self, data: bytes, source: str) -> None:
        self.source = source
        with self._blaming_file(*_BROKEN_ZIP):
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._members = {member.filename.lower(): member for member in self._zip.infolist()}
        stated = sum(member.file_size for member in self._zip.infolist())
        if stated > MAX_UNPACKED_BYTES or self._unpacked_size() > MAX_UNPACKED_BYTES:
            cause = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB"
            raise InputError(cause, code="past-limit", location=source)

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def read(self, name: str) -> bytes:
        if name not in self:
            raise damaged(self.source, f"{name} is missing")
        member = self._members[name.lower()]
        with self._blaming_file(*_BROKEN_ZIP):
            return self._zip.read(member)

    def xml(self, name: str) -> ElementTree.Element:
        content = self.read(name)
        # The last two tell of an encoding that the XML declares and the parser lacks.
        with self._blaming_file(ElementTree.ParseError, LookupError, ValueError):
            return ElementTree.fromstring(content)

    def _unpacked_size(self) -> int:
        """The stated sizes may be wrong, so this unpacks the members, until it passes the limit."""
        size = 0
        for member in self._zip.infolist():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise damaged(self.source, f"{member.filename} is packed in an unknown way")
            stated, member.file_size = member.file_size, 2 * MAX_UNPACKED_BYTES
            with self._blaming_file(*_BROKEN_ZIP), self._zip.open(member) as part:
                while size <= MAX_UNPACKED_BYTES and (chunk := part.read(1 << 20)):
                    size += len(chunk)
            member.file_size = stated
        return size

    @contextmanager
    def _blaming_file(self, *errors: type[Exception]) -> Iterator[None]:
        """Only for calls of a library. The same errors from our own code are our fault."""
        try:
            yield
        except errors as error:
            raise damaged(self.source, error) from None
