"""What a trade is, seen from one side: ours.

Rates are exact fractions of one (0.025 is 2.5 %), amounts are in whole currency, and dates are
unadjusted. These are named tuples because a book has a hundred thousand of them: they are frozen,
quick to build and quick to hash. `Terms` and `Floating` hold only conventions, so that many legs
can share one object. Nothing is checked here; `flows.faults` says why a trade has no cash
flows.
"""

from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from closeout_core.swaps.tenor import Tenor

VARIABLE_CURRENCY = "USD"  # of a cross-currency swap, which is valued and settled in it


class Product(StrEnum):
    """The kind of trade."""

    IRS = "IRS"
    BASIS = "Basis Swap"
    OIS = "OIS"
    ZC = "ZC"
    FRA = "FRA"
    OTHER = "Other"  # a swaption, a cap, ...: see `Trade.description`


class Convention(StrEnum):
    """A Business Day Convention: where a date moves when it falls on a holiday."""

    FOLLOWING = "FOLLOWING"
    MODIFIED_FOLLOWING = "MODFOLLOWING"
    PRECEDING = "PRECEDING"
    MODIFIED_PRECEDING = "MODPRECEDING"
    NONE = "NONE"


class Stub(StrEnum):
    """At which end of a leg its irregular period lies, and whether that is short or long."""

    SHORT_INITIAL = "ShortInitial"
    LONG_INITIAL = "LongInitial"
    SHORT_FINAL = "ShortFinal"
    LONG_FINAL = "LongFinal"


class Compounding(StrEnum):
    """How the calculation periods of one payment combine. Daily compounding is the index's."""

    NONE = "None"
    STRAIGHT = "Straight"
    FLAT = "Flat"
    SPREAD_EXCLUSIVE = "SpreadExclusive"


class Adjustment(NamedTuple):
    """How a date is moved to a business day."""

    convention: Convention
    centres: tuple[str, ...] = ()  # FpML codes; a business day is open in all of them


UNADJUSTED = Adjustment(Convention.NONE)


class Step(NamedTuple):
    """A new value for the periods that start on or after `start`."""

    start: date
    value: Decimal


class Terms(NamedTuple):
    """The conventions of a leg."""

    frequency: Tenor  # of calculation periods; TERM for a single one
    payment_frequency: Tenor  # the same, a multiple of it, or TERM
    day_count: str  # by its FpML name: ACT/360, ACT/365.FIXED, 30E/360.ISDA, ...
    effective_adjustment: Adjustment
    period_adjustment: Adjustment
    termination_adjustment: Adjustment
    payment_adjustment: Adjustment
    payment_lag: int = 0  # business days of the payment centres; negative pays early
    # By its FpML name: "1" to "30", "EOM", "IMM", "MON" to "SUN". "NONE" rolls on the day of the
    # date that periods are counted from, with no end-of-month rule.
    roll: str = "NONE"
    # Where the odd period goes if no regular date says so. None: a short one at the front.
    stub: Stub | None = None
    compounding: Compounding = Compounding.NONE
    pay_in_advance: bool = False  # at the period's start
    fra_discounting: bool = False  # the ISDA method; set it on both legs
    lag_in_calendar_days: bool = False


class Rounding(NamedTuple):
    """How a rate is rounded."""

    decimals: int  # of the rate as a fraction of one: 7 is 0.00001 %
    direction: str = "Nearest"  # or Up, Down


class Floating(NamedTuple):
    """How a floating leg's rate is set."""

    option: str  # the Floating Rate Option as written; `indices.find_index` knows it
    tenor: Tenor | None = None  # the Designated Maturity; None for an overnight index
    fixing_offset: int | None = None  # business days, -2 for two before; None: the index's own
    fixing_adjustment: Adjustment | None = None  # centres of the offset; None: the index's own
    reset_adjustment: Adjustment | None = None  # None: resets on the adjusted period date
    reset_in_arrears: bool = False  # at the period's end; means nothing for an overnight index
    offset_in_calendar_days: bool = False
    multiplier: Decimal = Decimal(1)
    rounding: Rounding | None = None  # a final rounding that the trade itself states


class StubRate(NamedTuple):
    """What a stub pays: an agreed rate, an agreed amount, one tenor, or between two tenors."""

    rate: Decimal | None = None  # on a floating leg the spread is added to it
    tenors: tuple[Tenor, ...] = ()
    amount: Decimal | None = None  # positive when the leg's payer pays


class Exchanges(NamedTuple):
    """Which exchanges of notional take place."""

    initial: bool = False
    intermediate: bool = False
    final: bool = False


class FxReset(NamedTuple):
    """When the exchange rate for a reset notional is fixed.

    Each period's notional is the other leg's, at the exchange rate fixed before it starts.
    """

    offset: int = -2  # business days from the period's start
    centres: tuple[str, ...] = ("GBLO",)


class Leg(NamedTuple):
    """One party's stream of fixed or floating payments."""

    pay: bool  # True: we pay this leg
    currency: str
    effective: date
    termination: date
    terms: Terms
    notional: Decimal  # not negative; 0 where only a known amount is given
    rate: Decimal  # the fixed rate, or a floating leg's spread
    floating: Floating | None = None  # None on a fixed leg
    notional_steps: tuple[Step, ...] = ()  # in date order, like the other steps
    rate_steps: tuple[Step, ...] = ()
    known_amount: Decimal | None = None  # due on each payment date, instead of a fixed rate
    known_amount_steps: tuple[Step, ...] = ()
    first_regular_start: date | None = None  # the end of a front stub
    last_regular_end: date | None = None  # the start of a back stub
    first_period_start: date | None = None  # where interest runs from before the effective date
    first_payment: date | None = None  # the period end that closes the first payment
    last_regular_payment: date | None = None
    payment_date: date | None = None  # stated outright, as on an FRA; for a single payment only
    initial_rate: Decimal | None = None  # agreed for the first period, before the spread
    initial_stub: StubRate | None = None
    final_stub: StubRate | None = None
    exchanges: Exchanges | None = None
    fx_reset: FxReset | None = None  # `notional` is then the first period's, or 0 if not agreed

    @property
    def kind(self) -> str:
        return "fixed" if self.floating is None else "floating"


class Fee(NamedTuple):
    """A one-off payment under a trade."""

    day: date
    amount: Decimal  # positive: we receive
    currency: str
    adjustment: Adjustment = UNADJUSTED


class Unsupported(NamedTuple):
    """A term that changes the cash flows and that this model cannot hold."""

    term: str  # the FpML element or the table's column, such as capRateSchedule
    message: str


class Trade(NamedTuple):
    """A swap or an FRA, seen from our side.

    An FRA is a fixed and a floating leg of one period; its buyer pays the fixed one.
    """

    id: str
    product: Product
    currency: str  # that it is settled in; empty where an OTHER product has none
    legs: tuple[Leg, ...]  # in file order; may be empty for an OTHER product
    fees: tuple[Fee, ...] = ()
    trade_date: date | None = None
    description: str = ""  # what an OTHER product is: "swaption"
    unsupported: tuple[Unsupported, ...] = ()  # any of these bars cash flows and a value
    place: str = ""  # for messages: "book.csv, row 7". Never shown to bidders
    remarks: tuple[str, ...] = ()  # from `remarks.py`, for eligibility; no effect on cash flows

    @property
    def currencies(self) -> tuple[str, ...]:
        """The currencies of its legs, each once."""
        return tuple(dict.fromkeys(leg.currency for leg in self.legs))

    @property
    def cross_currency(self) -> bool:
        return any(leg.currency != self.legs[0].currency for leg in self.legs[1:])

    def in_settlement_currency(self) -> "Trade":
        """The trade with USD as its currency if it swaps USD for another, on either leg."""
        in_dollars = self.cross_currency and VARIABLE_CURRENCY in self.currencies
        return self._replace(currency=VARIABLE_CURRENCY) if in_dollars else self

    def constant_leg(self) -> Leg:
        """The leg that a reset notional follows."""
        return next(leg for leg in self.legs if not leg.fx_reset)

    def sized_leg(self) -> Leg:
        """The leg whose notional is the trade's: a lump sum has none, and a reset one changes."""
        return next((leg for leg in self.legs if leg.notional and not leg.fx_reset), self.legs[0])

    def opposite(self) -> "Trade":
        """The same trade from the other side."""
        return self._replace(
            legs=tuple(leg._replace(pay=not leg.pay) for leg in self.legs),
            fees=tuple(fee._replace(amount=-fee.amount) for fee in self.fees),
        )
