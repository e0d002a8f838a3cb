"""One currency's trades, valued one by one and netted for revaluation under many scenarios."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from swaps.curves.curve import Curve
from swaps.curves.supply import Curves
from swaps.days import DAYS, Flags, Floats, Ints
from swaps.errors import Problems
from swaps.flows.accruals import Accruals, accrue, batches
from swaps.risk.claims import Amounts, Chains, Claim, Forwards
from swaps.risk.reduction import claims_of
from swaps.schedule.legs import Legs
from swaps.schedule.styles import Style
from swaps.trade import Trade

NET_AFTER = 500_000  # forwards; netting as they gather keeps memory flat
SCENARIOS_AT_ONCE = 32


class Exposure:
    """It means nothing if it has added to `problems`."""

    def __init__(
        self,
        trades: Sequence[Trade],
        currency: str,
        curves: Curves,
        problems: Problems,
        done: Callable[[int], None] = lambda count: None,
    ) -> None:
        self.currency, self._market, self._problems = currency, curves, problems
        self._names = [curves.overnight(currency)]
        self._used: dict[int, Curve] = {}
        self._amounts: list[Amounts] = []
        self._forwards: list[Forwards] = []
        self._chains: list[Chains] = []
        self._running = [np.zeros(0, bool)]
        values = [np.zeros(0)]
        for batch in batches(trades):
            with np.errstate(all="ignore"):
                values.append(self._add(batch))
            done(len(batch))
        self.values: Floats = np.concatenate(values)  # of each trade, today
        self.running: Flags = np.concatenate(self._running)  # it has payments to come
        self.curves = [self._used[code] for code in sorted(self._used)]
        self._net()

    def _add(self, trades: Sequence[Trade]) -> Floats:
        fixings, values = self._market.fixings, np.zeros(len(trades))
        accruals = accrue(trades, fixings, self._names, self._problems, fixings.today)
        self._market.notes.update(dict.fromkeys(accruals.rates.notes))
        claims = claims_of(accruals, fixings.today)
        if not self._in_one_currency(accruals.legs) & self._supplied(accruals, claims):
            return values
        table = np.ones((len(self._names), DAYS))
        for code, curve in self._used.items():
            table[code] = curve.factors
        self._running.append(running := np.zeros(len(trades), bool))
        for claim in claims:
            running[claim.trade] = True
            for owner, amount, unit in claim.worth(table.reshape(-1, 1)):
                values += np.bincount(owner, amount * unit[:, 0], len(trades))
            if isinstance(claim, Amounts):
                self._amounts.append(claim.netted())
            elif isinstance(claim, Forwards):
                self._forwards.append(claim)
            else:
                self._chains.append(claim)
        if sum(len(claim.paid) for claim in self._forwards[1:]) > NET_AFTER:
            self._net()
        return values

    def _in_one_currency(self, legs: Legs) -> bool:
        def foreign(style: Style) -> str:
            used = style.currency, (style.benchmark or style).currency
            return next((currency for currency in used if currency != self.currency), "")

        others = legs.column(foreign, object)
        mixed = [(others[n], legs.trades[legs.trade[n]]) for n in np.flatnonzero(others)]
        mixed += [
            (fee.currency, trade)
            for trade in legs.trades
            for fee in trade.fees
            if fee.currency != self.currency
        ]
        for other, trade in mixed:
            self._problems.add(
                f"a trade in both {self.currency} and {other} cannot be valued", trade
            )
        return not mixed

    def _supplied(self, accruals: Accruals, claims: list[Claim]) -> bool:
        """Names each missing fixing and curve, with the trades that need it."""
        trades, rates, owner = accruals.legs.trades, accruals.rates, accruals.trade
        for row, message in rates.missing:
            self._problems.add(message, trades[owner[row]])
        complete = not rates.missing
        for code, name in enumerate(self._names):
            if code in self._used:
                continue
            users = [owner[((rates.curve == code) & (rates.weight != 0)).any(axis=0)]]
            users += [claim.trade for claim in claims if code == 0]
            if not len(needy := np.unique(np.concatenate(users))):
                continue
            try:
                if not name:
                    raise ValueError(f"no discount curve is defined for {self.currency}")
                self._used[code] = self._market.today(name)
            except ValueError as error:
                self._problems.add(str(error), *(trades[n] for n in needy))
                complete = False
        return complete

    def _net(self) -> None:
        if self._amounts:
            self._amounts = [Amounts.joined(self._amounts).netted()]
        if self._forwards:
            self._forwards = [Forwards.joined(self._forwards).netted()]

    def changes(
        self,
        moves: Mapping[str, Floats],
        count: int,
        done: Callable[[int], None] = lambda count: None,
    ) -> Floats:
        """The change in value under each of `count` scenarios, by full revaluation.

        `moves` holds, by curve, what is added to its zero rates: a row a scenario.
        """
        claims, loadings = self._on_needed_points()
        zero = {
            curve.name: curve.zero + np.vstack([0 * curve.zero, moves[curve.name]])
            for curve in self.curves
        }
        totals = np.zeros(count + 1)
        sizes = [len(own) for own in loadings.values()]
        memory = np.empty(sum(sizes) * SCENARIOS_AT_ONCE)  # fresh pages cost more than the sums
        for start in range(0, count + 1, SCENARIOS_AT_ONCE) if sum(sizes) else ():
            block = slice(start, start + SCENARIOS_AT_ONCE)
            width = len(totals[block])
            table = memory[: sum(sizes) * width].reshape(-1, width)
            for name, rows in zip(loadings, np.split(table, np.cumsum(sizes)[:-1]), strict=True):
                np.matmul(loadings[name], zero[name][block].T, out=rows)
            with np.errstate(all="ignore"):
                np.exp(table, out=table)
                for claim in claims:
                    for _, amount, unit in claim.worth(table):
                        totals[block] += amount @ unit
            done(width)
        changes: Floats = totals[1:] - totals[0]
        return changes

    def _on_needed_points(self) -> tuple[list[Claim], dict[str, Floats]]:
        """The claims, renumbered for a table that has only the points they look up."""
        claims: list[Claim] = [*self._amounts, *self._forwards]
        claims += [Chains.joined(self._chains)] if self._chains else []
        needed = np.zeros((len(self._names), DAYS), bool)
        for claim in claims:
            for points in claim.points():
                needed.ravel()[points] = True
        # A part with no weight may point at a curve that nothing uses; any row will do for it.
        needed[[code not in self._used for code in range(len(needed))]] = False
        row_of: Ints = np.maximum(np.cumsum(needed) - 1, 0)
        loadings = {
            curve.name: curve.loadings(np.flatnonzero(needed[code]))
            for code, curve in sorted(self._used.items())
        }
        return [claim.renumbered(row_of) for claim in claims], loadings
