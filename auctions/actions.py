"""What the four-eyes actions on one auction share."""

from datetime import datetime
from typing import Self

from auctions.models import Auction
from journal.locks import locked
from journal.times import timed
from members.defaults.actions import Action, Input, Payload
from members.defaults.models import Default, Proposal


class AuctionAction(Action[Input, Payload]):
    """An action on one auction. Unless it says otherwise, it lapses at the closing time."""

    def __init__(self, auction: Auction) -> None:
        self.house, self.auction = auction.default.house, auction

    @classmethod
    def of(cls, proposal: Proposal) -> Self:
        auctions = Auction.objects.select_related("default__house").defer("record", "outcome")
        return cls(auctions.get(id=proposal.subject))

    def hold(self) -> None:
        self.auction = locked(self.auction)

    def subject(self, payload: Payload) -> tuple[Default, object]:
        return self.auction.default, self.auction.id

    def deadline(self, proposal: Proposal) -> datetime | None:
        return None if self.auction.is_held else self.auction.closes_at


def closing_time(auction: Auction) -> dict[str, str]:
    """The fact that an extension changes. It is in the house's zone, whoever asks."""
    return {"Closing time": timed(auction.closes_at, auction.default.house.zone)}
