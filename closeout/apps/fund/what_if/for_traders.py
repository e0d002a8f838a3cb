"""The trader's what-if. It reads no bid of an open auction, and stores nothing."""

from decimal import Decimal
from typing import assert_never

from pydantic import Field

from auctions.formats.dm import DmFormat
from auctions.models import Auction
from auctions.terms import DmTerms, HedgingTerms
from closeout.apps.fund.assessments.demand_views import demanded
from closeout.apps.fund.waterfall.amounts_taken import last_realisation
from closeout.apps.fund.waterfall.live_case import as_firms_know, next_case, with_caps
from closeout.apps.fund.what_if.bands import BandView, band_view
from closeout.apps.fund.what_if.outcomes import Attempt, of_hedge, of_sale
from closeout_core.money import ZERO
from closeout_core.rulebook import resources
from closeout_core.rulebook.assessments import headroom
from closeout_core.rulebook.case import Case
from closeout_core.rulebook.ratios import (
    Ratios,
    ratios_of,
    records_of,
)
from closeout_core.rulebook.resources import Parts
from closeout_core.values import Amount, Frozen
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import Role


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
    band: BandView | None = Field(description="In a DM Auction: where its threshold will lie.")
    cap_left: Amount = Field(description="What can still be demanded of you in the Capped Period.")


def firm_what_if(
    role: Role, auction: Auction, attempt: Attempt, margin: Decimal | None
) -> Prospects:
    """`margin` is that of the units on sale, if bidders are told it."""
    code, group = role.firm.code, auction.terms.group
    if auction.state != Auction.State.ANNOUNCED:
        raise Refusal("not_running", f"{auction} is {auction.state}: there is nothing to weigh.")
    case, result, _ = as_firms_know(auction.default)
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
    band = None
    match auction.terms:
        case HedgingTerms():
            tried = of_hedge(record, auction.format.minimum(code), attempt) if own else {}
            found = [prospect(text, ratios_of(after)) for text, after in tried.items()]
        case DmTerms():
            outcomes = of_sale(record, DmFormat(auction), own, case.rules, attempt) if own else []
            found = [prospect(text, ratios_of(after), fine) for text, after, fine in outcomes]
            band = band_view(DmFormat(auction).terms, case, margin)
        case other:
            assert_never(other)
    return Prospects(
        group=group,
        counts=bool(found),
        today=today,
        prospects=found,
        agent=member.agent,
        band=band,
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
