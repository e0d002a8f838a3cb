"""The result of a closed auction, of any kind, for whoever asks."""

from datetime import datetime
from typing import assert_never
from uuid import UUID

from auctions.formats import dm
from auctions.formats.dm_results import FirmDmResult
from auctions.formats.registry import formats
from auctions.models import Auction
from auctions.terms import DmTerms, HedgingTerms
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

    result: HedgingResult | DmResult | results.FirmHedgingResult | FirmDmResult


def outcome(role: Role, auction: Auction, now: datetime, member: str | None = None) -> Outcome:
    """An auction's result as the caller may know it.

    `member` is for a bidding agent: the firm whose result it asks for.
    """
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
    role.require(*HOUSE)
    closed, names = default.auctions.filter(state=Auction.State.CLOSED), full_names(role.house)
    brief: dict[UUID, str] = {}
    for format_ in formats():
        brief |= format_.in_brief(closed.filter(kind=format_.kind), names)
    return brief
