"""Netting, accumulation and rate blending within one account: 2.6.2 and 4.8.2."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from closeout_core.bulk import quiet_gc
from closeout_core.money import rounded
from closeout_core.swaps.calendars import Holidays
from closeout_core.swaps.changes.criteria import Nettable, nettable
from closeout_core.swaps.changes.remaining import remaining
from closeout_core.swaps.changes.sizes import scaled
from closeout_core.swaps.eligibility.rules import rules_on
from closeout_core.swaps.trade import Trade


class Netted(NamedTuple):
    """One step of netting: the trades that are cancelled, and those that replace them."""

    cancelled: tuple[int, ...]  # places in the account's trades
    created: tuple[Trade, ...]  # each with the id of one of those


def net(
    trades: Sequence[Trade],
    day: date,
    holidays: Holidays | None = None,
    *,
    accumulate: bool = True,
    blend: bool = False,
) -> list[Netted]:
    """What can replace `trades` for the payments after `day`. Raises PricingFaults.

    Without `accumulate`, only opposite trades cancel, the earliest first. With `blend`, the fixed
    rates need not match.
    """
    groups: dict[Hashable, list[Nettable]] = defaultdict(list)
    with quiet_gc():
        for place, left in enumerate(remaining(trades, day, holidays)):
            if own := nettable(place, left):
                groups[own.criteria].append(own)
        decimals = rules_on(day).rate_decimals
        found = [
            netted
            for group in groups.values()
            if group[1:]
            for netted in _within(group, accumulate, blend, decimals)
        ]
    return sorted(found, key=lambda netted: netted.cancelled)


def unmatched(
    trade: Trade, held: Sequence[Trade], day: date, holidays: Holidays | None = None
) -> Decimal:
    """How much of `trade`'s notional would be left if it were netted with all of `held`."""
    own, *others = (nettable(0, left) for left in remaining([trade, *held], day, holidays))
    if own is None:
        raise ValueError(f"trade {trade.id} has nothing left to net")
    alike = (
        each for each in others if each and (each.criteria, each.rate) == (own.criteria, own.rate)
    )
    after = own.size + sum(each.size for each in alike)
    return min(abs(after), abs(own.size)) if after * own.size > 0 else Decimal(0)


def _within(group: list[Nettable], accumulate: bool, blend: bool, decimals: int) -> list[Netted]:
    by_rate: dict[Decimal | None, list[Nettable]] = defaultdict(list)
    for each in group:
        by_rate[each.rate].append(each)
    step = _accumulated if accumulate else _offset
    plain = [netted for alike in by_rate.values() if alike[1:] for netted in step(alike)]
    if blend and len(by_rate) > 1:
        blended = _replacing(group, *_blended(group, decimals))
        left = len(group) + sum(len(each.created) - len(each.cancelled) for each in plain)
        if len(blended.created) < left:
            return [blended]
    return plain


def _accumulated(alike: list[Nettable]) -> Iterator[Netted]:
    yield _replacing(alike, (Fraction(sum(each.size for each in alike)), None))


def _offset(alike: list[Nettable]) -> Iterator[Netted]:
    total = sum(each.size for each in alike)
    taken = [each for each in alike if each.size * total <= 0]
    larger_side = (each for each in alike if each.size * total > 0)
    while (rest := sum(each.size for each in taken)) * total < 0:
        taken.append(next(larger_side))
    if taken:
        yield _replacing(taken[::-1], (Fraction(rest), None))


def _blended(group: list[Nettable], decimals: int) -> list[tuple[Fraction, Decimal | None]]:
    """Sizes and rates with the same sum of notionals, and the same sum of notional × rate."""
    rates = [each.rate or Decimal(0) for each in group]
    size = Fraction(sum(each.size for each in group))
    coupon = sum(Fraction(g.size) * Fraction(rate) for g, rate in zip(group, rates, strict=True))
    low, high = min(rates), max(rates)
    if size and low <= (mean := coupon / size) <= high and (mean * 10**decimals).denominator == 1:
        return [(size, Decimal(int(mean * 10**decimals)).scaleb(-decimals).normalize())]
    # No single rate will do, so the two outermost share the notional between them.
    upper = (coupon - size * Fraction(low)) / Fraction(high - low)
    upper = Fraction(rounded(upper, group[0].trade.currency))
    return [(size - upper, low), (upper, high)]


def _replacing(group: list[Nettable], *results: tuple[Fraction, Decimal | None]) -> Netted:
    model, created = group[0], []
    for size, rate in results:
        if size:
            trade = scaled(model.trade, size / Fraction(model.size))
            if rate is not None:
                legs = (leg if leg.floating else leg._replace(rate=rate) for leg in trade.legs)
                trade = trade._replace(legs=tuple(legs))
            created.append(trade)
    return Netted(tuple(sorted(each.place for each in group)), tuple(created))
