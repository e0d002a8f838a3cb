"""Deciding a DM Auction, and what each caller learns of the result."""

from decimal import Decimal

from pydantic import Field

from auctions import figures
from auctions.access import taking_part
from auctions.models import Auction, Bid
from closeout_core.rulebook import dm
from closeout_core.rulebook.case import DmAuction, DmBid
from closeout_core.rulebook.working import Working
from closeout_core.values import Amount, Frozen
from members.models import Role


class FirmDmResult(Frozen):
    """What a firm's own result rests on. The CCP's valuation and the winner's name are not."""

    won: bool
    price: Amount | None = Field(description="The winning price; null if nobody bid.")
    threshold: Amount | None
    classification: dm.Classification | None = Field(description="Null unless it had to bid.")
    penalty: Amount | None
    working: list[Working]


def record(auction: Auction, bids: list[Bid]) -> None:
    terms, fixed = auction.terms, figures.in_force(auction)
    assert fixed
    firms = taking_part(auction).values_list("member__code", "mandatory")
    auction.record = DmAuction(
        id=auction.code,
        group=terms.group,
        currency=terms.currency,
        mid_market_value=Decimal(fixed.mid_market_value),
        initial_margin=Decimal(fixed.initial_margin),
        mandatory=tuple(code for code, mandatory in firms if mandatory),
        voluntary=tuple(code for code, mandatory in firms if not mandatory),
        bids=tuple(
            DmBid(
                member=bid.member.code,
                by=None if bid.bidder == bid.member else bid.bidder.code,
                **bid.content,
            )
            for bid in bids
        ),
    ).model_dump(mode="json")


def decide(auction: Auction) -> None:
    result = dm.decide(DmAuction.model_validate(auction.record), auction.default.opening)
    auction.outcome = result.model_dump(mode="json")


def house_result(auction: Auction) -> dm.DmResult:
    return dm.DmResult.model_validate(auction.outcome)


def firm_result(role: Role, auction: Auction) -> FirmDmResult:
    result, code, working = house_result(auction), role.firm.code, []
    for how in result.working:
        if how.clause == dm.THRESHOLD_CLAUSE:
            told = {"winning price": how.inputs["winning price"]}
            working.append(how.model_copy(update={"inputs": told}))
    if code in result.penalties:
        scale = dm.PenaltyScale(auction.default.opening, auction.group.code, auction.currency)
        working.append(scale.working(code))
    return FirmDmResult(
        won=result.winner == code,
        price=result.price,
        threshold=result.threshold,
        classification=result.classes.get(code),
        penalty=result.penalties.get(code),
        working=working,
    )
