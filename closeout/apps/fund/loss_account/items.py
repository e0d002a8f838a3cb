"""Entering and striking items of the loss account."""

from collections.abc import Sequence
from datetime import datetime

from closeout.apps.fund.loss_account.independent_trades import (
    admit_trade,
    check_advice,
    retract_trade,
)
from closeout.apps.fund.loss_account.item_kinds import AnyItem, TradeItem
from closeout.apps.fund.loss_account.item_postings import ItemPostings
from closeout.apps.fund.models import Item
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout_core.values import Faults, Frozen
from journal.locks import change, locked
from journal.refusals import NotFound
from members.defaults.models import Default
from members.defaults.proposals import Reasoned
from members.models import HOUSE, OPERATOR, Role


# An item of the loss account, with its words and who entered it.
class ItemView(Frozen):
    id: int
    item: AnyItem
    words: str
    entered_by: str
    entered_at: datetime
    struck_at: datetime | None


def enter_item(by: Role, default: Default, content: AnyItem, now: datetime) -> Item:
    return enter_items(by, default, [content], now)[0]


def enter_items(
    by: Role, default: Default, contents: Sequence[AnyItem], now: datetime
) -> list[Item]:
    """All of them, or none."""
    by.require(OPERATOR)
    with change():
        postings = ItemPostings(locked(by.house), default := locked(default), by, now)
        entered = []
        for content in map(postings.with_amount, contents):
            posting = postings.receive(content)
            item = default.items.create(
                content=content, entered_by=by, entered_at=now, posting=posting
            )
            if isinstance(content, TradeItem):
                admit_trade(default, item, content, now)
            default.log(now, by, "item.entered", item.id, **content.model_dump(mode="json"))
            entered.append(item)
        try:
            _, result = case_and_result(default)
        except Faults as error:
            # Places in the case file would mean nothing to whoever typed this item.
            fields = {name for content in contents for name in type(content).model_fields}
            faults = ((p if p in fields else "", why) for p, why in error.faults)
            raise Faults(list(dict.fromkeys(faults))) from None
        for content in contents:
            if isinstance(content, TradeItem):
                check_advice(by, default, content, result, now)
        postings.tell()
    return entered


def strike_item(by: Role, default: Default, item_id: int, why: Reasoned, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        postings = ItemPostings(locked(by.house), default := locked(default), by, now)
        if (item := default.items.filter(id=item_id, struck_at=None).first()) is None:
            raise NotFound("item")
        if isinstance(content := item.content, TradeItem):
            retract_trade(default, item, content, now)
        item.struck_at = now
        item.save(update_fields=["struck_at"])
        postings.give_back(item, why.reason)
        postings.tell()
        default.log(now, by, "item.struck", item_id, reason=why.reason)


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
