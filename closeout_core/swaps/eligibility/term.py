"""A trade's dates against the day of novation: paragraphs (3) on fees, (4), (5), (15) and (16)."""

from collections.abc import Iterator
from datetime import date
from functools import cache

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.eligibility.business_days import known_adjustment
from closeout_core.swaps.eligibility.profile import TradeProfile
from closeout_core.swaps.eligibility.reasons import Reason, breach
from closeout_core.swaps.schedule.styles import currency_centre
from closeout_core.swaps.trade import Adjustment, Convention, Fee, Leg, Product, Trade


class Novation:
    """The day on which trades are judged, with the calendars to count from it."""

    def __init__(self, day: date, calendars: Calendars) -> None:
        self.day, self._calendars = day, calendars
        self.adjust = cache(self._adjust)
        self.advance = cache(self._advance)

    # An unknown centre or a date beyond the calendars has a reason of its own, so the date stands.
    def _adjust(self, day: date, adjustment: Adjustment, currency: str) -> date:
        try:
            centres = adjustment.centres or (currency_centre(currency),)
            return self._calendars.adjust(day, Adjustment(adjustment.convention, centres))
        except ValueError:
            return day

    def _advance(self, day: date, count: int, currency: str) -> date:
        try:
            return self._calendars.advance(day, count, (currency_centre(currency),))
        except ValueError:
            return day


def remaining_term(trade: Trade, profile: TradeProfile, novation: Novation) -> Iterator[Reason]:
    rules, currency = profile.rules, profile.currency
    last = max(trade.legs, key=lambda leg: leg.termination)
    days, longest = (last.termination - novation.day).days, rules.longest_term[profile.category]
    if days > longest.get(currency, days):
        limit = f"the limit for {profile.name} in {currency} is {longest[currency]:,}"
        yield breach("4", f"it ends on {last.termination}, in {days:,} days; {limit}")
    least = rules.shortest_term.get(currency, min(rules.shortest_term.values()))
    if profile.category is Product.FRA:
        what, day = "it is paid", _fra_payment(last, novation)
    else:
        adjustment = last.terms.termination_adjustment
        what, day = "it ends", novation.adjust(last.termination, adjustment, currency)
    if day <= novation.day or day < novation.advance(novation.day, least, currency):
        notice = "1 Business Day" if least == 1 else f"{least} Business Days"
        yield breach("5", f"{what} on {day}, which is not at least {notice} after {novation.day}")
    if profile.category is not Product.FRA and any(side.zero_coupon for side in profile.sides):
        earliest = rules.first_zero_coupon_reset
        if any(leg.floating and leg.effective < earliest for leg in trade.legs):
            yield breach("16", f"a zero coupon swap may not first reset before {earliest}")


def fra_dates(trade: Trade, profile: TradeProfile, novation: Novation) -> Iterator[Reason]:
    if len({(leg.effective, leg.termination) for leg in trade.legs}) > 1:
        yield breach("10", "the legs of an FRA must start and end together")
    for leg in trade.legs:
        terms, longest = leg.terms, profile.rules.longest_fra
        # FpML states an FRA's dates adjusted, so a year may run on to the next Business Day.
        following = terms.payment_adjustment._replace(convention=Convention.FOLLOWING)
        if leg.termination > novation.adjust(longest.after(leg.effective), following, leg.currency):
            yield breach(
                "15", f"the period, {leg.effective} to {leg.termination}, is over {longest}"
            )
        if terms.pay_in_advance != terms.fra_discounting:
            yield breach("15", "an FRA is paid at its start discounted, or at its end undiscounted")
        elif _fra_payment(leg, novation) != _fra_payment(leg._replace(payment_date=None), novation):
            yield breach("15", f"it is paid on {leg.payment_date}, at neither end of its period")
        stubs = (leg.initial_stub, leg.final_stub, leg.first_regular_start, leg.last_regular_end)
        if terms.stub or any(stubs):
            yield breach("15", "an FRA may not have a stub, or a rate between two tenors")


def fees(trade: Trade, profile: TradeProfile, novation: Novation) -> Iterator[Reason]:
    rules = profile.rules
    for fee in trade.fees:
        what, centres = f"the fee on {fee.day}", fee.adjustment.centres
        yield from known_adjustment(fee.adjustment, rules)
        if fee.currency != trade.currency:
            yield breach("3", f"{what} is in {fee.currency}, not in {trade.currency}")
        elif rules.fees_need_currency_centre and centres and fee.currency in rules.shortest_term:
            own = currency_centre(fee.currency)
            if own not in centres:
                yield breach("3", f"{what} needs the centre {own}")
        if fee.day > novation.day and (cause := _untimely(fee, trade, profile, novation)):
            yield breach("3", f"{what} {cause}")


def _untimely(fee: Fee, trade: Trade, profile: TradeProfile, novation: Novation) -> str | None:
    first = min(trade.legs, key=lambda leg: leg.effective)
    last = max(trade.legs, key=lambda leg: leg.termination)
    start = novation.adjust(first.effective, first.terms.payment_adjustment, first.currency)
    end = novation.adjust(last.termination, last.terms.payment_adjustment, last.currency)
    delay = max(profile.rules.shortest_term.get(last.currency, 0), last.terms.payment_lag)
    if fee.day > novation.advance(max(end, last.termination), delay, last.currency):
        return "falls after the trade has ended"
    during = max(start, first.effective) < fee.day < min(end, last.termination)
    if during and profile.category in (Product.OIS, Product.FRA):
        return "falls during the term, which only an IRS allows"
    return None


def _fra_payment(leg: Leg, novation: Novation) -> date:
    terms = leg.terms
    due = leg.payment_date or (
        novation.adjust(leg.effective, terms.effective_adjustment, leg.currency)
        if terms.pay_in_advance
        else novation.adjust(leg.termination, terms.termination_adjustment, leg.currency)
    )
    return novation.adjust(due, terms.payment_adjustment, leg.currency)
