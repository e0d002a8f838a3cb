"""Turns periods into claims, each in the cheapest form that is still exact on every curve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from closeout_core.swaps.days import DAYS, Flags, Floats, Ints, number
from closeout_core.swaps.flows.accruals import Accruals
from closeout_core.swaps.risk.chains import Chains, Claim
from closeout_core.swaps.risk.claims import Amounts, Forwards
from closeout_core.swaps.risk.reset_notionals import Discount, reset_claims
from closeout_core.swaps.schedule.payments import fee_day
from closeout_core.swaps.trade import Compounding

# Where a leg's day count is its index's, 1 + rate × fraction is a ratio of discount factors.
EXACT = 1e-13


def claims_of(accruals: Accruals, today: int, discount: Discount) -> list[Claim]:
    return [claim for claim in _Reduction(accruals, discount).claims(today) if len(claim.paid)]


class _Reduction:
    """Turns one batch's periods, fees and exchanges into claims."""

    def __init__(self, accruals: Accruals, discount: Discount) -> None:
        self.accruals, self.rates, self.trade = accruals, accruals.rates, accruals.trade
        periods, self.discount = accruals.periods, discount
        self.paid, self.closing = periods.payment, periods.closing
        if (curve := accruals.legs.column(lambda style: discount(style.currency))).any():
            self.paid = self.paid + DAYS * curve[periods.leg]
        self.fraction = accruals.above / accruals.below
        self.notional = accruals.sign * accruals.notional
        self.stated = np.zeros(len(self.paid))
        if len(rows := np.flatnonzero(~np.isnan(self.rates.stated))):
            self.fraction[rows] = 0
            self.stated[rows] = accruals.sign[rows] * self.rates.stated[rows]

    def _compounds(self, *methods: Compounding) -> Flags:
        legs = self.accruals.legs
        return legs.column(lambda s: s.compounding in methods, bool)[self.accruals.periods.leg]

    def claims(self, today: int) -> Iterator[Claim]:
        alone = self.closing & np.roll(self.closing, 1)
        simple = alone | self._compounds(Compounding.NONE)
        if len(rows := np.flatnonzero(~simple)):
            yield from self._compounded(rows)
        if self.accruals.discounted_by:
            rows, sources = np.array(list(self.accruals.discounted_by.items())).T
            simple[rows] = False
            yield from self._discounted(rows, sources)
        if self.accruals.resets:
            for own in self.accruals.resets:
                simple[own.rows[own.ahead & (own.rows >= 0)]] = False
            yield from reset_claims(self.accruals, today, self.discount)
        yield from self._simple(simple)
        yield self._outright(today)

    def _simple(self, chosen: Flags) -> Iterator[Claim]:
        rates, scale = self.rates, self.notional * self.fraction * chosen
        amount = scale * (rates.level + rates.spread) + self.stated * chosen
        yield Amounts(self.trade, self.paid, amount)
        for curve, weight in zip(rates.curve, rates.weight, strict=True):
            rows = np.flatnonzero(chosen & (weight != 0))
            since, until = (curve[rows] * DAYS + days[rows] for days in (rates.since, rates.until))
            amount = scale[rows] * weight[rows]
            yield Forwards(self.trade[rows], self.paid[rows], amount, since, until)

    def _chains(self, rows: Ints, place: Ints) -> Chains:
        """These periods, compounded at their rates with no spread."""
        rates, fraction = self.rates, self.fraction[rows]
        since, until = (rates.curve[:, rows] * DAYS + d[rows] for d in (rates.since, rates.until))
        return Chains(
            self.trade[rows],
            self.paid[rows],
            place,
            level=rates.level[rows] * fraction,
            weight=rates.weight[:, rows] * fraction,
            since=since,
            until=until,
            growth=np.ones(len(rows)),
            notional=self.notional[rows],
            extra=self.stated[rows],
            over=np.full(len(rows), np.nan),
        )

    def _compounded(self, rows: Ints) -> Iterator[Claim]:
        opening = np.roll(self.closing[rows], 1)
        firsts, payment = np.flatnonzero(opening), np.cumsum(opening) - 1
        chains = self._chains(rows, np.arange(len(rows)) - firsts[payment])
        spread = self.rates.spread[rows] * self.fraction[rows]
        apart = self._compounds(Compounding.SPREAD_EXCLUSIVE)[rows]
        yield Amounts(chains.trade, chains.paid, chains.notional * spread).only(apart)
        chains = replace(
            chains,
            growth=1 + spread * self._compounds(Compounding.STRAIGHT)[rows],
            extra=chains.extra + chains.notional * spread * ~apart,
        )
        # With no spread the forwards of consecutive periods multiply out to a single one.
        ahead = chains.weight.any(axis=0)
        follows = np.roll(ahead, 1) & ~opening
        plain = (chains.extra == 0) & (chains.growth == 1) & (~ahead | _is_ratio(chains))
        plain &= chains.notional == chains.notional[firsts][payment]
        plain &= ~follows | (ahead & (chains.since[0] == np.roll(chains.until[0], 1)))
        short = np.logical_and.reduceat(plain, firsts)
        yield chains.only(~short[payment])

        factor = np.multiply.reduceat(np.where(ahead, chains.weight[0], 1 + chains.level), firsts)
        last = chains.only(self.closing[rows])
        unknown = last.weight[0] != 0
        since = np.minimum.reduceat(
            np.where(ahead, chains.since[0], np.iinfo(np.int64).max), firsts
        )
        grown = last.notional * factor
        yield Amounts(last.trade, last.paid, grown * ~unknown - last.notional).only(short)
        yield Forwards(last.trade, last.paid, grown, since, last.until[0]).only(short & unknown)

    def _discounted(self, rows: Ints, sources: Ints) -> Iterator[Claim]:
        """The claims of FRAs.

        FRA Discounting divides by 1 + x. The floating leg, x / (1 + x), is 1 - 1 / (1 + x).
        """
        rates, notional = self.rates, self.notional[rows]
        floating = rows == sources
        fixed = notional * rates.level[rows] * self.fraction[rows] + self.stated[rows]
        trade, paid, over = self.trade[rows], self.paid[rows], np.where(floating, -notional, fixed)
        yield Amounts(trade, paid, notional).only(floating)
        one = np.ones(len(rows))
        chains = self._chains(sources, np.zeros_like(rows))
        level = chains.level + rates.spread[sources] * self.fraction[sources]
        chains = replace(chains, paid=paid, level=level, notional=one, extra=one, over=over)
        known = ~chains.weight.any(axis=0)
        ratio = _is_ratio(chains) & ~known
        yield Amounts(trade, paid, over / np.where(known, 1 + level, 1)).only(known)
        amount = over / np.where(ratio, chains.weight[0], 1)
        yield Forwards(trade, paid, amount, chains.until[0], chains.since[0]).only(ratio)
        yield chains.only(~known & ~ratio)

    def _outright(self, today: int) -> Amounts:
        """Fees and exchanges of notional."""
        legs = self.accruals.legs
        due = [
            (owner, fee_day(fee, legs.calendars), fee.amount, fee.currency)
            for owner, fee in legs.fees
        ]
        for n, exchanges in self.accruals.exchanges.items():
            due += [(legs.trade[n], *each, legs.legs[n].currency) for each in exchanges]
        trade = np.array([owner for owner, *_ in due], np.int64)
        paid = np.array([number(day) for _, day, _, _ in due], np.int64)
        curve = np.array([self.discount(currency) for *_, currency in due], np.int64)
        amounts: Floats = np.array([float(amount) for _, _, amount, _ in due])
        return Amounts(trade, paid + DAYS * curve, amounts).only(paid > today)


def _is_ratio(chains: Chains) -> Flags:
    ratio: Flags = (np.abs(1 + chains.level) < EXACT) & (chains.weight[1] == 0)
    return ratio
