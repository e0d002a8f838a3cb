"""Zip files, unpacked in memory and within limits."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath

from tabular import limits
from tabular.faults import refusal

DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


def is_zip(data: bytes) -> bool:
    return data[:4] in (b"PK\x03\x04", b"PK\x05\x06")


def is_workbook(data: bytes) -> bool:
    """XLSX and ODS files are zips too."""
    if not is_zip(data):
        return False
    try:
        names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (*DAMAGE, NotImplementedError):
        return False
    return "[Content_Types].xml" in names or "mimetype" in names


def is_litter(path: str) -> bool:
    """What operating systems and spreadsheets leave beside the files that people meant."""
    return any(
        (part.startswith((".", "~$")) and part != "..")
        or part.lower() in ("__macosx", "thumbs.db", "desktop.ini")
        for part in PurePosixPath(path).parts
    )


def unpacked_size(name: str, data: bytes) -> int:
    return sum(entry.file_size for entry in _open(name, data).infolist())


def unpack(name: str, data: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file's path and bytes, in the archive's order."""
    archive = _open(name, data)
    for entry in archive.infolist():
        if not entry.filename or entry.is_dir():
            continue
        if entry.flag_bits & 1:
            raise refusal(name, "is protected by a password; save it without one")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise refusal(name, "uses an unusual compression; zip it with the default (deflate)")
        try:
            # Asking for the declared size bounds the work, even where that size is false.
            with archive.open(entry) as file:
                content = file.read(entry.file_size + 1)
        except (*DAMAGE, NotImplementedError):
            raise refusal(name, "is damaged; save or zip it again", entry.filename) from None
        yield entry.filename.replace("\\", "/"), content


def _open(name: str, data: bytes) -> zipfile.ZipFile:
    limits.check_size(name, len(data))
    if data.count(b"PK\x01\x02") > limits.ARCHIVE_FILES:
        raise refusal(name, f"holds more than the limit of {limits.ARCHIVE_FILES:,} files")
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
    except (*DAMAGE, NotImplementedError):
        raise refusal(name, "is damaged or cut short; save or zip it again") from None
    size = sum(entry.file_size for entry in archive.infolist())
    allowed = min(limits.UNPACKED_BYTES, max(16 * limits.MB, limits.PACKING_RATIO * len(data)))
    if size > allowed:
        raise refusal(
            name,
            f"unpacks to {size // limits.MB:,} MB; the limit is"
            f" {limits.UNPACKED_BYTES // limits.MB} MB, and {limits.PACKING_RATIO} times its size",
        )
    return archive
