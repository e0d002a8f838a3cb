"""The independent trades and cash settlements that stand on a loss account."""

from closeout.apps.fund.loss_account.item_kinds import TradeItem
from closeout.apps.fund.models import Item
from members.defaults.models import Default


def trades_in(
    default: Default, group: str | None = None, currency: str | None = None
) -> list[tuple[Item, TradeItem]]:
    """The standing trades, oldest first, of one group and currency if these are given."""
    items = default.items.filter(struck_at=None, content__kind="independent_trade")
    return [
        (item, trade)
        for item in items
        if isinstance(trade := item.content, TradeItem)
        and group in (None, trade.group)
        and currency in (None, trade.currency)
    ]
