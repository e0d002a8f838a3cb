"""A document as a file, under a name that any system takes."""

import re
from collections.abc import Iterable
from urllib.parse import quote

from closeout.reports.documents.document import Document
from closeout.reports.documents.workbook import workbook
from journal.refusals import NotFound

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MEDIA_TYPES = {"pdf": "application/pdf", "xlsx": XLSX}
RESERVED = re.compile(r"(CON|PRN|AUX|NUL|COM\d|LPT\d)(\..*)?", re.IGNORECASE)  # On Windows.
LONGEST = 200  # Bytes; most file systems stop at 255.


def printed(document: Document, file_type: str) -> tuple[bytes, str]:
    """The content, and its media type."""
    if file_type not in MEDIA_TYPES:
        raise NotFound("type of file")
    if file_type == "xlsx":
        return workbook(document), XLSX
    from closeout.reports.documents.pdf import pdf  # ReportLab is slow to load, and seldom needed.

    return pdf(document), MEDIA_TYPES[file_type]


def file_stem(code: str) -> str:
    """The code itself, with whatever a file system would misread percent-encoded."""
    stem = "".join(c if c.isalnum() or c in " &+,()" else quote(c, safe="") for c in code)
    if stem.startswith(".") or RESERVED.fullmatch(stem):
        stem = f"%{ord(stem[0]):02X}{stem[1:]}"
    return stem.encode()[:LONGEST].decode(errors="ignore")


def file_stems(codes: Iterable[str]) -> dict[str, str]:
    """A file stem for each code, distinct even where a file system ignores case."""
    stems: dict[str, str] = {}
    taken = set()
    for code in codes:
        stem, count = file_stem(code), 1
        while stem.casefold() in taken:
            count += 1
            stem = f"{file_stem(code)}~{count}"
        taken.add(stem.casefold())
        stems[code] = stem
    return stems
