"""Trades as QuantLib's own instruments: the reference for values, and the benchmark's baseline.

Only the terms are taken from the trade. Schedules, fixings, curves and prices are QuantLib's.
"""

import math
from bisect import bisect

import QuantLib as ql

from closeout_core.swaps.tenor import TERM
from closeout_core.swaps.trade import Compounding, Convention, Product, Stub

CALENDARS = {
    "CHZU": ql.Switzerland(),
    "EUTA": ql.TARGET(),
    "GBLO": ql.UnitedKingdom(),
    "JPTO": ql.Japan(),
    "SEST": ql.Sweden(),
    "USGS": ql.UnitedStates(ql.UnitedStates.SOFR),
    "USNY": ql.UnitedStates(ql.UnitedStates.FederalReserve),
}
CONVENTIONS = {
    Convention.FOLLOWING: ql.Following,
    Convention.MODIFIED_FOLLOWING: ql.ModifiedFollowing,
    Convention.PRECEDING: ql.Preceding,
    Convention.MODIFIED_PRECEDING: ql.ModifiedPreceding,
    Convention.NONE: ql.Unadjusted,
}
DAY_COUNTS = {
    "ACT/360": ql.Actual360(),
    "ACT/365.FIXED": ql.Actual365Fixed(),
    "30/360": ql.Thirty360(ql.Thirty360.BondBasis),
    "30E/360": ql.Thirty360(ql.Thirty360.European),
    "ACT/ACT.ISDA": ql.ActualActual(ql.ActualActual.ISDA),
    "ACT/ACT.ICMA": ql.ActualActual(ql.ActualActual.ISMA),
    "1/1": ql.OneDayCounter(),
}
INDICES = {
    "CHF-SARON": ql.Saron,
    "EUR-ESTR": ql.Estr,
    "EUR-EURIBOR-3M": ql.Euribor3M,
    "EUR-EURIBOR-6M": ql.Euribor6M,
    "GBP-SONIA": ql.Sonia,
    "JPY-TONA": ql.Tonar,
    "USD-SOFR": ql.Sofr,
}
OVERNIGHT = {name[:3]: name for name in INDICES if "EURIBOR" not in name}


def when(day):
    return ql.Date(day.day, day.month, day.year)


def calendar_of(adjustment):
    calendars = [CALENDARS[centre] for centre in adjustment.centres] or [ql.WeekendsOnly()]
    return ql.JointCalendar(*calendars) if calendars[1:] else calendars[0]


def schedule_of(leg):
    terms = leg.terms
    forward = terms.stub in (Stub.SHORT_FINAL, Stub.LONG_FINAL)
    rule = ql.DateGeneration.Forward if forward else ql.DateGeneration.Backward
    return ql.Schedule(
        when(leg.effective),
        when(leg.termination),
        ql.Period(ql.Once) if terms.frequency == TERM else ql.Period(str(terms.frequency)),
        calendar_of(terms.payment_adjustment),
        CONVENTIONS[terms.period_adjustment.convention],
        CONVENTIONS[terms.termination_adjustment.convention],
        ql.DateGeneration.ThirdWednesday if terms.roll == "IMM" else rule,
        False,
        when(leg.first_regular_start) if leg.first_regular_start else ql.Date(),
        when(leg.last_regular_end) if leg.last_regular_end else ql.Date(),
    )


def day_count_of(leg, schedule):
    if leg.terms.day_count == "30E/360.ISDA":
        return ql.Thirty360(ql.Thirty360.ISDA, schedule.endDate())
    return DAY_COUNTS[leg.terms.day_count]


def by_period(schedule, first, steps):
    """A step is dated on a roll date, which an adjustment moves by less than a week."""
    values = [float(first), *(float(step.value) for step in steps)]
    days = [when(step.start).serialNumber() - 7 for step in steps]
    return [values[bisect(days, start.serialNumber())] for start in schedule.dates()[:-1]]


class Reference:
    """A `with` block, since QuantLib's date and fixings belong to the whole process."""

    def __init__(self, market, as_of):
        self.market, self.today = market, when(as_of)
        self.handles = {name: ql.RelinkableYieldTermStructureHandle() for name in market.curves}
        self.indices = {name: INDICES[name](handle) for name, handle in self.handles.items()}

    def __enter__(self):
        self.saved = ql.Settings.instance().evaluationDate
        ql.Settings.instance().evaluationDate = self.today
        for name, series in self.market.fixings.items():
            days = [when(day) for day in series.dates.tolist()]
            if name in OVERNIGHT.values():  # the day's own rate is projected, even if it is known
                days = [day for day in days if day < self.today]
            self.indices[name].addFixings(days, (series.values[: len(days)] / 100).tolist(), True)
        self.move()
        return self

    def __exit__(self, *_):
        ql.IndexManager.instance().clearHistories()
        ql.Settings.instance().evaluationDate = self.saved

    def move(self, change=lambda history: 0):
        """Sets each curve to its last row plus `change`, in per cent."""
        for name, history in self.market.curves.items():
            pillars = [self.today + ql.Period(str(tenor)) for tenor in history.tenors]
            rates = zip(history.rates[-1] + change(history), pillars, strict=True)
            factors = [math.exp(-rate / 100 * (day - self.today) / 365) for rate, day in rates]
            curve = ql.DiscountCurve([self.today, *pillars], [1, *factors], ql.Actual365Fixed())
            curve.enableExtrapolation()
            self.handles[name].linkTo(curve)

    def instrument(self, trade):
        discount = self.handles[OVERNIGHT[trade.currency]]
        fixed, floating = sorted(trade.legs, key=lambda leg: leg.floating is not None)
        if trade.product is Product.FRA:
            side = ql.Position.Long if fixed.pay else ql.Position.Short
            index, dates = self._index(floating), list(schedule_of(fixed))
            # Given both dates, QuantLib takes the forward between them and ignores any fixing.
            if index.fixingDate(dates[0]) <= self.today:
                dates.pop()
            figures = float(fixed.rate), float(fixed.notional)
            return ql.ForwardRateAgreement(index, *dates, side, *figures, discount)
        legs = [self._leg(leg) for leg in trade.legs]
        fees = [ql.SimpleCashFlow(float(fee.amount), when(fee.day)) for fee in trade.fees]
        payers = [leg.pay for leg in trade.legs]
        swap = ql.Swap([*legs, fees], [*payers, False]) if fees else ql.Swap(legs, payers)
        swap.setPricingEngine(ql.DiscountingSwapEngine(discount, False))
        return swap

    def _index(self, leg):
        maturity = leg.floating.tenor
        return self.indices[f"EUR-EURIBOR-{maturity}" if maturity else OVERNIGHT[leg.currency]]

    def _leg(self, leg):
        terms, schedule = leg.terms, schedule_of(leg)
        notionals = by_period(schedule, leg.notional, leg.notional_steps)
        rates = by_period(schedule, leg.rate, leg.rate_steps)
        day_count, calendar = day_count_of(leg, schedule), calendar_of(terms.payment_adjustment)
        convention = CONVENTIONS[terms.payment_adjustment.convention]
        paid = {"paymentCalendar": calendar, "paymentLag": terms.payment_lag}
        if not leg.floating:
            return ql.FixedRateLeg(schedule, day_count, notionals, rates, convention, **paid)
        index = self._index(leg)
        if terms.compounding is Compounding.STRAIGHT:
            return self._compounded(leg, list(schedule), index, calendar, convention)
        shared = notionals, schedule, index, day_count, convention
        if leg.floating.tenor:
            return ql.IborLeg(*shared, spreads=rates, **paid)
        # Telescopic dates are QuantLib's own short cut, which a fair baseline takes.
        return ql.OvernightLeg(*shared, spreads=rates, telescopicValueDates=True, **paid)

    def _compounded(self, leg, dates, index, calendar, convention):
        size = leg.terms.payment_frequency.months // leg.terms.frequency.months or len(dates) - 1
        if leg.terms.period_adjustment.convention is Convention.NONE:
            index = self._every_day(index)
        coupons = []
        for first in range(0, len(dates) - 1, size):
            own = dates[first : first + size + 1]
            paid = calendar.advance(own[-1], leg.terms.payment_lag, ql.Days, convention)
            terms = paid, float(leg.notional), ql.Schedule(own), index.fixingDays(), index
            coupon = ql.MultipleResetsCoupon(*terms, rateSpread=float(leg.rate))
            coupon.setPricer(ql.CompoundingMultipleResetsPricer())
            coupons.append(coupon)
        return coupons

    def _every_day(self, index):
        """These coupons project over the index's dates; with no holidays those are their own."""
        shape = index.tenor(), 0, index.currency(), ql.NullCalendar(), ql.Unadjusted, False
        daily = ql.IborIndex("Daily", *shape, index.dayCounter(), index.forwardingTermStructure())
        if not daily.hasHistoricalFixing(self.today):
            days = [self.today - back for back in range(3000)]
            open_days = (index.fixingCalendar().adjust(day, ql.Preceding) for day in days)
            daily.addFixings(days, [index.fixing(day) for day in open_days])
        return daily
