"""The files that describe an auction's portfolio."""

import hashlib
import re
from datetime import datetime
from typing import Annotated
from uuid import UUID

from pydantic import AfterValidator, Base64Bytes, Field

from auctions.models import Auction, Document
from journal.locks import change
from journal.refusals import NotFound
from members.models import Role
from rulebook.values import Frozen, Name


def _file_name(name: str) -> str:
    if not name.isprintable() or not name.strip(". ") or re.search(r"[/\\]", name):
        raise ValueError("a file's name is printable text without a folder")
    return name


class Upload(Frozen):
    name: Annotated[Name, AfterValidator(_file_name)]
    content: Base64Bytes = Field(description="The file's bytes in Base64.")


class DocumentView(Frozen):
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
    with change():
        member = by.firm.code if by.for_firm else None
        auction.log(now, by, "file.downloaded", file=document.name, member=member)
    return document
