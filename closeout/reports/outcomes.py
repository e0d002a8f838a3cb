"""The result of a closed auction, of either kind, for whoever asks."""

from datetime import datetime
from decimal import Decimal
from typing import assert_never
from uuid import UUID

from auctions.bids.tickets import units
from auctions.formats import dm
from auctions.models import Auction
from auctions.terms import DmTerms, HedgingTerms
from closeout_core.money import house_payment
from closeout_core.rulebook.dm import DmResult
from closeout_core.rulebook.hedging import HedgingResult
from closeout_core.values import Frozen
from hedging import results
from journal.refusals import Refusal
from members.defaults.models import Default
from members.firms import full_names
from members.models import FIRM, HOUSE, Role


class Outcome(Frozen):
    """Operators and auditors get the whole result; a firm gets its own part."""

    result: HedgingResult | DmResult | results.FirmHedgingResult | dm.FirmDmResult


def outcome(role: Role, auction: Auction, now: datetime, member: str | None = None) -> Outcome:
    """`member` is for a bidding agent: the firm whose result it asks for."""
    role.require(*HOUSE, *FIRM)
    if role.for_house:
        return Outcome(result=house_result(role, auction, now))
    _require_result(auction, now)
    match auction.terms:
        case HedgingTerms():
            return Outcome(result=results.firm_result(role, auction, now, member))
        case DmTerms():
            return Outcome(result=dm.DmFormat(auction).firm_result(role.firm.code))
        case other:
            assert_never(other)


def house_result(role: Role, auction: Auction, now: datetime) -> HedgingResult | DmResult:
    role.require(*HOUSE)
    _require_result(auction, now)
    return auction.format.result()


def _require_result(auction: Auction, now: datetime) -> None:
    if not auction.is_closed:
        raise Refusal("no_result", f"{auction} is {auction.status(now)}, and has no result.")


def results_in_brief(role: Role, default: Default) -> dict[UUID, str]:
    """The database picks these out of outcomes that can each be large."""
    role.require(*HOUSE)
    closed, brief = default.auctions.filter(state=Auction.State.CLOSED), {}
    hedges = closed.filter(kind=Auction.Kind.HEDGING)
    for key, offered, left in hedges.values_list(
        "id", "terms_json__units", "outcome__unsold_units"
    ):
        brief[key] = f"{offered - left:,} of {units(offered)} sold"
    sales, names = closed.filter(kind=Auction.Kind.DM), full_names(role.house)
    for key, currency, result in sales.values_list("id", "currency", "outcome"):
        brief[key] = "Nobody bid"
        if result and result["winner"]:
            paying = house_payment(Decimal(result["price"]), currency)
            brief[key] = f"Won by {names[result['winner']]}, which {paying}"
    return brief
