"""The files that describe an auction's portfolio."""

import hashlib
from datetime import datetime
from uuid import UUID

from auctions.models import Auction, Document
from closeout_core.values import Frozen
from journal.locks import change
from journal.refusals import NotFound
from members.defaults.confidentiality import NotAcknowledged, has_acknowledged
from members.models import Role


class DocumentView(Frozen):
    """A file that describes an auction's portfolio, without its content."""

    id: UUID
    name: str
    size: int
    sha256: str


def attach(auction: Auction, name: str, content: bytes) -> Document:
    if auction.default.house.is_drill and not name.upper().startswith("DRILL"):
        name = f"DRILL-{name}"[:200]
    return auction.documents.create(
        name=name, size=len(content), sha256=hashlib.sha256(content).hexdigest(), content=content
    )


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
