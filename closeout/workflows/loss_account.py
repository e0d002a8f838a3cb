"""Entering and striking items of the loss account, and what an independent trade sets off."""

from collections.abc import Sequence
from datetime import datetime

from auctions import bidder_notices
from closeout.apps.clearing.book import estates
from closeout.apps.committee import decisions, standing_advice
from closeout.apps.committee.models import Matter
from closeout.apps.fund.loss_account import independent_trades
from closeout.apps.fund.loss_account.item_kinds import AnyItem, TradeItem
from closeout.apps.fund.loss_account.item_postings import ItemPostings
from closeout.apps.fund.models import Item
from closeout.apps.fund.waterfall.live_case import case_and_result
from closeout.apps.portfolio import account_losses, part_sales
from closeout_core.rulebook.result import Result
from closeout_core.values import Faults
from journal.locks import change, locked
from journal.refusals import NotFound
from members.defaults.models import Default
from members.defaults.proposals import Reasoned
from members.models import OPERATOR, Role


def enter_item(by: Role, default: Default, content: AnyItem, now: datetime) -> Item:
    return enter_items(by, default, [content], now)[0]


def enter_items(
    by: Role, default: Default, contents: Sequence[AnyItem], now: datetime
) -> list[Item]:
    """Enter items on the loss account: all of them, or none."""
    by.require(OPERATOR)
    with change():
        postings = ItemPostings(locked(by.house), default := locked(default), by, now)
        entered = []
        for content in map(postings.with_amount, contents):
            if isinstance(content, TradeItem):
                part_sales.require_tradable(default, content)
            posting = postings.receive(content)
            item = default.items.create(
                content=content, entered_by=by, entered_at=now, posting=posting
            )
            if isinstance(content, TradeItem):
                _enter_trade(default, item, content, now)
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
                _heed_advice(by, default, content, result, now)
                bidder_notices.thresholds_told(default, content.group, content.currency, now)
        postings.tell()
    return entered


def strike_item(by: Role, default: Default, item_id: int, why: Reasoned, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        postings = ItemPostings(locked(by.house), default := locked(default), by, now)
        if (item := default.items.filter(id=item_id, struck_at=None).first()) is None:
            raise NotFound("item")
        if isinstance(content := item.content, TradeItem):
            _strike_trade(default, item, content, now)
        item.struck_at = now
        item.save(update_fields=["struck_at"])
        postings.give_back(item, why.reason)
        postings.tell()
        default.log(now, by, "item.struck", item_id, reason=why.reason)


def _enter_trade(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    independent_trades.require_enterable(default, item, trade)
    part_sales.require_parts_handed_over(default, trade.group, trade.currency)
    part_sales.take_from_book(default, item, trade, now)
    # At once: what a client's collateral covers follows the price, and no result may miss that.
    account_losses.refresh(default, now)


def _strike_trade(default: Default, item: Item, trade: TradeItem, now: datetime) -> None:
    independent_trades.require_strikable(default, item, trade)
    part_sales.require_not_handed_over(default, item, trade)
    part_sales.return_to_book(default, item, trade, now)
    estates.schedule_update(default.member, now)


def _heed_advice(
    by: Role, default: Default, trade: TradeItem, after: Result, now: datetime
) -> None:
    matter = Matter.INDEPENDENT_TRADE
    if not trade.cash_settlement and standing_advice.advised_against(default, matter, trade.group):
        independent_trades.require_allowed_against_advice(default, trade, after)
        decisions.record_departure(by, default, matter, trade.reason, now)
