"""What an independent trade (4.3.1) does to the book. One in part of a unit names its trades."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from decimal import Decimal
from itertools import compress
from typing import NamedTuple

from django.db.models import Q, QuerySet

from closeout.apps.clearing.compressed_json import pack
from closeout.apps.fund.loss_account.item_kinds import TradeItem
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.fund.models import Item
from closeout.apps.portfolio import book, lots, trade_values, valuations
from closeout.apps.portfolio.appraisal import total
from closeout.apps.portfolio.models import Batch
from closeout.apps.portfolio.trade_values import Row
from closeout_core.lots import Holding
from closeout_core.money import ZERO
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.defaults.models import Default
from members.models import Member


class ClearedSale(NamedTuple):
    """Trades of the cleared book that were sold independently."""

    key: str
    currency: str
    price: Decimal
    partial: bool  # It names its trades, and is not for all that is left of the unit or a lot.
    batches: QuerySet[Batch]
    buyer: Member | None  # None until it is handed over.


def cleared_sales(default: Default, group: str, currency: str) -> Iterator[ClearedSale]:
    """The independent sales of a group's cleared trades: each part, and then the rest."""
    if not default.member.estate_books.filter(group__code=group).exists():
        return
    batches = default.batches.filter(group__code=group, currency=currency, removed_at=None)
    unsold = batches.filter(traded_in=None, sold_in=None)
    sales: dict[object, list[tuple[Item, TradeItem]]] = defaultdict(list)
    for item, trade in sorted(trades_in(default, group, currency), key=lambda t: not t[1].partial):
        sales[item if trade.partial else trade.lot].append((item, trade))
    for items in sales.values():
        (item, trade), price = items[0], sum((each.price for _, each in items), ZERO)
        own = (
            batches.filter(traded_in=item)
            if trade.partial
            else unsold.filter(book.sold_by(default, trade))
        )
        if first := own.filter(upload=None).defer("blob").first():
            key, own = f"item {item.id}", own.defer("blob")
            yield ClearedSale(key, currency, price, trade.partial, own, first.holder)


def require_parts_handed_over(default: Default, group: str, currency: str) -> None:
    """Refuse while a sold part awaits its buyer.

    The next buyer takes all that the cleared book still holds, so it must hold no sold part.
    """
    if any(sale.partial and not sale.buyer for sale in cleared_sales(default, group, currency)):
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


def require_tradable(default: Default, trade: TradeItem) -> None:
    """Refuse a trade in a whole unit or lot that the book cannot sell. Ask before entering it."""
    where = default, trade.group, trade.currency
    if trade.lot:
        lots.require_sellable(*where, trade.lot)
    elif trade.sells_the_rest:
        lots.require_released(book.batches_in(*where), "name the trades or the lot that was sold")


def take_from_book(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    if trade.partial:
        batches = list(book.batches_in(default, trade.group, trade.currency))
        if batches or trade.trades:
            _take_out(default, item, trade, batches, now)
    _value_anew(default, trade, now)


def require_not_handed_over(default: Default, item: Item, trade: TradeItem) -> None:
    own = default.batches.filter(group__code=trade.group, currency=trade.currency, sold_in=None)
    sold = Q(traded_in=item) if trade.partial else Q(traded_in=None) & book.sold_by(default, trade)
    if own.filter(sold, holder__isnull=False).exists():
        message = "These trades are booked to their buyer. Enter any difference as a cost."
        raise Refusal("handed_over", message)


def return_to_book(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    returning = default.batches.filter(traded_in=item, sold_in=None).defer("blob")
    back = list(returning)
    returning.update(traded_in=None)
    # The lots that they came from may have been cut anew, or offered, since.
    lots.place(default, back, "Back from an independent trade")
    _value_anew(default, trade, now)


def _value_anew(default: Default, trade: TradeItem, now: datetime) -> None:
    if trade.partial or trade.lot:
        valuations.forget_value(default, trade.group, trade.currency)
        valuations.revalue(default, trade.group, now)


def _take_out(
    default: Default, item: Item, trade: TradeItem, batches: list[Batch], now: datetime
) -> None:
    held = {batch: batch.holdings() for batch in batches if not batch.hedged_in_id}
    known, named = {each.id for own in held.values() for each in own}, set(trade.trades)
    if not named:
        raise Faults([("trades", "name the trades of the book that were sold")])
    if unknown := sorted(named - known):
        cause = f"is none of the defaulter's unsold {trade.currency} trades in {trade.group}"
        raise Faults([("trades", f"{name} {cause}") for name in unknown[: book.MOST_NAMED]])
    if named == known and len(held) == len(batches):
        raise Faults([("rest_value", "these are all the unit's trades, so there is no rest")])
    touched = [batch for batch, own in held.items() if any(each.id in named for each in own)]
    lots.require_released(touched, "leave them out")
    valued = trade_values.last_rows(default, trade.group, list(held))
    # An account's loss counts what is sold at its last value.
    if any(batch.account_id for batch in held) and len(valued) < len(held):
        raise Refusal("not_valued", "Value the portfolio before a part of it is sold.")
    for batch in touched:
        if batch.lot:
            book.require_not_on_sale(default, trade.group, trade.currency, batch.lot)
        if all(each.id in named for each in held[batch]):
            Batch.objects.filter(id=batch.id).update(traded_in=item, lot="")
        else:
            Batch.objects.filter(id=batch.id).update(removed_at=now)
            for sold_in in (item, None):
                picks = [(each.id in named) == bool(sold_in) for each in held[batch]]
                _part_of(batch, held[batch], valued.get(batch.id, []), picks, sold_in)
    lots.drop_empty(default, trade.group, trade.currency)


def _part_of(
    batch: Batch, holdings: Sequence[Holding], rows: list[Row], picks: list[bool], item: Item | None
) -> None:
    part = batch.part(
        list(compress(holdings, picks)), traded_in=item, lot="" if item else batch.lot
    )
    if own := list(compress(rows, picks)):
        part.value, part.values = total(map(trade_values.value_in, own)), pack(own)
    part.save()
