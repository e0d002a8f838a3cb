"""An auction as each caller may know it, without any bid's price."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Literal, assert_never
from uuid import UUID

from django.db.models import Q, QuerySet
from pydantic import Field
from pydantic.json_schema import SkipJsonSchema

from auctions.documents import DocumentView
from auctions.models import Auction, Bid, Invitation, Mandate, Status
from auctions.ranking import Rankings, rankings
from auctions.terms import DmTerms, HedgingTerms
from closeout_core.rulebook.case import Pricing, TieBreak
from closeout_core.values import Amount, Frozen
from members.models import Role


class HedgingRules(Frozen):
    """The terms of a Hedging Auction that its bidders are told."""

    minimum_units: int = Field(description="For a firm, its own.")
    max_spread: Amount
    tie_break: TieBreak
    units: int | None = Field(description="Null for bidders, unless the operator discloses it.")


class SaleRules(Frozen):
    """The terms of a DM Auction that its bidders are told."""

    lot: str | None
    takes_lines: bool = Field(description="A bid is `lines`, and not a single `price`.")
    units: int | None = Field(description="Null for bidders, unless the operator discloses it.")
    pricing: Pricing
    tie_break: TieBreak
    max_spread: Amount | None = Field(description="If given, each line prices both A and B.")


class Duty(Frozen):
    """A firm that the caller may bid for: its own, or one that has appointed it."""

    member: str
    name: str
    own: bool
    duty: Literal["mandatory", "voluntary", "excused"]
    minimum: int = Field(description="The valid units that it must bid for; 0 if it need not bid.")
    has_bid: bool
    placed_by: str | None = Field(
        description="Of your own firm: the appointee that placed its standing bid, if one did."
    )
    if_missed: str
    why: str = Field(description="Of your own firm in a DM Auction: why it must bid, or need not.")
    reference_price: Amount | None


class FormatView(Frozen):
    """What a template may ask of an auction's format, as plain data."""

    sells_portfolio: bool
    has_figures: bool
    has_penalties: bool
    takes_volunteers: bool
    has_lines: bool
    is_two_sided: bool
    has_residual_offers: bool
    max_spread: Decimal | None
    appointee_takes_award: bool


class AuctionView(Frozen):
    """An auction's terms, times and files, with the caller's duties in it."""

    id: UUID
    kind: Literal["hedging", "dm"]
    code: str
    title: str
    status: Status
    default: int
    group: str
    currency: str
    opens_at: datetime | None
    closes_at: datetime | None
    server_time: datetime
    notes: str
    notice: str
    drill: bool
    files: list[DocumentView]
    hedging: HedgingRules | None
    sale: SaleRules | None
    duties: list[Duty]
    # For pages, and not in the API.
    short_title: SkipJsonSchema[str] = Field(exclude=True)
    format: SkipJsonSchema[FormatView] = Field(exclude=True)


def auction_views(role: Role, auctions: QuerySet[Auction], now: datetime) -> list[AuctionView]:
    rows = list(auctions.defer("record", "outcome").prefetch_related("documents"))
    duties = _duties(role, rows) if role.for_firm else {}
    return [_view(role, auction, duties.get(auction.id, []), now) for auction in rows]


def auction_view(role: Role, auction: Auction, now: datetime) -> AuctionView:
    return auction_views(role, Auction.objects.filter(id=auction.id), now)[0]


def _view(role: Role, auction: Auction, duties: list[Duty], now: datetime) -> AuctionView:
    terms, files = auction.terms, auction.documents.all()
    hedging, sale = _rules(role, auction, duties)
    return AuctionView(
        id=auction.id,
        kind=terms.kind,
        code=auction.code,
        title=str(auction),
        short_title=auction.short_title,
        status=auction.status(now),
        default=auction.default_id,
        group=terms.group,
        currency=auction.currency,
        opens_at=auction.opens_at,
        closes_at=auction.closes_at,
        server_time=now,
        notes=terms.notes,
        notice=auction.notice,
        drill=role.house.is_drill,
        files=[DocumentView.model_validate(file, from_attributes=True) for file in files],
        hedging=hedging,
        sale=sale,
        duties=duties,
        format=FormatView.model_validate(auction.format, from_attributes=True),
    )


def _rules(
    role: Role, auction: Auction, duties: list[Duty]
) -> tuple[HedgingRules | None, SaleRules | None]:
    terms = auction.terms
    units = terms.units if terms.disclose_units or not role.for_firm else None
    match terms:
        case HedgingTerms():
            least = terms.minimum_units
            if role.for_firm:
                least = auction.format.minimum(duties[0].member if duties else role.firm.code)
            spread, tie_break = terms.max_spread, terms.tie_break
            return HedgingRules(
                minimum_units=least, max_spread=spread, tie_break=tie_break, units=units
            ), None
        case DmTerms():
            return None, SaleRules(
                lot=terms.lot,
                takes_lines=auction.format.has_lines,
                units=units,
                pricing=terms.pricing,
                tie_break=terms.tie_break,
                max_spread=terms.max_spread,
            )
        case other:
            assert_never(other)


def _duties(role: Role, auctions: Iterable[Auction]) -> dict[UUID, list[Duty]]:
    by_id = {auction.id: auction for auction in auctions}
    mandates = Mandate.objects.filter(auction__in=by_id, bidder=role.firm, active=True)
    mandated = set(mandates.values_list("auction", "member"))
    firms = Q(auction__in=by_id, member__in={role.firm.id, *(member for _, member in mandated)})
    versions = Bid.objects.filter(firms).values_list(
        "auction", "member", "withdrawn", "bidder__code"
    )
    placed = {(auction, member): None if gone else by for auction, member, gone, by in versions}
    ranked = {auction.default_id: auction for auction in by_id.values()}
    ranks = {default: rankings(auction, role.firm) for default, auction in ranked.items()}
    duties: dict[UUID, list[Duty]] = {auction_id: [] for auction_id in by_id}
    for invitation in Invitation.objects.filter(firms).select_related("member"):
        pair, own = (invitation.auction_id, invitation.member_id), invitation.member == role.firm
        if not own and (pair not in mandated or invitation.member.defaulted_at):
            continue
        reference = invitation.reference_price if own else ""
        auction, bidder = by_id[invitation.auction_id], placed.get(pair)
        must_bid = duty_of(invitation) == "mandatory"
        duty = Duty(
            member=invitation.member.code,
            name=invitation.member.name or invitation.member.code,
            own=own,
            duty=duty_of(invitation),
            minimum=auction.format.minimum(invitation.member.code) * must_bid,
            has_bid=bidder is not None,
            placed_by=bidder if own and bidder != role.firm.code else None,
            if_missed=if_missed(auction, invitation, ranks[auction.default_id] if own else None),
            why=_why(auction, invitation) if own else "",
            reference_price=Decimal(reference) if reference else None,
        )
        duties[invitation.auction_id].insert(0 if own else len(mandated), duty)
    return duties


def _why(auction: Auction, invitation: Invitation) -> str:
    own = (each for each in auction.obligations if each["member"] == invitation.member.code)
    return next((str(each["reason"]) for each in own), "")


def duty_of(invitation: Invitation) -> Literal["mandatory", "voluntary", "excused"]:
    if invitation.excused_at:
        return "excused"
    return "mandatory" if invitation.mandatory else "voluntary"


def if_missed(auction: Auction, invitation: Invitation, ranks: Rankings | None) -> str:
    """What a firm is told of the cost of not bidding.

    `ranks` is None for whoever bids for the firm, and must not learn how it ranks.
    """
    firm = invitation.member
    if duty_of(invitation) != "mandatory" or not auction.format.minimum(firm.code):
        return "Nothing happens if there is no bid."
    if ranks is None:
        return f"With no bid, {firm.name or firm.code} counts as a non-bidder."
    return auction.format.if_missed(invitation, ranks.if_short(auction, firm.code))
