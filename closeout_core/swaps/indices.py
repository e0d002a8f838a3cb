"""The floating rate indices: Chapter II 2.2.5's matrix, and retired ones that old trades name."""

import re
from functools import lru_cache
from typing import NamedTuple

from closeout_core.swaps.tenor import Tenor, tenor


class Index(NamedTuple):
    """A floating rate index and its conventions."""

    name: str  # ours, and the stem of its curve and fixing files
    option: str  # its Floating Rate Option label
    centre: str  # where it is fixed
    day_count: str
    overnight: bool
    fixing_offset: int  # business days from the Reset Date, unless the trade says otherwise
    payment_lag: int  # business days, on both legs, where a trade table does not say
    decimals: int  # of a calculated rate, as a fraction of one: 6 is 0.0001 %
    aliases: tuple[str, ...]

    @property
    def currency(self) -> str:
        return self.name[:3]

    @property
    def payment_centre(self) -> str:
        """The centre that 2.1.5.1 (13) (b) requires for payments and period ends."""
        return "USNY" if self.centre == "USGS" else self.centre

    @property
    def basis(self) -> int:
        return 360 if self.day_count == "ACT/360" else 365

    def curve(self, maturity: Tenor | None = None) -> str:
        """The name of its curve and of its fixings: EUR-ESTR, EUR-EURIBOR-6M, EUR-EURIBOR-12M."""
        if self.overnight or maturity is None:
            return self.name
        return f"{self.name}-{maturity.length}{maturity.unit}"


def _overnight(
    name: str, option: str, centre: str, basis: int, decimals: int, *aliases: str, lag: int = 0
) -> Index:
    day_count = "ACT/360" if basis == 360 else "ACT/365.FIXED"
    return Index(name, option, centre, day_count, True, 0, lag, decimals, aliases)


def _term(name: str, centre: str, basis: int, *aliases: str, offset: int = -2) -> Index:
    day_count = "ACT/360" if basis == 360 else "ACT/365.FIXED"
    return Index(name, aliases[0], centre, day_count, False, offset, 0, 7, aliases)


# fmt: off
INDICES = (
    _overnight("EUR-ESTR", "EUR-EuroSTR-OIS Compound", "EUTA", 360, 6,
               "EUR-EuroSTR-COMPOUND", "EUR-EuroSTR", "EUR-ESTER", "EUR-€STR", lag=1),
    _overnight("USD-SOFR", "USD-SOFR-OIS Compound", "USGS", 360, 7, "USD-SOFR-COMPOUND", lag=2),
    _overnight("USD-FEDFUNDS", "USD-Federal Funds-OIS Compound", "USNY", 360, 7,
               "USD-Federal Funds-H.15-OIS-COMPOUND", "USD-Federal Funds", "USD-EFFR"),
    _overnight("GBP-SONIA", "GBP-SONIA-OIS Compound", "GBLO", 365, 6,
               "GBP-SONIA-COMPOUND", "GBP-WMBA-SONIA-COMPOUND"),
    _overnight("CHF-SARON", "CHF-SARON-OIS Compound", "CHZU", 360, 6),
    _overnight("JPY-TONA", "JPY-TONA-OIS Compound", "JPTO", 365, 7, "JPY-TONAR"),
    _overnight("DKK-DESTR", "DKK-DESTR-OIS Compound", "DKCO", 360, 6),
    _overnight("PLN-POLSTR", "PLN-POLSTR-OIS-Compound", "PLWA", 365, 6),
    _term("EUR-EURIBOR", "EUTA", 360, "EUR-EURIBOR", "EUR-EURIBOR-Reuters", "EUR-EURIBOR-Telerate"),
    _term("CZK-PRIBOR", "CZPR", 360, "CZK-PRIBOR", "CZK-PRIBOR-PRBO"),
    _term("DKK-CIBOR", "DKCO", 360, "DKK-CIBOR", "DKK-CIBOR-DKNA13", offset=0),
    # The same published rate as DKK-CIBOR, taken two days earlier.
    _term("DKK-CIBOR", "DKCO", 360, "DKK-CIBOR2", "DKK-CIBOR2-DKNA13"),
    _term("HUF-BUBOR", "HUBU", 360, "HUF-BUBOR", "HUF-BUBOR-Reuters"),
    _term("NOK-NIBOR", "NOOS", 360, "NOK-NIBOR", "NOK-NIBOR-OIBOR", "NOK-NIBOR-NIBR"),
    _term("PLN-WIBOR", "PLWA", 365, "PLN-WIBOR", "PLN-WIBOR-WIBO"),
    _term("SEK-STIBOR", "SEST", 360, "SEK-STIBOR", "SEK-STIBOR-SIDE"),
    # Not eligible as a Floating Rate Option, but their currencies are discounted on them.
    _overnight("CZK-CZEONIA", "CZK-CZEONIA-OIS Compound", "CZPR", 360, 7),
    _overnight("HUF-HUFONIA", "HUF-HUFONIA-OIS Compound", "HUBU", 360, 7),
    _overnight("NOK-NOWA", "NOK-NOWA-OIS Compound", "NOOS", 365, 7),
    _overnight("SEK-STIBOR-TN", "SEK-SIOR-OIS-COMPOUND", "SEST", 360, 7),
    _overnight("SEK-SWESTR", "SEK-SWESTR-OIS Compound", "SEST", 360, 7),
    # Not eligible, but their cash flows can still be worked out.
    _overnight("EUR-EONIA", "EUR-EONIA-OIS-COMPOUND", "EUTA", 360, 6),
    _term("CHF-LIBOR", "GBLO", 360, "CHF-LIBOR-BBA", "CHF-LIBOR-ISDA"),
    _term("EUR-LIBOR", "EUTA", 360, "EUR-LIBOR-BBA"),
    _term("GBP-LIBOR", "GBLO", 365, "GBP-LIBOR-BBA", "GBP-LIBOR-ISDA", offset=0),
    _term("JPY-LIBOR", "GBLO", 360, "JPY-LIBOR-BBA", "JPY-LIBOR-ISDA"),
    _term("USD-LIBOR", "GBLO", 360, "USD-LIBOR-BBA", "USD-LIBOR-ISDA"),
    _term("JPY-TIBOR", "JPTO", 365, "JPY-TIBOR", "JPY-TIBOR-DTIBOR01"),
)

OVERNIGHT = {
    "CHF": "CHF-SARON", "CZK": "CZK-CZEONIA", "DKK": "DKK-DESTR", "EUR": "EUR-ESTR",
    "GBP": "GBP-SONIA", "HUF": "HUF-HUFONIA", "JPY": "JPY-TONA", "NOK": "NOK-NOWA",
    "PLN": "PLN-POLSTR", "SEK": "SEK-STIBOR-TN", "USD": "USD-SOFR",
}
TERM_RATE = {
    "CZK": "CZK-PRIBOR", "DKK": "DKK-CIBOR", "EUR": "EUR-EURIBOR", "HUF": "HUF-BUBOR",
    "NOK": "NOK-NIBOR", "PLN": "PLN-WIBOR", "SEK": "SEK-STIBOR",
}
# fmt: on


def _key(label: str) -> str:
    return re.sub(r"[\s_-]+", "", label).upper()


# Reversed, so that a name which two entries share means the first of them.
_BY_LABEL = {
    _key(label): index
    for index in reversed(INDICES)
    for label in (index.name, index.option, *index.aliases)
}


@lru_cache(maxsize=1024)
def find_index(label: str, currency: str = "") -> Index | None:
    """The index of a label, whatever its case and hyphens. With a currency, "EURIBOR" will do."""
    return _BY_LABEL.get(_key(label)) or _BY_LABEL.get(_key(currency + label))


def usual_index(currency: str, overnight: bool = False) -> Index | None:
    """The currency's term rate, or its overnight rate if that is asked for or is all it has."""
    name = (None if overnight else TERM_RATE.get(currency)) or OVERNIGHT.get(currency)
    return find_index(name) if name else None


def find_curve(name: str) -> tuple[Index, Tenor | None] | None:
    """What a curve's name stands for, allowing for aliases: EUR-EURIBOR-1Y, JPY-TONAR."""
    if index := find_index(name):
        return index, None
    stem, _, last = name.rpartition("-")
    try:
        return (index, tenor(last)) if (index := find_index(stem)) else None
    except ValueError:
        return None


def published_index(name: str) -> tuple[Index, Tenor | None]:
    """Like `find_curve`, for a name that must stand for one published rate."""
    found = find_curve(name)
    if not found or found[0].overnight == bool(found[1]):
        raise ValueError(f"{name!r} is not an index such as EUR-ESTR or EUR-EURIBOR-6M")
    return found


def curve_name(written: str) -> str:
    """Our spelling of a curve's name. One that we do not know stays as it is."""
    found = find_curve(written)
    return found[0].curve(found[1]) if found else written
