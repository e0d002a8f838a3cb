"""Proposes the liquid par swaps that best offset a book over the margin's own scenarios."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from math import floor, log10
from typing import Any, NamedTuple

import numpy as np

from closeout_core.swaps.curves.par_swaps import index_of
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import Floats
from closeout_core.swaps.eligibility import check
from closeout_core.swaps.faults import PricingFault, PricingFaultLog, PricingFaults
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk.exposure import Exposure
from closeout_core.swaps.risk.hedge_lines import HedgeLine, unit_trades
from closeout_core.swaps.risk.measures import measure
from closeout_core.swaps.risk.results import Risk
from closeout_core.swaps.risk.scenarios import historical
from closeout_core.swaps.risk.settings import MarginSettings
from closeout_core.swaps.risk.valuation import USUAL
from closeout_core.swaps.trade import Trade

__all__ = [
    "HedgeEffect",
    "HedgeLine",
    "hedge_choices",
    "hedge_effect",
    "hedge_line",
    "propose_hedge",
    "unit_trades",
]

QUOTED = ("1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "25Y", "30Y", "40Y", "50Y")
LIQUID = ("2Y", "5Y", "10Y", "20Y", "30Y")
# Each line is charged this share of its variance, or near twins would be set against each other.
RESTRAINT = 1e-4
NEGLIGIBLE = 1e-4  # a line must take away more than this share of the book's variance
ONE = Decimal(1)


class HedgeEffect(NamedTuple):
    """A book's risk before and after a hedge."""

    before: Risk
    after: Risk

    def as_json(self) -> dict[str, Any]:
        return {"before": self.before.as_json(), "after": self.after.as_json()}


def hedge_choices(market: Market, as_of: date, currency: str) -> dict[str, list[str]]:
    """By curve, the tenors of the par swaps that can be cleared."""
    choices = {}
    for name in sorted({*market.curves, *market.quotes}):
        try:
            if index_of(name)[0].currency != currency:
                continue
        except ValueError:
            continue
        swaps = unit_trades([_probe(name, t) for t in QUOTED], 1, as_of, holidays=market.holidays)
        reasons = check(swaps, as_of, holidays=market.holidays)
        if tenors := [t for t, against in zip(QUOTED, reasons, strict=True) if not against]:
            choices[name] = tenors
    return choices


def hedge_line(
    market: Market, as_of: date, curve: str, tenor: str, side: str, notional: Decimal
) -> HedgeLine:
    """A line of a hedge at today's par rate."""
    return _at_par(HedgeLine(curve, tenor, side, notional, ONE), Curves(market, as_of))


def hedge_effect(
    trades: Sequence[Trade],
    market: Market,
    as_of: date,
    currency: str,
    lines: Sequence[HedgeLine],
    settings: MarginSettings = USUAL,
) -> HedgeEffect:
    if strays := [line.curve for line in lines if line.curve[:3] != currency]:
        raise _refusal(f"a swap on {strays[0]} does not hedge a book in {currency}")
    curves = Curves(market, as_of)
    hedge = unit_trades(lines, 1, as_of, "hedge line", market.holidays)
    exposures = [_exposure(book, currency, curves) for book in (trades, [*trades, *hedge])]
    try:
        return HedgeEffect(*(measure(exposure, curves, settings)[0] for exposure in exposures))
    except ValueError as error:
        raise _refusal(error) from None


def propose_hedge(
    trades: Sequence[Trade],
    market: Market,
    as_of: date,
    currency: str,
    settings: MarginSettings = USUAL,
) -> list[HedgeLine]:
    """The par swaps that best offset the book's trades in one currency.

    Empty where the book has no risk. Uses only curves that the book itself depends on.
    """
    curves = Curves(market, as_of)
    book = _exposure(trades, currency, curves)
    if not (names := [curve.name for curve in book.curves]):
        return []
    try:
        scenarios = historical(curves, names, settings)
    except ValueError as error:
        raise _refusal(error) from None
    if not len(scenarios):
        raise _refusal(f"a hedge is fitted to the history of {', '.join(names)}; there is none")
    # Any fit of these swaps to an exchange rate, or to another currency's curve, would be chance.
    moves = {name: move * name.startswith(currency) for name, move in scenarios.moves.items()}
    lines = _candidates(book, moves, len(scenarios), curves)
    swaps = unit_trades(lines, 1, as_of, holidays=market.holidays)
    own, *others = (
        exposure.changes(moves, len(scenarios))
        for exposure in (book, *(_exposure([swap], currency, curves) for swap in swaps))
    )
    sizes = _in_lots(_fit(own, np.array(others).T))
    return [
        replace(line, side="pay" if size > 0 else "receive", notional=Decimal(abs(size)))
        for line, size in zip(lines, sizes, strict=True)
        if size
    ]


def _candidates(
    book: Exposure, moves: dict[str, Floats], count: int, curves: Curves
) -> list[HedgeLine]:
    """Overnight swaps, and swaps on the term rate that the book is most exposed to."""
    choices = hedge_choices(curves.market, curves.as_of, book.currency)
    usable = [curve for curve in book.curves if curve.name in choices]
    term = [curve for curve in usable if index_of(curve.name)[1]]

    def risk(name: str) -> float:
        alone = {other: move * (other == name) for other, move in moves.items()}
        return float(np.linalg.norm(book.changes(alone, count)))

    lesser = sorted((curve.name for curve in term), key=risk)[:-1] if term[1:] else []
    lines = []
    for curve in usable:
        if curve.name not in lesser:
            # Beyond its last pillar a curve has no moves of its own to fit.
            years = max(curve.tenors[-1].months // 12, 1)
            tenors = [tenor for tenor in choices[curve.name] if int(tenor[:-1]) <= years]
            chosen = [tenor for tenor in tenors if tenor in (*LIQUID, tenors[-1])]
            lines += [_at_par(_probe(curve.name, tenor), curves) for tenor in chosen]
    if not lines:
        raise _refusal(f"no par swap that can be cleared hedges this {book.currency} book")
    return lines


def _fit(book: Floats, swaps: Floats) -> Floats:
    """The notionals, positive to pay fixed, that leave the least squared change in value."""
    scale = np.linalg.norm(swaps, axis=0)
    kept, sizes = np.flatnonzero(scale), np.zeros(len(scale))
    while len(kept):
        unit = swaps[:, kept] / scale[kept]
        inverse = np.linalg.inv(unit.T @ unit + RESTRAINT * np.eye(len(kept)))
        risks = -inverse @ unit.T @ book
        gains = risks**2 / inverse.diagonal()  # what the others could not do in each line's place
        if gains.min() > NEGLIGIBLE * (book @ book):
            sizes[kept] = risks / scale[kept]
            break
        kept = np.delete(kept, gains.argmin())
    return sizes


def _in_lots(sizes: Floats) -> list[int]:
    """Round lots, with four digits in the largest."""
    lot = 10 ** max(floor(log10(max(np.abs(sizes).max(), 1))) - 3, 0)
    return [round(size / lot) * lot for size in sizes.tolist()]


def _probe(curve: str, tenor: str) -> HedgeLine:
    return HedgeLine(curve, tenor, "pay", ONE, ONE)


def _at_par(line: HedgeLine, curves: Curves) -> HedgeLine:
    """A swap's value is linear in its rate, so two values give the rate at which it has none."""
    probes = [replace(line, notional=ONE, rate_percent=rate) for rate in (Decimal(0), ONE)]
    swaps = unit_trades(probes, 1, curves.as_of, f"{line.tenor} hedge", curves.market.holidays)
    at_zero, at_one = _exposure(swaps, line.curve[:3], curves).values
    return replace(line, rate_percent=Decimal(f"{at_zero / (at_zero - at_one):z.5f}"))


def _exposure(trades: Sequence[Trade], currency: str, curves: Curves) -> Exposure:
    faults = PricingFaultLog()
    own = [trade for trade in trades if trade.currency == currency]
    exposure = Exposure(own, currency, curves, faults)
    faults.refuse()
    return exposure


def _refusal(cause: object) -> PricingFaults:
    return PricingFaults([PricingFault(str(cause))])
