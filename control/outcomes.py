"""The result of a closed auction, of either kind, for whoever asks."""

from datetime import datetime

from auctions import dm
from auctions.models import Auction
from hedging import allocation, results
from journal.refusals import Refusal
from members.models import FIRM, HOUSE, Role
from rulebook.dm import DmResult
from rulebook.hedging import HedgingResult
from rulebook.values import Frozen


class Outcome(Frozen):
    """Operators and auditors get the whole result; a firm gets its own part."""

    result: HedgingResult | DmResult | results.FirmHedgingResult | dm.FirmDmResult


def outcome(role: Role, auction: Auction, now: datetime, member: str | None = None) -> Outcome:
    """`member` is for a bidding agent: the firm whose result it asks for."""
    role.require(*HOUSE, *FIRM)
    if not auction.is_closed:
        raise Refusal("no_result", f"{auction} is {auction.status(now)}, and has no result.")
    hedging = auction.kind == Auction.Kind.HEDGING
    if role.for_house:
        return Outcome(result=(allocation if hedging else dm).house_result(auction))
    if hedging:
        return Outcome(result=results.firm_result(role, auction, now, member))
    return Outcome(result=dm.firm_result(role, auction))
