"""For the house: who has and has not bid. It shows that a bid exists, and nothing of its price."""

from datetime import datetime
from typing import Literal

from pydantic import Field

from auctions.figures import FiguresView, figures_views
from auctions.models import Auction
from auctions.obligations import Obligation
from auctions.reserves import ReserveView, reserve_view
from auctions.terms import DmTerms, HedgingTerms
from auctions.views import duty_of
from closeout_core.values import Frozen
from journal.models import Entry
from members.models import HOUSE, Role


class Participant(Frozen):
    """An invited firm: its duty, and whether it has downloaded the files and bid."""

    member: str
    name: str
    duty: Literal["mandatory", "voluntary", "excused", "in default"]
    minimum: int = Field(description="The valid units that it must bid for; 0 if it need not.")
    has_bid: bool
    bidder: str | None
    last_activity: datetime | None
    downloaded: bool
    missed: bool


class AuctionParticipation(Frozen):
    """An auction as the house follows it: its terms, its figures, and who has bid."""

    terms: HedgingTerms | DmTerms
    figures: list[FiguresView]
    reserve: ReserveView | None
    obligations: list[Obligation]
    participants: list[Participant]


def participation(role: Role, auction: Auction) -> AuctionParticipation:
    role.require(*HOUSE)
    versions = auction.bids.values_list("member", "withdrawn", "bidder__code", "received_at")
    last = {member: rest for member, *rest in versions}
    noted = Entry.objects.filter(
        default_id=auction.default_id,
        subject=str(auction.id),
        action__in=["file.downloaded", "bid.missed"],
    )
    seen = {(action, detail["member"]) for action, detail in noted.values_list("action", "detail")}
    participants = []
    for invitation in auction.invitations.select_related("member"):
        firm = invitation.member
        withdrawn, bidder, at = last.get(firm.id, (True, None, None))
        ended_at = None if auction.is_held else auction.decided_at or auction.closes_at
        dropped_out = firm.defaulted_at and (not ended_at or firm.defaulted_at < ended_at)
        participants.append(
            Participant(
                member=firm.code,
                name=firm.name,
                duty="in default" if dropped_out else duty_of(invitation),
                minimum=auction.format.minimum(firm.code) * invitation.mandatory,
                has_bid=not withdrawn,
                bidder=bidder,
                last_activity=at,
                downloaded=("file.downloaded", firm.code) in seen,
                missed=("bid.missed", firm.code) in seen,
            )
        )
    return AuctionParticipation(
        terms=auction.terms,
        figures=figures_views(auction),
        reserve=reserve_view(role, auction),
        obligations=auction.obligations,
        participants=participants,
    )
