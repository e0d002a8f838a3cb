import csv

import numpy as np
import pytest

from closeout_core.swaps.days import numbers
from closeout_core.swaps.schedule.day_counts import fractions
from closeout_core.swaps.tenor import Tenor
from closeout_core.swaps.trade import Stub
from tests.closeout_core.swaps.cast import day, leg, periods
from tests.shared import SHARED, needs_shared


def examples(name):
    with (SHARED / "data/expected" / name).open() as file:
        return list(csv.DictReader(file))


@needs_shared
def test_isda_examples_of_thirty_day_months():
    rows = examples("isda_30_360.csv")
    for row in rows:
        start, end = (numbers([day(row[name])]) for name in ("start", "end"))
        final = np.array([row["end"] == row["termination_date"]])
        above, below = fractions(row["convention"], start, end, final)
        assert (above[0], below) == (int(row["days"]), 360), row
    assert len(rows) == 93


@needs_shared
def test_isda_examples_of_actual_over_actual():
    rows = examples("isda_act_act.csv")
    for row in rows:
        every, more = "1T", {}
        if row["ref_start"]:
            months = round((day(row["ref_end"]) - day(row["ref_start"])).days / 30.4)
            at_back = row["ref_end"] != row["end"]
            every = str(Tenor(months, "M"))
            more = {"stub": Stub.SHORT_FINAL if at_back else Stub.LONG_INITIAL}
        (period,) = periods(
            leg(row["start"], row["end"], every, day_count=row["convention"], **more)
        )
        assert period.day_count_fraction == pytest.approx(float(row["year_fraction"]), abs=1e-11)
    assert len(rows) == 21


@pytest.mark.parametrize(
    ("name", "fraction"),
    [
        ("30/360", (360 - 60 - 1) / 360),
        ("30E/360", (360 - 60 - 1) / 360),
        ("30E/360.ISDA", (360 - 60 - 1) / 360),  # February's end is spared: it is the termination
        ("ACT/360", 305 / 360),
        ("ACT/365.FIXED", 305 / 365),
        ("ACT/ACT.ISDA", 246 / 365 + 59 / 366),
        ("ACT/ACT.ICMA", 305 / 366),
        ("1/1", 1),
    ],
)
def test_the_eight_day_counts_up_to_a_leap_day(name, fraction):
    (period,) = periods(leg("2027-04-30", "2028-02-29", day_count=name))
    assert period.day_count_fraction == pytest.approx(fraction, abs=1e-15)


@pytest.mark.parametrize(("name", "days"), [("30/360", 33), ("30E/360", 32), ("30E/360.ISDA", 30)])
def test_the_thirty_day_counts_differ_at_month_ends(name, days):
    (period,) = periods(leg("2027-02-28", "2027-03-31", "1T", day_count=name))
    assert period.day_count_fraction == days / 360
