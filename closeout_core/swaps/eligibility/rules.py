"""The lists and limits of 2.1.5.1, text by text. A comment gives each one's paragraph.

When the rules change, add a text that replaces what differs: the old one still serves earlier days.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypeVar

from closeout_core.swaps.tenor import TERM, Tenor, tenor
from closeout_core.swaps.trade import Convention, Product

IRS, BASIS, OIS, FRA = Product.IRS, Product.BASIS, Product.OIS, Product.FRA
T = TypeVar("T")


class Days(NamedTuple):
    """A range of Business Days, both ends included."""

    least: int
    most: int

    def allows(self, days: int) -> bool:
        return self.least <= days <= self.most

    def __str__(self) -> str:
        return str(self.most) if self.least == self.most else f"{self.least} to {self.most}"


class Option(NamedTuple):
    """An eligible Floating Rate Option."""

    labels: tuple[str, ...]  # (7a), and 2.2.5 (5)
    centre: str  # (13) (b): for payments, and the Effective and Termination Dates
    fixing_centre: str  # (13) (b)
    periods: tuple[Tenor, ...]  # (10)
    fixing_offset: Days  # (7d) (a), (b)
    irs_lag: Days = Days(0, 2)  # (8a) (a)
    ois_lag: Days = Days(0, 2)  # (8a) (b)
    advance_offset: Days | None = None  # (7d) (c) (i); None where no FRA may use it


@dataclass(frozen=True, slots=True)
class Rules:
    """The lists and limits of one text of 2.1.5.1, in force from `since`."""

    since: date
    currencies: Mapping[Product, tuple[str, ...]]  # (2)
    fees_need_currency_centre: bool  # (3)
    longest_term: Mapping[Product, Mapping[str, int]]  # (4), in calendar days
    shortest_term: Mapping[str, int]  # (5), in Business Days; also (3) (a), for fees
    stubs_opposite_two: tuple[int, ...]  # (6) (a) (bb): how many the other leg may have
    longest_stub: Mapping[Product, Mapping[str, Tenor]]  # (6) (b), of a floating leg
    stub_tenors: Mapping[str, tuple[Tenor, ...]]  # (6) (c), rising
    options: tuple[Option, ...]  # (7a)
    arrears_offset: Days  # (7d) (c) (ii)
    rate_decimals: int  # (8)
    fixed_leg_lag: Days  # (8a)
    periods: tuple[Tenor, ...]  # (10), where the option does not narrow them
    least_notional: Mapping[str, Decimal]  # (11)
    day_counts: tuple[str, ...]  # (12) and 2.2.6, by their FpML names
    centres: tuple[str, ...]  # (13) (a)
    conventions: tuple[Convention, ...]  # (14)
    same_day_resets_adjusted: bool  # (14) (iv)
    longest_fra: Tenor  # (15)
    compounded_tenors: tuple[Tenor, ...]  # (16)
    compounded_annually: tuple[str, ...]  # (16): these currencies may also compound 1Y
    first_zero_coupon_reset: date  # (16)


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


def _tenors(text: str) -> tuple[Tenor, ...]:
    return tuple(map(tenor, text.split()))


def _each(currencies: str, value: T) -> dict[str, T]:
    return dict.fromkeys(currencies.split(), value)


QUARTERLY_UP = (*_tenors("3M 6M 12M"), TERM)
MONTHLY_UP = (tenor("1M"), *QUARTERLY_UP)


def _term(*labels: str, centre: str, advance: int = -2, monthly: bool = False) -> Option:
    periods = MONTHLY_UP if monthly else QUARTERLY_UP
    return Option(labels, centre, centre, periods, Days(-10, 0), advance_offset=Days(-10, advance))


def _overnight(*labels: str, centre: str, fixed_in: str = "", irs: int = 1, ois: int = 1) -> Option:
    """An option on an overnight rate. `irs` and `ois` are the least payment lags."""
    lags = Days(irs, 2), Days(ois, 2)
    return Option(labels, centre, fixed_in or centre, MONTHLY_UP, Days(0, 0), *lags)


# fmt: off
NOVEMBER_2024 = Rules(
    since=date(2024, 11, 18),
    currencies={
        IRS: _words("EUR CZK DKK HUF NOK PLN SEK"),
        FRA: _words("EUR CZK DKK HUF NOK PLN SEK"),
        BASIS: _words("EUR CZK DKK HUF NOK PLN USD"),
        OIS: _words("EUR CHF DKK GBP JPY USD"),
    },
    fees_need_currency_centre=False,
    longest_term={
        IRS: {"EUR": 22_335, **_each("DKK NOK SEK", 11_375), **_each("CZK HUF PLN", 5_871)},
        BASIS: {"EUR": 22_335, "USD": 18_675, **_each("DKK NOK", 11_375),
                **_each("CZK HUF PLN", 5_871)},
        OIS: {"EUR": 22_335, **_each("GBP USD", 18_675), **_each("CHF JPY", 11_375), "DKK": 4_050},
        FRA: _each("EUR CZK DKK HUF NOK PLN SEK USD", 1_225),
    },
    shortest_term=_each("CHF EUR GBP PLN USD", 1) | _each("CZK DKK HUF JPY NOK SEK", 2),
    stubs_opposite_two=(2,),
    longest_stub={
        IRS: {"EUR": tenor("13M"), **_each("CZK DKK HUF NOK PLN", tenor("7M")), "SEK": tenor("4M")},
        BASIS: _each("EUR USD", tenor("13M")) | _each("CZK DKK HUF NOK PLN", tenor("7M")),
    },
    stub_tenors={
        "EUR": _tenors("1W 1M 3M 6M 1Y"),
        "DKK": _tenors("1W 1M 3M 6M"),
        "NOK": _tenors("1W 1M 2M 3M 6M"),
        "PLN": _tenors("1W 2W 1M 3M 6M"),
        "SEK": _tenors("1W 1M 2M 3M"),
        **_each("CZK HUF", _tenors("1W 2W 1M 2M 3M 6M")),
    },
    options=(
        _term("EUR-EURIBOR", "EUR-EURIBOR-Reuters", centre="EUTA", advance=-1, monthly=True),
        _term("CZK-PRIBOR", "CZK-PRIBOR-PRBO", centre="CZPR"),
        _term("DKK-CIBOR", "DKK-CIBOR-DKNA13", "DKK-CIBOR2", "DKK-CIBOR2-DKNA13", centre="DKCO"),
        _term("HUF-BUBOR", "HUF-BUBOR-Reuters", centre="HUBU"),
        _term("NOK-NIBOR", "NOK-NIBOR-OIBOR", "NOK-NIBOR-NIBR", centre="NOOS"),
        _term("PLN-WIBOR", "PLN-WIBOR-WIBO", centre="PLWA", advance=-1),
        _term("SEK-STIBOR", "SEK-STIBOR-SIDE", centre="SEST"),
        _overnight("CHF-SARON-OIS Compound", centre="CHZU", irs=0, ois=0),
        _overnight("DKK-DESTR-OIS Compound", centre="DKCO", irs=0, ois=2),
        _overnight("EUR-EuroSTR-OIS Compound", "EUR-EuroSTR-COMPOUND", centre="EUTA"),
        _overnight("GBP-SONIA-OIS Compound", "GBP-SONIA-COMPOUND", "GBP-WMBA-SONIA-COMPOUND",
                   centre="GBLO", ois=0),
        _overnight("JPY-TONA-OIS Compound", centre="JPTO"),
        _overnight("USD-Federal Funds-OIS Compound", "USD-Federal Funds-H.15-OIS-COMPOUND",
                   centre="USNY"),
        _overnight("USD-SOFR-OIS Compound", "USD-SOFR-COMPOUND", centre="USNY", fixed_in="USGS"),
    ),
    arrears_offset=Days(-10, 0),
    rate_decimals=10,
    fixed_leg_lag=Days(0, 2),
    periods=MONTHLY_UP,
    least_notional=_each("CHF CZK DKK EUR GBP NOK PLN SEK USD", Decimal("0.01"))
    | _each("HUF JPY", Decimal(1)),
    day_counts=_words("30/360 30E/360 30E/360.ISDA ACT/360 ACT/365.FIXED ACT/ACT.ISDA"
                      " ACT/ACT.ICMA 1/1"),
    centres=_words("ATVI BEBR CHZU CZPR DEFR DKCO ESMA EUTA FIHE FRPA GBLO GRAT HUBU IEDU ITMI ITRO"
                   " JPTO NOOS PLWA SEST USGS USNY"),
    conventions=(Convention.FOLLOWING, Convention.MODIFIED_FOLLOWING, Convention.PRECEDING,
                 Convention.NONE),
    same_day_resets_adjusted=False,
    longest_fra=tenor("1Y"),
    compounded_tenors=_tenors("1M 3M 6M"),
    compounded_annually=("EUR", "GBP"),
    first_zero_coupon_reset=date(2005, 1, 1),
)
# fmt: on

JULY_2026 = replace(
    NOVEMBER_2024,
    since=date(2026, 7, 6),
    currencies={**NOVEMBER_2024.currencies, OIS: (*NOVEMBER_2024.currencies[OIS], "PLN")},
    fees_need_currency_centre=True,
    longest_term={
        **NOVEMBER_2024.longest_term,
        OIS: {**NOVEMBER_2024.longest_term[OIS], "PLN": 5_871},
    },
    stubs_opposite_two=(0, 2),
    options=(*NOVEMBER_2024.options, _overnight("PLN-POLSTR-OIS-Compound", centre="PLWA", irs=0)),
    same_day_resets_adjusted=True,
)

TEXTS = (NOVEMBER_2024, JULY_2026)


def rules_on(day: date) -> Rules:
    """The text in force. The earliest that we hold also stands for the days before it."""
    return next((rules for rules in reversed(TEXTS) if rules.since <= day), TEXTS[0])
