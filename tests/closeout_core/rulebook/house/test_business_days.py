from datetime import date

import pytest

from closeout_core.rulebook.house.business_days import Calendar

day = date.fromisoformat


@pytest.mark.parametrize(
    ("stated", "start", "following"),
    [
        ({"holidays_of": ["TARGET"]}, "2026-12-24", "2026-12-28"),
        ({"holidays_of": ["GBLO"]}, "2026-12-24", "2026-12-29"),  # Boxing Day is on the Monday.
        ({"holidays_of": ["GBLO"]}, "2026-04-30", "2026-05-01"),
        ({"holidays_of": ["GBLO", "EUTA"]}, "2026-04-30", "2026-05-05"),  # 1 May, then the 4th.
        ({"holidays_of": ["SG"]}, "2026-08-07", "2026-08-11"),  # National Day is on a Sunday.
        ({"holidays_of": [], "also_closed": ["2026-12-28"]}, "2026-12-25", "2026-12-29"),
        ({"holidays_of": ["GBLO"], "also_open": ["2026-12-28"]}, "2026-12-24", "2026-12-28"),
    ],
)
def test_the_next_business_day_is(stated, start, following):
    assert Calendar(**stated).add_business_days(day(start), 1) == day(following)
