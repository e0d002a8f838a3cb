"""A default that starts from the cleared book: its trades come from there, and go back there."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from auctions.models import Auction
from closeout.apps.clearing.book import contracts, estates
from closeout.apps.clearing.book.estates import Sale
from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.models import AccountBook
from closeout.apps.fund.loss_account.item_kinds import TradeItem
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.fund.models import Item
from closeout.apps.portfolio import account_losses, book, part_sales, tasks, valuations
from closeout.apps.portfolio.models import Lot, Task, pack_trades
from closeout_core.money import written
from closeout_core.swaps.trade import Trade
from closeout_core.values import Amount, Code, Currency, Faults, Frozen
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job
from journal.refusals import Refusal
from members.defaults import proposals
from members.defaults.models import Default, Proposal
from members.firms import members_named
from members.models import OPERATOR, Member, Role


# Trades that were sold outside an auction, and the member that bought them.
class HandOver(Frozen):
    group: Code
    currency: Currency
    member: Code


class PricedHandOver(HandOver):
    """A proposed hand-over, with the sale and the price that its approver was shown."""

    sale: str
    price: Amount


def begin(default: Default, now: datetime) -> None:
    if default.member.estate_books.exists():
        tasks.start(None, default, Task.Kind.BOOK, Frozen(), now)


def take_positions(task: Task, progress: tasks.Progress) -> tasks.Store:
    default, lots = task.default, []
    accounts = list(books().filter(estate=default.member, account__isnull=False))
    for number, account in enumerate(accounts):
        progress(number / len(accounts), f"Reading {account}")
        by_currency: dict[str, list[Trade]] = defaultdict(list)
        for held in contracts.held(estates.open_positions([account])):
            by_currency[held.trade.currency].append(held.trade)
        common = {"default": default, "group": account.group, "account": account}
        label = f"{account}, {account.kind} account"
        lots += [
            Lot(**common, currency=currency, label=label, count=len(own), blob=pack_trades(own))
            for currency, own in sorted(by_currency.items())
        ]

    def store(now: datetime) -> dict[str, Any]:
        unported = set(default.member.estate_books.values_list("id", flat=True))
        for lot in lots:
            if lot.account_id in unported:
                lot.accepted_at = now
                lot.save()
        for group in {lot.group.code for lot in lots}:
            valuations.revalue(default, group, now)
        return {}

    return store


def require_portable(account: AccountBook) -> None:
    default = Default.objects.get(member=account.estate)
    for lot in default.lots.filter(account=account, removed_at=None).defer("blob"):
        book.require_not_on_sale(default, account.group.code, lot.currency)
        if lot.id not in book.lot_ids(default, account.group.code):
            raise Refusal("on_sale", f"Its {lot.currency} trades have been sold.")


def let_go(account: AccountBook, now: datetime) -> None:
    """A ported account leaves the default with its trades, their value and its collateral."""
    default = locked(Default.objects.get(member=account.estate))
    require_portable(account)
    default.lots.filter(account=account).update(removed_at=now)
    account_losses.drop(default, account)
    default.log(now, CLOCK, "account.ported", account.id, account=str(account))
    valuations.revalue(default, account.group.code, now)
    estate_changed(default.member, now)


def auction_changed(auction: Auction, now: datetime) -> None:
    estate_changed(auction.default.member, now)


def trade_entered(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    """At once: what a client's collateral covers follows the price, and no result may miss that."""
    account_losses.refresh(default, now)


def trade_struck(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    estate_changed(default.member, now)


def estate_changed(estate: Member, now: datetime) -> None:
    if estate.estate_books.exists():
        jobs.schedule("estate.update", estate.id, now, Job.Queue.LONG)


def update(estate_id: str, now: datetime) -> None:
    """Books whatever has been won, and brings the loss account up to date. Hedges come first."""
    default = Default.objects.get(member=int(estate_id))
    members = {member.code: member for member in default.house.members.all()}
    for account in books().filter(estate=default.member, account=None):
        closed = default.auctions.filter(group=account.group, state=Auction.State.CLOSED)
        for auction in closed.filter(hedge_unit__isnull=False):
            lots = auction.hedge_lots.defer("blob")
            for award, lot in zip(auction.format.awards(), lots, strict=False):
                title, price = f"{award.units} of the units of {auction}", award.units * award.price
                won = auction.code, members[award.member], auction.currency, price
                estates.book_hedge(account, Sale(f"lot {lot.id}", title, *won), lot.trades(), now)
        _book_independent_sales(default, account, now)
        for auction in closed.filter(unit__isnull=False):
            if awards := auction.format.awards():
                [award] = awards  # The estate's positions are booked whole, to one buyer.
                won = auction.code, members[award.member], auction.currency, award.price
                estates.book_unit(
                    account, Sale(str(auction.id), f"the unit of {auction}", *won), now
                )
    with change():
        locked(default.house)
        account_losses.refresh(locked(default), now)


def _book_independent_sales(default: Default, account: AccountBook, now: datetime) -> None:
    group = account.group.code
    for currency in sorted({trade.currency for _, trade in trades_in(default, group)}):
        for sold in part_sales.cleared_sales(default, group, currency):
            if sold.buyer:
                title = f"{'some' if sold.only else 'the'} {currency} trades of {default}"
                sale = Sale(sold.key, title, "Independent trade", sold.buyer, currency, sold.price)
                estates.book_unit(account, sale, now, sold.only)


def propose_hand_over(by: Role, default: Default, given: HandOver, now: datetime) -> Proposal:
    """The loss account knows an independent trade's price. The book must also know its buyer."""
    by.require(OPERATOR)
    sold, buyer = _to_hand_over(default, given, now)
    return proposals.propose(
        by,
        now,
        default=default,
        action="hand_over",
        subject=default.id,
        title=f"Book {given.currency} trades of {default} to {buyer}",
        summary={
            "Buyer": str(buyer),
            "Trades": f"{sum(lot.count for lot in sold.lots):,} in {given.group}",
            "The buyer pays": written(sold.price, given.currency),
            "Effect": "They pass to the buyer's own account. This cannot be undone.",
        },
        payload=PricedHandOver(**dict(given), sale=sold.key, price=sold.price),
    )


def hand_over(proposal: Proposal, now: datetime) -> None:
    default = locked(Default(id=int(proposal.subject)))
    given = PricedHandOver.model_validate(proposal.payload)
    sold, buyer = _to_hand_over(default, given, now)
    if (sold.key, sold.price) != (given.sale, given.price):
        message = "The trade has changed since this was proposed. Reject it and propose anew."
        raise Refusal("out_of_date", message)
    sold.lots.update(holder=buyer)
    named = given.model_dump(include=set(HandOver.model_fields))
    default.log(now, proposal.decided_by, "trades.handed_over", default.id, **named)
    estate_changed(default.member, now)


def _to_hand_over(
    default: Default, given: HandOver, now: datetime
) -> tuple[part_sales.ClearedSale, Member]:
    [buyer] = members_named(default.house, [given.member], "member")
    sales = part_sales.cleared_sales(default, given.group, given.currency)
    if (sold := next((sale for sale in sales if not sale.buyer), None)) is None:
        raise Faults([("currency", "no such trades of the cleared book are waiting for a buyer")])
    licensed = buyer.licences.filter(group__code=given.group, currency=given.currency)
    if not buyer.is_in_good_standing(default.house.day_at(now)) or not licensed.exists():
        raise Faults([("member", f"{buyer.code} may not clear {given.currency}")])
    return sold, buyer
