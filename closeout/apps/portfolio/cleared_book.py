"""A default that starts from the cleared book: its trades come from there, and go back there."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from auctions.models import Auction
from closeout.apps.clearing.book import contracts, estates
from closeout.apps.clearing.book.estates import Sale
from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.models import AccountBook
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.portfolio import account_losses, book, part_sales, tasks, valuations
from closeout.apps.portfolio.models import Lot, Task
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.trade_columns import pack_trades
from closeout_core.values import Frozen
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.refusals import Refusal
from members.defaults.models import Default


def start_taking_positions(default: Default, now: datetime) -> None:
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


def release_ported(account: AccountBook, now: datetime) -> None:
    """Take a ported account out of the default, with its trades, their value and its collateral."""
    default = locked(Default.objects.get(member=account.estate))
    require_portable(account)
    default.lots.filter(account=account).update(removed_at=now)
    account_losses.drop(default, account)
    default.log(now, CLOCK, "account.ported", account.id, account=str(account))
    valuations.revalue(default, account.group.code, now)
    estates.schedule_update(default.member, now)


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
