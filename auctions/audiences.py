"""Who hears of what on an auction's feed."""

from datetime import datetime

from auctions.models import Auction
from journal import feed
from members.models import Role

HOUSE = "house"
COMMITTEE = "committee"


def of_firm(member_id: int) -> str:
    return f"firm{member_id}"


def of_role(role: Role) -> str:
    return HOUSE if role.for_house else of_firm(role.firm.id) if role.for_firm else COMMITTEE


def tell_all(auction: Auction, kind: str, now: datetime, **detail: object) -> None:
    invited = auction.invitations.filter(member__defaulted_at=None)
    mandated = auction.mandates.filter(bidder__defaulted_at=None)
    firms = {*invited.values_list("member", flat=True), *mandated.values_list("bidder", flat=True)}
    feed.publish(auction.id, [HOUSE, COMMITTEE, *map(of_firm, firms)], kind, now, **detail)


def tell_firms(
    auction: Auction, member_ids: list[int], kind: str, now: datetime, **detail: object
) -> None:
    """Publish an event to these firms, and to the house."""
    feed.publish(auction.id, [HOUSE, *map(of_firm, member_ids)], kind, now, **detail)
