"""The book: the defaulter's trades and the hedges won, less what has been sold."""

from collections.abc import Iterable, Sequence

from django.db.models import Q, QuerySet

from auctions.models import Auction
from closeout.apps.fund.completion import require_followed_up
from closeout.apps.fund.loss_account.item_kinds import TradeItem
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.portfolio.models import Batch
from closeout_core.swaps.trade import Trade
from closeout_core.values import Faults
from hedging.models import Round
from journal.refusals import Refusal
from members.defaults.models import Default

MOST_NAMED = 10


def batches_in(
    default: Default, group: str, currency: str | None = None, lot: str | None = None
) -> QuerySet[Batch]:
    """What is unsold of a group, or of one currency, or of one lot of that."""
    batches = default.batches.filter(
        group__code=group, accepted_at__isnull=False, removed_at=None, sold_in=None, traded_in=None
    )
    for _, trade in trades_in(default, group):
        if not trade.partial:
            batches = batches.exclude(sold_by(default, trade))
    batches = batches.filter(currency=currency) if currency else batches
    return (batches.filter(lot=lot) if lot else batches).defer("blob", "values")


def sold_by(default: Default, trade: TradeItem) -> Q:
    """What a trade that names no trades sells: its lot, or else all that was never auctioned."""
    if trade.lot:
        return Q(currency=trade.currency, lot=trade.lot)
    closed = sales_of(default, trade.group, trade.currency).filter(state=Auction.State.CLOSED)
    return Q(currency=trade.currency) & ~Q(lot__in=closed.exclude(lot="").values("lot"))


def batch_ids(
    default: Default, group: str, currency: str | None = None, lot: str | None = None
) -> list[int]:
    return list(batches_in(default, group, currency, lot).values_list("id", flat=True))


def trades_of(ids: Iterable[int]) -> list[Trade]:
    """The swaps in these batches."""
    return [trade for batch in Batch.objects.filter(id__in=ids) for trade in batch.trades()]


def trade_ids(ids: Iterable[int]) -> set[str]:
    return {name for batch in Batch.objects.filter(id__in=ids) for name in batch.trade_ids()}


def listed(names: Sequence[str]) -> str:
    more = len(names) - MOST_NAMED
    return ", ".join(names[:MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def require_relevant(default: Default, group: str) -> None:
    if group not in default.opening.relevant:
        raise Faults([("group", f"the defaulter had no trades in {group}")])


def sales_of(default: Default, group: str, currency: str) -> QuerySet[Auction]:
    """A currency's DM Auctions that are announced or closed."""
    states = (Auction.State.ANNOUNCED, Auction.State.CLOSED)
    sales = default.auctions.sales().filter(group__code=group, currency=currency, state__in=states)
    return sales.defer("record", "obligations")


def require_not_on_sale(default: Default, group: str, currency: str, lot: str = "") -> None:
    """Refuse to change a currency that is on sale or sold as a whole, or else this lot of it.

    Bidders price what the files say, so from the announcement on it cannot change. A lot that got
    no bid stays as it is too, since the loss account carries it by its auction.
    """
    for sale in sales_of(default, group, currency):
        named, sold = sale.lot, bool(sale.format.awards())
        if named == lot if named else sold or not sale.is_closed:
            what = f"Lot {lot} is" if named else f"The {currency} trades are"
            state = "sold" if sold else "auctioned" if sale.is_closed else "on sale"
            message = f"{what} {state} in {sale}. {'It' if named else 'They'} can no longer change."
            raise Refusal("on_sale", message)
    if any(t.sells_the_rest for _, t in trades_in(default, group, currency)):
        message = f"The {currency} trades are sold independently. They can no longer change."
        raise Refusal("on_sale", message)


def require_can_be_hedged(default: Default, group: str, currency: str) -> None:
    """Refuse while a lot is on sale: a hedge would be fitted to trades that are about to go."""
    require_not_on_sale(default, group, currency)
    if sale := sales_of(default, group, currency).filter(state=Auction.State.ANNOUNCED).first():
        message = f"Lot {sale.lot} is on sale in {sale}. Hedge what is left after its close."
        raise Refusal("on_sale", message)


def require_unsold(default: Default, group: str, currency: str) -> None:
    """Refuse to hedge trades that auctions have sold: the hedge would be a new open position."""
    was_cut = default.lots.filter(group__code=group, currency=currency).exists()
    all_gone = was_cut and not batch_ids(default, group, currency)
    for sale in reversed(sales_of(default, group, currency)):
        if sale.is_closed and sale.format.is_sold_out() and (all_gone or not sale.lot):
            raise Refusal(
                "on_sale", f"The {currency} trades are sold in {sale}. Nothing is left to hedge."
            )


def require_at_rest(default: Default, group: str, currency: str) -> None:
    """Refuse while a hedge may still add to a currency, or a sale has yet to take from it."""
    hedges = default.auctions.filter(hedge_unit__isnull=False, group__code=group, currency=currency)
    offering = Round.objects.filter(auction__in=hedges, ended_at=None).first()
    running = hedges.filter(state=Auction.State.ANNOUNCED).first() or (
        offering and offering.auction
    )
    if running:
        message = f"{running} may still add trades to this unit. Wait for it and its offers to end."
        raise Refusal("still_hedging", message)
    require_followed_up(default.auctions.filter(group__code=group, currency=currency))
    unsold = set(batch_ids(default, group, currency))
    for sale in sales_of(default, group, currency).filter(unit__isnull=False):
        if sale.format.awards() and unsold.intersection(sale.unit.batch_ids):
            message = f"What {sale} sold is still passing to its winners. Try again in a moment."
            raise Refusal("still_passing", message)


def as_facts(default: Default, group: str, currency: str, lot: str | None = None) -> dict[str, str]:
    """A currency's or a lot's unsold trades, as a proposal that rests on them names them."""
    batches = batches_in(default, group, currency, lot)
    held = "; ".join(f"{batch.count:,} from {batch.label}" for batch in batches)
    name = f"{currency} trades in {group}" + (f", lot {lot}" if lot else "")
    return {name: held} if held else {}


def require_empty(default: Default) -> None:
    """Refuse while the book still holds trades.

    The book may hold trades of which the loss account was never told.
    """
    for group in default.opening.relevant:
        if batch := batches_in(default, group).first():
            raise Refusal("unsold", f"The {batch.currency} trades in {group} are still unsold.")
