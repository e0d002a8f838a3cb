"""Zip files, unpacked in memory and within limits."""

import io
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import PurePosixPath

from closeout_core.tables import limits
from closeout_core.tables.faults import FileFault, FileFaults, file_fault

ENTRY = b"PK\x01\x02"  # begins each line of the table of contents
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError)


def is_zip(data: bytes) -> bool:
    return data[:4] in (b"PK\x03\x04", b"PK\x05\x06")


def is_workbook(data: bytes) -> bool:
    """Whether a zip is an XLSX or ODS workbook, and not an archive of files."""
    if not is_zip(data) or data.count(ENTRY) > limits.ARCHIVE_FILES:
        return False
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (*DAMAGE, NotImplementedError):
        return False
    return "[Content_Types].xml" in names or "mimetype" in names


def is_litter(path: str) -> bool:
    """Whether an operating system or a spreadsheet left this file beside those that were meant."""
    return any(
        (part.startswith((".", "~$")) and part != "..")
        or part.lower() in ("__macosx", "thumbs.db", "desktop.ini")
        for part in PurePosixPath(path).parts
    )


def opened(
    files: Iterable[tuple[str, bytes]], faults: list[FileFault]
) -> Iterator[tuple[str, bytes]]:
    """The files, with each zip replaced by those in it, named like `book.zip/eur.xml`.

    What cannot be opened is added to `faults`.
    """
    for name, data in files:
        try:
            limits.check_size(name, len(data))
            if not is_zip(data) or is_workbook(data):
                yield name, data
            else:
                yield from _members(name, data, faults)
        except FileFaults as error:
            faults += error.faults


def _members(name: str, data: bytes, faults: list[FileFault]) -> Iterator[tuple[str, bytes]]:
    count = unpacked = 0
    for path, content in unpack(name, data):
        if is_litter(path):
            continue
        count += 1
        inner = f"{name}/{path}"
        if is_zip(content) and not is_workbook(content):
            faults.append(FileFault(inner, "", "is a zip inside a zip; unpack it first"))
            continue
        # Workbooks count at their own unpacked size, or a zip of them would multiply the limit.
        unpacked += _size(_open(inner, content)) if is_zip(content) else len(content)
        _check_unpacked(name, len(data), unpacked)
        yield inner, content
    if not count:
        raise file_fault(name, "is an empty zip")


def unpack(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file's path and bytes, in the archive's order."""
    archive = _open(name, data)
    for entry in archive.infolist():
        if not entry.filename or entry.is_dir():
            continue
        if entry.flag_bits & 1:
            raise file_fault(name, "is protected by a password; save it without one")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise file_fault(name, "uses an unusual compression; zip it with the default (deflate)")
        try:
            # Asking for the declared size bounds the work, even where that size is false.
            with archive.open(entry) as file:
                content = file.read(entry.file_size + 1)
        except (*DAMAGE, NotImplementedError):
            raise file_fault(name, "is damaged; save or zip it again", entry.filename) from None
        yield entry.filename.replace("\\", "/"), content


def _open(name: str, data: bytes) -> zipfile.ZipFile:
    limits.check_size(name, len(data))
    if data.count(ENTRY) > limits.ARCHIVE_FILES:
        raise file_fault(name, f"holds more than the limit of {limits.ARCHIVE_FILES:,} files")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*DAMAGE, NotImplementedError):
        raise file_fault(name, "is damaged or cut short; save or zip it again") from None
    _check_unpacked(name, len(data), _size(archive))
    return archive


def _size(archive: zipfile.ZipFile) -> int:
    return sum(entry.file_size for entry in archive.infolist())


def _check_unpacked(name: str, packed: int, size: int) -> None:
    if size > min(limits.UNPACKED_BYTES, max(16 * limits.MB, limits.PACKING_RATIO * packed)):
        raise file_fault(
            name,
            f"unpacks to {size // limits.MB:,} MB; the limit is"
            f" {limits.UNPACKED_BYTES // limits.MB} MB, and {limits.PACKING_RATIO} times its size",
        )
