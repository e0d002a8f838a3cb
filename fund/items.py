"""Entering and striking items of the loss account."""

from datetime import datetime

from defaults.models import Default
from defaults.proposals import Reasoned
from fund.cases import reckon
from fund.item_kinds import ITEM, AnyItem
from fund.models import Item
from journal.locks import change, locked
from journal.refusals import NotFound
from members.models import HOUSE, OPERATOR, Role
from rulebook.values import Faults, Frozen


class ItemView(Frozen):
    id: int
    item: AnyItem
    words: str
    entered_by: str
    entered_at: datetime
    struck_at: datetime | None


def enter_item(by: Role, default: Default, content: AnyItem, now: datetime) -> Item:
    by.require(OPERATOR)
    with change():
        default = locked(default)
        stored = content.model_dump(mode="json")
        item = default.items.create(content=stored, entered_by=by, entered_at=now)
        try:
            reckon(default)
        except Faults as error:
            # Places in the case file would mean nothing to whoever typed this item.
            fields = type(content).model_fields
            raise Faults([(p if p in fields else "", why) for p, why in error.faults]) from None
        default.log(now, by, "item.entered", item.id, **stored)
    return item


def strike_item(by: Role, default: Default, item_id: int, why: Reasoned, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        if not locked(default).items.filter(id=item_id, struck_at=None).update(struck_at=now):
            raise NotFound("item")
        default.log(now, by, "item.struck", item_id, reason=why.reason)


def item_view(item: Item) -> ItemView:
    content = ITEM.validate_python(item.content)
    return ItemView(
        id=item.id,
        item=content,
        words=content.words(),
        entered_by=str(item.entered_by),
        entered_at=item.entered_at,
        struck_at=item.struck_at,
    )


def item_views(role: Role, default: Default) -> list[ItemView]:
    role.require(*HOUSE)
    return [item_view(item) for item in default.items.select_related("entered_by__user")]
