"""The trader's what-if. It reads no bid of an open auction and no valuation, and stores nothing."""

from decimal import Decimal
from fractions import Fraction
from typing import assert_never

from pydantic import Field

from auctions.bids.tickets import units
from auctions.models import Auction
from auctions.terms import DmTerms, HedgingTerms
from closeout.apps.fund.assessments.demand_views import demanded
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.live_case import case_and_result, next_case, with_caps
from closeout_core.money import ZERO
from closeout_core.rulebook import resources
from closeout_core.rulebook.assessments import headroom
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.ratios import (
    BiddingRecord,
    Ratios,
    after_dm,
    after_hedging,
    ratios_of,
    records_of,
)
from closeout_core.rulebook.resources import Parts
from closeout_core.rulebook.threshold import Classification
from closeout_core.values import Amount, Faults, Frozen, UnitsOrNone
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import Role


class Attempt(Frozen):
    """A result of one's own to try, in a Hedging Auction."""

    valid_units: UnitsOrNone | None = None
    won_units: UnitsOrNone = 0


class Prospect(Frozen):
    """What one outcome would do to the firm's ratios and its contribution."""

    if_you: str
    penalty: Amount
    ratios: Ratios
    parts: Parts


class Prospects(Frozen):
    """Where a firm stands today, and where each outcome of an auction would leave it."""

    group: str
    counts: bool = Field(description="False if nothing in this auction can move your ranking.")
    today: Prospect
    prospects: list[Prospect]
    agent: str | None = Field(description="The clearing agent whose ratios you take.")
    cap_left: Amount = Field(description="What can still be demanded of you in the Capped Period.")


def firm_what_if(role: Role, auction: Auction, attempt: Attempt) -> Prospects:
    code, group = role.firm.code, auction.terms.group
    if auction.state != Auction.State.ANNOUNCED:
        raise Refusal("not_running", f"{auction} is {auction.state}: there is nothing to weigh.")
    case, result = case_and_result(auction.default)
    member = case.members.get(code)
    if member is None:
        raise Refusal("no_contribution", "Your firm holds no contribution for this default.")
    case = _without_what_is_spent(auction.default, case, code)
    record = records_of(case, result.hedging_auctions, result.dm_auctions)[group, code]
    cents = resources.by_requirement(member, case.left_of(code), case.currency).get(group, 0)

    def prospect(if_you: str, ratios: Ratios, penalty: Decimal = ZERO) -> Prospect:
        if member.agent:  # An ISA Direct member has its agent's ratios, whatever it does.
            ratios = result.ratios[group][code]
        parts = resources.divide(case, code, group, cents, ratios)
        return Prospect(if_you=if_you, penalty=penalty, ratios=ratios, parts=parts)

    own = auction.invitations.filter(member=role.firm, excused_at=None).first()
    today, found = prospect("As it stands", result.ratios[group][code]), []
    match auction.terms:
        case HedgingTerms():
            tried = _hedging(record, auction.format.minimum(code), attempt) if own else {}
            found = [prospect(text, ratios_of(after)) for text, after in tried.items()]
        case DmTerms():
            if own and own.mandatory:
                for text, class_, won in DM_OUTCOMES:
                    ratios = ratios_of(after_dm(record, Fraction(class_ != "sufficient"), 1, won))
                    penalty = own.penalty if class_ == "missing" else ZERO
                    found.append(prospect(text, ratios, penalty))
        case other:
            assert_never(other)
    return Prospects(
        group=group,
        counts=bool(found),
        today=today,
        prospects=found,
        agent=member.agent,
        cap_left=headroom(with_caps(auction.default, case), code, demanded(auction.default)),
    )


def _without_what_is_spent(default: Default, case: Case, code: str) -> Case:
    """A realisation fixes the parts, but another default can take from them afterwards."""
    if last_realisation(default) is None:
        return case
    most = next_case(default).carried.ceilings.get("contribution", {}).get(code)
    if most is None:
        return case
    used = case.carried.contributions_used | {code: case.members[code].held - most}
    carried = case.carried.model_copy(update={"contributions_used": used})
    return case.model_copy(update={"carried": carried})


DM_OUTCOMES: tuple[tuple[str, Classification, bool], ...] = (
    ("If you do not bid", "missing", False),
    ("If you bid below the Juniorization Threshold", "insufficient", False),
    ("If you bid at or above it, and do not win", "sufficient", False),
    ("If you win", "sufficient", True),
)


def _hedging(record: BiddingRecord, least: int, attempt: Attempt) -> dict[str, BiddingRecord]:
    tried = {
        "If you do not bid": (0, 0),
        "If every line is invalid: too wide, or with one price": (0, 0),
    }
    if least:
        tried[f"If you quote {units(least)} validly, and win none"] = (least, 0)
    tried[f"If you quote and win {units(least or 1)}"] = (least or 1, least or 1)
    valid = attempt.won_units if attempt.valid_units is None else attempt.valid_units
    if attempt.won_units > valid:
        raise Faults([("won_units", "you cannot win more units than you quote validly")])
    if valid:
        won = attempt.won_units
        tried[f"If you quote {units(valid)} validly, and win {won or 'none'}"] = (valid, won)
    return {
        text: after_hedging(record, least, max(least - valid, 0), won)
        for text, (valid, won) in tried.items()
    }
