"""What an independent trade (4.3.1) does to the book. One in part of a unit names its trades."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from closeout.apps.fund.loss_account.item_kinds import TradeItem
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.fund.models import Item
from closeout.apps.portfolio import book, valuations
from closeout.apps.portfolio.models import Lot
from closeout_core.money import ZERO
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.trade_columns import pack_trades
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import Member

MOST_NAMED = 10


class ClearedSale(NamedTuple):
    """Trades of the cleared book that were sold independently."""

    key: str
    currency: str
    price: Decimal
    only: frozenset[str] | None  # None for all that is left of the unit.
    lots: QuerySet[Lot]
    buyer: Member | None  # None until it is handed over.


def cleared_sales(default: Default, group: str, currency: str) -> Iterator[ClearedSale]:
    """The independent sales of a group's cleared trades: each part, and then the rest."""
    if not default.member.estate_books.filter(group__code=group).exists():
        return
    traded, sales = trades_in(default, group, currency), []
    lots = default.lots.filter(group__code=group, currency=currency, removed_at=None).defer("blob")
    for item, trade in traded:
        if trade.partial:
            only: frozenset[str] | None = frozenset(trade.trades)
            sales.append((f"item {item.id}", trade.price, only, lots.filter(traded_in=item)))
    if whole := {item.id: trade.price for item, trade in traded if not trade.partial}:
        rest = lots.filter(traded_in=None, sold_in=None)
        sales.append((f"item {min(whole)}", sum(whole.values(), ZERO), None, rest))
    for key, price, only, own in sales:
        if lot := own.filter(upload=None).first():
            yield ClearedSale(key, currency, price, only, own, lot.holder)


def require_parts_handed_over(default: Default, group: str, currency: str) -> None:
    """Refuse while a sold part awaits its buyer.

    The next buyer takes all that the cleared book still holds, so it must hold no sold part.
    """
    if any(sale.only and not sale.buyer for sale in cleared_sales(default, group, currency)):
        message = f"Some {currency} trades were sold independently. Book them to their buyer first."
        raise Refusal("no_buyer", message)


def awaiting_buyer(default: Default) -> Iterator[tuple[str, str]]:
    """The groups and currencies in which sold trades are still in the estate's accounts."""
    sold = {(t.group, t.currency) for _, t in trades_in(default) if not t.cash_settlement}
    for group, currency in sorted(sold):
        if any(not sale.buyer for sale in cleared_sales(default, group, currency)):
            yield group, currency


def require_all_handed_over(default: Default) -> None:
    """Refuse while sold trades await their buyer.

    The cleared book would otherwise go on settling them with the estate.
    """
    for group, currency in awaiting_buyer(default):
        message = f"The {currency} trades in {group} are sold. Book them to their buyer first."
        raise Refusal("no_buyer", message)


def take_from_book(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    if trade.partial:
        lots = list(book.lots_in(default, trade.group, trade.currency))
        if lots or trade.trades:
            _take_out(default, item, trade, lots, now)
        _value_anew(default, trade, now)


def require_not_handed_over(default: Default, item: Item, trade: TradeItem) -> None:
    lots = default.lots.filter(group__code=trade.group, currency=trade.currency, sold_in=None)
    if lots.filter(traded_in=item if trade.partial else None, holder__isnull=False).exists():
        message = "These trades are booked to their buyer. Enter any difference as a cost."
        raise Refusal("handed_over", message)


def return_to_book(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    if trade.partial:
        default.lots.filter(traded_in=item, sold_in=None).update(traded_in=None)
        _value_anew(default, trade, now)


def _value_anew(default: Default, trade: TradeItem, now: datetime) -> None:
    default.marks.get(trade.group, {}).pop(trade.currency, None)
    default.save(update_fields=["marks"])
    valuations.revalue(default, trade.group, now)


def _take_out(
    default: Default, item: Item, trade: TradeItem, lots: list[Lot], now: datetime
) -> None:
    held = {lot: lot.trades() for lot in lots if not lot.hedged_in_id}
    known, named = {each.id for own in held.values() for each in own}, set(trade.trades)
    if not named:
        raise Faults([("trades", "name the trades of the book that were sold")])
    if unknown := sorted(named - known):
        cause = f"is none of the defaulter's unsold {trade.currency} trades in {trade.group}"
        raise Faults([("trades", f"{name} {cause}") for name in unknown[:MOST_NAMED]])
    if named == known and len(held) == len(lots):
        raise Faults([("rest_value", "these are all the unit's trades, so there is no rest")])
    values = _values(default, trade.group)
    # An account's loss counts what is sold at its last value.
    if any(lot.account_id for lot in held) and not known <= values.keys():
        raise Refusal("not_valued", "Value the portfolio before a part of it is sold.")
    for lot, own in held.items():
        sold = [each for each in own if each.id in named]
        if len(sold) == len(own):
            Lot.objects.filter(id=lot.id).update(traded_in=item)
        elif sold:
            # Valuations and Auction Units name the lots that they rest on, so none may change.
            Lot.objects.filter(id=lot.id).update(removed_at=now)
            _part_of(lot, sold, values, item)
            _part_of(lot, [each for each in own if each.id not in named], values, None)


def _values(default: Default, group: str) -> dict[str, Decimal]:
    valuation = valuations.latest_valuation(default, group)
    return {trade.id: trade.value for trade in valuation.trade_values()} if valuation else {}


def _part_of(lot: Lot, trades: list[Trade], values: dict[str, Decimal], item: Item | None) -> None:
    same = ("default_id", "group_id", "currency", "label", "upload_id", "account_id", "accepted_at")
    valued = all(each.id in values for each in trades)
    Lot.objects.create(
        **{name: getattr(lot, name) for name in same},
        count=len(trades),
        blob=pack_trades(trades),
        value=str(sum(values[each.id] for each in trades)) if valued else "",
        traded_in=item,
    )
