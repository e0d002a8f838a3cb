"""The portfolio as the house and the committee see it."""

from datetime import datetime
from typing import Any, Literal
from uuid import UUID

from django.db.models import F
from pydantic import Field

from auctions.models import Auction
from closeout.apps.clearing.market.market_data import MarketView
from closeout.apps.portfolio import book, house_marks, valuations
from closeout.apps.portfolio.accounts import BookAccount, book_accounts
from closeout.apps.portfolio.appraisal import positions_in
from closeout.apps.portfolio.models import Batch, Task
from closeout.apps.portfolio.tasks import TaskView, task_view
from closeout.apps.portfolio.valuation_results import HouseFigures, LotFigures, Rung
from closeout_core.positions.bidder_files import Shown, further_columns, position_table
from closeout_core.swaps.writers import trades_csv
from closeout_core.tables import write_csv
from closeout_core.values import Amount, Frozen
from journal.refusals import NotFound
from members.defaults.models import Default
from members.models import HOUSE, Role

# Of a lot that is not sold, by the state of its latest auction.
LOT_STATES = {"": "ready", "proposed": "proposed", "announced": "on_sale", "closed": "left_over"}


class Exposure(Frozen):
    """A currency's risk without its value, which is all that the committee needs."""

    group: str
    currency: str
    trades: int
    dv01: Amount | None = Field(description="Null for positions that were given none.")
    ladder: list[Rung]


class CurrencyRisk(Exposure):
    """A currency's risk, with its value and its Initial Margin."""

    mid_market_value: Amount
    initial_margin: Amount | None
    margin: dict[str, Any]
    house: HouseFigures | None = Field(description="Null if Closeout values every trade.")


class LotView(Frozen):
    """A batch of trades, such as an upload, and who holds it now. See also `NamedLot`."""

    id: int
    group: str
    currency: str
    label: str
    trades: int
    uploaded: bool
    in_book: bool
    holder: str | None
    kind: Batch.Kind
    account: str
    named_lot: str = Field(description="Empty unless its currency is cut.")
    sold_in: str | None = Field(description="The code of the DM Auction that sold it.")


class NamedLot(Frozen):
    """A part of a currency that is auctioned on its own."""

    group: str
    currency: str
    name: str
    about: str
    units: int = Field(description="As it was cut, less those that have been sold.")
    trades: int = Field(description="Unsold.")
    state: Literal["ready", "proposed", "on_sale", "left_over", "sold"]
    auction: UUID | None = Field(description="Its latest DM Auction.")
    figures: LotFigures | None = Field(description="Of what is unsold. Null while it is valued.")


class GroupBook(Frozen):
    """One group's book at its latest valuation."""

    group: str
    currencies: list[str]
    risks: list[CurrencyRisk]
    valued_at: datetime | None
    is_current: bool
    notes: list[str]


class PortfolioView(Frozen):
    """The defaulter's books, batches, lots and accounts, and the tasks that need attention."""

    market: MarketView | None
    groups: list[GroupBook]
    lots: list[LotView]
    named_lots: list[NamedLot]
    accounts: list[BookAccount]
    cleared: bool = Field(description="Whether its trades came from the cleared book.")
    tasks: list[TaskView]

    @property
    def needs_market(self) -> bool:
        """Whether swaps wait for market data. Positions need none."""
        return not self.market and any(each.kind == Batch.Kind.SWAPS for each in self.lots)


def group_book(default: Default, group: str) -> GroupBook:
    valuation = valuations.latest_valuation(default, group)
    currencies = sorted(set(book.batches_in(default, group).values_list("currency", flat=True)))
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


def named_lots(default: Default, group: str) -> list[NamedLot]:
    valuation = valuations.latest_valuation(default, group)
    unsold = list(book.batches_in(default, group))
    valued = {(batch_id, name) for batch_id, name in valuation.lots} if valuation else set()
    void = (Auction.State.REJECTED, Auction.State.CANCELLED)
    sales = default.auctions.sales().filter(group__code=group).exclude(state__in=void)
    latest = {(each.currency, each.lot): each for each in sales.defer("record", "outcome")}
    found = []
    for lot in default.lots.filter(group__code=group):
        own = [each for each in unsold if (each.currency, each.lot) == (lot.currency, lot.name)]
        sale = latest.get((lot.currency, lot.name))
        figures = valuation.result.lots.get(lot.currency, {}).get(lot.name) if valuation else None
        count = sum(each.count for each in own)
        is_current = figures and figures.trades == count and {(b.id, b.lot) for b in own} <= valued
        shown = {
            "group": group,
            "trades": count,
            "state": LOT_STATES[sale.state if sale else ""] if own else "sold",
            "auction": sale.id if sale else None,
            "figures": figures if is_current else None,
        }
        named = {name: getattr(lot, name) for name in ("currency", "name", "about", "units")}
        found.append(NamedLot.model_validate(named | shown))
    return found


def portfolio_view(role: Role, default: Default) -> PortfolioView:
    role.require(*HOUSE)
    market, groups = default.house.markets.defer("blob").last(), default.opening.relevant
    in_book = {batch_id for group in groups for batch_id in book.batch_ids(default, group)}
    batches = default.batches.filter(accepted_at__isnull=False, removed_at=None)
    batches = batches.defer("blob", "values").annotate(sale=F("sold_in__code"))
    return PortfolioView(
        market=MarketView.model_validate(market, from_attributes=True) if market else None,
        groups=[group_book(default, group) for group in groups],
        lots=[
            LotView(
                id=batch.id,
                group=batch.group.code,
                currency=batch.currency,
                label=batch.label,
                trades=batch.count,
                uploaded=batch.upload_id is not None,
                in_book=batch.id in in_book,
                holder=batch.holder.code if batch.holder else None,
                kind=Batch.Kind(batch.kind),
                account=batch.account_code,
                named_lot=batch.lot,
                sold_in=batch.sale,
            )
            for batch in batches.select_related("group", "holder")
        ],
        named_lots=[lot for group in groups for lot in named_lots(default, group)],
        accounts=book_accounts(default),
        cleared=default.member.estate_books.exists(),
        tasks=[task_view(task) for task in _needing_attention(default)],
    )


def _needing_attention(default: Default) -> list[Task]:
    """What still runs, and the last task of each kind if it failed or waits to be accepted."""
    found = list(default.tasks.filter(state=Task.State.RUNNING))
    # A split is only ever a suggestion, so one that was not taken up needs no attention.
    for kind in (each for each in Task.Kind if each != Task.Kind.SPLIT):
        last = default.tasks.filter(kind=kind).first()
        if last and (last.faults or last.batches.filter(accepted_at=None).exists()):
            found.append(last)
    return found


def batch_file(role: Role, default: Default, batch_id: int) -> bytes:
    """A batch as a table that can be uploaded again, with the house's own ids."""
    role.require(*HOUSE)
    batch = default.batches.filter(id=batch_id).defer("blob").first()
    if batch is None:
        raise NotFound("batch of trades")
    if batch.kind == Batch.Kind.SWAPS:
        return trades_csv(batch.trades())
    marks_id = house_marks.latest_marks(default, batch.group.code)
    positions = positions_in(house_marks.holdings_of([batch.id], marks_id))
    shown = Shown(tuple(further_columns(positions)), "values")
    header, rows = position_table([(each, each.id) for each in positions], shown)
    if any(each.denomination != 1 for each in positions):
        header.append("denomination")
        rows = [[*row, each.denomination] for row, each in zip(rows, positions, strict=True)]
    if not batch.account_code:
        return write_csv(header, rows)
    return write_csv(["account", *header], ([batch.account_code, *row] for row in rows))
