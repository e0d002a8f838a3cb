"""From the counted bids to the awards."""

from auctions.access import taking_part
from auctions.models import Auction, Bid
from auctions.terms import HedgingTerms
from closeout_core.rulebook import hedging, invariants
from closeout_core.rulebook.case import HedgingAuction, HedgingBid


def terms_of(auction: Auction) -> HedgingTerms:
    assert isinstance(auction.terms, HedgingTerms)
    return auction.terms


def record(auction: Auction, bids: list[Bid]) -> None:
    terms = terms_of(auction)
    auction.record = HedgingAuction(
        id=auction.code,
        group=terms.group,
        currency=terms.currency,
        units=terms.units,
        minimum_units=terms.minimum_units,
        max_spread=terms.max_spread,
        hedge_side=terms.hedge_side,
        tie_break=terms.tie_break,
        invited=tuple(taking_part(auction).values_list("member__code", flat=True)),
        bids=tuple(HedgingBid(member=bid.member.code, **bid.content) for bid in bids),
    ).model_dump(mode="json")


def decide(auction: Auction) -> None:
    facts = HedgingAuction.model_validate(auction.record)
    result = hedging.decide(facts)
    invariants.check_hedging(facts, result)
    auction.outcome = result.model_dump(mode="json")


def house_result(auction: Auction) -> hedging.HedgingResult:
    return hedging.HedgingResult.model_validate(auction.outcome)
