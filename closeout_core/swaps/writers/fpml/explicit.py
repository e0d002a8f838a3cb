"""What the table leaves to its defaults and FpML must state: the roll day, and where stubs end."""

from collections.abc import Sequence

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import to_date
from closeout_core.swaps.faults import PricingFaultLog
from closeout_core.swaps.schedule.legs import Legs
from closeout_core.swaps.schedule.rolls import Rolls, roll_out
from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import Leg, Stub, StubRate, Trade


def explicit(trades: Sequence[Trade], calendars: Calendars) -> list[Trade]:
    """The same trades with those terms filled in. One that has no schedule stays as it is."""
    legs = Legs(trades, calendars, PricingFaultLog())
    if not len(legs):
        return list(trades)
    rolls = roll_out(legs)
    odd = (rolls.front_stub | rolls.back_stub | (rolls.first == rolls.last)).tolist()
    filled: dict[int, list[Leg]] = {}
    changed = set()
    for number, (owner, leg) in enumerate(zip(legs.trade.tolist(), legs.legs, strict=True)):
        own = _with_roll_day(leg, rolls, number)
        if odd[number] or own.initial_stub:
            own = _with_stub_dates(own, rolls, number)
            own = _with_stub_rate(own) if rolls.front_stub[number] or own.initial_stub else own
        filled.setdefault(owner, []).append(own)
        if own is not leg:
            changed.add(owner)
    return [t._replace(legs=tuple(filled[n])) if n in changed else t for n, t in enumerate(trades)]


def _with_roll_day(leg: Leg, rolls: Rolls, number: int) -> Leg:
    if leg.terms.roll not in ("NONE", "31") or not leg.terms.frequency.months:
        return leg
    if rolls.forward[number]:
        anchor = leg.first_regular_start or leg.first_period_start or leg.effective
    else:
        anchor = leg.last_regular_end or leg.termination
    roll = "EOM" if anchor.day == 31 or leg.terms.roll == "31" else str(anchor.day)
    return leg._replace(terms=leg.terms._replace(roll=roll))


def _with_stub_dates(leg: Leg, rolls: Rolls, number: int) -> Leg:
    first, last = rolls.first[number], rolls.last[number]
    if first == last and leg.final_stub:  # a single period takes its rate from the front first
        return leg._replace(initial_stub=leg.initial_stub or leg.final_stub, final_stub=None)
    # Dating a stub changes the end from which several periods are gathered into a payment.
    if first == last or leg.terms.payment_frequency not in (leg.terms.frequency, TERM):
        implied = rolls.front_stub[number] and not rolls.forward[number] and not leg.terms.stub
        return leg._replace(terms=leg.terms._replace(stub=Stub.SHORT_INITIAL)) if implied else leg
    if rolls.front_stub[number]:
        leg = leg._replace(first_regular_start=to_date(rolls.end[first]))
    if rolls.back_stub[number]:
        leg = leg._replace(last_regular_end=to_date(rolls.start[last]))
    return leg


def _with_stub_rate(leg: Leg) -> Leg:
    """The leg with its initial rate moved to the front stub.

    FpML's initialRate is that of the first regular period, so a stub's must be its own.
    """
    stub = leg.initial_stub or StubRate()
    if leg.initial_rate is None:
        return leg
    if stub.rate is None and stub.amount is None:
        stub = StubRate(leg.initial_rate)
    return leg._replace(initial_rate=None, initial_stub=stub)
