"""Reading the defaulter's trades and the market data. With any fault, nothing is stored."""

import re
from collections import Counter
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any

from pydantic import Field

from closeout.apps.clearing.market import market_data
from closeout.apps.portfolio import book, incoming, tasks, valuations
from closeout.apps.portfolio.appraisal import positions_in, swaps_in
from closeout.apps.portfolio.models import Task
from closeout_core.lots import Holding
from closeout_core.money import written
from closeout_core.positions.set_aside import as_position
from closeout_core.swaps import eligibility, flows
from closeout_core.swaps.readers import read_trades
from closeout_core.swaps.risk.valuation import by_currency
from closeout_core.swaps.trade import Product, Trade
from closeout_core.values import Code, Faults, Frozen, Name
from members.defaults.models import Default
from members.models import OPERATOR, Role
from members.uploads import Upload

MOST_SHOWN = 200
Files = Annotated[tuple[Upload, ...], Field(min_length=1)]


class TradeFiles(Frozen):
    """Files with the defaulter's trades in one liquidation group."""

    group: Code
    party: Name | None = Field(None, description="The defaulter's party id in FpML.")
    account: Code | None = Field(None, description="Of the trades for which the files name none.")
    files: Files


class MarketFiles(Frozen):
    """Files of market data: curves, quotes, fixings and exchange rates."""

    files: Files


def upload_trades(by: Role, default: Default, given: TradeFiles, now: datetime) -> Task:
    by.require(OPERATOR)
    book.require_relevant(default, given.group)
    return tasks.start(by, default, Task.Kind.TRADES, given, now, given.files)


def read_trade_files(task: Task, progress: tasks.Progress) -> tasks.Store:
    default = task.default
    progress(0.05, "Reading the files")
    found = read_trades(tasks.uploaded(task), party=task.input["party"])
    holdings: list[Holding] = [
        as_position(each, found.terms.get((each.place, each.id), {}))
        if each.product is Product.OTHER or each.unsupported
        else each
        for each in found.trades
    ]
    swaps, set_aside = swaps_in(holdings), positions_in(holdings)
    market = default.house.markets.last()
    holidays = market.market().holidays if market else None
    progress(0.5, f"Checking the cash flows of {len(swaps):,} trades")
    causes = [*map(str, found.faults), *map(str, flows.faults(swaps, holidays))]
    causes += [
        f"{each.id}: {each.set_aside}, and the file does not give its currency"
        for each in set_aside
        if not re.fullmatch("[A-Z]{3}", each.currency)
    ]
    if causes or not holdings:
        raise Faults([("", cause) for cause in causes or ["the files hold no trades"]])
    progress(0.7, "Checking eligibility")
    reasons = eligibility.check(swaps, default.opening.date, holidays=holidays)
    # These trades were cleared once, and must be closed out whatever today's rules say.
    ineligible = [
        f"{trade.id} ({trade.place}): {'; '.join(f'{r.message} ({r.clause})' for r in against)}"
        for trade, against in zip(swaps, reasons, strict=True)
        if against
    ]
    output: dict[str, Any] = {
        "currencies": [_outline(*each) for each in sorted(by_currency(swaps).items())],
        "notes": found.notes[:MOST_SHOWN],
        "ineligible": ineligible[:MOST_SHOWN],
        "ineligible_count": len(ineligible),
    }
    if set_aside:
        output["set_aside"] = [f"{each.id}: {each.set_aside}" for each in set_aside[:MOST_SHOWN]]
        output["set_aside_count"] = len(set_aside)
    usual = task.input.get("account") or ""
    accounts = [found.accounts.get((each.place, each.id), usual) for each in found.trades]
    return incoming.stage(task, holdings, accounts, found.account_kinds, output)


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
