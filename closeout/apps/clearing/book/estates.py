"""A defaulter's accounts: what they held, their taking over, and the trades that close them out."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet, Sum

from closeout.apps.clearing import hours
from closeout.apps.clearing.book import contracts
from closeout.apps.clearing.book.booking import Booking
from closeout.apps.clearing.book.margin import prices_of
from closeout.apps.clearing.book.member_accounts import account_for
from closeout.apps.clearing.book.plans import Cash, Opening, Plan, books
from closeout.apps.clearing.instructions import lifecycle, processing
from closeout.apps.clearing.instructions.rejections import standing
from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import (
    AccountBook,
    CashInstruction,
    ClearedPosition,
    Instruction,
    Run,
)
from closeout.apps.clearing.models.instructions import OPEN
from closeout_core.money import ZERO, from_minor
from closeout_core.swaps.exchange import per_fund_unit
from closeout_core.swaps.trade import Trade
from journal import jobs
from journal.locks import change, locked
from journal.models import Job
from members.models import Account, House, LiquidationGroup, Member


class EstateHolding(NamedTuple):
    """A member's accounts in one liquidation group."""

    collateral: Decimal  # Of its own accounts.
    clients: dict[str, Decimal]  # The collateral of each client account.
    settled: dict[str, Decimal]
    unsold: set[str]  # The currencies in which it has trades.


class Sale(NamedTuple):
    """A hedge or a unit that a member has won or bought, ready to be booked."""

    key: str  # The same sale is never booked twice.
    title: str
    reference: str
    buyer: Member
    currency: str
    price: Decimal  # What the buyer pays.


def open_positions(
    among: QuerySet[AccountBook] | Sequence[AccountBook],
) -> QuerySet[ClearedPosition]:
    return ClearedPosition.objects.filter(book__in=among, closed_on=None)


def currencies_in(among: QuerySet[AccountBook] | Sequence[AccountBook]) -> set[str]:
    positions = open_positions(among).order_by()
    return set(positions.values_list("contract__currency", flat=True).distinct())


def holdings(member: Member) -> dict[str, EstateHolding]:
    """What a member holds in each group where it has trades or something is still unsettled."""
    by_group, found = defaultdict(list), {}
    for book in books().filter(member=member):
        by_group[book.group.code].append(book)
    for group, own in by_group.items():
        unsold = currencies_in(own)
        settled = {currency: from_minor(0, currency) for currency in sorted(unsold)}
        for currency, amount in (item for book in own for item in book.settled.items()):
            if amount:
                settled[currency] = settled.get(currency, 0) + amount
        clients = [book for book in own if book.kind == Account.Kind.CLIENT]
        if settled:
            collateral = sum((book.collateral for book in own if book not in clients), ZERO)
            by_code = {book.account.code: book.collateral for book in clients if book.account}
            found[group] = EstateHolding(collateral, by_code, settled, unsold)
    return found


def exchange_rates(house: House, currencies: set[str], day: date) -> dict[str, Decimal]:
    data, foreign = market_data.latest(house), sorted(currencies - {house.currency})
    if not data or not foreign:
        return {}
    rates = {each: per_fund_unit(prices_of(data).market, each, day) for each in foreign}
    return {currency: rate for currency, rate in rates.items() if rate}


def take_over(member: Member, now: datetime) -> None:
    """Pass a defaulter's accounts to the clearing house, and stop its open instructions.

    Inside the declaration. From here on, these accounts' cash is the clearing house's.
    """
    house = member.house
    last = house.runs.filter(state=Run.State.DONE).values_list("day", flat=True).last()
    taken = member.books.filter(group__code__in=holdings(member))
    CashInstruction.objects.filter(book__in=taken, day__gt=last or date.min).update(member=None)
    for group in house.groups.filter(id__in=taken.values("group")):
        house.books.create(group=group, estate=member)
    taken.update(member=None, estate=member, call_due_at=None)
    for instruction in house.instructions.filter(parties__member=member, state__in=OPEN):
        lifecycle.stop(instruction, standing(member, hours.today(now)), now)


def carry(book: AccountBook) -> dict[str, Decimal]:
    """Coupons, fees and Price Alignment that the clearing house has had on a defaulter's book."""
    own = book.payments.filter(member=None)
    own = own.exclude(kind__in=(CashInstruction.Kind.VARIATION, CashInstruction.Kind.AUCTION))
    return totals(own)


def totals(payments: QuerySet[CashInstruction]) -> dict[str, Decimal]:
    sums = payments.order_by("currency").values_list("currency").annotate(Sum("minor"))
    return {currency: from_minor(minor, currency) for currency, minor in sums}


def book_hedge(
    default_account: AccountBook, sale: Sale, trades: Sequence[Trade], now: datetime
) -> None:
    """Book a hedge that was sold, with `trades` seen from the clearing house's side."""
    if not is_booked(default_account.house, sale.key):
        buyer = account_of_buyer(default_account, sale)
        opens = [Opening(default_account.id, trade, sale.reference) for trade in trades]
        opens += [Opening(buyer.id, trade.opposite(), sale.reference) for trade in trades]
        _book(Plan(Instruction(), opens=opens), default_account, buyer, sale, now)


def held_in(default_account: AccountBook, currency: str) -> list[contracts.Held]:
    """What is left of the defaulter's trades in one currency and group, with their hedges."""
    left = AccountBook.objects.filter(estate=default_account.estate, group=default_account.group)
    return contracts.held(open_positions(left).filter(contract__currency=currency))


def book_unit(
    default_account: AccountBook, sale: Sale, held: list[contracts.Held], now: datetime
) -> None:
    """Move some of the estate's positions, whole, to their buyer."""
    buyer = account_of_buyer(default_account, sale)
    opens = [Opening(buyer.id, each.trade, sale.reference, moved=each) for each in held]
    _book(Plan(Instruction(), held, opens), default_account, buyer, sale, now)


def is_booked(house: House, key: str) -> bool:
    return house.instructions.filter(kind=Instruction.Kind.AUCTION, package=key).exists()


def account_of_buyer(default_account: AccountBook, sale: Sale) -> AccountBook:
    """The buyer's first own account in the group. It cannot refuse, so one is opened if need be."""
    group = default_account.group
    with change():
        locked(default_account.house)
        own = {"account__member": sale.buyer, "account__kind": Account.Kind.OWN, "group": group}
        return books().filter(**own).first() or _opened(sale.buyer, group)


def price_of(sale: Sale, buyer: AccountBook, default_account: AccountBook) -> list[Cash]:
    kind, note = CashInstruction.Kind.AUCTION, f"the price of {sale.title}"
    signs = ((buyer.id, -1), (default_account.id, 1))
    return [Cash(book, kind, sale.currency, sign * sale.price, note) for book, sign in signs]


def _opened(member: Member, group: LiquidationGroup) -> AccountBook:
    own = member.accounts.filter(kind=Account.Kind.OWN, group=group).first()
    account = own or account_for(member, f"{group.code[:60]}-OWN", Account.Kind.OWN, group)
    return member.house.books.create(account=account, group=group, member=member)


def _book(
    plan: Plan, default_account: AccountBook, buyer: AccountBook, sale: Sale, now: datetime
) -> None:
    house, plan.cash = buyer.house, price_of(sale, buyer, default_account)
    booking = Booking(house, [plan])
    with change():
        if is_booked(locked(house), sale.key):
            return
        parties = {buyer.member: True}
        plan.instruction = lifecycle.give(
            house, None, Instruction.Kind.AUCTION, sale.title, parties, now, package=sale.key
        )
        processing.record(booking, hours.booking_day(house, now), now)


def schedule_update(estate: Member, now: datetime) -> None:
    """Have what was won booked, and the default's loss account brought into line with the book."""
    if estate.estate_books.exists():
        jobs.schedule("estate.update", estate.id, now, Job.Queue.LONG)
