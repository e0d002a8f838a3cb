"""The book: the defaulter's trades and the hedges won, less what has been sold."""

from collections.abc import Iterable

from django.db.models import QuerySet

from auctions.models import Auction
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.portfolio.models import Lot
from closeout_core.swaps.trade import Trade
from closeout_core.values import Faults
from journal.refusals import Refusal
from members.defaults.models import Default


def lots_in(default: Default, group: str, currency: str | None = None) -> QuerySet[Lot]:
    gone = [trade.currency for _, trade in trades_in(default, group) if not trade.partial]
    lots = default.lots.filter(
        group__code=group, accepted_at__isnull=False, removed_at=None, sold_in=None
    )
    lots = lots.filter(traded_in=None).exclude(currency__in=gone).defer("blob")
    return lots.filter(currency=currency) if currency else lots


def lot_ids(default: Default, group: str, currency: str | None = None) -> list[int]:
    return list(lots_in(default, group, currency).values_list("id", flat=True))


def trades_of(ids: Iterable[int]) -> list[Trade]:
    return [trade for lot in Lot.objects.filter(id__in=ids) for trade in lot.trades()]


def trade_ids(lots: Iterable[int]) -> set[str]:
    return {name for lot in Lot.objects.filter(id__in=lots) for name in lot.trade_ids()}


def require_relevant(default: Default, group: str) -> None:
    if group not in default.opening.relevant:
        raise Faults([("group", f"the defaulter had no trades in {group}")])


def require_not_on_sale(default: Default, group: str, currency: str) -> None:
    """Refuse to change trades that are on sale or sold.

    Bidders price what the unit's files say, so from its announcement on it cannot change.
    """
    sales = default.auctions.sales().filter(group__code=group, currency=currency)
    for sale in sales:
        if sale.state == Auction.State.ANNOUNCED or sale.format.awards():
            message = (
                f"The {currency} trades are {'sold' if sale.is_closed else 'on sale'} in {sale}."
            )
            raise Refusal("on_sale", f"{message} They can no longer change.")
    if any(not trade.partial for _, trade in trades_in(default, group, currency)):
        message = f"The {currency} trades are sold independently. They can no longer change."
        raise Refusal("on_sale", message)


def require_unsold(default: Default, group: str, currency: str) -> None:
    """Refuse to hedge trades that an auction has sold: the hedge would be a new open position."""
    for sale in default.auctions.sales().filter(group__code=group, currency=currency):
        if sale.is_closed and sale.format.is_sold_out():
            raise Refusal(
                "on_sale", f"The {currency} trades are sold in {sale}. Nothing is left to hedge."
            )


def as_facts(default: Default, group: str, currency: str) -> dict[str, str]:
    """A currency's unsold trades, as a proposal that rests on them names them."""
    lots = lots_in(default, group, currency)
    held = "; ".join(f"{lot.count:,} from {lot.label}" for lot in lots)
    return {f"{currency} trades in {group}": held} if held else {}


def require_empty(default: Default) -> None:
    """Refuse while the book still holds trades.

    The book may hold trades of which the loss account was never told.
    """
    for group in default.opening.relevant:
        if lot := lots_in(default, group).first():
            raise Refusal("unsold", f"The {lot.currency} trades in {group} are still unsold.")
