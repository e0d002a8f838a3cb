"""How large an input may be. Each is checked before the work that it bounds."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from closeout_core.tables.faults import FileFault, FileFaults, file_fault

MB = 1024 * 1024
FILE_BYTES = 256 * MB
UNPACKED_BYTES = 512 * MB
# Real tables and FpML pack to a hundredth at best; filler packs to a thousandth.
PACKING_RATIO = 300
ARCHIVE_FILES = 50_000
ROWS = 1_048_576
COLUMNS = 1_000
CELLS = 50_000_000
TITLE_ROWS = 50


def check_size(name: str, size: int) -> None:
    if size > FILE_BYTES:
        raise file_fault(name, f"is larger than the limit of {FILE_BYTES // MB} MB; split it")


def check_shape(name: str, rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, ROWS, "rows"),
        (columns, COLUMNS, "columns"),
        (rows * columns, CELLS, "cells"),
    ):
        if count > limit:
            raise file_fault(name, f"spans {count:,} {what}, over the limit of {limit:,}")


def read_file(path: Path) -> bytes:
    """A file's bytes, without loading one that is past the limit."""
    try:
        check_size(str(path), path.stat().st_size)
        with path.open("rb") as file:
            # A pipe has no size to check beforehand.
            data = file.read() if path.is_file() else file.read(FILE_BYTES + 1)
    except OSError as error:
        raise file_fault(str(path), f"cannot be read: {error.strerror}") from None
    check_size(str(path), len(data))
    return data


def read_files(paths: Iterable[Path], faults: list[FileFault]) -> Iterator[tuple[str, bytes]]:
    """Each file's name and content in turn. What cannot be read is added to `faults`."""
    for path in paths:
        try:
            yield str(path), read_file(path)
        except FileFaults as error:
            faults += error.faults
