"""Selling a unit outside an auction: an independent trade (4.3.1), or cash settlement (4.4)."""

from datetime import datetime

from auctions.models import Auction
from defaults.models import Default
from fund.item_kinds import TradeItem
from journal import handlers
from journal.refusals import Refusal
from members.models import Role
from rulebook.case import CCP
from rulebook.money import ZERO, written
from rulebook.result import Result
from rulebook.values import Faults

MATTER = "independent_trade"


def advised_against(default: Default) -> bool:
    return bool(handlers.find("committee.advised_against")(default, MATTER))


def check_trade(by: Role, default: Default, trade: TradeItem, after: Result, now: datetime) -> None:
    """`after` is the result with the trade in it."""
    if default.finished_at:
        raise Refusal("finished", "The default is finished. Enter any difference as a cost.")
    auctions = default.auctions.filter(group__code=trade.group, currency=trade.currency)
    running = auctions.filter(state__in=[Auction.State.PROPOSED, Auction.State.ANNOUNCED]).first()
    if running:
        message = f"These trades are in {running}. Let it close, or cancel or reject it, first."
        raise Refusal("on_sale", message)
    if trade.cash_settlement or not advised_against(default):
        return
    faults = [] if trade.reason else [("reason", "the committee advised against this: say why")]
    if not auctions.filter(kind=Auction.Kind.DM, state=Auction.State.CLOSED).exists():
        rows = [row for row in after.waterfall if row.paragraph > 3 and row.payer != CCP]
        if falls := sum((row.amount for row in rows), ZERO) + sum(after.uncovered.values()):
            message = (
                "Against the committee's advice, and before a DM Auction, a trade may not cost the "
                f"surviving members anything (4.3.1). This one leaves {written(falls)} to them."
            )
            raise Refusal("reaches_survivors", message)
        if not trade.terms_fixed:
            faults.append(("terms_fixed", "against advice, its terms must be fixed first (4.3.1)"))
    if faults:
        raise Faults(faults)
    handlers.notify("advice.departed", by, default, MATTER, trade.reason, now)
