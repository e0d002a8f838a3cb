"""Cross-currency swaps against QuantLib's own, which reset the notional themselves."""

from dataclasses import replace
from datetime import timedelta
from decimal import Decimal
from random import Random

import pytest
import QuantLib as ql

from closeout_core.swaps.curves.par_swaps import par_swap
from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk import MarginSettings, value_book
from closeout_core.swaps.risk.hedge import propose_hedge
from closeout_core.swaps.risk.incremental import Simulation
from closeout_core.swaps.samples import cross_currency_swap, sample_market
from closeout_core.swaps.tenor import tenor
from tests.closeout_core.swaps.cast import EURIBOR_3M, TODAY
from tests.closeout_core.swaps.reference import CALENDARS, OVERNIGHT, Reference, schedule_of, when

MARKET = sample_market(TODAY, currencies=("EUR", "USD", "GBP"), cross_currency=True)
SETTINGS = MarginSettings(Decimal("0.8"), look_back=10)
CURRENCIES = {"EUR": ql.EURCurrency(), "GBP": ql.GBPCurrency(), "USD": ql.USDCurrency()}


def random_swap(random, reset):
    """With no payment lag, as QuantLib and 4.2.1 (1) (c) date an MTM Amount alike only then."""
    currency, start = random.choice(("EUR", "GBP")), TODAY + timedelta(random.randint(-700, 90))
    term, size = tenor(random.choice(("2Y", "5Y", "30Y"))), Decimal(random.randint(1, 99) * 10**6)
    spread = Decimal(random.randint(-40, 20)).scaleb(-4)
    swap = cross_currency_swap("X", currency, start, term, size, spread, random.random() < 0.5)
    other, usd = (leg._replace(terms=leg.terms._replace(payment_lag=0)) for leg in swap.legs)
    if currency == "EUR" and random.random() < 0.5:
        other = other._replace(floating=EURIBOR_3M)
    if not reset:
        usd = usd._replace(fx_reset=None, notional=size * Decimal("1.2"))
    return swap._replace(legs=(other, usd))


def per_dollar(currency, row=-1):
    usd = MARKET.fx["USD"].values[row]
    return usd if currency == "EUR" else usd / MARKET.fx[currency].values[row]


class Twin(Reference):
    """A basis curve is laid over the overnight one as a second curve with the same pillars."""

    def __init__(self):
        curves = {name: own for name, own in MARKET.curves.items() if "BASIS" not in name}
        super().__init__(replace(MARKET, curves=curves), TODAY)
        for currency in ("EUR", "GBP"):
            own, basis = curves[OVERNIGHT[currency]], MARKET.curves[f"{currency}-USD-BASIS"]
            curves[currency] = replace(own, rates=own.rates + basis.rates)
            self.handles[currency] = ql.RelinkableYieldTermStructureHandle()
        self.spot = {currency: ql.SimpleQuote(per_dollar(currency)) for currency in ("EUR", "GBP")}

    def __enter__(self):
        for row, day in enumerate(MARKET.fx["USD"].dates.tolist()):
            for currency in self.spot:
                pair = CURRENCIES[currency], CURRENCIES["USD"]
                rate = ql.ExchangeRate(*pair, per_dollar(currency, row))
                ql.ExchangeRateManager.instance().add(rate, when(day), when(day))
        return super().__enter__()

    def __exit__(self, *_):
        ql.ExchangeRateManager.instance().clear()
        super().__exit__()

    def instrument(self, trade):
        other, usd = trade.legs

        def terms(leg):
            own = float(leg.notional) or 1.0, CURRENCIES[leg.currency], schedule_of(leg)
            return *own, self._index(leg), float(leg.rate), 1.0

        curves = CURRENCIES["USD"], self.handles["USD-SOFR"]
        curves += CURRENCIES[other.currency], self.handles[other.currency]
        market = *curves, ql.QuoteHandle(self.spot[other.currency]), False
        market += (self.today,) * 3  # the exchange rate, too, is for today
        if usd.fx_reset:
            kind = ql.MtMCrossCurrencyBasisSwap
            side = kind.PayFxBaseCurrency if other.pay else kind.ReceiveFxBaseCurrency
            swap = kind(side, *terms(other), *terms(usd), False, 2, CALENDARS["GBLO"])
            swap.setPricingEngine(ql.DiscountingMtMCrossCurrencyBasisSwapEngine(*market))
        else:
            paid, received = (other, usd) if other.pay else (usd, other)
            swap = ql.ConstNotionalCrossCurrencyBasisSwap(*terms(paid), *terms(received))
            swap.setPricingEngine(ql.DiscountingConstNotionalCrossCurrencySwapEngine(*market))
        return swap


@pytest.mark.parametrize("reset", [True, False])
def test_values_agree_with_quantlib(reset):
    random = Random(3)
    book = [random_swap(random, reset) for _ in range(25)]
    ours = value_book(book, MARKET, TODAY, SETTINGS).values
    with Twin() as twin:
        for swap, value in zip(book, ours, strict=True):
            assert float(value) == pytest.approx(twin.instrument(swap).NPV(), abs=0.05)


def test_scenarios_move_the_curves_the_basis_and_the_exchange_rates_together():
    random = Random(4)
    book = [random_swap(random, reset) for reset in (True, True, True, False)]
    risk = value_book(book, MARKET, TODAY, SETTINGS).currencies["USD"]
    assert {"EUR/USD", "GBP/USD", "EUR-USD-BASIS"} <= set(risk.margin.curves)
    with Twin() as twin:
        swaps = [twin.instrument(swap) for swap in book]
        today, losses = sum(swap.NPV() for swap in swaps), []
        twin.move(lambda curve: 0.01)
        assert float(risk.dv01) == pytest.approx(sum(s.NPV() for s in swaps) - today, abs=0.05)
        for back in range(1, 11):
            twin.move(lambda curve, n=back: curve.rates[-n] - curve.rates[-n - 5])
            for currency, quote in twin.spot.items():
                moved = per_dollar(currency, -back) / per_dollar(currency, -back - 5)
                quote.setValue(per_dollar(currency) * moved)
            losses.append(today - sum(swap.NPV() for swap in swaps))
    assert float(risk.initial_margin) == pytest.approx(sorted(losses)[-2], abs=0.5)
    simulation = Simulation(MARKET, TODAY, SETTINGS)
    profile = simulation.after(simulation.profile(book[:1]), book[1:], held=lambda: book[:1])
    assert simulation.margins(profile) == {"USD": risk.initial_margin}


def test_a_hedge_in_dollar_swaps_does_not_chase_the_exchange_rate():
    size, term = Decimal(10**8), tenor("5Y")
    cross = cross_currency_swap("X", "EUR", TODAY - timedelta(40), term, size, Decimal(0), True)
    plain = par_swap("P", "USD-SOFR", TODAY, term, size / 10, Decimal("0.04"), False)
    lines = propose_hedge([cross, plain], MARKET, TODAY, "USD")
    assert {line.curve for line in lines} == {"USD-SOFR"}
    assert float(sum(line.notional for line in lines)) == pytest.approx(10**7, rel=0.1)


def test_each_missing_curve_and_exchange_rate_is_named():
    swap = cross_currency_swap(
        "X", "GBP", TODAY - timedelta(40), tenor("2Y"), Decimal(1), Decimal(0), True
    )
    curves = {name: own for name, own in MARKET.curves.items() if "BASIS" not in name}
    with pytest.raises(PricingFaults) as refused:
        value_book([swap], Market(curves=curves, fixings=MARKET.fixings), TODAY)
    assert str(refused.value).splitlines() == [
        "the GBP/USD rate for 2026-02-02 is missing: trade X",
        "the curve GBP-USD-BASIS is missing: trade X",
        "the GBP/USD rate for 2026-03-16 is missing: trade X",
    ]
