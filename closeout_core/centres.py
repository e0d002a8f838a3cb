"""The holidays of each financial centre: every one in Chapter II 2.1.5.1 (13), and a few more.

QuantLib supplies most, and the `holidays` package the centres that QuantLib lacks or has wrong.
Only calendars are asked of QuantLib, so its process-wide evaluation date never matters here.
"""

from datetime import date
from functools import cache
from typing import NamedTuple

ALL_YEARS = range(1970, 2200)


class Centre(NamedTuple):
    """Where a financial centre's holidays come from, and our corrections to that source."""

    quantlib: str = ""  # a calendar class, or Class.Market
    country: str = ""  # in the `holidays` package, or COUNTRY-SUBDIVISION
    categories: tuple[str, ...] = ("public",)
    years: range = ALL_YEARS  # those for which its holidays are known
    yearly: tuple[tuple[int, int, range], ...] = ()  # also closed: month, day, in these years
    closed: tuple[str, ...] = ()  # single days that the source misses
    opened: tuple[str, ...] = ()  # single days that the source wrongly closes


def _national(country: str, *categories: str, since: int = 1970) -> Centre:
    return Centre(country=country, categories=("public", *categories), years=range(since, 2101))


# The dated corrections bring the sources into line with published lists and days without a fixing.
CENTRES = {
    "ATVI": Centre("Austria", yearly=((12, 24, ALL_YEARS),)),
    "BEBR": _national("BE", "bank"),
    "CHZU": Centre("Switzerland"),
    "CZPR": Centre("CzechRepublic"),
    "DEFR": Centre("Germany.Settlement", yearly=((12, 31, ALL_YEARS),)),
    "DKCO": Centre("Denmark"),
    "ESMA": _national("ES-MD", since=2008)._replace(
        yearly=((5, 15, ALL_YEARS), (11, 9, ALL_YEARS))
    ),
    "EUTA": Centre("TARGET", opened=("1998-12-31",)),
    "FIHE": Centre("Finland"),
    "FRPA": _national("FR"),
    "GBLO": Centre("UnitedKingdom.Settlement"),
    "GRAT": _national("GR"),
    # Hungary decrees its bridge days year by year, and only `holidays` follows them.
    "HUBU": Centre("Hungary", "HU", yearly=((12, 24, ALL_YEARS),)),
    "IEDU": _national("IE", "optional"),
    "ITMI": _national("IT-MI"),
    "ITRO": _national("IT-RM"),
    "JPTO": Centre(
        "Japan", closed=("1999-03-22", "1999-09-23"), opened=("1999-09-22", "2003-05-06")
    ),
    "NOOS": Centre("Norway", yearly=((12, 31, range(2009, 2018)),)),
    "PLWA": Centre(
        "Poland",
        yearly=((12, 24, range(2013, 2019)), (12, 24, range(2025, 2200))),
        closed=("2015-12-31", "2018-11-12", "2018-12-31"),
    ),
    "SEST": Centre("Sweden"),
    # Closed on every Good Friday: SOFR is not published then, even when bonds trade for a morning.
    "USGS": Centre("UnitedStates.SOFR", opened=("2004-06-11",)),
    "USNY": Centre("UnitedStates.FederalReserve"),
    # Beyond the rulebook's list.
    "AUSY": Centre("Australia"),
    "CATO": Centre("Canada"),
    "NYFD": Centre("UnitedStates.FederalReserve"),
    "NYSE": Centre("UnitedStates.NYSE"),
}


@cache
def holidays_of(code: str) -> frozenset[date]:
    centre = CENTRES[code]
    days = {date(year, month, day) for month, day, years in centre.yearly for year in years}
    days.update(map(date.fromisoformat, centre.closed))
    if centre.quantlib:
        days.update(_from_quantlib(centre.quantlib))
    if centre.country:
        days.update(_from_holidays(centre))
    return frozenset(days - set(map(date.fromisoformat, centre.opened)))


# Both libraries are slow to load, so each is imported only when a centre needs it.
def _from_quantlib(name: str) -> list[date]:
    import QuantLib as ql

    kind, _, market = name.partition(".")
    build = getattr(ql, kind)
    calendar = build(getattr(build, market)) if market else build()
    listed = calendar.holidayList(ql.Date(1, 1, ALL_YEARS[0]), ql.Date(30, 12, ALL_YEARS[-1]))
    origin = date(1899, 12, 30).toordinal()  # `to_date` would take three calls into the library
    return [date.fromordinal(origin + day.serialNumber()) for day in listed]


def _from_holidays(centre: Centre) -> list[date]:
    from holidays import country_holidays

    country, _, subdivision = centre.country.partition("-")
    return list(
        country_holidays(country, subdivision or None, centre.years, categories=centre.categories)
    )
