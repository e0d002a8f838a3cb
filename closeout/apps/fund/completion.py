"""What the end of a default needs of the fund: no auction running, and unused money returned."""

from datetime import datetime

from django.db.models import QuerySet

from auctions.models import Auction
from closeout.apps.fund.waterfall.amounts_taken import (
    paid_for,
)
from closeout.apps.ledger.adjustments import SHORTFALL
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.holdings import Holdings, fund_in_use
from closeout.apps.ledger.models import Account
from hedging.models import Round
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import House


def require_followed_up(auctions: QuerySet[Auction]) -> None:
    if unfinished := auctions.exclude(follow_up="").first():
        message = (
            f"The offers, invoices or bookings that follow from {unfinished} are not done yet."
        )
        raise Refusal("still_running", message)


def require_quiet(default: Default) -> None:
    if running := default.auctions.filter(state=Auction.State.ANNOUNCED).first():
        state = "is held" if running.is_held else "has not closed yet"
        raise Refusal("still_running", f"{running} {state}.")
    require_followed_up(default.auctions.all())
    if offering := Round.objects.filter(auction__default=default, ended_at=None).first():
        raise Refusal("still_running", f"A residual offer in {offering.auction} is still open.")


def return_unused(house: House, default: Default, by: object, now: datetime) -> None:
    """What was delivered for the default and not needed becomes its payer's excess."""
    ledger, frozen = Ledger(house), fund_in_use(house)
    holdings = Holdings(ledger, list(house.members.all()))
    with holdings.calling(now, SHORTFALL):
        for member in holdings.members:
            for account in (Account.FURTHER, Account.INDEMNITY):
                key = paid_for(default, account, member.id)
                ledger.move(key, Key(Account.EXCESS, member.id), ledger.balance(key))
            if not member.defaulted_at:
                holdings.divide(member, frozen=frozen)
        ledger.post(
            now, by, "return", f"What was not needed is excess again, {default}", default.id
        )
