"""A house's calendar of Business Days."""

from datetime import date, timedelta
from functools import cache
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from closeout_core.centres import CENTRES, holidays_of
from closeout_core.values import Day, Frozen

TARGET = "EUTA"
KNOWN_AS = {TARGET: "TARGET", "GBLO": "London", "USNY": "New York", "JPTO": "Tokyo"}


@cache
def _holidays(place: str, year: int) -> frozenset[date]:
    """Raises NotImplementedError for a place that is not known."""
    if place in CENTRES and place != TARGET:
        return holidays_of(place)
    import holidays  # It is slow to load, and `calculate` counts no days.

    if place == TARGET:  # The centres have it too, but would load QuantLib.
        return frozenset(holidays.financial_holidays("XECB", years=year))
    country, _, part = place.partition("-")
    if country not in holidays.list_supported_countries(include_aliases=False):
        raise NotImplementedError(place)
    return frozenset(holidays.country_holidays(country, part or None, year))


def _place(text: str) -> str:
    place = TARGET if text.upper() == "TARGET" else text.upper()
    try:
        if place not in CENTRES:
            _holidays(place, 2026)
    except NotImplementedError:
        raise ValueError(
            f'the holidays of "{text}" are not known: give a financial centre such as GBLO, '
            "or a country such as SG or AU-NSW"
        ) from None
    return place


class Calendar(Frozen):
    """The Business Days: Monday to Friday, less the holidays of some places."""

    holidays_of: tuple[Annotated[str, AfterValidator(_place)], ...] = Field(
        max_length=10,
        description="Financial centres by their FpML code (EUTA, GBLO, USNY, JPTO), or countries "
        "by their ISO code (SG, AU-NSW). A holiday of any of them is no Business Day.",
    )
    also_closed: tuple[Day, ...] = Field(
        (), max_length=500, description="Further days that are no Business Days."
    )
    also_open: tuple[Day, ...] = Field(
        (), max_length=500, description="Holidays that are Business Days all the same."
    )

    @model_validator(mode="after")
    def _agrees(self) -> Self:
        if both := sorted(set(self.also_closed) & set(self.also_open)):
            raise ValueError(f"also_open lists {both[0]}, which is listed as closed too")
        return self

    def is_business_day(self, day: date) -> bool:
        if day in self.also_open or day in self.also_closed:
            return day in self.also_open
        return day.weekday() < 5 and not any(
            day in _holidays(p, day.year) for p in self.holidays_of
        )

    def add_business_days(self, day: date, count: int) -> date:
        """The `count`-th Business Day after `day`; before it, if `count` is negative."""
        step = timedelta(days=1 if count > 0 else -1)
        for _ in range(abs(count)):
            day += step
            while not self.is_business_day(day):
                day += step
        return day


TARGET_DAYS = Calendar.model_construct(holidays_of=(TARGET,))
