"""Stub periods that run on after novation: paragraph (6)."""

from collections.abc import Iterator, Sequence
from datetime import date

from closeout_core.swaps import remarks
from closeout_core.swaps.eligibility.dated_legs import OddPeriod
from closeout_core.swaps.eligibility.profile import LegProfile, TradeProfile
from closeout_core.swaps.eligibility.reasons import Reason, breach, listed
from closeout_core.swaps.eligibility.term import Novation
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Leg, Product, StubRate, Trade


def stubs(
    trade: Trade, profile: TradeProfile, by_leg: Sequence[list[OddPeriod]], novation: Novation
) -> Iterator[Reason]:
    yield from _arrangement(profile, by_leg)
    if profile.category is Product.OIS:
        return
    for leg, side, own in zip(trade.legs, profile.sides, by_leg, strict=True):
        for stub in own if leg.floating else ():
            yield from _length(leg, side, stub, profile, novation)
            if not side.overnight and leg.currency in profile.rules.stub_tenors:
                yield from _rate(leg, side, stub, profile, novation)


def _arrangement(profile: TradeProfile, by_leg: Sequence[list[OddPeriod]]) -> Iterator[Reason]:
    counts = sorted(map(len, by_leg))
    if counts == [1, 1] and by_leg[0][0].front != by_leg[1][0].front:
        yield breach("6", "one leg has a front stub and the other a back stub")
    if counts[-1] == 2 and profile.category is Product.BASIS:
        yield breach("6", "a leg of a basis swap may not have two stubs")
    elif counts[-1] == 2 and counts[0] not in (allowed := profile.rules.stubs_opposite_two):
        yield breach("6", f"one leg has two stubs, so the other needs {listed(allowed)}")
    if any(side.zero_coupon for side in profile.sides):
        yield breach("6", "a swap with a zero coupon leg may not have a stub")
    if profile.category is not Product.OIS and any(s.compounds for s, _ in profile.floating()):
        yield from (breach(each, "a compounding swap may not have a stub") for each in ("6", "16"))


def _ends(length: Tenor, leg: Leg, stub: OddPeriod, novation: Novation) -> tuple[date, date]:
    """The earliest and latest day that counts as `length` from the stub's start."""
    day = length.after(stub.start)
    adjusted = novation.adjust(day, leg.terms.period_adjustment, leg.currency)
    return min(day, adjusted), max(day, adjusted)


def _length(
    leg: Leg, side: LegProfile, stub: OddPeriod, profile: TradeProfile, novation: Novation
) -> Iterator[Reason]:
    longest = profile.rules.longest_stub[profile.category].get(leg.currency)
    is_long = stub.end > leg.terms.frequency.after(stub.start)
    if longest and is_long and stub.end > _ends(longest, leg, stub, novation)[1]:
        yield breach("6", f"{_named(stub, side)} is longer than {longest.months} months")


def _rate(
    leg: Leg, side: LegProfile, stub: OddPeriod, profile: TradeProfile, novation: Novation
) -> Iterator[Reason]:
    stated = (leg.initial_stub if stub.front else leg.final_stub) or StubRate()
    if stub.front and (stated.rate is not None or leg.initial_rate is not None):
        return
    if stated.rate is not None or stated.amount is not None:
        yield breach("6", f"{_named(stub, side)} has an agreed figure, and needs an index tenor")
        return
    declared = leg.terms.stub or leg.first_regular_start or leg.last_regular_end or stated.tenors
    if not declared and remarks.FROM_TABLE in profile.remarks:
        return  # the table's default, which says nothing of the record that was novated
    # With no tenor of its own, a stub fixes on the leg's.
    used = stated.tenors or tuple(filter(None, [leg.floating and leg.floating.tenor]))
    neighbours = _neighbours(profile.rules.stub_tenors[leg.currency], leg, stub, novation)
    if not set(used) <= set(neighbours):
        message = f"fixes on {listed(used, 'and')}; it may use {listed(neighbours)}"
        yield breach("6", f"{_named(stub, side)} {message}")


def _neighbours(
    tenors: tuple[Tenor, ...], leg: Leg, stub: OddPeriod, novation: Novation
) -> list[Tenor]:
    """The tenors next below and above the stub's length, and between them any that it equals."""
    ends = {each: _ends(each, leg, stub, novation) for each in tenors}
    shorter = [each for each in tenors if ends[each][1] < stub.end]
    longer = [each for each in tenors if ends[each][0] > stub.end]
    equal = [each for each in tenors if each not in shorter + longer]
    return [*shorter[-1:], *equal, *longer[:1]]


def _named(stub: OddPeriod, side: LegProfile) -> str:
    return f"the stub of {side.name}, {stub.start} to {stub.end},"
