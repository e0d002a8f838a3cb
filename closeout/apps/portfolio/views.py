"""The portfolio as the house and the committee see it."""

from datetime import datetime
from typing import Any

from pydantic import Field

from closeout.apps.clearing.market.market_data import MarketView
from closeout.apps.portfolio import book, valuations
from closeout.apps.portfolio.models import Task
from closeout.apps.portfolio.tasks import TaskView, task_view
from closeout.apps.portfolio.valuation_results import Rung
from closeout_core.swaps.writers import trades_csv
from closeout_core.tables import write_csv
from closeout_core.values import Amount, Frozen
from journal.refusals import NotFound
from members.defaults.models import Default
from members.models import HOUSE, Role


class Exposure(Frozen):
    """A currency's risk without its value, which is all that the committee needs."""

    group: str
    currency: str
    trades: int
    dv01: Amount
    ladder: list[Rung]


class CurrencyRisk(Exposure):
    """A currency's risk, with its value and its Initial Margin."""

    mid_market_value: Amount
    initial_margin: Amount | None
    margin: dict[str, Any]


class LotView(Frozen):
    """A lot of trades, and who holds it now."""

    id: int
    group: str
    currency: str
    label: str
    trades: int
    uploaded: bool
    in_book: bool
    holder: str | None


class GroupBook(Frozen):
    """One group's book at its latest valuation."""

    group: str
    currencies: list[str]
    risks: list[CurrencyRisk]
    valued_at: datetime | None
    is_current: bool
    notes: list[str]


class PortfolioView(Frozen):
    """The defaulter's books, their lots, and the tasks that need attention."""

    market: MarketView | None
    groups: list[GroupBook]
    lots: list[LotView]
    cleared: bool = Field(description="Whether its trades came from the cleared book.")
    tasks: list[TaskView]


def group_book(default: Default, group: str) -> GroupBook:
    valuation = valuations.latest_valuation(default, group)
    currencies = sorted(set(book.lots_in(default, group).values_list("currency", flat=True)))
    valued = valuation.result.currencies if valuation else {}
    return GroupBook(
        group=group,
        currencies=currencies,
        risks=[
            CurrencyRisk(group=group, currency=currency, **dict(risk))
            for currency, risk in valued.items()
            if currency in currencies
        ],
        valued_at=valuation.valued_at if valuation else None,
        is_current=valuations.is_current(default, group),
        notes=valuation.result.notes if valuation else [],
    )


def portfolio_view(role: Role, default: Default) -> PortfolioView:
    role.require(*HOUSE)
    market, groups = default.house.markets.defer("blob").last(), default.opening.relevant
    in_book = {lot_id for group in groups for lot_id in book.lot_ids(default, group)}
    lots = default.lots.filter(accepted_at__isnull=False, removed_at=None).defer("blob")
    return PortfolioView(
        market=MarketView.model_validate(market, from_attributes=True) if market else None,
        groups=[group_book(default, group) for group in groups],
        lots=[
            LotView(
                id=lot.id,
                group=lot.group.code,
                currency=lot.currency,
                label=lot.label,
                trades=lot.count,
                uploaded=lot.upload_id is not None,
                in_book=lot.id in in_book,
                holder=lot.holder.code if lot.holder else None,
            )
            for lot in lots.select_related("group", "holder")
        ],
        cleared=default.member.estate_books.exists(),
        tasks=[task_view(task) for task in _needing_attention(default)],
    )


def _needing_attention(default: Default) -> list[Task]:
    """What still runs, and the last task of each kind if it failed or waits to be accepted."""
    found = list(default.tasks.filter(state=Task.State.RUNNING))
    for kind in Task.Kind:
        last = default.tasks.filter(kind=kind).first()
        if last and (last.faults or last.lots.filter(accepted_at=None).exists()):
            found.append(last)
    return found


def lot_file(role: Role, default: Default, lot_id: int) -> bytes:
    role.require(*HOUSE)
    lot = default.lots.filter(id=lot_id).first()
    if lot is None:
        raise NotFound("lot of trades")
    return trades_csv(lot.trades())


def values_file(role: Role, default: Default) -> bytes:
    role.require(*HOUSE)
    latest = [valuations.latest_valuation(default, group) for group in default.opening.relevant]
    rows = [
        (valued.group.code, trade.id, trade.currency, valued.market.as_of, trade.value)
        for valued in latest
        if valued
        for trade in valued.trade_values()
    ]
    return write_csv(("group", "id", "currency", "as_of", "value"), rows)
