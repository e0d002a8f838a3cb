"""One currency's trades, valued one by one and netted for revaluation under many scenarios."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from closeout_core.swaps.curves.supply import Curves
from closeout_core.swaps.days import DAYS, Flags, Floats, Ints
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.flows.accruals import accrue, batches
from closeout_core.swaps.risk.chains import Chains, Claim, Unrolled
from closeout_core.swaps.risk.claims import Amounts, Forwards, Resetting
from closeout_core.swaps.risk.factors import Factors
from closeout_core.swaps.risk.market_needs import Needs
from closeout_core.swaps.risk.reduction import claims_of
from closeout_core.swaps.trade import Trade

NET_AFTER = 150_000  # forwards; netting as they gather keeps memory flat
SCENARIOS_AT_ONCE = 32


class Exposure:
    """One currency's trades: the value of each, and their payments netted for revaluation.

    It means nothing if it has added to `faults`.
    """

    def __init__(
        self,
        trades: Sequence[Trade],
        currency: str,
        curves: Curves,
        faults: PricingFaultLog,
        done: Callable[[int], None] = lambda count: None,
    ) -> None:
        self.currency, self._market, self._faults = currency, curves, faults
        self._needs = Needs(currency, curves, faults)
        self._amounts: list[Amounts] = []
        self._forwards: list[Forwards] = []
        self._resetting: list[Resetting] = []
        self._chains: list[Chains] = []
        self._running = [np.zeros(0, bool)]
        values = [np.zeros(0)]
        for batch in batches(trades):
            with np.errstate(all="ignore"):
                values.append(self._add(batch))
            done(len(batch))
        self.values: Floats = np.concatenate(values)  # of each trade, today
        self.running: Flags = np.concatenate(self._running)  # it has payments to come
        self.curves = self._needs.curves()
        self._net()

    def _add(self, trades: Sequence[Trade]) -> Floats:
        fixings, values = self._market.fixings, np.zeros(len(trades))
        needs = self._needs
        accruals = accrue(trades, fixings, needs.names, self._faults, fixings.today)
        self._market.notes.update(dict.fromkeys(accruals.rates.notes))
        claims = claims_of(accruals, fixings.today, needs.discount)
        if not needs.met(accruals, claims):
            return values
        table = np.ones((len(needs.names), DAYS))
        for code, parts in needs.used.items():
            for curve in parts:
                table[code] *= curve.factors
        self._running.append(running := np.zeros(len(trades), bool))
        for claim in claims:
            running[claim.trade] = True
            for owner, amount, unit in claim.worth(table.reshape(-1, 1)):
                values += np.bincount(owner, amount * unit[:, 0], len(trades))
            if isinstance(claim, Amounts):
                self._amounts.append(claim.netted())
            elif isinstance(claim, Forwards):
                self._forwards.append(claim)
            elif isinstance(claim, Resetting):
                self._resetting.append(claim.netted())
            else:
                self._chains.append(claim)
        if sum(len(claim.paid) for claim in self._forwards[1:]) > NET_AFTER:
            self._net()
        return values

    def _net(self) -> None:
        if self._amounts:
            self._amounts = [Amounts.joined(self._amounts).netted()]
        if self._forwards:
            self._forwards = [Forwards.joined(self._forwards).netted()]
        if self._resetting:
            self._resetting = [Resetting.joined(self._resetting).netted()]

    def changes(
        self,
        moves: Mapping[str, Floats],
        count: int,
        done: Callable[[int], None] = lambda count: None,
    ) -> Floats:
        """The change in value under each of `count` scenarios, by full revaluation.

        `moves` holds, by curve, what is added to its zero rates: a row a scenario.
        """
        claims, factors = self._on_needed_points()
        zero = {
            code: np.hstack([c.zero + np.vstack([0 * c.zero, moves[c.name]]) for c in parts])
            for code, parts in self._needs.used.items()
        }
        totals = np.zeros(count + 1)
        sizes = [len(own) for own in factors.values()]
        memory = np.empty(sum(sizes) * SCENARIOS_AT_ONCE)  # fresh pages cost more than the sums
        for start in range(0, count + 1, SCENARIOS_AT_ONCE) if sum(sizes) else ():
            block = slice(start, start + SCENARIOS_AT_ONCE)
            width = len(totals[block])
            table = memory[: sum(sizes) * width].reshape(-1, width)
            with np.errstate(all="ignore"):
                for code, rows in zip(factors, np.split(table, np.cumsum(sizes)[:-1]), strict=True):
                    factors[code].fill(rows, zero[code][block])
                for claim in claims:
                    for _, amount, unit in claim.worth(table):
                        totals[block] += amount @ unit
            done(width)
        changes: Floats = totals[1:] - totals[0]
        return changes

    def _on_needed_points(self) -> tuple[list[Claim | Unrolled], dict[int, Factors]]:
        """The claims, renumbered for a table that has only the points they look up."""
        claims: list[Claim] = [*self._amounts, *self._forwards, *self._resetting]
        claims += [Chains.joined(self._chains)] if self._chains else []
        used = self._needs.used
        needed = np.zeros((len(self._needs.names), DAYS), bool)
        for claim in claims:
            for points in claim.points():
                needed.ravel()[points] = True
        # A part with no weight may point at a curve that nothing uses; any row will do for it.
        needed[[code not in used for code in range(len(needed))]] = False
        row_of: Ints = np.maximum(np.cumsum(needed) - 1, 0)
        factors = {code: Factors(used[code], np.flatnonzero(needed[code])) for code in sorted(used)}
        claims = [claim.renumbered(row_of) for claim in claims]
        return [
            Unrolled(c, SCENARIOS_AT_ONCE) if isinstance(c, Chains) else c for c in claims
        ], factors
