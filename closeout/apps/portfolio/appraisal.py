"""The figures of swaps and positions together: Closeout's own, and the clearing house's."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from itertools import chain, repeat

from closeout.apps.clearing.models import MarketData
from closeout.apps.portfolio.models import Batch
from closeout.apps.portfolio.valuation_results import (
    CurrencyFigures,
    HouseFigures,
    LotFigures,
    ValuationResult,
)
from closeout_core.lots import Holding
from closeout_core.money import from_minor
from closeout_core.positions import Position
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk import MarginSettings, Risk, Valuation, value_book
from closeout_core.swaps.risk.valuation import Progress
from closeout_core.swaps.trade import Trade

NO_MARKET = "there is no market data to value the swaps on"


def swaps_in(holdings: Iterable[Holding]) -> list[Trade]:
    return [each for each in holdings if isinstance(each, Trade)]


def positions_in(holdings: Iterable[Holding]) -> list[Position]:
    return [each for each in holdings if isinstance(each, Position)]


class Appraiser:
    """Values holdings on one version of the market data, which only swaps need."""

    def __init__(self, data: MarketData | None, settings: MarginSettings) -> None:
        self.data, self.settings = data, settings
        self._market: Market | None = None

    @property
    def market(self) -> Market:
        if self.data is None:
            raise ValueError(NO_MARKET)
        self._market = self._market or self.data.market()
        return self._market

    def swaps(self, trades: Sequence[Trade], progress: Progress | None = None) -> Valuation:
        market = self.market
        assert self.data
        return value_book(trades, market, self.data.as_of, self.settings, progress)

    def __call__(self, holdings: Sequence[Holding]) -> tuple[CurrencyFigures, list[Decimal | None]]:
        """The figures of one currency's holdings, and the value of each. Raises ValueError."""
        currency, trades = holdings[0].currency, swaps_in(holdings)
        valued = self.swaps(trades) if trades else None
        risk = valued.currencies[currency] if valued else None
        values = values_of(holdings, valued.values if valued else ())
        return combined(risk, positions_in(holdings), currency), values


def values_of(
    holdings: Iterable[Holding], of_swaps: Iterable[Decimal | None]
) -> list[Decimal | None]:
    """The value of each holding, given those of the swaps among them."""
    priced = iter(of_swaps)
    return [
        next(priced) if isinstance(each, Trade) else mark.value if (mark := each.figures) else None
        for each in holdings
    ]


def combined(risk: Risk | None, positions: Sequence[Position], currency: str) -> CurrencyFigures:
    """The swaps' figures plus the positions'. Margins add up: no position offsets anything."""
    zero = from_minor(0, currency)
    blank = {"trades": 0, "mid_market_value": zero, "dv01": None, "initial_margin": zero}
    own = CurrencyFigures.model_validate(
        risk.as_json() if risk else blank | {"ladder": [], "margin": {}}
    )
    if not positions:
        return own
    marks = [mark for each in positions if (mark := each.figures)]
    margins = [mark.margin for mark in marks if mark.margin is not None]
    dv01s = [mark.dv01 for mark in marks if mark.dv01 is not None]
    has_margin = own.initial_margin is not None and len(margins) == len(positions)
    house = HouseFigures(
        positions=len(positions),
        unvalued=len(positions) - len(marks),
        without_margin=len(positions) - len(margins),
        without_dv01=len(positions) - len(dv01s),
        sources=sorted({mark.source for mark in marks}),
        oldest=min((mark.at for mark in marks), default=None),
    )
    added = {
        "trades": own.trades + len(positions),
        "mid_market_value": sum((mark.value for mark in marks), own.mid_market_value),
        "dv01": sum(dv01s, own.dv01 or zero) if dv01s else own.dv01,
        "initial_margin": sum(margins, own.initial_margin or zero) if has_margin else None,
        "house": house,
    }
    return own.model_copy(update=added)


def lack_in(figures: LotFigures) -> str:
    """Why these are not a whole Mid-Market Value and Initial Margin. Empty if they are."""
    house = figures.house
    if house and (count := house.unvalued or house.without_margin):
        what = "value" if house.unvalued else "margin"
        return f"{count:,} {'position has' if count == 1 else 'positions have'} no {what} yet"
    if figures.initial_margin is None:
        return "the curves have no history, so there is no Initial Margin"
    return ""


def total(values: Iterable[Decimal | None]) -> str:
    """A batch's value as its row stores it: empty unless every trade has one."""
    known = list(values)
    return "" if any(each is None for each in known) else str(sum(filter(None, known)))


def value_batches(
    contents: Mapping[Batch, Sequence[Holding]],
    lots: Mapping[int, str],
    appraiser: Appraiser,
    day: date,
    progress: Progress,
) -> tuple[ValuationResult, dict[Batch, list[Decimal | None]]]:
    """A group's figures by currency and by lot, and the value of each trade by batch.

    With no market data, the currencies that hold swaps are left without figures.
    """
    trades = [each for own in contents.values() for each in swaps_in(own)]
    valued = appraiser.swaps(trades, progress) if trades and appraiser.data else None
    priced = iter(valued.values) if valued else repeat(None)
    by_batch = {batch: values_of(own, priced) for batch, own in contents.items()}
    by_lot: dict[str, dict[str, list[Holding]]] = defaultdict(lambda: defaultdict(list))
    for batch, own in contents.items():
        by_lot[batch.currency][lots.get(batch.id, "")] += own
    unpriced = set() if valued else {trade.currency for trade in trades}
    currencies, figures = {}, {}
    for currency in sorted(by_lot.keys() - unpriced):
        parts = by_lot[currency]
        positions = positions_in(chain.from_iterable(parts.values()))
        risk = valued.currencies.get(currency) if valued else None
        whole = currencies[currency] = combined(risk, positions, currency)
        if named := [name for name in parts if name]:
            progress(1, f"Valuing each {currency} lot")
            figures[currency] = {
                name: (appraiser(parts[name])[0] if len(parts) > 1 else whole).in_brief()
                for name in named
            }
    notes = valued.notes if valued else []
    return ValuationResult(as_of=day, currencies=currencies, notes=notes, lots=figures), by_batch
