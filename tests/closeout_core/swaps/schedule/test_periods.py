from datetime import timedelta
from random import Random

import pytest

from closeout_core.swaps.faults import PricingFaults
from closeout_core.swaps.flows import cash_flows, faults
from closeout_core.swaps.market import Market
from closeout_core.swaps.trade import UNADJUSTED, Adjustment, Convention, Product, Stub, Unsupported
from tests.closeout_core.swaps.cast import (
    ESTR,
    EURIBOR_6M,
    TARGET,
    TODAY,
    column,
    day,
    flows,
    leg,
    periods,
    trade,
)
from tests.closeout_core.swaps.reference import CONVENTIONS, schedule_of

FOLLOWING = Adjustment(Convention.FOLLOWING, ("EUTA",))


def ends(one_leg, market=None):
    return " ".join(column(periods(one_leg, market), "end"))


def test_an_end_of_month_roll_moves_neither_the_first_date_nor_the_last():
    rows = periods(
        leg("2021-08-03", "2022-08-03", "3M", roll="EOM", last_regular_end=day("2022-06-30"))
    )
    assert str(rows[0].start) == "2021-08-03"
    assert " ".join(column(rows, "end")) == "2021-09-30 2021-12-31 2022-03-31 2022-06-30 2022-08-03"


def test_following_carries_a_month_end_into_the_next_month():
    market = Market(holidays={"EUTA": frozenset({day("2020-03-31")})})
    monthly = leg("2020-01-31", "2020-04-30", "1M", roll="EOM", moved=FOLLOWING)
    assert ends(monthly, market) == "2020-03-02 2020-04-01 2020-04-30"


def test_a_start_on_the_last_business_day_is_no_stub():
    half_yearly = leg("2016-04-29", "2018-04-30", "6M", roll="EOM", moved=TARGET)
    assert ends(half_yearly) == "2016-10-31 2017-04-28 2017-10-31 2018-04-30"


def test_a_start_on_a_sunday_leaves_no_empty_period():
    rows = periods(leg("2027-05-02", "2047-05-03", moved=TARGET))
    assert (len(rows), str(rows[0].start), str(rows[0].end)) == (20, "2027-05-03", "2028-05-03")


def test_there_is_no_end_of_month_rule_unless_it_is_stated():
    assert ends(leg("2026-02-28", "2027-02-28", "6M")) == "2026-08-28 2027-02-28"
    assert ends(leg("2026-02-28", "2027-02-28", "6M", roll="EOM")) == "2026-08-31 2027-02-28"


def test_imm_rolls_on_third_wednesdays():
    imm = leg("2026-03-18", "2027-03-17", "3M", roll="IMM")
    assert ends(imm) == "2026-06-17 2026-09-16 2026-12-16 2027-03-17"


def test_canadian_imm_rolls_two_days_earlier_and_before_a_holiday():
    imm = leg("2021-01-18", "2021-03-15", "1M", roll="IMMCAD")
    assert ends(imm) == "2021-02-12 2021-03-15"  # 15 February was Family Day


@pytest.mark.parametrize(
    ("stub", "expected"),
    [
        (None, "2026-03-20 2026-09-20 2027-03-20"),
        (Stub.LONG_INITIAL, "2026-09-20 2027-03-20"),
        (Stub.SHORT_FINAL, "2026-07-10 2027-01-10 2027-03-20"),
        (Stub.LONG_FINAL, "2026-07-10 2027-03-20"),
    ],
)
def test_the_odd_period_goes_where_the_stub_type_says(stub, expected):
    assert ends(leg("2026-01-10", "2027-03-20", "6M", stub=stub)) == expected


def test_stubs_at_both_ends():
    regular = {"first_regular_start": day("2026-02-05"), "last_regular_end": day("2027-02-05")}
    both = leg("2026-01-10", "2027-03-20", "6M", **regular)
    assert ends(both) == "2026-02-05 2026-08-05 2027-02-05 2027-03-20"


def test_an_unadjusted_termination_is_still_paid_on_a_business_day():
    (row,) = periods(
        leg("2026-05-01", "2027-05-01", moved=TARGET, termination_adjustment=UNADJUSTED)
    )
    assert tuple(map(str, row[:3])) == ("2026-05-04", "2027-05-01", "2027-05-03")


def test_a_payment_lag_counts_business_days_on_both_legs():
    shared = {"moved": TARGET, "payment_lag": 2}
    swap = trade(*(leg("2025-12-24", "2026-12-24", floating=f, **shared) for f in (None, ESTR)))
    assert [str(own.periods[0].payment_date) for own in flows(swap).legs] == ["2026-12-29"] * 2


@pytest.mark.parametrize(("offset", "fixed"), [(None, "04-01"), (0, "04-07"), (-1, "04-02")])
def test_a_fixing_offset_of_nothing_is_not_taken_for_unset(offset, fixed):
    floating = EURIBOR_6M._replace(fixing_offset=offset)
    (row,) = periods(leg("2026-04-07", "2026-10-07", "6M", floating=floating, moved=TARGET))
    assert str(row.fixing_date) == f"2026-{fixed}"  # Easter is on the 5th


def test_periods_share_the_payment_that_closes_them():
    rows = periods(leg("2026-01-15", "2027-04-15", "3M", paid="6M"))
    assert column(rows, "payment_date") == ["2026-04-15", *["2026-10-15"] * 2, *["2027-04-15"] * 2]


def test_random_schedules_agree_with_quantlib():
    random, legs = Random(11), []
    for _ in range(1500):
        start = day("2015-01-01") + timedelta(random.randrange(5000))
        end = start + timedelta(random.randint(20, 3000))
        moved = Adjustment(random.choice(list(CONVENTIONS)), ("EUTA", "GBLO"))
        every = random.choice(("1M", "3M", "6M", "12M", "1T", "4W"))
        stub = random.choice((None, Stub.SHORT_FINAL))
        legs.append(leg(str(start), str(end), every, moved=moved, stub=stub))
    for own, found in zip(legs, cash_flows(list(map(trade, legs)), Market(), TODAY), strict=True):
        rows = found.legs[0].periods
        expected = dict.fromkeys(each.to_date() for each in schedule_of(own))
        assert [rows[0].start, *(row.end for row in rows)] == list(expected), own


PLAIN = "2026-01-15", "2028-01-15"
REFUSED = {
    "no length once its dates are adjusted": leg("2022-07-29", "2022-07-30", moved=TARGET),
    "not after the Effective Date": leg("2026-01-15", "2026-01-15"),
    "outside the leg's calendars": leg("2026-01-15", "2226-01-15"),
    "the day count BUS/252": leg(*PLAIN, day_count="BUS/252"),
    "the roll convention SFE": leg(*PLAIN, roll="SFE"),
    "centre BRBD are not known": leg(*PLAIN, moved=Adjustment(Convention.FOLLOWING, ("BRBD",))),
    "do not cover whole periods": leg(*PLAIN, "6M", paid="9M"),
    "more than 2600 periods": leg("2026-01-15", "2046-01-15", "1D"),
    "needs a Designated Maturity": leg(*PLAIN, floating=EURIBOR_6M._replace(tenor=None)),
    "needs a floating leg": leg(*PLAIN, "1T", fra_discounting=True),
    "matches no calculation period": leg(*PLAIN, "6M", first_payment=day("2026-04-15")),
    "not a whole number of periods": leg(
        *PLAIN, "6M", first_regular_start=day("2026-02-01"), last_regular_end=day("2027-11-01")
    ),
}


@pytest.mark.parametrize("reason", REFUSED)
def test_a_trade_with_no_schedule_is_refused_with_the_reason(reason):
    with pytest.raises(PricingFaults, match=f"{reason}.*: trade T1 \\(book.csv, row 2\\)"):
        flows(trade(REFUSED[reason], place="book.csv, row 2"))


def test_every_fault_of_a_book_is_found_in_one_run():
    sound = trade(leg(*PLAIN), name="sound")
    capped = sound._replace(
        id="capped", unsupported=(Unsupported("cap", "a cap is not supported"),)
    )
    option = sound._replace(id="option", product=Product.OTHER, description="swaption")
    bad = [trade(each, name=reason) for reason, each in REFUSED.items()]
    named = {
        each.id for problem in faults([sound, capped, *bad, option]) for each in problem.trades
    }
    assert named == {"capped", "option", *REFUSED}
