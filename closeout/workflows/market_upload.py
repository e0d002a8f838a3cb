"""Uploading market data, on which the cleared book and running defaults are then valued."""

from collections.abc import Sequence
from datetime import datetime

from closeout.apps.clearing.market import market_data
from closeout.apps.portfolio import valuations
from journal.locks import change, locked
from members.models import OPERATOR, Role


def upload_market(
    by: Role, files: Sequence[tuple[str, bytes]], now: datetime
) -> market_data.MarketView:
    by.require(OPERATOR)
    earlier = market_data.latest(by.house)
    market, notes = market_data.read_onto(earlier, files)
    data = market_data.prepared(by.house, market)
    with change():
        locked(by.house)
        valuations.load_market(data, earlier, now)
        by.log(now, "market.loaded", data.id, as_of=data.as_of, files=[name for name, _ in files])
    return market_data.view(data).model_copy(update={"notes": notes})
