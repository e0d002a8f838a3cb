import dataclasses
from datetime import date
from decimal import Decimal

import pytest
from django.utils import timezone

from closeout.apps.clearing.market import market_data
from closeout.apps.clearing.models import CashInstruction, Run
from closeout.apps.clearing.settlement import runs
from closeout_core.swaps.market import Series
from closeout_core.swaps.risk import value_book
from closeout_core.swaps.settlement import settle
from members.notices.models import Mail
from tests.auctions.test_races import together
from tests.books import upload
from tests.closeout.apps.clearing.cast import MONDAY, TUESDAY, WEDNESDAY, Floor, market_on, swap
from tests.world import refusal

# A year's swap that began on 16 December 2025, and ends on Wednesday.
ENDING = swap("OLD", start=date(2025, 12, 16), term="1Y")


def value(trade, day):
    return value_book([trade], market_on(day), day).values[0]


def start(floor, day):
    return floor.operator.post("clearing/runs/", {"day": str(day)})


def test_a_new_trade_is_paid_its_price_and_then_each_days_change(floor):
    floor.novate(trade := swap())
    first, second = floor.end_day(), floor.end_day()
    assert floor.paid("ATL", day=MONDAY) == {"EUR": value(trade, MONDAY)}
    change = value(trade, TUESDAY) - value(trade, MONDAY)
    assert floor.paid("ATL", day=TUESDAY, kind="variation") == {"EUR": change}
    # 2.2.1 (5) (b): − yesterday's price × yesterday's ESTR × 1/360.
    estr = Decimal(str(market_on(TUESDAY).fixings["EUR-ESTR"].latest(MONDAY))) / 100
    alignment = round(-value(trade, MONDAY) * estr / 360, 2)
    assert floor.paid("ATL", kind="price_alignment") == {"EUR": alignment} != {"EUR": 0}
    assert second["accounts"][0]["net"] == {"EUR": str(change + alignment)}
    assert first["net"] == {"EUR": "0.00"}
    assert {p["due_on"] for p in first["accounts"][0]["payments"]} == {str(TUESDAY)}


def test_the_live_run_pays_what_the_offline_command_works_out(floor):
    floor.world.add_firm("ELD", requirements={"IRS": "10m"}, licences={"IRS": ["JPY"]})
    floor.world.add_firm("NEW", licences={"IRS": ["JPY"]})
    floor.open("ELD"), floor.open("NEW")
    floor.novate(yen := swap("Y", 900, "1", curve="JPY-TONA"), "ELD", "NEW")
    floor.novate(ENDING)
    floor.end_day(), floor.end_day()
    offline = settle([yen, ENDING], market_on(TUESDAY), TUESDAY).rows
    assert [dict(floor.paid(a, day=TUESDAY)) for a in ("ELD", "ATL")] == [r.cash() for r in offline]
    due = CashInstruction.objects.get(book=floor.ids["ELD"], day=TUESDAY, kind="variation").due_on
    assert due == date(2026, 12, 17)


def test_over_its_life_a_swap_pays_its_coupons_and_its_variation_sums_to_zero(floor):
    floor.novate(ENDING)
    for _ in range(3):
        floor.end_day()
    # 2.5 % of 100m for 360/360, against the rate of 12 June for the 183 days from 16 June.
    fixing = Decimal(str(market_on(MONDAY).fixings["EUR-EURIBOR-6M"].latest(date(2026, 6, 12))))
    floating = round(100_000_000 * fixing / 100 * 183 / 360, 2)
    assert floor.paid("ATL", kind="coupon") == {"EUR": floating - 2_500_000}
    assert floor.paid("ATL", kind="variation") == {"EUR": 0}
    assert (
        floor.account("ATL")["positions"] == 0 and runs.day_due(floor.operator.role.house) is None
    )


def test_days_are_settled_in_order_once_and_a_run_ends_its_day(floor):
    assert "nothing to settle" in start(floor, MONDAY).text
    floor.novate(swap())
    assert "next day to settle is 14 Dec 2026" in start(floor, TUESDAY).text
    assert start(floor, MONDAY).status_code == 202
    assert floor.submit(swap("T2"))[0]["day"] == str(TUESDAY)
    floor.world.wait(0)
    assert start(floor, MONDAY).json()["state"] == "done"
    runs.perform(str(Run.objects.get().id), timezone.now())
    assert floor.paid("ATL") == {"EUR": value(swap(), MONDAY)}
    floor.go_to(TUESDAY, 12)
    assert refusal(start(floor, TUESDAY)) == (409, "no_market")


def test_missed_days_are_caught_up_when_the_market_data_comes(floor):
    floor.novate(swap())
    floor.go_to(WEDNESDAY, 23)
    floor.load(WEDNESDAY)
    assert list(Run.objects.values_list("day", "state")) == [
        (day, "done") for day in (MONDAY, TUESDAY, WEDNESDAY)
    ]
    assert floor.paid("ATL", kind="variation") == {"EUR": value(swap(), WEDNESDAY)}


def test_a_run_that_lacks_a_fixing_pays_nothing_and_is_resumed(floor):
    floor.novate(swap())
    floor.end_day()
    whole = market_on(TUESDAY)
    estr = whole.fixings["EUR-ESTR"]
    fixings = {**whole.fixings, "EUR-ESTR": Series(estr.dates[:-1], estr.values[:-1])}
    floor.load(TUESDAY, dataclasses.replace(whole, fixings=fixings))
    floor.world.add("night-shift", "operator", email="night@utopia.example")
    floor.go_to(TUESDAY, 22)
    assert Mail.objects.get(subject="The daily run of 15 Dec 2026 failed").to.startswith("night@")
    failed = floor.operator.get(f"clearing/runs/{TUESDAY}/")
    assert failed["state"] == "failed" and "EUR-ESTR" in failed["faults"][0]
    assert floor.world.atl.get(f"clearing/runs/{TUESDAY}/")["faults"] == []
    assert not floor.paid(day=TUESDAY)
    missing = {"kind": "non_publication", "index": "EUR-ESTR", "day": str(MONDAY)}
    floor.operator.do("clearing/index-events/", {"event": missing})
    floor.world.wait(0)
    alignment = round(-value(swap(), MONDAY) * Decimal(str(estr.values[-2])) / 36_000, 2)
    assert floor.paid("ATL", kind="price_alignment") == {"EUR": alignment}
    download = upload("EUR-ESTR.csv", b"date,rate\n2026-12-11,1.9\n2026-12-15,2.1\n")
    floor.operator.do("clearing/market/", {"files": [download]})
    levels = market_data.latest(floor.operator.role.house).market().fixings["EUR-ESTR"]
    assert levels.values.tolist() == [1.9, 1.9, 2.1]


def test_a_run_that_was_started_early_and_failed_resumes_with_the_next_upload(floor):
    floor.novate(ENDING)
    floor.load(MONDAY, dataclasses.replace(market_on(MONDAY), fixings={}))
    start(floor, MONDAY), floor.world.wait(0)
    assert Run.objects.get().state == "failed"
    floor.load(MONDAY)
    assert Run.objects.get().state == "done"


def test_a_run_that_dies_while_storing_leaves_nothing_and_pays_once(floor, monkeypatch):
    floor.novate(swap())
    start(floor, MONDAY)
    with monkeypatch.context() as broken, pytest.raises(ZeroDivisionError):
        broken.setattr(runs.run_notices, "send", lambda *_: 1 / 0)
        runs.perform(str(Run.objects.get().id), timezone.now())
    assert not CashInstruction.objects.exists()
    floor.world.wait(0)
    assert floor.paid("ATL") == {"EUR": value(swap(), MONDAY)}


def test_two_workers_on_one_run_pay_once(shared_world):
    floor = Floor(shared_world, names=("ATL", "BRI"))
    floor.novate(swap())
    start(floor, MONDAY)
    run, now = str(Run.objects.get().id), timezone.now()
    together(*[lambda: runs.perform(run, now)] * 2)
    assert floor.paid("ATL") == {"EUR": value(swap(), MONDAY)}
    assert len(floor.notices("ATL", "daily_report")) == 1


def test_a_member_whose_margin_outgrows_its_collateral_is_called(floor):
    floor.novate(swap(rate="1"))
    floor.end_day()
    needed = Decimal(floor.account("ATL")["requirement"])
    assert refusal(floor.deposit("ATL", needed - 100_000_000 - Decimal("0.01"))) == (
        409,
        "margin_short",
    )
    assert floor.deposit("ATL", needed - 100_000_000).status_code == 200
    calm = market_on(TUESDAY)
    wild = {
        n: dataclasses.replace(c, rates=3 * c.rates - 2 * c.rates[-1])
        for n, c in calm.curves.items()
    }
    stormy = dataclasses.replace(calm, curves=wild)
    [call] = {a["call"] for a in floor.end_day(stormy)["accounts"]} - {"0.00"}
    margin = value_book([swap(rate="1")], stormy, TUESDAY).currencies["EUR"].initial_margin
    assert Decimal(call) == margin - needed
    [text] = floor.notices("ATL", "margin_call")
    assert f"Deliver EUR {margin - needed:,} by 16 Dec 2026, 08:00:00 CET" in text
    assert floor.deposit("ATL", call).json()["call_due_at"] is None


def test_the_same_collateral_counts_once(floor):
    path, body = f"{floor.path('CAM')}collateral/", {"amount": "1m", "reference": "SWIFT-7"}
    assert [floor.operator.do(path, body)["collateral"] for _ in range(2)] == ["101000000.00"] * 2
    assert floor.operator.post(path, body | {"amount": "2m"}).status_code == 400


def test_a_members_report_holds_only_its_own_accounts_and_shows_the_working(floor):
    ours, _ = floor.novate(swap('=HYPERLINK("x")'))
    floor.novate(swap("T2"), "BRI", "CAM")
    floor.end_day()
    report = floor.world.atl.get(f"clearing/runs/{MONDAY}/")
    assert [account["account"] for account in report["accounts"]] == ["ATL/OWN"]
    _, row = floor.world.atl.call("GET", f"clearing/runs/{MONDAY}/lines/").text.splitlines()
    assert "'=HYPERLINK" in row and row.count(str(value(swap(), MONDAY))) == 2
    working = floor.world.atl.get(f"clearing/positions/{ours}/")["working"]
    assert working[-1] == [
        "Variation Settlement Amount, 2.2.1 (5) (a)",
        f"{value(swap(), MONDAY):,}",
    ]


def test_a_settlement_names_its_days_for_programs_and_for_people(floor):
    ours, _ = floor.novate(swap())
    floor.end_day()
    floor.end_day()
    working = floor.world.atl.get(f"clearing/positions/{ours}/")["working"]
    page = floor.world.atl.page(f"/clearing/positions/{ours}/")
    assert working[1][0] == f"less that on {MONDAY}"
    assert f'less that on {MONDAY:%d %b %Y}</dt><dd class="whole">{working[1][1]}<' in page
    assert "<strong>Price Alignment at " in page and "{day}" not in page + str(working)


def closed(day, centre, holiday):
    return dataclasses.replace(market_on(day), holidays={centre: frozenset([holiday])})


def test_a_transfer_on_a_holiday_of_its_currency_pays_the_next_days_coupon_once(floor):
    floor.load(MONDAY, closed(MONDAY, "USNY", TUESDAY))
    trade = swap(start=date(2025, 12, 11), term="2Y", curve="USD-SOFR")  # It pays on Wednesday.
    ours, _ = floor.novate(trade)
    floor.end_day(closed(MONDAY, "USNY", TUESDAY))
    floor.consent(floor.world.cam, floor.transfer("ATL", ours, to_member="CAM").json())
    for day in (TUESDAY, WEDNESDAY):
        floor.end_day(closed(day, "USNY", TUESDAY))
    assert floor.paid("ATL", kind="coupon")["USD"] == -floor.paid("BRI", kind="coupon")["USD"] != 0
    assert floor.paid() == {"USD": 0}


def test_a_coupon_is_not_paid_again_when_its_day_turns_out_to_be_a_holiday(floor):
    floor.novate(swap(start=date(2025, 12, 11), term="2Y", curve="USD-SOFR"))  # It pays on Tuesday.
    floor.end_day(), floor.end_day()
    paid = floor.paid("ATL", kind="coupon")
    floor.end_day(closed(WEDNESDAY, "USNY", TUESDAY))
    assert floor.paid("ATL", kind="coupon") == paid != {}
