"""Reading the defaulter's trades and the market data. With any fault, nothing is stored."""

from collections import Counter, defaultdict
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from closeout.apps.clearing.market import market_data
from closeout.apps.fund.loss_account.trade_items import trades_in
from closeout.apps.portfolio import book, tasks, valuations
from closeout.apps.portfolio.models import Task
from closeout_core.money import written
from closeout_core.swaps import eligibility, flows
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.trade import Trade
from closeout_core.swaps.trade_columns import pack_trades
from closeout_core.values import Code, Faults, Frozen, Name
from journal.locks import change, locked
from journal.refusals import NotFound, Refusal
from members.defaults.models import Default
from members.house import group_named
from members.models import OPERATOR, Role
from members.uploads import Upload

MOST_SHOWN = 200
Files = Annotated[tuple[Upload, ...], Field(min_length=1)]


class TradeFiles(Frozen):
    """Files with the defaulter's trades in one liquidation group."""

    group: Code
    party: Name | None = Field(None, description="The defaulter's party id in FpML.")
    files: Files


class MarketFiles(Frozen):
    """Files of market data: curves, quotes, fixings and exchange rates."""

    files: Files


def upload_trades(by: Role, default: Default, given: TradeFiles, now: datetime) -> Task:
    by.require(OPERATOR)
    book.require_relevant(default, given.group)
    return tasks.start(by, default, Task.Kind.TRADES, given, now, given.files)


def read_trade_files(task: Task, progress: tasks.Progress) -> tasks.Store:
    default, group, files = task.default, task.input["group"], tasks.uploaded(task)
    progress(0.05, "Reading the files")
    found = read_trades(files, party=task.input["party"])
    market = default.house.markets.last()
    holidays = market.market().holidays if market else None
    progress(0.5, f"Checking the cash flows of {len(found.trades):,} trades")
    causes = [*map(str, found.faults), *map(str, flows.faults(found.trades, holidays))]
    if causes or not found.trades:
        raise Faults([("", cause) for cause in causes or ["the files hold no trades"]])
    progress(0.7, "Checking eligibility")
    reasons = eligibility.check(found.trades, default.opening.date, holidays=holidays)
    # These trades were cleared once, and must be closed out whatever today's rules say.
    ineligible = [
        f"{trade.id} ({trade.place}): {'; '.join(f'{r.message} ({r.clause})' for r in against)}"
        for trade, against in zip(found.trades, reasons, strict=True)
        if against
    ]
    by_currency: dict[str, list[Trade]] = defaultdict(list)
    for trade in found.trades:
        by_currency[trade.currency].append(trade)
    blobs = {currency: pack_trades(trades) for currency, trades in sorted(by_currency.items())}
    output = {
        "currencies": [_outline(currency, by_currency[currency]) for currency in blobs],
        "notes": found.notes[:MOST_SHOWN],
        "ineligible": ineligible[:MOST_SHOWN],
        "ineligible_count": len(ineligible),
    }

    def store(now: datetime) -> dict[str, Any]:
        for currency, blob in blobs.items():
            task.lots.create(
                default=default,
                group=group_named(default.house, group, "group"),
                currency=currency,
                label=", ".join(name for name, _ in files[:3]) + (", …" if files[3:] else ""),
                count=len(by_currency[currency]),
                blob=blob,
            )
        return output

    return store


def _outline(currency: str, trades: list[Trade]) -> dict[str, Any]:
    """A summary of some trades: enough to notice a book that was read from the wrong side."""
    fixed = [leg for trade in trades for leg in trade.legs if leg.floating is None]
    pays, receives = (
        sum(leg.notional for leg in fixed if leg.pay == side) for side in (True, False)
    )
    products = Counter(trade.product for trade in trades)
    return {
        "currency": currency,
        "trades": len(trades),
        "products": ", ".join(f"{count:,} {product}" for product, count in products.most_common()),
        "pays_fixed_on": written(Decimal(pays), currency),
        "receives_fixed_on": written(Decimal(receives), currency),
    }


def accept_trades(by: Role, task: Task, now: datetime) -> None:
    by.require(OPERATOR)
    group, lots = task.input["group"], task.lots.filter(accepted_at=None)
    new_ids = book.trade_ids(lots.values_list("id", flat=True))
    known = book.lot_ids(task.default, group)
    if twice := sorted(new_ids & book.trade_ids(known)):
        listed = _listed(twice)
        message = f"The book already holds {listed}. To replace them, remove the earlier trades."
        raise Refusal("already_in_book", message)
    parts = trades_in(task.default, group)
    if sold := sorted(new_ids & {name for _, trade in parts for name in trade.trades}):
        raise Refusal("sold", f"{_listed(sold)}: sold independently already. Leave these out.")
    with change():
        default = locked(task.default)
        if not lots.exists() or known != book.lot_ids(default, group):
            raise Refusal("out_of_date", "These trades are accepted already, or the book changed.")
        book.require_relevant(default, group)
        for currency in lots.values_list("currency", flat=True):
            book.require_not_on_sale(default, group, currency)
            if currency not in default.opening.groups[group].settled_value:
                message = f"The default has no value at the last settlement for {currency} trades."
                raise Refusal("not_settled", f"{message} Correct its figures first.")
        lots.update(accepted_at=now)
        default.log(now, by, "trades.accepted", task.id, currencies=task.output["currencies"])
        valuations.revalue(default, group, now)


def _listed(ids: list[str]) -> str:
    return ", ".join(ids[:10]) + (f" and {len(ids) - 10:,} more" if ids[10:] else "")


def remove_lot(by: Role, default: Default, lot_id: int, now: datetime) -> None:
    by.require(OPERATOR)
    with change():
        default = locked(default)
        uploads = default.lots.filter(upload__isnull=False, removed_at=None).defer("blob")
        lot = uploads.filter(id=lot_id).first()
        if lot is None:
            raise NotFound("uploaded lot of trades")
        if lot.traded_in_id:
            raise Refusal("sold", "These trades are sold independently. Strike that item first.")
        book.require_not_on_sale(default, lot.group.code, lot.currency)
        uploads.filter(id=lot_id).update(removed_at=now)
        default.log(now, by, "trades.removed", lot.id, files=lot.label, currency=lot.currency)
        valuations.revalue(default, lot.group.code, now)


def upload_market(by: Role, default: Default, given: MarketFiles, now: datetime) -> Task:
    by.require(OPERATOR)
    return tasks.start(by, default, Task.Kind.MARKET, given, now, given.files)


def read_market_files(task: Task, progress: tasks.Progress) -> tasks.Store:
    progress(0.1, "Reading the files")
    house = task.default.house
    earlier = market_data.latest(house)
    market, notes = market_data.read_onto(earlier, tasks.uploaded(task))
    data = market_data.prepared(house, market)

    def store(now: datetime) -> dict[str, Any]:
        valuations.load_market(data, earlier, now)
        return {"contents": data.contents, "notes": notes}

    return store
