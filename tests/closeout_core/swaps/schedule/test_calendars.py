import csv
from collections import defaultdict
from datetime import date, timedelta
from random import Random

import pytest
import QuantLib as ql

from closeout_core.swaps.calendars import Calendars
from closeout_core.swaps.days import EARLIEST
from closeout_core.swaps.trade import Adjustment
from tests.closeout_core.swaps.cast import day
from tests.closeout_core.swaps.reference import CONVENTIONS, calendar_of, when
from tests.shared import SHARED, needs_shared

is_open = Calendars().is_business_day


def closed_weekdays(centre, first, last):
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    return {each for each in days if each.weekday() < 5 and not is_open(each, (centre,))}


def listed(name):
    with (SHARED / "data/expected" / name).open() as file:
        return list(csv.DictReader(file))


@needs_shared
def test_holidays_agree_with_the_published_lists():
    years = defaultdict(list)
    for row in listed("strata_holidays.csv"):
        if int(row["year"]) >= EARLIEST.year:
            years[row["centre"], int(row["year"])].append(row)
    differences = {}
    for (centre, year), rows in years.items():
        days = {day(row["date"]) for row in rows}
        theirs = {each for each in days if each.weekday() < 5}
        ours = closed_weekdays(centre, date(year, 1, 1), date(year, 12, 31))
        if ours != theirs:
            differences[centre, year] = (
                sorted(map(str, ours - theirs)),
                sorted(map(str, theirs - ours)),
            )
    assert not differences


@needs_shared
@pytest.mark.parametrize("rate", ["ESTR", "SOFR", "SONIA", "SARON", "TONA", "POLSTR"])
def test_a_centre_is_closed_just_when_its_rate_is_not_published(rate):
    rows = [row for row in listed("weekdays_without_fixing.csv") if row["rate"] == rate]
    days = {day(row["date"]) for row in rows}
    assert closed_weekdays(rows[0]["centre"].removesuffix("-SOFR"), min(days), max(days)) == days


@pytest.mark.parametrize(
    ("centre", "closed"),
    [
        ("ATVI", "2026-10-26"),  # National Day
        ("BEBR", "2026-07-21"),  # National Day
        ("CHZU", "2026-01-02"),  # St Berchtold
        ("CZPR", "2026-11-17"),
        ("DEFR", "2026-06-04"),  # Corpus Christi
        ("DKCO", "2026-12-24"),
        ("DKCO", "2026-12-31"),
        ("DKCO", "2026-05-15"),  # the day after Ascension
        ("ESMA", "2026-05-15"),  # San Isidro
        ("EUTA", "2026-05-01"),
        ("FIHE", "2026-06-19"),  # Midsummer Eve
        ("FRPA", "2026-07-14"),
        ("GBLO", "2022-09-19"),  # the Queen's funeral
        ("GRAT", "2026-04-13"),  # Orthodox Easter Monday
        ("HUBU", "2026-08-20"),
        ("IEDU", "2026-03-17"),
        ("ITMI", "2026-12-07"),  # St Ambrose
        ("ITRO", "2026-06-29"),  # Sts Peter and Paul
        ("JPTO", "2026-01-02"),
        ("NOOS", "2026-12-24"),
        ("PLWA", "2026-11-11"),
        ("SEST", "2026-06-19"),
        ("USGS", "2023-04-07"),  # Good Friday
        ("USNY", "2026-06-19"),
    ],
)
def test_each_centre_of_the_rulebook_keeps_its_own_holidays(centre, closed):
    assert day(closed).weekday() < 5
    assert not is_open(day(closed), (centre,))
    assert is_open(day("2026-03-10"), (centre,))


def test_copenhagen_is_open_on_the_abolished_day_of_prayer():
    assert is_open(day("2024-04-26"), ("DKCO",))


def test_adjusting_and_counting_agree_with_quantlib():
    random, calendars = Random(3), Calendars()
    for _ in range(3000):
        start = day("2010-01-01") + timedelta(random.randrange(20_000))
        centres = tuple(random.sample(["EUTA", "GBLO", "USNY"], random.randint(1, 2)))
        rule, count = Adjustment(random.choice(list(CONVENTIONS)), centres), random.randint(-4, 4)
        theirs = calendar_of(rule)
        adjusted = theirs.adjust(when(start), CONVENTIONS[rule.convention])
        assert when(calendars.adjust(start, rule)) == adjusted
        moved = theirs.advance(when(start), count, ql.Days)
        assert when(calendars.advance(start, count, centres)) == moved


def test_a_market_adds_holidays_and_centres():
    extra = frozenset({day("2026-03-10")})
    calendars = Calendars({"EUTA": extra, "ZAJO": extra})
    assert calendars.advance(day("2026-03-09"), 1, ("EUTA",)) == day("2026-03-11")
    assert not calendars.is_business_day(day("2026-03-10"), ("ZAJO",))
    with pytest.raises(ValueError, match="ZAJO are not known"):
        is_open(day("2026-03-10"), ("ZAJO",))
