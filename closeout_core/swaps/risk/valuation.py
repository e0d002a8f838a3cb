"""Values a book, currency by currency."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from functools import partial

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk.exposure import Exposure
from closeout_core.swaps.risk.measures import measure
from closeout_core.swaps.risk.results import Valuation
from closeout_core.swaps.risk.settings import MarginSettings
from closeout_core.swaps.trade import Trade

Progress = Callable[[float, str], None]  # the share that is done, and what is being done
USUAL = MarginSettings()


def value_book(
    trades: Sequence[Trade],
    market: Market,
    as_of: date,
    settings: MarginSettings = USUAL,
    progress: Progress | None = None,
) -> Valuation:
    """Each trade's value, and each currency's DV01 and Initial Margin.

    Raises PricingFaults, with every cause, if any trade cannot be valued.
    """
    curves, faults = Curves(market, as_of), PricingFaultLog()
    worked = 0.0

    def report(message: str, weight: int, done: float) -> None:
        nonlocal worked
        worked += weight * done
        if progress:
            progress(min(worked / (2 * len(trades)), 1), message)

    with quiet_gc():
        exposures = [
            Exposure(book, ccy, curves, faults, partial(report, f"Valuing {ccy} trades", 1))
            for ccy, book in sorted(by_currency(trades).items())
        ]
        faults.refuse()
        risks, values = {}, {}
        for exposure in exposures:
            currency = exposure.currency
            done = partial(report, f"Revaluing {currency} in each scenario", len(exposure.values))
            try:
                risks[currency], own = measure(exposure, curves, settings, done)
                values[currency] = iter(own)
            except ValueError as error:
                faults.add(str(error))
        faults.refuse()
        in_order = [next(values[trade.currency]) for trade in trades]
    if progress:
        progress(1, "Done")
    return Valuation(as_of, trades, in_order, risks, list(curves.notes))


def by_currency(trades: Sequence[Trade]) -> dict[str, list[Trade]]:
    books = defaultdict(list)
    for trade in trades:
        books[trade.currency].append(trade)
    return books
