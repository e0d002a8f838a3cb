"""The files that describe an auction's portfolio."""

import threading
from collections.abc import Iterator
from datetime import datetime
from math import ceil
from uuid import UUID

from cachetools import LRUCache, cached

from auctions.models import Auction, Document, DocumentPart
from closeout_core.compressed_files import (
    GZIP_START,
    PART_BYTES,
    CompressedFile,
    gzip_end,
    inflated,
)
from closeout_core.values import Frozen
from journal.locks import change
from journal.refusals import NotFound
from members.defaults.confidentiality import NotAcknowledged, has_acknowledged
from members.models import Role

CACHED_BYTES = 64 << 20  # The files of 100,000 trades are about half of that.


class DocumentView(Frozen):
    """A file that describes an auction's portfolio, without its content."""

    id: UUID
    name: str
    size: int
    sha256: str


def attach(auction: Auction, file: CompressedFile) -> Document:
    name = file.name
    if auction.default.house.is_drill and not name.upper().startswith("DRILL"):
        name = f"DRILL-{name}"[:200]
    document = auction.documents.create(
        name=name,
        size=file.size,
        sha256=file.sha256,
        crc32=file.crc32,
        compressed_size=sum(map(len, file.parts)),
    )
    parts = (
        DocumentPart(document=document, number=n, deflated=p) for n, p in enumerate(file.parts)
    )
    DocumentPart.objects.bulk_create(parts, batch_size=8)
    return document


def download(by: Role, auction: Auction, document_id: UUID, now: datetime) -> Document:
    document = auction.documents.filter(id=document_id).first()
    if document is None:
        raise NotFound("file")
    if not has_acknowledged(by, auction.default):
        raise NotAcknowledged(auction.default)
    with change():
        member = by.firm.code if by.for_firm else None
        auction.log(now, by, "file.downloaded", file=document.name, member=member)
    return document


def content(document: Document, start: int, end: int, piece_bytes: int) -> Iterator[bytes]:
    """A file's bytes from `start` up to `end`, in pieces of at most that size."""
    for number in range(start // PART_BYTES, ceil(end / PART_BYTES)):
        at = number * PART_BYTES
        for piece in inflated(_part(document.id, number), piece_bytes):
            yield piece[max(start - at, 0) : max(end - at, 0)]
            at += len(piece)


def as_gzip(document: Document, piece_bytes: int) -> Iterator[bytes]:
    yield GZIP_START
    for number in range(ceil(document.size / PART_BYTES)):
        part = _part(document.id, number)
        yield from (part[at : at + piece_bytes] for at in range(0, len(part), piece_bytes))
    yield gzip_end(document.crc32, document.size)


def gzip_size(document: Document) -> int:
    return len(GZIP_START) + document.compressed_size + len(gzip_end(0, 0))


# Every firm fetches the same files at the same time, and a file never changes.
@cached(LRUCache(CACHED_BYTES, getsizeof=len), lock=threading.Lock())
def _part(document_id: UUID, number: int) -> bytes:
    return bytes(DocumentPart.objects.get(document=document_id, number=number).deflated)
