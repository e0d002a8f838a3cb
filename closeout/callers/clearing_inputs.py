"""Input that the pages and the API share: files, and a day in an address."""

from datetime import date

from pydantic import Field

from closeout.apps.clearing.post_trade.compression import CompressionTerms
from journal.refusals import NotFound
from members.uploads import Upload


class CompressionProposal(CompressionTerms):
    """A compression's terms, with the files of the trades that result from it."""

    files: tuple[Upload, ...] = Field(
        (), description="The resulting trades, from their holders' sides, with ids like ATL/OWN/1."
    )


def contents(files: tuple[Upload, ...]) -> list[tuple[str, bytes]]:
    return [(file.name, file.content) for file in files]


def day_from_address(address: str) -> date:
    try:
        return date.fromisoformat(address)
    except ValueError:
        raise NotFound("daily run") from None
