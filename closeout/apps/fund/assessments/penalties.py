"""Penalties for not bidding, 4.3.3 (5) (a): invoiced at the close, and received later."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from auctions.models import Auction
from closeout.apps.fund.loss_account.item_kinds import PenaltyReceived
from closeout.apps.fund.waterfall.amounts_taken import label_of
from closeout.apps.ledger.balances import Key, Ledger
from closeout.apps.ledger.member_notices import tell
from closeout.apps.ledger.models import Account
from closeout_core.money import ZERO, written
from closeout_core.values import Amount, Frozen
from journal.entries import CLOCK
from members.defaults.models import Default


class Invoice(Frozen):
    """One firm's penalty for one auction, and how much of it has been received."""

    auction: str
    member: str
    amount: Amount
    received: Amount
    outstanding: Amount


def _received(default: Default) -> dict[tuple[str, str], Decimal]:
    sums: dict[tuple[str, str], Decimal] = {}
    for item in default.items.filter(struck_at=None, content__kind="penalty_received"):
        paid = item.content
        assert isinstance(paid, PenaltyReceived) and paid.amount  # It is stored with its sum.
        sums[paid.auction, paid.member] = sums.get((paid.auction, paid.member), ZERO) + paid.amount
    return sums


def invoices(default: Default) -> Iterator[Invoice]:
    received = _received(default)
    for sale in default.auctions.sales().filter(state=Auction.State.CLOSED):
        for code, amount in sale.format.penalties().items():
            paid = received.get((sale.code, code), ZERO)
            yield Invoice(
                auction=sale.code,
                member=code,
                amount=amount,
                received=paid,
                outstanding=amount - paid,
            )


def penalties_outstanding(default: Default) -> Decimal:
    return sum((each.outstanding for each in invoices(default)), ZERO)


def refunds_due(default: Default) -> list[tuple[str, str]]:
    """The auction and member of each penalty that was paid, and excused afterwards."""
    return sorted(_received(default).keys() - {(i.auction, i.member) for i in invoices(default)})


def keys(default: Default, auction: str, member_id: int) -> tuple[Key, Key]:
    """What the firm owes, and what the Dedicated Amount awaits."""
    detail = f"{auction}, {label_of(default)}"
    return Key(Account.PENALTY_DUE, member_id, detail), Key(
        Account.PENALTY_AWAITED, member_id, detail
    )


def invoice(auction: Auction, now: datetime) -> None:
    """Bring the invoices into line with the result, which an excuse can change.

    The auction's lock is enough: no balance that the house's lock guards is touched.
    """
    if not auction.format.has_penalties or not auction.is_closed:
        return
    default, owed = auction.default, auction.format.penalties()
    ledger, received, texts = Ledger(default.house), _received(default), {}
    bid = auction.format.bidders()
    for member_id, code in auction.invitations.values_list("member", "member__code"):
        due, awaited = keys(default, auction.code, member_id)
        left = max(owed.get(code, ZERO) - received.get((auction.code, code), ZERO), ZERO)
        if change := left - ledger.balance(due):
            ledger.move(due, awaited, change)
            fault = "bidding for too few units" if bid.get(code) else "not bidding"
            texts[code] = (
                f"Invoice: you owe a penalty of {written(change)} for {fault} in {auction}."
                if change > 0
                else f"The penalty of {written(-change)} for {auction} is cancelled."
            )
    ledger.post(now, CLOCK, "penalty", f"Penalties for {auction}, {default}", default.id)
    tell(default.house, texts, f"Penalty for {auction}", now, f"/contribution/{default.id}/")
