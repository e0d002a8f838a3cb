"""Random seasoned trades of every product, with the terms that a plain book lacks."""

from datetime import timedelta
from decimal import Decimal

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.indices import usual_index
from closeout_core.swaps.tenor import Tenor, tenor
from closeout_core.swaps.trade import (
    UNADJUSTED,
    Adjustment,
    Compounding,
    Convention,
    Exchanges,
    Fee,
    Floating,
    Product,
    Step,
    Stub,
    StubRate,
)
from tests.closeout_core.swaps.cast import ESTR, EURIBOR_3M, EURIBOR_6M, TARGET, TODAY, leg, trade
from tests.closeout_core.swaps.reference import DAY_COUNTS

CURRENCIES = ("EUR", "USD", "GBP", "CHF", "JPY")
FIXED_DAY_COUNTS = (*DAY_COUNTS, "30E/360.ISDA")
CONVENTIONS = (Convention.MODIFIED_FOLLOWING, Convention.FOLLOWING, Convention.PRECEDING)


class Maker:
    def __init__(self, random, as_of):
        self.random, self.as_of = random, as_of

    def rate(self, low, high):
        return Decimal(self.random.randint(low * 100, high * 100)).scaleb(-6)

    def term(self, whole_years=False):
        random = self.random
        start = self.as_of + timedelta(random.randint(-2500, 400))
        months = 12 * random.randint(1, 55) + (0 if whole_years else random.randrange(12))
        end = Tenor(months, "M").after(start)
        return start, end + timedelta(0 if whole_years else random.choice((0, 0, 9, 17)))

    def swap(self, floating, every, currency="EUR", centre="EUTA", **shared):
        random, (start, end) = self.random, self.term()
        shared |= {
            "moved": Adjustment(random.choice(CONVENTIONS), (centre,)),
            "currency": currency,
            "payment_lag": random.randrange(3),
            "stub": random.choice((None, Stub.SHORT_FINAL)),
        }
        fixed = leg(
            str(start),
            str(end),
            random.choice(("3M", "6M", "12M")),
            self.rate(-80, 600),
            day_count=random.choice(FIXED_DAY_COUNTS),
            **shared,
        )
        if random.random() < 0.3:
            names = ("effective_adjustment", "period_adjustment", "termination_adjustment")
            fixed = fixed._replace(terms=fixed.terms._replace(**dict.fromkeys(names, UNADJUSTED)))
        day_count = random.choice(("ACT/360", "ACT/365.FIXED"))
        other = leg(
            str(start), str(end), every, self.rate(-50, 50), floating, day_count=day_count, **shared
        )
        return fixed._replace(pay=True), other

    def irs(self):
        floating = self.random.choice((EURIBOR_3M, EURIBOR_6M))
        return trade(*self.swap(floating, str(floating.tenor)))

    def ois(self):
        index = usual_index(self.random.choice(CURRENCIES), overnight=True)
        every = self.random.choice(("3M", "12M"))
        # QuantLib starts a period on the index's next business day, where 2.2.5 (4) does not.
        legs = self.swap(Floating(index.option), every, index.currency, index.centre)
        scale = 100 if index.currency == "JPY" else 1
        legs = (each._replace(notional=scale * each.notional) for each in legs)
        return trade(*legs, product=Product.OIS)

    def _regular(self, every, rate=0, floating=None, term=None, **more):
        start, end = term or self.term(whole_years=True)
        return leg(str(start), str(end), every, rate, floating, moved=TARGET, **more)

    def basis(self):
        term, floating = self.term(), self.random.choice((EURIBOR_3M, ESTR))
        short = self._regular("3M", self.rate(0, 30), floating, term, pay=True)
        return trade(short, self._regular("6M", 0, EURIBOR_6M, term), product=Product.BASIS)

    def compounding(self):
        term = [end.replace(day=min(end.day, 28)) for end in self.term(whole_years=True)]
        spread = self.random.choice((0, self.rate(-40, 40)))
        paid, method = self.random.choice(("6M", "12M", "1T")), Compounding.STRAIGHT
        on_the_day = EURIBOR_3M._replace(fixing_offset=0)
        rolled = leg(
            *map(str, term),
            "3M",
            spread,
            on_the_day,
            paid=paid,
            compounding=method,
            payment_adjustment=TARGET,
        )
        fixed = self._regular(paid, self.rate(0, 500), None, term, pay=True)
        return trade(fixed, rolled, product=Product.ZC if paid == "1T" else Product.IRS)

    def scheduled(self):
        term = self.term(whole_years=True)
        days = [Tenor(12 * n, "M").after(term[0]) for n in range(1, term[1].year - term[0].year)]
        notionals = tuple(Step(d, Decimal(self.random.randint(1, 20) * 10**6)) for d in days)
        legs = [
            self._regular(every, self.rate(0, 90), floating, term, pay=not floating)._replace(
                notional_steps=notionals,
                rate_steps=tuple(Step(d, self.rate(-90, 90)) for d in days),
            )
            for every, floating in (("12M", None), ("6M", EURIBOR_6M))
        ]
        fee = Fee(self.as_of + timedelta(self.random.randint(-2, 3)), Decimal(-25_000), "EUR")
        return trade(*legs, fees=(fee,))

    def fra(self):
        soon = self.as_of + timedelta(self.random.choice((1, 2, self.random.randint(3, 700))))
        start = Calendars().advance(soon, 0, ("EUTA",))
        term = start, tenor("6M").after(start)
        shared = {"pay_in_advance": True, "fra_discounting": True}
        fixed = self._regular("1T", self.rate(-50, 400), None, term, pay=True, **shared)
        return trade(fixed, self._regular("1T", 0, EURIBOR_6M, term, **shared), product=Product.FRA)


PRODUCTS = ("irs", "ois", "basis", "compounding", "scheduled", "fra")


def random_book(random, as_of, product, size):
    make = getattr(Maker(random, as_of), product)
    book = [make()._replace(id=f"{product}-{n}") for n in range(size)]
    return [swap.opposite() if random.random() < 0.5 else swap for swap in book]


def odd_leg(random):
    start = TODAY + timedelta(random.randint(-500, 200))
    length = random.choice((1, 2, 5, 30, 365, random.randint(1, 1500)))

    def some_day():
        return start + timedelta(random.randint(-3, length + 3))

    def moved():
        centres = random.choice(((), ("EUTA",), ("GBLO", "USNY")))
        return Adjustment(random.choice(list(Convention)), centres)

    def stub():
        tenors = tuple(map(tenor, random.sample(("3M", "6M"), random.randrange(3))))
        return random.choice(
            (StubRate(Decimal("0.01")), StubRate(None, tenors, None), StubRate(amount=Decimal(7)))
        )

    def sometimes(**choices):
        return {name: value for name, value in choices.items() if random.random() < 0.1}

    setting = sometimes(
        fixing_offset=random.randint(-10, 3),
        reset_adjustment=moved(),
        reset_in_arrears=True,
        offset_in_calendar_days=True,
    )
    more = sometimes(
        paid=random.choice(("6M", "1T", "4W")),
        effective_adjustment=moved(),
        termination_adjustment=moved(),
        payment_adjustment=moved(),
        payment_lag=random.randint(-3, 5),
        roll=random.choice(("EOM", "IMM", "30", "1", "MON")),
        stub=random.choice(list(Stub)),
        pay_in_advance=True,
        fra_discounting=True,
        first_regular_start=some_day(),
        last_regular_end=some_day(),
        first_period_start=some_day(),
        first_payment=some_day(),
        last_regular_payment=some_day(),
        payment_date=some_day(),
        notional_steps=(Step(some_day(), Decimal(0)),),
        known_amount=Decimal(100),
        initial_stub=stub(),
        final_stub=stub(),
        exchanges=Exchanges(True, True, True),
    )
    index = random.choice((None, ESTR, EURIBOR_3M, EURIBOR_6M))
    every = random.choice(("1W", "1M", "3M", "12M", "1T"))
    more |= {"day_count": random.choice(FIXED_DAY_COUNTS), "moved": moved()}
    more["compounding"] = random.choice(list(Compounding))
    end = start + timedelta(length)
    return leg(str(start), str(end), every, "0.01", index and index._replace(**setting), **more)
