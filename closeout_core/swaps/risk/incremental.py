"""Margin after a change to a large account, without valuing the account again.

A margin is a rank, and ranks do not add up. Changes in value under one scenario do, so an account
keeps those, and a new trade adds its own.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from closeout_core.bulk import quiet_gc
from closeout_core.money import from_minor, fund_currency, rounded
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import Floats
from closeout_core.swaps.exchange import per_euro, per_fund_unit
from closeout_core.swaps.faults import PricingFault, PricingFaultLog, PricingFaults
from closeout_core.swaps.market import Market
from closeout_core.swaps.risk.exposure import Exposure
from closeout_core.swaps.risk.measures import margin_of
from closeout_core.swaps.risk.scenarios import Scenarios, historical
from closeout_core.swaps.risk.settings import MarginSettings
from closeout_core.swaps.risk.valuation import USUAL, by_currency
from closeout_core.swaps.trade import Trade


class Changes(NamedTuple):
    """How the value of one currency's trades changes under each scenario."""

    curves: tuple[str, ...]  # those that they use, whose common days make the scenarios
    values: Floats  # the change in value under each scenario


Profile = dict[str, Changes]


class Simulation:
    """One day's scenarios, and the margins that they give. Its methods raise PricingFaults."""

    def __init__(self, market: Market, as_of: date, settings: MarginSettings = USUAL) -> None:
        self.market, self.as_of, self.settings = market, as_of, settings
        self._curves = Curves(market, as_of)
        self._scenarios: dict[tuple[str, ...], Scenarios] = {}

    def profile(self, trades: Sequence[Trade]) -> Profile:
        """By currency, how the trades' value changes under each scenario."""
        return {own.currency: self._changes(own) for own in self._exposures(trades)}

    def after(
        self,
        profile: Profile,
        added: Sequence[Trade] = (),
        removed: Sequence[Trade] = (),
        *,
        held: Callable[[], Sequence[Trade]],
    ) -> Profile:
        """The profile once trades are added and removed.

        `held` gives the trades of `profile`, in case a new curve calls for other scenarios.
        """
        difference = [*added, *(trade.opposite() for trade in removed)]
        result = dict(profile)
        for exposure in self._exposures(difference):
            currency, before = exposure.currency, profile.get(exposure.currency)
            own = self._changes(exposure, before.curves if before else ())
            if before and before.curves:
                if not self._of(before.curves).spans_equal(self._of(own.curves)):
                    book = [trade for trade in held() if trade.currency == currency]
                    whole = self._exposure(book, currency)
                    before = self._changes(whole, own.curves)
                own = own._replace(values=own.values + before.values)
            result[currency] = own
        return result

    def margins(self, profile: Profile) -> dict[str, Decimal]:
        """Initial Margin by currency, as `value_book` gives it."""
        found = {}
        for currency, (names, values) in sorted(profile.items()):
            try:
                amount = margin_of(values, self._of(names), currency, self.settings).amount
            except ValueError as error:
                raise PricingFaults([PricingFault(str(error))]) from None
            if amount is None:
                cause = f"the history of {', '.join(names)} is too short for a margin"
                raise PricingFaults([PricingFault(cause)])
            found[currency] = amount
        return found

    def in_fund_currency(self, amounts: Mapping[str, Decimal]) -> Decimal:
        """The sum at the latest reference rates, each currency rounded on its own."""
        total, fund = from_minor(0), fund_currency()
        for currency, amount in amounts.items():
            if currency != fund and amount:
                if not (rate := per_fund_unit(self.market, currency, self.as_of)):
                    lacking = fund if per_euro(self.market, currency, self.as_of) else currency
                    cause = f"there is no exchange rate for {lacking} up to {self.as_of}"
                    raise PricingFaults([PricingFault(cause)])
                amount = rounded(Fraction(amount) / Fraction(rate))
            total += amount
        return total

    def _exposures(self, trades: Sequence[Trade]) -> list[Exposure]:
        faults = PricingFaultLog()
        with quiet_gc():
            books = sorted(by_currency(trades).items())
            found = [Exposure(book, currency, self._curves, faults) for currency, book in books]
        faults.refuse()
        return found

    def _exposure(self, trades: Sequence[Trade], currency: str) -> Exposure:
        found = self._exposures(trades)
        return found[0] if found else Exposure([], currency, self._curves, PricingFaultLog())

    def _changes(self, exposure: Exposure, also: Iterable[str] = ()) -> Changes:
        names = tuple(sorted({*also, *(curve.name for curve in exposure.curves)}))
        scenarios = self._of(names)
        return Changes(names, exposure.changes(scenarios.moves, len(scenarios)))

    def _of(self, names: tuple[str, ...]) -> Scenarios:
        if names not in self._scenarios:
            try:
                self._scenarios[names] = historical(self._curves, names, self.settings)
            except ValueError as error:
                raise PricingFaults([PricingFault(str(error))]) from None
        return self._scenarios[names]


def profile_to_json(profile: Profile) -> dict[str, Any]:
    return {
        currency: {"curves": list(own.curves), "changes": own.values.tolist()}
        for currency, own in profile.items()
    }


def profile_from_json(data: Mapping[str, Any]) -> Profile:
    return {
        currency: Changes(tuple(own["curves"]), np.array(own["changes"], float))
        for currency, own in data.items()
    }
