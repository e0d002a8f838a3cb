"""A default that starts from the cleared book: its trades come from there, and go back there."""

from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Any

from auctions.models import Auction
from clearing import contracts, estates
from clearing.estates import Sale
from clearing.models import Book
from clearing.plans import books
from defaults.models import Default
from hedging.allocation import house_result
from journal import jobs
from journal.entries import CLOCK
from journal.locks import change, locked
from journal.models import Job
from journal.refusals import Refusal
from members.firms import members_named
from members.models import OPERATOR, Member, Role
from portfolio import account_losses, book, tasks, valuing
from portfolio.models import Lot, Task, pack_trades
from rulebook.values import Code, Currency, Faults, Frozen
from swaps.trade import Trade


class HandOver(Frozen):
    group: Code
    currency: Currency
    member: Code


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
            valuing.revalue(default, group, now)
        return {}

    return store


def require_portable(account: Book) -> None:
    default = Default.objects.get(member=account.estate)
    for lot in default.lots.filter(account=account).defer("blob"):
        book.require_not_on_sale(default, account.group.code, lot.currency)
        if lot.id not in book.lot_ids(default, account.group.code):
            raise Refusal("on_sale", f"Its {lot.currency} trades have been sold.")


def let_go(account: Book, now: datetime) -> None:
    """A ported account leaves the default with its trades, their value and its collateral."""
    default = locked(Default.objects.get(member=account.estate))
    require_portable(account)
    default.lots.filter(account=account).update(removed_at=now)
    account_losses.drop(default, account)
    default.log(now, CLOCK, "account.ported", account.id, account=str(account))
    valuing.revalue(default, account.group.code, now)
    estate_changed(default.member, now)


def auction_changed(auction: Auction, now: datetime) -> None:
    estate_changed(auction.default.member, now)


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
            result, lots = house_result(auction), auction.hedge_lots.defer("blob")
            for award, lot in zip((*result.awards, *result.residual_awards), lots, strict=False):
                title, price = f"{award.units} of the units of {auction}", award.units * award.price
                won = auction.code, members[award.member], auction.currency, price
                estates.book_hedge(account, Sale(f"lot {lot.id}", title, *won), lot.trades(), now)
        for auction in closed.filter(unit__isnull=False):
            if auction.outcome and (winner := auction.outcome["winner"]):
                price = Decimal(auction.outcome["price"])
                won = auction.code, members[winner], auction.currency, price
                estates.book_unit(
                    account, Sale(str(auction.id), f"the unit of {auction}", *won), now
                )
    with change():
        locked(default.house)
        account_losses.refresh(locked(default), now)


def hand_over(by: Role, default: Default, given: HandOver, now: datetime) -> None:
    """The loss account knows an independent trade's price. The book must also know its buyer."""
    by.require(OPERATOR)
    [buyer] = members_named(default.house, [given.member], "member")
    account = books().filter(estate=default.member, account=None, group__code=given.group).first()
    prices = account_losses.independent_prices(default, given.group, given.currency)
    left = default.member.estate_books.filter(group__code=given.group)
    if not (account and prices and given.currency in estates.currencies_in(left)):
        raise Faults([("currency", "no such trades of the cleared book were sold independently")])
    if not buyer.licences.filter(
        group=account.group, currency=given.currency, member__defaulted_at=None
    ):
        raise Faults([("member", f"{buyer.code} may not clear {given.currency}")])
    key, title = f"{account.id} {given.currency}", f"the {given.currency} trades of {default}"
    sale = Sale(key, title, "Independent trade", buyer, given.currency, sum(prices[1:], prices[0]))
    estates.book_unit(account, sale, now)
    with change():
        default.lots.filter(group=account.group, currency=given.currency).update(holder=buyer)
        default.log(now, by, "trades.handed_over", default.id, **dict(given))
        estate_changed(default.member, now)
