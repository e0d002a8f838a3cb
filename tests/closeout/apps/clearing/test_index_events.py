import dataclasses
from datetime import date, timedelta
from decimal import Decimal

from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import CashInstruction
from closeout_core.swaps.market import Series
from closeout_core.swaps.risk import value_book
from tests.closeout.apps.clearing.cast import (
    EURIBOR,
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    clauses,
    market_on,
    swap,
)
from tests.world import refusal

FIFTEEN_DAYS_ON = date(2027, 1, 6)  # Christmas Day and New Year's Day do not count.


def announce(floor, kind, **terms):
    event = {"kind": kind} | {name: str(value) for name, value in terms.items()}
    return floor.operator.post("clearing/index-events/", {"event": event})


def load_on_top(floor, day):
    """As an upload would, which keeps what the events have changed."""
    earlier, new = market_data.latest(floor.operator.role.house).market(), market_on(day)
    return dataclasses.replace(earlier, curves=new.curves, fixings=new.fixings)


def correction(floor, rate, corrected_at):
    times = {
        "displayed_at": "2026-12-14T11:00+01:00",
        "corrected_at": f"2026-12-14T{corrected_at}+01:00",
    }
    return announce(floor, "correction", index=EURIBOR, day=MONDAY, rate=rate, **times)


def test_a_correction_redoes_the_run_and_the_next_pays_the_difference(floor):
    floor.novate(swap())  # Its first rate is fixed on Monday.
    floor.go_to(MONDAY, 11, 30)
    floor.operator.do("clearing/runs/", {"day": str(MONDAY)})
    floor.world.wait(3600)
    wrong, before = market_on(MONDAY), floor.paid("ATL")["EUR"]
    old = wrong.fixings[EURIBOR]
    assert refusal(correction(floor, "3", "12:01")) == (409, "too_late")
    assert correction(floor, "3", "12:00").status_code == 201
    floor.world.wait(0)
    levels = Series(old.dates, old.values.copy())
    levels.values[-1] = 3
    right = dataclasses.replace(wrong, fixings={**wrong.fixings, EURIBOR: levels})
    [due] = value_book([swap()], right, MONDAY).values
    assert floor.paid("ATL", day=MONDAY) == {"EUR": before}
    assert floor.paid("ATL", day=TUESDAY) == {"EUR": due - before} != {"EUR": 0}
    floor.go_to(TUESDAY, 10)
    floor.end_day()
    [last] = value_book([swap()], market_on(TUESDAY), TUESDAY).values
    assert floor.paid("ATL", kind="variation") == {"EUR": last}


def test_after_a_cessation_trades_run_on_the_successor_and_no_more_are_cleared(floor):
    floor.novate(swap())
    announce(floor, "cessation", index=EURIBOR, day=TUESDAY, successor="EUR-ESTR", spread="1.18")
    floor.end_day()
    assert "ceases on 15 Dec 2026" in floor.notices("CAM", "clearing")[-1]
    assert clauses(floor.submit(swap("T2"))[0]) == ["1.2.3(1)(e)"]
    floor.end_day(load_on_top(floor, TUESDAY))
    # The sample's EURIBOR lies 0.18 % above ESTR. So 1 % more is received on 100m for 9.5 years.
    assert 7_500_000 < floor.paid("ATL", day=TUESDAY)["EUR"] < 9_500_000
    assert not any(floor.paid().values())


def test_with_no_successor_trades_are_settled_in_cash(floor):
    floor.novate(swap())
    floor.novate(swap("OIS", curve="EUR-ESTR"), "BRI", "CAM")
    announce(floor, "cessation", index=EURIBOR, day=TUESDAY)
    floor.end_day(), floor.end_day(load_on_top(floor, TUESDAY))
    assert [trade.product for trade in floor.trades()] == ["OIS", "OIS"]
    assert floor.paid("ATL", kind="variation") == {"EUR": 0}
    assert (
        floor.paid("ATL", kind="cash_settlement")["EUR"]
        == -floor.paid("BRI", kind="cash_settlement")["EUR"]
        != 0
    )


def test_a_conversion_needs_notice_and_leaves_nobody_better_off(floor):
    terms = {"index": EURIBOR, "successor": "EUR-ESTR", "spread": "0.5"}
    early = announce(floor, "conversion", day=FIFTEEN_DAYS_ON - timedelta(1), **terms)
    assert "06 Jan 2027 at the earliest" in early.text
    announce(floor, "conversion", day=FIFTEEN_DAYS_ON, **terms)
    eve = FIFTEEN_DAYS_ON - timedelta(1)
    floor.go_to(eve, 10)
    floor.load(eve)
    floor.novate(trade := swap(start=date(2027, 2, 1))._replace(trade_date=eve))
    floor.end_day(), floor.end_day()
    [converted] = floor.trades("ATL")
    assert "EuroSTR" in converted.legs[1].floating.option
    [unconverted] = value_book([trade], market_on(FIFTEEN_DAYS_ON), FIFTEEN_DAYS_ON).values
    compensation = floor.paid("ATL", kind="compensation")["EUR"]
    assert compensation < -2_000_000
    assert floor.paid("ATL", kind="variation")["EUR"] + compensation == unconverted


def test_a_discounting_switch_is_compensated_to_the_cent(floor):
    floor.novate(trade := swap(rate="1", curve="USD-SOFR"))

    def with_funds(day):
        market = load_on_top(floor, day)
        sofr = market.curves["USD-SOFR"]
        curves = {
            **market.curves,
            "USD-FEDFUNDS": dataclasses.replace(sofr, rates=sofr.rates + 0.2),
        }
        fixings = {**market.fixings, "USD-FEDFUNDS": market.fixings["USD-SOFR"]}
        return dataclasses.replace(market, curves=curves, fixings=fixings)

    floor.end_day(with_funds(MONDAY))
    announced = announce(floor, "switch", currency="USD", day=TUESDAY, successor="USD-FEDFUNDS")
    assert announced.status_code == 201, announced.text
    floor.end_day(with_funds(TUESDAY))
    [unswitched] = value_book([trade], market_on(TUESDAY), TUESDAY).values
    compensation = floor.paid("ATL", kind="compensation")["USD"]
    assert compensation > 100_000
    assert floor.paid("ATL", kind="variation")["USD"] + compensation == unswitched


def test_an_event_that_is_called_off_does_nothing(floor):
    floor.novate(swap())
    event = announce(floor, "cessation", index=EURIBOR, day=MONDAY).json()
    assert (
        refusal(announce(floor, "cessation", index=EURIBOR, day=MONDAY))[1] == "already_announced"
    )
    floor.operator.do(f"clearing/index-events/{event['id']}/", method="DELETE")
    floor.end_day()
    assert len(floor.trades()) == 2
    assert "not an index" in announce(floor, "cessation", index="EUR-X", day=WEDNESDAY).text


def test_a_spread_that_moves_to_the_fixed_leg_leaves_nobody_better_off(floor):
    floor.novate(trade := swap(start=date(2027, 2, 1)))
    terms = {"index": EURIBOR, "day": MONDAY, "successor": "EUR-ESTR", "spread": "0.2"}
    announce(floor, "cessation", spread_on_fixed_leg=True, **terms)
    floor.end_day()
    assert [leg.rate for leg in floor.trades("ATL")[0].legs] == [Decimal("0.023"), 0]
    ceased = market_data.latest(floor.operator.role.house).market()
    assert floor.paid("ATL") == {"EUR": value_book([trade], ceased, MONDAY).values[0]}
    assert floor.paid("ATL", kind="compensation")["EUR"] > 0  # Act/360 paid more than 30/360 saves.


def test_a_discontinued_tenor_is_no_longer_cleared_and_its_trades_run_on(floor):
    floor.novate(trade := swap(start=date(2027, 2, 1)))
    terms = {"index": EURIBOR, "day": MONDAY, "shorter": "EUR-EURIBOR-3M"}
    assert "a longer tenor" in announce(floor, "discontinued_tenor", longer=EURIBOR, **terms).text
    announce(floor, "discontinued_tenor", longer="EUR-EURIBOR-1Y", **terms)
    floor.end_day()
    assert clauses(floor.submit(swap("T2"))[0]) == ["1.2.3(1)(e)"]
    [before] = value_book([trade], market_on(MONDAY), MONDAY).values
    assert floor.paid("ATL")["EUR"] < before  # The sample's 3M lies below its 6M.


def test_a_conversion_is_postponed_without_new_notice(floor):
    terms = {"index": EURIBOR, "successor": "EUR-ESTR", "spread": "0.5"}
    event = announce(floor, "conversion", day=FIFTEEN_DAYS_ON, **terms).json()
    floor.go_to(FIFTEEN_DAYS_ON, 9)
    floor.operator.do(f"clearing/index-events/{event['id']}/", method="DELETE")
    terms["day"] = FIFTEEN_DAYS_ON + timedelta(1)
    assert announce(floor, "conversion", **terms | {"spread": "0.6"}).status_code == 400
    assert announce(floor, "conversion", **terms).status_code == 201


def test_a_switch_may_go_uncompensated_on_a_ground_that_members_are_told(floor):
    floor.novate(swap(rate="1"))
    market = market_on(MONDAY)
    curves = {**market.curves, "EUR-EONIA": market.curves[EURIBOR]}
    terms = {"currency": "EUR", "day": MONDAY, "successor": "EUR-EONIA"}
    announce(floor, "switch", uncompensated_because="It is immaterial", **terms)
    floor.end_day(dataclasses.replace(market, curves=curves))
    assert "without compensation: It is immaterial" in floor.notices("ATL", "clearing")[-1]
    assert set(CashInstruction.objects.values_list("kind", flat=True)) == {"variation"}
    assert floor.paid("ATL")["EUR"] != value_book([swap(rate="1")], market, MONDAY).values[0]
