"""The curves and fixings that one currency's trades need, and who needs those that are missing."""

import numpy as np

from closeout_core.swaps.curves.curve import Curve
from closeout_core.swaps.curves.foreign import is_pair, pair_name
from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import DAYS
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.accruals import Accruals
from closeout_core.swaps.risk.chains import Claim
from closeout_core.swaps.risk.claims import Resetting
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.styles import Style
from closeout_core.swaps.trade import VARIABLE_CURRENCY, Trade


class Needs:
    """Loads the curves that one currency's trades use, and names the trades that lack any."""

    def __init__(self, currency: str, market: Curves, faults: PricingFaultLog) -> None:
        self.currency, self._market, self._faults = currency, market, faults
        # A claim's curve is a place in `names`. A pair there stands for the product of its parts.
        self.names = [market.overnight(currency)]
        self.used: dict[int, list[Curve]] = {}

    def curves(self) -> list[Curve]:
        return list(dict.fromkeys(curve for code in sorted(self.used) for curve in self.used[code]))

    def discount(self, currency: str) -> int:
        """The place in `names` of the curve that gives a currency's payments their value."""
        if currency == self.currency or self.currency != VARIABLE_CURRENCY:
            return 0
        if (name := pair_name(currency)) not in self.names:
            self.names.append(name)
        return self.names.index(name)

    def met(self, accruals: Accruals, claims: list[Claim]) -> bool:
        """Whether the market has all that a batch needs. If not, it logs each fault."""
        legs, rates, owner = accruals.legs, accruals.rates, accruals.trade
        causes = self._mixed(legs)
        causes += [(message, legs.trades[owner[row]]) for row, message in rates.missing]
        for own in accruals.resets:
            causes += [(text, legs.trades[legs.trade[own.leg]]) for text in own.missing.values()]
        for code in range(len(self.names)):
            if code in self.used:
                continue
            users = [owner[((rates.curve == code) & (rates.weight != 0)).any(axis=0)]]
            users += [claim.trade[claim.paid // DAYS == code] for claim in claims]
            users += [
                c.trade[c.constant // DAYS == code] for c in claims if isinstance(c, Resetting)
            ]
            if needy := np.flatnonzero(np.bincount(np.concatenate(users))).tolist():
                causes += [(text, legs.trades[n]) for text in self._load(code) for n in needy]
        for message, trade in causes:
            self._faults.add(message, trade)
        return not causes

    def _load(self, code: int) -> list[str]:
        """Load the curves for that place in `names`, and say what is missing."""
        name, parts, missing = self.names[code], [], []
        try:
            paid_in = name[:3] if code else self.currency
            discounts = is_pair(name) or not code
            names = self._market.discounting(paid_in, self.currency) if discounts else (name,)
        except ValueError as error:
            return [str(error)]
        for part in names:
            try:
                parts.append(self._market.today(part))
            except ValueError as error:
                missing.append(str(error))
        if not missing:
            self.used[code] = parts
        return missing

    def _mixed(self, legs: Legs) -> list[tuple[str, Trade]]:
        """The trades that mix currencies in a way that cannot be valued, each with the cause.

        Only a swap against USD may be in two currencies, each leg on an index of its own.
        """
        in_pairs = self.currency == VARIABLE_CURRENCY

        def foreign(style: Style) -> str:
            home = style.currency if in_pairs else self.currency
            used = style.currency, (style.benchmark or style).currency
            return next((f"{home} and {own}" for own in used if own != home), "")

        others = legs.column(foreign, object)
        mixed = [(others[n], legs.trades[legs.trade[n]]) for n in np.flatnonzero(others)]
        mixed += [
            (f"{self.currency} and {fee.currency}", legs.trades[n])
            for n, fee in legs.fees
            if fee.currency != self.currency and fee.currency not in legs.trades[n].currencies
        ]
        return [(f"a trade in both {both} cannot be valued", trade) for both, trade in mixed]
