"""A default that starts from the cleared book: its trades come from there, and go back there."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from auctions.models import Auction
from closeout.apps.clearing.book import contracts, estates
from closeout.apps.clearing.book.estate_slices import book_slices
from closeout.apps.clearing.book.estates import Sale
from closeout.apps.clearing.book.plans import books
from closeout.apps.clearing.models import AccountBook
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.portfolio import (
    account_losses,
    book,
    lots,
    part_sales,
    tasks,
    valuations,
    winners,
)
from closeout.apps.portfolio.cleared_positions import standing_for
from closeout.apps.portfolio.models import Batch, Task
from closeout.apps.portfolio.won_hedges import batches_won
from closeout_core.rulebook.proceeds import paid_for
from closeout_core.swaps.trade import Trade
from closeout_core.values import Frozen
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import Member


def start_taking_positions(default: Default, now: datetime) -> None:
    if default.member.estate_books.exists():
        tasks.start(None, default, Task.Kind.BOOK, Frozen(), now)


def take_positions(task: Task, progress: tasks.Progress) -> tasks.Store:
    default, batches = task.default, []
    accounts = list(books().filter(estate=default.member, account__isnull=False))
    for number, account in enumerate(accounts):
        progress(number / len(accounts), f"Reading {account}")
        by_currency: dict[str, list[Trade]] = defaultdict(list)
        for held in contracts.held(estates.open_positions([account])):
            by_currency[held.trade.currency].append(held.trade)
        assert account.account
        common = {
            "default": default,
            "group": account.group,
            "label": f"{account}, {account.kind} account",
            "account": account,
            "account_code": account.account.code,
            "account_kind": account.kind,
            "held_back": account.kind == Batch.AccountKind.CLIENT,
        }
        batches += [
            Batch(**common, currency=currency).holding(own)
            for currency, own in sorted(by_currency.items())
        ]

    def store(now: datetime) -> dict[str, Any]:
        unported = set(default.member.estate_books.values_list("id", flat=True))
        for batch in batches:
            if batch.account_id in unported:
                batch.accepted_at = now
                batch.save()
        for group in {batch.group.code for batch in batches}:
            valuations.revalue(default, group, now)
        return {}

    return store


def require_portable(account: AccountBook) -> None:
    default = Default.objects.get(member=account.estate)
    for batch in default.batches.filter(account=account, removed_at=None).defer("blob"):
        book.require_not_on_sale(default, account.group.code, batch.currency, batch.lot)
        if batch.id not in book.batch_ids(default, account.group.code):
            raise Refusal("on_sale", f"Its {batch.currency} trades have been sold.")


def release_ported(account: AccountBook, now: datetime) -> None:
    """Take a ported account out of the default, with its trades, their value and its collateral."""
    default = locked(Default.objects.get(member=account.estate))
    require_portable(account)
    own = default.batches.filter(account=account, removed_at=None)
    currencies = set(own.values_list("currency", flat=True))
    own.update(removed_at=now)
    for currency in currencies:
        lots.drop_empty(default, account.group.code, currency)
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
        for auction in closed.filter(hedge_unit__isnull=False, hedge_unit__positions=None):
            batches = batches_won(auction)
            for award, batch in zip(auction.format.awards(), batches, strict=False):
                title, price = f"{award.units} of the units of {auction}", award.units * award.price
                won = auction.code, members[award.member], auction.currency, price
                estates.book_hedge(
                    account, Sale(f"lot {batch.id}", title, *won), batch.trades(), now
                )
        _book_independent_sales(default, account, now, rests=False)
        for auction in closed.filter(unit__isnull=False).order_by("closes_at"):
            if auction.format.awards() and not estates.is_booked(default.house, str(auction.id)):
                _book_sale(auction, account, members, now)
        _book_independent_sales(default, account, now, rests=True)
    with change():
        locked(default.house)
        account_losses.refresh(locked(default), now)


def _book_sale(
    auction: Auction, account: AccountBook, members: Mapping[str, Member], now: datetime
) -> None:
    held = estates.held_in(account, auction.currency)
    if auction.lot:
        held = standing_for(Batch.objects.filter(id__in=auction.unit.batch_ids), held)
    awards, won = auction.format.awards(), winners.units_won(auction)
    title = f"the unit of {auction}" if auction.format.units == 1 else f"units of {auction}"
    paid = {code: paid_for(each for each in awards if each.member == code) for code in won}
    sales = [
        Sale(str(auction.id), title, auction.code, members[code], auction.currency, paid[code])
        for code in won
    ]
    if len(sales) == 1 and auction.format.is_sold_out():
        estates.book_unit(account, sales[0], held, now)
    else:
        book_slices(account, sales, held, winners.slices_of(auction), now)


def _book_independent_sales(
    default: Default, account: AccountBook, now: datetime, *, rests: bool
) -> None:
    """Book the sales of named trades, which come before any auction, or those of what is left."""
    group = account.group.code
    for currency in sorted({trade.currency for _, trade in trades_in(default, group)}):
        for sold in part_sales.cleared_sales(default, group, currency):
            waiting = sold.buyer and not estates.is_booked(default.house, sold.key)
            if sold.buyer and waiting and rests != sold.partial:
                held = estates.held_in(account, currency)
                some = sold.partial or lots.lots_of(default, group, currency).exists()
                held = standing_for(sold.batches, held) if some else held
                title = f"{'some' if some else 'the'} {currency} trades of {default}"
                sale = Sale(sold.key, title, "Independent trade", sold.buyer, currency, sold.price)
                estates.book_unit(account, sale, held, now)
