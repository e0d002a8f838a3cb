"""Lists each trade's periods with their amounts, leaving blank what the market cannot supply."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from functools import lru_cache

import numpy as np

from closeout_core.money import decimals, rounded
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import DAYS, Floats, to_date, to_dates
from closeout_core.swaps.faults import PricingFaultLog, PricingFaults
from closeout_core.swaps.flows.accruals import Accruals, accrue, batches, faults
from closeout_core.swaps.flows.amounts import Accrual, fra_amounts, leg_amounts
from closeout_core.swaps.flows.reset_amounts import ResetAmounts, reset_amounts
from closeout_core.swaps.flows.resets import Resets
from closeout_core.swaps.flows.rows import FeeOrExchange, LegFlows, Period, TradeFlows
from closeout_core.swaps.market import Market
from closeout_core.swaps.schedule.payments import fee_day
from closeout_core.swaps.trade import Compounding, Trade

HIGHEST_RATE = 10_000  # as a fraction of one


def cash_flows(trades: Sequence[Trade], market: Market, as_of: date) -> Iterator[TradeFlows]:
    """Each trade's cash flows, past and future.

    It raises PricingFaults at once, so that no caller is left with half a list.
    """
    curves = Curves(market, as_of)
    if found := faults(trades, market.holidays):
        raise PricingFaults(found)
    return (flows for batch in batches(trades) for flows in Listing(batch, curves).trades())


class Listing:
    """The periods paid after the day `after` and up to `until`, in exact money."""

    def __init__(
        self, trades: Sequence[Trade], curves: Curves, after: int = 0, until: int = DAYS
    ) -> None:
        names: list[str] = []
        self.accruals = accruals = accrue(
            trades, curves.fixings, names, PricingFaultLog(), after, until
        )
        periods, rates = accruals.periods, accruals.rates
        self.lacks = dict(reversed(rates.missing))
        self.projected: list[bool] = rates.projected.tolist()
        self.resets = {own.leg: self._reset(own, curves) for own in accruals.resets}
        self.figures = list(
            map(
                Accrual,
                _exact(accruals.sign * accruals.notional),
                _exact_or_none(_project(accruals, names, curves, self.lacks).round(15)),
                _exact(rates.spread),
                accruals.above.tolist(),
                accruals.below.tolist(),
                _exact_or_none(accruals.sign * rates.stated),
                periods.closing.tolist(),
            )
        )
        self.dates: list[tuple[date, date, date]] = list(
            zip(
                to_dates(periods.start),
                to_dates(periods.end),
                to_dates(periods.payment),
                strict=True,
            )
        )
        self.fixing_dates = [to_date(day) if day else None for day in rates.fixing_day.tolist()]
        self.bounds = periods.leg.searchsorted(np.arange(len(accruals.legs) + 1)).tolist()
        self.discounted = self._fra_amounts()

    def _reset(self, resets: Resets, curves: Curves) -> ResetAmounts:
        """Puts each notional into the variable currency."""
        found = reset_amounts(resets, self.accruals.legs.legs[resets.leg].pay, curves)
        listed = resets.rows >= 0
        self.accruals.notional[resets.rows[listed]] = found.notionals[listed]
        for row in resets.rows[listed & resets.ahead].tolist():
            self.projected[row] = True
        return found

    def _fra_amounts(self) -> dict[int, Decimal | None]:
        fixed_rows: dict[int, list[int]] = defaultdict(list)
        for row, source in self.accruals.discounted_by.items():
            fixed_rows[source] += [row] if row != source else []
            self.projected[row] = self.projected[source]
        amounts: dict[int, Decimal | None] = {}
        for source, fixed in fixed_rows.items():
            rows, leg = [*fixed, source], self.accruals.periods.leg[source]
            currency = self.accruals.legs.legs[leg].currency
            found = fra_amounts([self.figures[row] for row in rows], currency)
            amounts.update(zip(rows, found, strict=True))
        return amounts

    def trades(self) -> Iterator[TradeFlows]:
        legs, first = self.accruals.legs, 0
        for trade in legs.trades:
            own = range(first, first := first + len(trade.legs))
            fees = [
                FeeOrExchange(
                    fee_day(fee, legs.calendars), fee.currency, rounded(fee.amount, fee.currency)
                )
                for fee in trade.fees
            ]
            notes = list(dict.fromkeys(filter(None, map(self.lack, own))))
            yield TradeFlows(trade, [self.leg(n) for n in own], fees, notes)

    def lack(self, n: int) -> str:
        """Why the leg's first blank amount is blank."""
        otherwise = self.resets[n].lack if n in self.resets else ""
        return next((self.lacks[row] for row in self._rows(n) if row in self.lacks), otherwise)

    def _rows(self, n: int) -> range:
        return range(self.bounds[n], self.bounds[n + 1])

    def leg(self, n: int) -> LegFlows:
        leg, rows = self.accruals.legs.legs[n], self._rows(n)
        figures, method = self.figures[rows.start : rows.stop], leg.terms.compounding
        amounts = leg_amounts(figures, method, leg.currency)
        periods, carried = [], False
        for row, own, amount in zip(rows, figures, amounts, strict=True):
            amount = self.discounted.get(row, amount)
            projected = carried or self.projected[row]
            carried = projected and method is not Compounding.NONE and not own.closing
            periods.append(
                Period(
                    *self.dates[row],
                    None if own.notional.is_nan() else _shown(abs(own.notional), leg.currency),
                    None if own.rate is None or own.stated is not None else own.rate + own.spread,
                    amount,
                    own.above / own.below,
                    self.fixing_dates[row],
                    projected and amount is not None,
                )
            )
        exchanges = [
            FeeOrExchange(day, leg.currency, rounded(amount, leg.currency))
            for day, amount in self.accruals.exchanges.get(n, ())
        ]
        exchanges = self.resets[n].exchanges if n in self.resets else exchanges
        return LegFlows(leg.kind, leg.pay, leg.currency, periods, exchanges)


def _project(accruals: Accruals, names: list[str], curves: Curves, lacks: dict[int, str]) -> Floats:
    """Each period's rate on today's curves. `lacks` gains the rows whose curve is missing."""
    rates = accruals.rates
    level = rates.level.copy()
    for code, name in enumerate(names):
        for curve, weight in zip(rates.curve, rates.weight, strict=True):
            rows = np.flatnonzero((curve == code) & (weight != 0))
            try:
                factors = curves.today(name).factors
            except ValueError as error:
                level[rows] = np.nan
                lacks.update((row, lacks.get(row, str(error))) for row in rows.tolist())
            else:
                level[rows] += (
                    weight[rows] * factors[rates.since[rows]] / factors[rates.until[rows]]
                )
    wild = np.flatnonzero(np.abs(level) > HIGHEST_RATE)
    level[wild] = np.nan
    lacks.update(dict.fromkeys(wild.tolist(), "a rate is beyond all bounds; check the market data"))
    return level


def _exact(figures: Floats) -> list[Decimal]:
    """The decimals that the floats were made from: their shortest spelling, up to 15 digits."""
    distinct, places = np.unique(figures, return_inverse=True)
    exact = [Decimal(repr(figure)) for figure in distinct.tolist()]
    return [exact[place] for place in places.tolist()]


def _exact_or_none(figures: Floats) -> list[Decimal | None]:
    return [figure if figure.is_finite() else None for figure in _exact(figures)]


@lru_cache(maxsize=256)
def _shown(notional: Decimal, currency: str) -> Decimal:
    usual = round(notional, decimals(currency))
    return usual if usual == notional else notional
