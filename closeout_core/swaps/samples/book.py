"""A dealer's seasoned book: mostly plain swaps, struck near the rates of their day."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

import numpy as np

from closeout_core.bulk import quiet_gc
from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.curves.par_swaps import YEAR, index_of, par_swap
from closeout_core.swaps.market import Market
from closeout_core.swaps.samples.currencies import OLDEST_YEARS, PROFILES
from closeout_core.swaps.tenor import TERM, Tenor
from closeout_core.swaps.trade import Compounding, Leg, Product, Step, Trade

# fmt: off
TERMS = {1: 5, 2: 11, 3: 8, 4: 4, 5: 17, 7: 9, 10: 21, 12: 3, 15: 6, 20: 6, 25: 2, 30: 7, 40: 0.5,
         50: 0.5}
# fmt: on
KINDS = {"plain": 86, "amortising": 4, "zero coupon": 2, "basis": 4, "FRA": 4}


def sample_book(market: Market, as_of: date, size: int = 3000, seed: int = 0) -> list[Trade]:
    """Made-up trades in the currencies of a `sample_market`, all alive and eligible on `as_of`."""
    shares = {
        name: profile.share * share / sum(profile.curves.values())
        for profile in PROFILES.values()
        for name, share in profile.curves.items()
        if name in market.curves
    }
    dealer = _Dealer(market, as_of, Random(seed))
    names = dealer.random.choices(list(shares), list(shares.values()), k=size)
    with quiet_gc():
        return [dealer.trade(f"T{n:06}", name) for n, name in enumerate(names, 1)]


class _Dealer:
    """Draws random trades at the rates of a market's history."""

    def __init__(self, market: Market, as_of: date, random: Random) -> None:
        self.market, self.as_of, self.random = market, as_of, random
        self.calendars = Calendars(market.holidays)

    def trade(self, name: str, curve: str) -> Trade:
        random, (index, maturity) = self.random, index_of(curve)
        kind = random.choices(list(KINDS), list(KINDS.values()))[0]
        if kind == "FRA" and maturity:
            return self._fra(name, curve, maturity)
        years = random.choices(list(TERMS), list(TERMS.values()))[0]
        years = min(years, PROFILES[index.currency].longest)
        # Recent trades outnumber old ones, and a few have yet to start.
        age = round(random.random() ** 1.5 * (365 * min(years, OLDEST_YEARS) + 30)) - 60
        trade = self._swap(name, curve, age, Tenor(12 * years, "M"))
        fixed, floating = trade.legs
        if kind == "amortising" and years > 2:
            steps = _amortised(fixed, years)
            return trade._replace(legs=tuple(g._replace(notional_steps=steps) for g in trade.legs))
        if kind == "zero coupon" and maturity:
            once = fixed.terms._replace(frequency=TERM, payment_frequency=TERM, roll="NONE")
            rolled = floating.terms._replace(
                payment_frequency=TERM, compounding=Compounding.STRAIGHT
            )
            rate = round(((1 + fixed.rate) ** years - 1) / years, 7)
            legs = fixed._replace(terms=once, rate=rate), floating._replace(terms=rolled)
            return trade._replace(product=Product.ZC, legs=legs)
        if kind == "basis" and curve == "EUR-EURIBOR-6M":
            term, spread = Tenor(12 * years, "M"), Decimal(random.randint(50, 130)).scaleb(-5)
            other = par_swap(
                name, "EUR-EURIBOR-3M", fixed.effective, term, fixed.notional, spread, floating.pay
            )
            return trade._replace(
                product=Product.BASIS, legs=(other.legs[1]._replace(rate=spread), floating)
            )
        return trade

    def _swap(self, name: str, curve: str, age: int, term: Tenor) -> Trade:
        random, index = self.random, index_of(curve)[0]
        start = self.calendars.advance(self.as_of - timedelta(age), 0, (index.payment_centre,))
        millions = min(random.lognormvariate(3.3, 0.9) * (60 / max(term.months, 12)) ** 0.5, 900)
        notional = Decimal(max(round(millions * PROFILES[index.currency].per_euro), 1) * 10**6)
        # The book leans to receiving at the long end, so that there is something to hedge.
        pay = random.random() < (0.40 if term.months >= 120 else 0.53)
        trade = par_swap(name, curve, start, term, notional, self._rate(curve, start, term), pay)
        return trade._replace(trade_date=min(start - timedelta(2), self.as_of))

    def _rate(self, curve: str, start: date, term: Tenor) -> Decimal:
        history = self.market.curves[curve]
        row = min(int(history.dates.searchsorted(np.datetime64(start))), len(history.dates) - 1)
        months = [tenor.months for tenor in history.tenors]
        zero = float(np.interp(term.months, months, history.rates[row]))
        return Decimal(round(1000 * self.random.gauss(zero, 0.05))).scaleb(-5)

    def _fra(self, name: str, curve: str, maturity: Tenor) -> Trade:
        trade = self._swap(name, curve, -self.random.randint(14, 500), maturity)
        fixed, floating = trade.legs
        terms = floating.terms._replace(
            frequency=TERM,
            payment_frequency=TERM,
            roll="NONE",
            pay_in_advance=True,
            fra_discounting=True,
        )
        setting = floating.floating and floating.floating._replace(fixing_offset=-2)
        legs = fixed._replace(terms=terms), floating._replace(terms=terms, floating=setting)
        return trade._replace(product=Product.FRA, legs=legs)


def _amortised(leg: Leg, years: int) -> tuple[Step, ...]:
    return tuple(
        Step(
            Tenor(n * YEAR.months, "M").after(leg.effective),
            round(leg.notional * (years - n) / years, 0),
        )
        for n in range(1, years)
    )
