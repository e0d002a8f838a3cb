"""The rows of an auction, and of the bids in it."""

from auctions.models.auction import (
    Auction,
    Auctions,
    Document,
    DocumentPart,
    Figures,
    Invitation,
    Mandate,
    Reserve,
    Status,
)
from auctions.models.bids import Bid, BidKey, Draft, Inclusion, PhonedBid

__all__ = [
    "Auction",
    "Auctions",
    "Bid",
    "BidKey",
    "Document",
    "DocumentPart",
    "Draft",
    "Figures",
    "Inclusion",
    "Invitation",
    "Mandate",
    "PhonedBid",
    "Reserve",
    "Status",
]
