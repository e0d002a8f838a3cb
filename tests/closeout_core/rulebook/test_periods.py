from datetime import date

import pytest

from closeout_core.rulebook.house.rules import built_in
from closeout_core.rulebook.periods import (
    Span,
    capped_period,
    is_exempt,
    must_replenish,
    release_day,
)

day = date.fromisoformat


@pytest.mark.parametrize(
    ("terminations", "last"),
    [
        ("2026-06-01", "2026-06-26"),  # Four plain weeks, the Monday included.
        ("2026-06-06", "2026-07-03"),  # A Saturday: the count starts on Monday.
        ("2026-03-23", "2026-04-21"),  # Good Friday and Easter Monday.
        ("2026-04-03", "2026-05-05"),  # It starts on Good Friday, and passes 1 May.
        ("2026-12-14", "2027-01-12"),  # 25 December and 1 January; the 26th is a Saturday.
        ("2028-12-11", "2029-01-10"),  # All three fall on weekdays.
        ("2026-06-01 2026-06-01", "2026-06-26"),
        ("2026-06-26 2026-06-01", "2026-07-23"),  # The second falls on the last day.
        ("2026-06-01 2026-06-26 2026-07-23 2026-08-19", "2026-08-31"),  # Three months.
        ("2026-08-31 2026-09-25 2026-10-22 2026-11-18", "2026-11-30"),  # No 31 November.
        ("2026-11-30 2026-12-23 2027-01-20 2027-02-15", "2027-02-28"),
        ("2027-11-30 2027-12-23 2028-01-19 2028-02-14", "2028-02-29"),
        ("2027-11-29 2027-12-23 2028-01-19 2028-02-14", "2028-02-28"),
        ("2026-10-01 2026-10-28 2026-11-24 2026-12-21", "2026-12-31"),
    ],
)
def test_the_capped_period_ends_on(terminations, last):
    days = [day(text) for text in terminations.split()]
    assert capped_period(days, built_in(min(days))) == (min(days), day(last))


JUNE = Span(day("2026-06-01"), day("2026-06-26"))


@pytest.mark.parametrize(
    ("left", "settled", "exempt", "replenishes"),
    [
        ("2026-05-31", "2026-05-31", True, False),
        ("2026-06-01", "2026-05-01", False, False),
        ("2026-05-01", "2026-06-26", False, False),
        ("2026-05-01", "2026-06-27", False, True),
        ("2026-05-01", None, False, True),
    ],
)
def test_a_leaver_is_liable_until_its_last_trade_is_settled(left, settled, exempt, replenishes):
    days = day(left), settled and day(settled)
    assert (is_exempt(JUNE, *days), must_replenish(JUNE, *days)) == (exempt, replenishes)


@pytest.mark.parametrize(
    ("left", "settled", "released"),
    [
        ("2026-05-29", "2026-01-30", "2026-05-29"),
        ("2026-02-02", "2026-01-30", "2026-03-01"),
        ("2026-05-29", "2026-05-20", "2026-06-19"),  # The period began only after it left.
        ("2026-06-01", "2026-05-20", "2026-06-27"),
        ("2026-06-01", "2026-06-10", "2026-07-10"),
    ],
)
def test_a_leavers_contribution_is_released_on(left, settled, released):
    assert release_day(day(left), day(settled), [JUNE], built_in(day(left))) == day(released)
