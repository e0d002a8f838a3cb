"""What each caller learns of a Hedging Auction's result."""

from datetime import datetime
from typing import Literal
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet
from pydantic import Field

from auctions.access import auctions_for
from auctions.models import Auction, Mandate
from closeout_core.rulebook.case import Side
from closeout_core.rulebook.hedging import Award, HedgingResult, Residual
from closeout_core.values import Frozen
from hedging.format import HedgingFormat
from hedging.models import Offer
from journal.refusals import NotFound
from members.models import FIRM, HOUSE, Member, Role


class OfferView(Residual):
    """A residual offer to one firm, and what became of it."""

    auction: UUID
    title: str
    currency: str
    hedge_side: Side
    deadline: datetime
    status: Literal["open", "accepted", "declined", "expired"]
    units_taken: int = Field(description="Fewer than offered if earlier acceptances took them.")


class FirmHedgingResult(Frozen):
    """One firm's own part of the result."""

    awards: list[Award]
    failed_units: int
    cured: bool
    hedge_side: Side | None = Field(description="Told only to winners and firms with an offer.")
    offers: list[OfferView]


def offer_views(role: Role, now: datetime, auction: Auction | None = None) -> list[OfferView]:
    role.require(*FIRM, *HOUSE)
    offers: QuerySet[Offer] = Offer.objects.filter(round__auction__in=auctions_for(role))
    if auction:
        offers = offers.filter(round__auction=auction)
    if role.for_firm:
        agency = Mandate.objects.filter(
            auction=OuterRef("round__auction"),
            member=OuterRef("member"),
            bidder=role.firm,
            active=True,
        )
        offers = offers.filter(Q(member=role.firm) | Exists(agency))
    rows = offers.select_related("member", "round").prefetch_related("round__auction")
    auctions = {offer.round.auction for offer in rows}
    results = {each: HedgingFormat(each).result(working=False) for each in auctions}
    return [_view(offer, results[offer.round.auction], now) for offer in rows]


def _view(offer: Offer, result: HedgingResult, now: datetime) -> OfferView:
    auction, key = offer.round.auction, (offer.round.number, offer.member.code)
    [made], taken = (
        [row for row in rows if (row.round, row.member) == key]
        for rows in (result.residual_offers, result.residual_awards)
    )
    unanswered: Literal["open", "expired"] = "open" if now < offer.round.deadline else "expired"
    return OfferView(
        **dict(made),
        auction=auction.id,
        title=str(auction),
        currency=auction.currency,
        hedge_side=HedgingFormat(auction).terms.hedge_side,
        deadline=offer.round.deadline,
        status="accepted" if offer.accepted else "declined" if offer.answered_at else unanswered,
        units_taken=sum(row.units for row in taken),
    )


def principal(role: Role, auction: Auction, code: str | None) -> Member:
    """The caller's own firm, or one whose bidding agent it is."""
    if code in (None, role.firm.code):
        return role.firm
    mandate = auction.mandates.filter(bidder=role.firm, member__code=code, active=True).first()
    if mandate is None:
        raise NotFound("firm that you act for")
    return mandate.member


def firm_result(
    role: Role, auction: Auction, now: datetime, member: str | None
) -> FirmHedgingResult:
    hedge, code = HedgingFormat(auction), principal(role, auction, member).code
    result = hedge.result(working=False)
    awards = [award for award in result.awards if award.member == code]
    offers = [offer for offer in offer_views(role, now, auction) if offer.member == code]
    return FirmHedgingResult(
        awards=awards,
        failed_units=result.failed_units.get(code, 0),
        cured=code in result.cured,
        hedge_side=hedge.terms.hedge_side if awards or offers else None,
        offers=offers,
    )
