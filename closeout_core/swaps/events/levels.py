"""One day's level of an index: corrected (1.8.1), or not published (1.8.3). Rates are per cent."""

from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.indices import published_index
from closeout_core.swaps.market import Market, Series

LAST_CORRECTION = time(20, 30, tzinfo=ZoneInfo("Europe/Berlin"))
HIGHEST_PERCENT = 1000


def correction_deadline(
    displayed: datetime, first_used: date, period: timedelta = timedelta(0)
) -> datetime:
    """The last moment at which a corrected level counts: 1.8.1 (1).

    `period` is what the administrator's methodology allows for corrections.
    """
    allowed = displayed + max(period, timedelta(hours=1))
    return min(allowed, datetime.combine(first_used, LAST_CORRECTION))


def corrected(market: Market, name: str, day: date, rate: Decimal) -> Market:
    """The market with the index's level for `day` replaced by `rate`."""
    name, levels = _levels(market, name)
    if day not in levels:
        raise ValueError(f"there is no {name} fixing for {day} to correct")
    return _with_level(market, name, levels, day, rate)


def not_published(
    market: Market, name: str, day: date, recommended: Decimal | None = None
) -> Market:
    """The market with a stand-in for a level that was not published.

    1.8.3 (2): the last level stands in, unless a rate is recommended for a term index.
    """
    index, _ = published_index(name)
    name, levels = _levels(market, name)
    if day in levels:
        raise ValueError(f"the {name} fixing for {day} was published; correct it instead")
    if not Calendars(market.holidays).is_business_day(day, (index.centre,)):
        raise ValueError(f"{day} is a holiday for {name}, so no fixing is needed")
    if (cessation := market.cessations.get(name)) and cessation.day <= day:
        raise ValueError(f"{name} ceased on {cessation.day}")
    if recommended is not None:
        if index.overnight:
            raise ValueError(f"{name} is compounded, so its last level applies: 1.8.3 (2) (a)")
        return _with_level(market, name, levels, day, recommended)
    if not (earlier := [each for each in levels if each < day]):
        raise ValueError(f"there is no {name} fixing before {day} to stand in")
    return _with_level(market, name, levels, day, Decimal(repr(levels[max(earlier)])))


def _levels(market: Market, name: str) -> tuple[str, dict[date, float]]:
    index, maturity = published_index(name)
    series = market.fixings.get(name := index.curve(maturity)) or Series.of({})
    return name, dict(zip(series.dates.tolist(), series.values.tolist(), strict=True))


def _with_level(
    market: Market, name: str, levels: dict[date, float], day: date, rate: Decimal
) -> Market:
    if not rate.is_finite() or abs(rate) > HIGHEST_PERCENT:
        raise ValueError(f"{rate} is not a rate in per cent")
    series = Series.of(levels | {day: float(rate)})
    return replace(market, fixings={**market.fixings, name: series})
