from dataclasses import replace
from datetime import date
from decimal import Decimal

from closeout_core.swaps.risk import value_book
from closeout_core.swaps.samples import cross_currency_swap
from closeout_core.swaps.tenor import tenor
from closeout_core.swaps.trade import Step
from closeout_core.swaps.writers import trades_csv
from members.models import Member
from members.notices.models import Notice
from tests.books import upload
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


def sizes(floor, account):
    """In millions, positive where it pays the fixed rate."""
    fixed = (leg for trade in floor.trades(account) for leg in trade.legs if not leg.floating)
    return sorted(leg.notional / (10**6 if leg.pay else -(10**6)) for leg in fixed)


def price(day, trade=None):
    return value_book([trade or swap()], market_on(day), day).values[0]


def net(floor, account, level, **more):
    [given] = floor.trader(account).do(f"{floor.path(account)}netting/", {"level": level, **more})[
        "results"
    ]
    floor.world.wait(0)
    return floor.seen(given)


def compress(floor, terminating, resulting=(), **more):
    files = [upload("new.csv", trades_csv(resulting))] if resulting else []
    body = {"name": "Run 1", "terminating": terminating, "accept_by": "2026-12-14T18:00Z"}
    response = floor.operator.post("clearing/compressions/", body | {"files": files} | more)
    floor.world.wait(0)
    return response


def test_a_transfer_needs_the_receivers_consent_and_moves_the_price(floor):
    ours, _ = floor.novate(swap("CLIENT-SECRET"))
    floor.end_day()
    given = floor.transfer(
        "ATL", ours, to_member="CAM", agreed={"currency": "EUR", "amount": "5k"}
    ).json()
    offered = floor.seen(given, floor.world.cam)
    assert offered["needs_my_consent"] and offered["opens"][0]["pays"] == "2.5%"
    assert Decimal(offered["opens"][0]["value"]) == price(MONDAY)
    assert "SECRET" not in str(offered) and "ATL/OWN" not in str(offered)
    assert floor.consent(floor.world.cam, given)["state"] == "accepted"
    assert "CAM/OWN" not in str(floor.seen(given, floor.world.atl))
    floor.end_day()
    # 2.7 (2): from the last price to zero for the one, and from zero to today's for the other.
    assert floor.paid("ATL", day=TUESDAY, kind="variation") == {"EUR": -price(MONDAY)}
    assert floor.paid("CAM") == {"EUR": price(TUESDAY) + 5000}
    assert (sizes(floor, "ATL"), sizes(floor, "CAM")) == ([], [100])


def test_at_the_last_price_the_receiver_gets_only_the_days_change(floor):
    ours, _ = floor.novate(swap())
    floor.end_day()
    floor.transfer("ATL", ours, to_account="FUND", at_last_price=True)
    floor.end_day()
    assert floor.paid("ATL/FUND") == {"EUR": price(TUESDAY) - price(MONDAY)}


def test_a_transfer_that_is_short_waits_for_collateral_until_the_close(floor):
    first, second = (floor.novate(swap(name, rate="3"))[0] for name in "AB")
    floor.deposit("CAM", "-100m")
    kept = floor.consent(floor.world.cam, floor.transfer("ATL", first, to_member="CAM").json())
    assert (kept["state"], clauses(kept)) == ("pending", ["2.7(3)(ii)"])
    floor.deposit("CAM", floor.account("BRI")["initial_margin"])
    floor.deposit("CAM", "20m")
    floor.world.wait(0)
    assert floor.seen(kept)["state"] == "accepted"
    floor.deposit("ATL/FUND", "-100m")
    lapsed = floor.transfer("ATL", second, to_account="FUND").json()
    floor.go_to(MONDAY, 22)
    assert clauses(floor.seen(lapsed))[0] == "1.2.6(2)" and sizes(floor, "ATL") == [100]


def test_part_of_a_clients_trade_is_converted_unless_it_has_a_schedule(floor):
    ours, _ = floor.novate(swap(), "ATL/FUND")
    given = floor.transfer("ATL/FUND", {"position": ours, "notional": "30m"}, to_account="OWN")
    assert (given.json()["kind"], sizes(floor, "ATL"), sizes(floor, "ATL/FUND")) == (
        "conversion",
        [30],
        [70],
    )
    steps, plain = (Step(date(2030, 12, 16), Decimal(5_000_000)),), swap("S")
    legs = tuple(leg._replace(notional_steps=steps) for leg in plain.legs)
    stepped, _ = floor.novate(plain._replace(legs=legs))
    part = floor.transfer("ATL", {"position": stepped, "notional": "1m"}, to_account="FUND")
    assert part.status_code == 400 and "schedule" in part.text


def test_a_full_transfer_takes_the_trades_booked_since_it_was_asked_for(floor):
    floor.novate(swap())
    given = floor.transfer("ATL", whole_account=True, to_member="CAM").json()
    floor.novate(swap("T2", 40))
    floor.world.wait(0)
    floor.consent(floor.world.cam, given)
    floor.world.wait(0)
    assert (sizes(floor, "ATL"), sizes(floor, "CAM")) == ([], [40, 100])
    floor.go_to(MONDAY, 22)
    assert refusal(floor.transfer("CAM", whole_account=True, to_member="ATL"))[1] == "after_cut_off"


def test_a_trade_cannot_be_given_away_twice_or_by_another_firm(floor):
    ours, theirs = floor.novate(swap())
    other, _ = floor.novate(swap("T2"))
    assert "no open position" in floor.transfer("ATL", theirs, to_member="CAM").text
    first, second = (
        floor.transfer("ATL", *p, to_member="CAM").json() for p in ([ours], [ours, other])
    )
    floor.consent(floor.world.cam, first)
    assert floor.consent(floor.world.cam, second)["state"] == "rejected"
    assert (sizes(floor, "ATL"), sizes(floor, "CAM")) == ([100], [100])


def test_a_split_keeps_the_notional_and_ends_the_right_to_terminate(floor):
    ours, theirs = floor.novate(swap())
    path, pieces = f"clearing/positions/{ours}/split/", [{"notional": "60m", "reference": "A"}]
    assert floor.world.atl.post(path, {"pieces": pieces}).status_code == 400
    given = floor.world.atl.do(path, {"pieces": [*pieces, {"notional": "40m"}]})
    assert [line["reference"] for line in floor.seen(given)["opens"]] == ["A", "T1"]
    assert sizes(floor, "ATL") == [40, 60]
    ending = floor.world.bri.post(f"clearing/positions/{theirs}/termination/")
    assert refusal(ending) == (409, "not_as_novated")


def test_a_termination_needs_both_members_and_the_house_and_pays_the_last_price(floor):
    ours, _ = floor.novate(swap())
    floor.end_day()
    given = floor.world.atl.do(f"clearing/positions/{ours}/termination/", {"notional": "25m"})
    assert floor.consent(floor.world.bri, given)["state"] == "waiting"
    assert floor.consent(floor.operator, given)["state"] == "accepted"
    assert (sizes(floor, "ATL"), sizes(floor, "BRI")) == ([75], [-75])
    assert abs(floor.paid("ATL", kind="cash_settlement")["EUR"] - price(MONDAY) / 4) <= Decimal(
        "0.005"
    )
    assert floor.end_day()["net"] == {"EUR": "0.00"}


def test_the_house_ends_a_trade_that_it_should_not_have_novated(floor):
    ours, _ = floor.novate(swap())
    path = f"clearing/positions/{ours}/termination/"
    assert floor.operator.post(path).status_code == 400
    Member.objects.filter(code="BRI").update(left_on=MONDAY)
    assert floor.operator.do(path, {"reason": "BRI had left"})["state"] == "accepted"
    assert floor.trades() == []
    assert "wrongly novated: BRI had left" in floor.notices("ATL", "clearing")[-1]


def test_each_netting_level_goes_further_than_the_last(floor):
    terms = ((100, "2.5", True), (70, "2.5", False), (20, "2.5", True), (50, "3.5", True))
    for name, (millions, rate, pay) in zip("ABCD", terms, strict=True):
        floor.novate(swap(name, millions, rate, pay=pay))
    net(floor, "ATL", "net")
    assert sum(sizes(floor, "ATL")) == 100 and min(sizes(floor, "ATL")) > 0
    net(floor, "ATL", "accumulate")
    assert sizes(floor, "ATL") == [50, 50]
    assert clauses(net(floor, "ATL", "accumulate")) == ["2.6.1(1)"]
    clients = {"level": "net", "positions": floor.novate(swap("E"), "ATL/FUND", "CAM")[:1]}
    assert (
        "different accounts" in floor.world.atl.post(f"{floor.path('ATL')}netting/", clients).text
    )
    net(floor, "ATL", "blend")
    [blended] = floor.trades("ATL")
    assert (blended.legs[0].notional, blended.legs[0].rate) == (100_000_000, Decimal("0.03"))
    assert len(floor.trades("BRI")) == 4


def test_daily_netting_follows_each_run(floor):
    net(floor, "ATL", "accumulate", daily=True)
    floor.novate(swap()), floor.novate(swap("T2", 30, pay=False), second="CAM")
    floor.end_day()
    assert sizes(floor, "ATL") == [70]


def ring(floor):
    """ATL pays BRI on 100, BRI pays CAM on 100, CAM pays ATL on 60."""
    links = (("ATL", "BRI", 100), ("BRI", "CAM", 100), ("CAM", "ATL", 60))
    return [p for a, b, size in links for p in floor.novate(swap(a, size), a, b)]


def test_a_compression_is_applied_once_all_have_accepted_and_each_sees_its_part(floor):
    resulting = [swap("ATL/OWN/N", 40), swap("CAM/OWN/N", 40, pay=False)]
    fees = [
        {"account": a, "currency": "EUR", "amount": n}
        for a, n in (("ATL/OWN", "9"), ("BRI/OWN", "-9"))
    ]
    given = compress(floor, ring(floor), resulting, fees=fees).json()
    seen = floor.seen(given, floor.world.bri)
    assert (seen["closed_count"], seen["opened_count"]) == (2, 0) and "CAM" not in str(seen)
    for trader in (floor.world.atl, floor.world.bri, floor.world.cam):
        assert len(floor.trades()) == 6
        floor.consent(trader, given)
        floor.world.wait(0)
    assert [sizes(floor, each) for each in ("ATL", "BRI", "CAM")] == [[40], [], [-40]]
    assert floor.paid("ATL") == {"EUR": 9}


def test_a_compression_that_is_not_flat_or_is_declined_changes_nothing(floor):
    positions = ring(floor)
    uneven = [swap("ATL/OWN/N", 40), swap("CAM/OWN/N", 40, "2.5001", pay=False)]
    assert refusal(compress(floor, positions, uneven)) == (409, "not_flat")
    given = compress(floor, positions, [uneven[0], swap("CAM/OWN/N", 40, pay=False)]).json()
    floor.withdraw(floor.world.cam, given)
    told = floor.seen(given, floor.world.atl)
    assert told["state"] == "rejected" and "CAM" not in str(told) and len(floor.trades()) == 6
    again = compress(floor, positions, [uneven[0], swap("CAM/OWN/N", 40, pay=False)]).json()
    assert floor.withdraw(floor.operator, again).json()["state"] == "rejected"


def test_a_pending_transfer_goes_through_once_another_trade_makes_room(floor):
    ours, _ = floor.novate(swap(rate="3"))
    floor.novate(swap("T2", rate="3"), "CAM", "BRI")
    floor.deposit("CAM", Decimal(floor.account("CAM")["requirement"]) + 10 - 100_000_000)
    kept = floor.consent(floor.world.cam, floor.transfer("ATL", ours, to_member="CAM").json())
    floor.world.wait(0)
    assert floor.seen(kept)["state"] == "pending"
    floor.novate(swap("T3", rate="3", pay=False), "CAM", "BRI")
    floor.world.wait(0)
    assert floor.seen(kept)["state"] == "accepted"


def test_a_shortfall_is_reported_through_the_day_with_the_changes_that_cause_it(floor):
    first, second = (floor.novate(swap(name, rate="3"))[0] for name in "AB")
    both = Decimal(floor.account("ATL")["requirement"])
    floor.deposit("CAM", "-99.9m")
    for position in (first, second):
        floor.consent(floor.world.cam, floor.transfer("ATL", position, to_member="CAM").json())
    floor.go_to(MONDAY, 12), floor.go_to(MONDAY, 15)  # Those of 13:00 and 14:00 are overtaken.
    told = Notice.objects.filter(kind="margin_report").order_by("sent_at")
    assert [(each.member.code, each.subject) for each in told] == [
        ("CAM", "Preliminary Margin Call Report of 14 Dec 2026, 12:00"),
        ("CAM", "Margin Call Report of 14 Dec 2026, 15:00"),
    ]
    assert f"Shortfall: EUR {both - 100_000:,}" in told[1].text
    assert told[1].text.count("1 trade from ATL to CAM") == 2
    floor.deposit("CAM", both)
    floor.go_to(MONDAY, 19)
    assert told.all().count() == 2 and sizes(floor, "CAM") == [100, 100]


def test_a_transfer_that_both_have_agreed_is_cancelled_only_by_both(floor):
    ours, _ = floor.novate(swap(rate="3"))
    assert floor.transfer("ATL", ours, to_member="CAM", ground="profit").status_code == 400
    floor.deposit("CAM", "-100m")
    given = floor.consent(floor.world.cam, floor.transfer("ATL", ours, to_member="CAM").json())
    assert "manage accounts" in floor.seen(given)["ground"]
    assert floor.withdraw(floor.world.atl, given).json()["state"] == "pending"
    assert floor.withdraw(floor.world.cam, given).json()["state"] == "cancelled"


def test_a_termination_that_would_uncover_an_account_waits_and_either_may_cancel(floor):
    ours, _ = floor.novate(swap(rate="3"))
    floor.novate(swap("HEDGE", rate="3", pay=False), second="CAM")
    floor.deposit("ATL", "-100m")
    given = floor.world.atl.do(f"clearing/positions/{ours}/termination/")
    floor.consent(floor.world.bri, given)
    assert clauses(floor.consent(floor.operator, given)) == ["2.8(5)(vi)"]
    assert floor.withdraw(floor.world.bri, given).json()["state"] == "cancelled"


def test_a_portfolio_transfer_that_fails_its_risk_check_is_rejected_at_once(floor):
    both = [floor.novate(swap(name, rate="3"))[0] for name in "AB"]
    floor.deposit("ATL/FUND", "-100m")
    some = floor.transfer("ATL", *both, to_account="FUND").json()
    whole = floor.transfer("ATL", whole_account=True, to_account="FUND").json()
    floor.world.wait(0)
    assert [(floor.seen(each)["state"], clauses(floor.seen(each))) for each in (some, whole)] == [
        ("rejected", ["2.7.7(ii)"]),
        ("rejected", ["2.7.6(1)(iv)"]),
    ]


def test_a_transfer_needs_a_receiver_with_the_licence_and_in_good_standing(floor):
    floor.world.add_firm("NEW", licences={"IRS": ["JPY"]})
    floor.open("NEW")
    ours, _ = floor.novate(swap())
    trader = floor.world.add("newcomer", "trader", "NEW")
    unlicensed = floor.consent(trader, floor.transfer("ATL", ours, to_member="NEW").json())
    assert "NEW holds no licence for EUR" in str(unlicensed["reasons"])
    given = floor.transfer("ATL", ours, to_member="CAM").json()
    Member.objects.filter(code="ATL").update(left_on=MONDAY)
    floor.consent(floor.world.cam, given)
    assert clauses(floor.seen(given)) == ["1.2.3(1)(d)"] and sizes(floor, "ATL") == [100]


def test_a_compression_is_rejected_if_its_trades_are_no_longer_eligible(floor):
    resulting = [swap("ATL/OWN/N", 40), swap("CAM/OWN/N", 40, pay=False)]
    given = compress(floor, ring(floor), resulting).json()
    event = {"kind": "cessation", "index": EURIBOR, "day": str(MONDAY), "successor": "EUR-ESTR"}
    floor.operator.do("clearing/index-events/", {"event": event})
    floor.consent(floor.world.bri, given)
    floor.world.wait(0)
    assert set(clauses(floor.seen(given))) == {"2.5.2(3)(b)"} and len(floor.trades()) == 6
    assert "CAM" not in str(floor.seen(given, floor.world.atl))


def test_a_compression_waits_for_margin_and_lapses_at_its_deadline(floor):
    positions = floor.novate(swap(rate="1")) + floor.novate(swap("T2", rate="1", pay=False))
    fees = [
        {"account": a, "currency": "EUR", "amount": n}
        for a, n in (("ATL/OWN", "-101m"), ("BRI/OWN", "101m"))
    ]
    given = compress(floor, positions, fees=fees).json()
    floor.consent(floor.world.atl, given), floor.consent(floor.world.bri, given)
    floor.world.wait(0)
    assert (floor.seen(given)["state"], clauses(floor.seen(given))) == ("pending", ["2.5.2(2)"])
    floor.go_to(MONDAY, 19)
    assert floor.seen(given)["state"] == "rejected" and len(floor.trades()) == 4


def test_the_daily_summary_lists_the_days_novations_and_changes(floor):
    ours, _ = floor.novate(swap("OURS"))
    floor.novate(swap("THEIRS"), "BRI", "CAM")
    floor.transfer("ATL", ours, to_account="FUND")
    floor.end_day(), floor.end_day()
    monday, tuesday = floor.notices("ATL", "daily_report")
    assert "Novation, 1 booked on the day:\nOURS, IRS on EUR 100,000,000.00" in monday
    assert "1 trade from ATL/OWN to ATL/FUND" in monday and "THEIRS" not in monday
    assert "Nothing was booked" in tuesday


def test_an_agreed_amount_is_not_due_on_a_holiday_that_the_market_data_adds(floor):
    floor.load(MONDAY, replace(market_on(MONDAY), holidays={"USNY": frozenset([TUESDAY])}))
    ours, _ = floor.novate(swap(rate="4", curve="USD-SOFR"))
    floor.transfer("ATL", ours, to_account="FUND", agreed={"currency": "USD", "amount": "5"})
    assert floor.paid("ATL", kind="agreed", due_on=WEDNESDAY) == {"USD": -5}


def test_a_cross_currency_swap_is_ended_in_part_and_the_rest_transferred(floor):
    trade = cross_currency_swap("X", "EUR", date(2027, 1, 14), tenor("2Y"), Decimal(10**8), 0, True)
    ours, _ = floor.novate(trade._replace(trade_date=MONDAY))
    floor.end_day()
    given = floor.world.atl.do(f"clearing/positions/{ours}/termination/", {"notional": "25m"})
    floor.consent(floor.world.bri, given), floor.consent(floor.operator, given)
    settled = floor.paid("ATL", kind="cash_settlement")["USD"]
    assert settled and abs(settled - price(MONDAY, trade) / 4) <= Decimal("0.005")
    floor.transfer("ATL", floor.trades("ATL")[0].id, to_account="FUND")
    assert [each.sized_leg().notional for each in floor.trades("ATL/FUND")] == [75_000_000]
    assert floor.end_day()["net"] == {"USD": "0.00"}
