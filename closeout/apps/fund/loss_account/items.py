"""The items of a loss account, as the house reads them."""

from datetime import datetime

from closeout.apps.fund.loss_account.item_kinds import AnyItem
from closeout.apps.fund.models import Item
from closeout_core.values import Frozen
from members.defaults.models import Default
from members.models import HOUSE, Role


class ItemView(Frozen):
    """An item of the loss account, with its words and who entered it."""

    id: int
    item: AnyItem
    words: str
    entered_by: str
    entered_at: datetime
    struck_at: datetime | None


def item_view(item: Item) -> ItemView:
    return ItemView(
        id=item.id,
        item=item.content,
        words=item.content.words(),
        entered_by=str(item.entered_by),
        entered_at=item.entered_at,
        struck_at=item.struck_at,
    )


def item_views(role: Role, default: Default) -> list[ItemView]:
    role.require(*HOUSE)
    return [item_view(item) for item in default.items.select_related("entered_by__user")]
