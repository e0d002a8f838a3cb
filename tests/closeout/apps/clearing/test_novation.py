import threading
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.utils import timezone

from closeout.apps.clearing.book import booking
from closeout.apps.clearing.models import ClearedPosition
from closeout.apps.clearing.novation.trade_records import Submission, submit
from closeout_core.swaps.flows import cash_flows
from closeout_core.swaps.risk import value_book
from closeout_core.swaps.samples import cross_currency_swap, sample_market
from closeout_core.swaps.tenor import tenor
from members.models import Volume
from tests.auctions.test_races import together
from tests.closeout.apps.clearing.cast import (
    MONDAY,
    TUESDAY,
    WEDNESDAY,
    Floor,
    clauses,
    market_on,
    submission,
    swap,
)
from tests.shared import SHARED, needs_shared
from tests.world import refusal

OLD = date(2026, 11, 27)  # Eleven Business Days before Monday.


def legs(trades):
    return [flows.legs for flows in cash_flows(trades, market_on(MONDAY), MONDAY)]


def test_a_trade_becomes_two_against_the_ccp_and_each_member_is_told_of_its_own(floor):
    floor.novate(trade := swap())
    assert legs(floor.trades("ATL")) == legs([trade])
    assert legs(floor.trades("BRI")) == legs([trade.opposite()])
    [ours], [theirs] = floor.notices("ATL", "novation"), floor.notices("BRI", "novation")
    assert "ATL/OWN: T1, IRS on EUR 100,000,000.00, pays 2.5%" in ours and "BRI" not in ours
    assert "receives 2.5%" in theirs and "ATL" not in theirs


def test_margin_added_trade_by_trade_is_that_of_the_whole_account(floor):
    trades = [swap(), swap("T2", 70, term="5Y", pay=False), swap("T3", 9, "4", curve="USD-SOFR")]
    for trade in trades:
        floor.novate(trade)
    risks = value_book(trades, market_on(MONDAY), MONDAY).currencies
    rate = Decimal(str(market_on(MONDAY).fx["USD"].latest(MONDAY)))
    expected = risks["EUR"].initial_margin + risks["USD"].initial_margin / rate
    assert abs(Decimal(floor.account("ATL")["initial_margin"]) - expected) <= Decimal("0.02")


def test_every_reason_is_given_with_its_clause(floor):
    [answer] = floor.submit(swap(term="70Y"), second="ELD")
    assert (answer["state"], clauses(answer)) == ("rejected", ["2.1.5.1(4)", "1.2.3(1)(b)"])
    [answer] = floor.submit(swap("T2", curve="JPY-TONA"))
    assert [r["message"] for r in answer["reasons"]] == [
        "ATL holds no licence for JPY",
        "BRI holds no licence for JPY",
    ]
    assert not ClearedPosition.objects.exists()


def test_a_member_that_is_short_is_refused_and_only_it_learns_the_figures(floor):
    floor.deposit("BRI", "-99.9m")
    [answer] = floor.submit(swap(rate="3"))
    assert answer["reasons"] == [
        {"clause": "1.2.3(1)(f)", "message": "the margin of BRI/OWN is not covered"}
    ]
    assert "holds EUR 100,000.00" in str(floor.seen(answer, floor.world.bri)["reasons"])
    told = str(floor.seen(answer, floor.world.atl)["reasons"]) + str(
        floor.notices("ATL", "clearing")
    )
    assert "margin" not in told and "100,000.00" not in told
    floor.deposit("BRI", "50m")
    assert floor.submit(swap(rate="3"))[0]["state"] == "accepted"


def test_a_trade_far_from_the_market_must_also_cover_its_first_settlement(floor):
    floor.deposit("ATL", "-90m")
    assert clauses(floor.submit(swap(rate="9"))[0]) == ["1.2.3(1)(f)"]
    assert floor.submit(swap(rate="3"))[0]["state"] == "accepted"


def test_a_resubmission_is_harmless_and_other_terms_are_refused(floor):
    assert floor.submit(swap()) == floor.submit(swap())
    assert ClearedPosition.objects.count() == 2 and len(floor.notices("ATL", "novation")) == 1
    changed = submission([swap("T2"), swap(millions=5)])
    assert refusal(floor.source.post("clearing/trades/", changed)) == (409, "other_terms")
    assert ClearedPosition.objects.count() == 2


def test_only_a_trade_source_submits_and_it_sees_only_its_own(floor):
    assert floor.world.atl.post("clearing/trades/", submission([swap()])).status_code == 403
    assert floor.operator.post("clearing/trades/", submission([swap()])).status_code == 403
    floor.novate(swap())
    other = floor.world.add("rival", "source")
    assert other.get("clearing/instructions/")["results"] == []


def test_a_party_id_that_is_a_members_code_needs_no_mapping(floor):
    text = submission([swap()])["fpml"].replace(">HOLDER<", ">CAM<").replace(">CCP<", ">BRI<")
    floor.source.do("clearing/trades/", {"fpml": text})
    assert legs(floor.trades("CAM")) == legs([swap()])


@pytest.mark.parametrize(
    "text", ["", "a,b\n1,2", "<a>", "<a/>", '<!DOCTYPE a [<!ENTITY b "c">]><a/>']
)
def test_what_is_not_fpml_is_refused_whole(floor, text):
    response = floor.source.post("clearing/trades/", {"fpml": text})
    assert response.status_code == 400 and response.json()["faults"][0]["place"] == "fpml"


@pytest.mark.parametrize("encoding", ["UTF-16", "ISO-8859-1"])
def test_the_documents_own_encoding_no_longer_counts_once_it_is_json_text(floor, encoding):
    body = submission([swap("Zürich-1")])
    body["fpml"] = "\ufeff" + body["fpml"].replace("UTF-8", encoding).replace("\n", "\r\n")
    assert floor.source.do("clearing/trades/", body)["results"][0]["trade_id"] == "Zürich-1"


@needs_shared
def test_every_public_fpml_file_gets_an_answer_and_none_is_booked_to_strangers(floor):
    for path in sorted((SHARED / "data/fpml").rglob("*.xml"))[::4]:
        response = floor.source.post("clearing/trades/", {"fpml": path.read_text(errors="replace")})
        states = {each["state"] for each in response.json().get("results", ())}
        assert response.status_code == 400 or states == {"rejected"}, path.name


def test_a_trade_sent_at_night_waits_for_the_opening(floor):
    floor.go_to(MONDAY, 22)
    answer, ending = floor.submit(swap(), swap("E", start=date(2025, 12, 15), term="1Y"))
    floor.go_to(TUESDAY, 7, 59)
    assert floor.seen(answer)["state"] == "queued"
    floor.go_to(TUESDAY, 8)
    assert (floor.seen(answer)["state"], floor.seen(answer)["day"]) == ("accepted", str(TUESDAY))
    assert clauses(floor.seen(ending)) == ["2.1.5.1(5)"]  # It had one Business Day left.


def test_a_clients_trade_needs_a_token_or_acceptance_within_ten_minutes(floor):
    assert floor.submit(swap(), first="ATL/FUND", token="L-1")[0]["state"] == "accepted"
    taken, declined, late = floor.submit(swap("A"), swap("B"), swap("C"), first="ATL/FUND")
    assert {taken["state"], late["state"]} == {"waiting"}
    assert refusal(floor.withdraw(floor.world.bri, taken)) == (409, "binding")
    floor.world.wait(599)
    assert floor.consent(floor.world.atl, taken)["state"] == "accepted"
    assert floor.withdraw(floor.world.atl, declined).json()["state"] == "rejected"
    floor.world.wait(1, worker=False)
    path = f"clearing/instructions/{late['id']}/consent/"
    assert refusal(floor.world.atl.post(path)) == (409, "too_late")
    floor.world.wait(0)
    assert clauses(floor.seen(late)) == ["1.2.1(2)"] and len(floor.trades("ATL/FUND")) == 2


def test_novation_adds_to_each_members_volume_by_kind(floor):
    floor.novate(swap(), "ATL/FUND")
    floor.novate(swap("T2", 30))
    assert set(
        Volume.objects.filter(day=MONDAY).values_list("member__code", "kind", "day", "amount")
    ) == {
        ("ATL", "client", MONDAY, 100_000_000),
        ("ATL", "own", MONDAY, 30_000_000),
        ("BRI", "own", MONDAY, 130_000_000),
    }


def test_a_package_is_margined_net_and_stands_or_falls_whole(floor):
    floor.deposit("ATL", "-99.9m")
    pair, package = (swap("A", rate="3"), swap("B", rate="3", pay=False)), {"id": "X", "size": 2}
    assert floor.submit(pair[0])[0]["state"] == "rejected"
    bad = floor.submit(pair[0], swap("C", term="70Y"), package=package)
    assert [each["state"] for each in bad] == [
        "rejected"
    ] * 2 and not ClearedPosition.objects.exists()
    assert floor.submit(pair[0], package=package)[0]["state"] == "queued"
    assert floor.submit(pair[1], package=package)[0]["state"] == "accepted"
    assert len(floor.trades("ATL")) == 2


def test_a_package_that_is_not_complete_lapses_with_the_day(floor):
    [answer] = floor.submit(swap(), package={"id": "X", "size": 2})
    floor.go_to(MONDAY, 22)
    assert clauses(floor.seen(answer)) == ["1.2.3(1)(k)"]


def test_a_backload_waits_for_the_evening_cycle_or_after_three_for_the_next_days(floor):
    assert (
        floor.submit(swap("NEW")._replace(trade_date=OLD + timedelta(3)))[0]["kind"] == "novation"
    )
    [early] = floor.submit(swap("A")._replace(trade_date=OLD))
    floor.go_to(MONDAY, 15)
    [late] = floor.submit(swap("B")._replace(trade_date=OLD))
    preliminary = floor.notices("ATL", "clearing")[-1]
    assert "1 trade to be backloaded" in preliminary and "Shortage: EUR 0.00" in preliminary
    assert "A, IRS on EUR 100,000,000.00" in preliminary and "B, IRS" not in preliminary
    floor.go_to(MONDAY, 17)
    assert [floor.seen(each)["state"] for each in (early, late)] == ["accepted", "queued"]
    floor.go_to(TUESDAY, 17)
    assert floor.seen(late)["day"] == str(TUESDAY)


def test_a_backload_that_is_short_stays_pending_from_cycle_to_cycle(floor):
    floor.deposit("ATL", "-99m")
    old = [
        swap(n, size, "3")._replace(trade_date=OLD)
        for n, size in (("A", 900), ("B", 1), ("C", 800))
    ]
    large, small, dropped = floor.submit(*old)
    floor.go_to(MONDAY, 17)
    assert [floor.seen(each)["state"] for each in (large, small)] == ["pending", "accepted"]
    assert floor.withdraw(floor.world.atl, dropped).json()["state"] == "pending"
    assert floor.withdraw(floor.world.bri, dropped).json()["state"] == "cancelled"
    floor.deposit("ATL", "200m")
    floor.go_to(TUESDAY, 8, 59)
    assert floor.seen(large)["state"] == "pending"
    floor.go_to(TUESDAY, 9)
    assert floor.seen(large)["state"] == "accepted"


def test_a_cross_currency_swap_is_novated_and_settled_in_dollars(floor):
    size, spread = Decimal(50_000_000), Decimal("-0.001")
    trade = cross_currency_swap("X", "EUR", WEDNESDAY, tenor("5Y"), size, spread, True)
    floor.novate(trade._replace(trade_date=MONDAY))
    for _ in range(3):
        assert set(floor.end_day()["net"].values()) == {"0.00"}
    assert set(floor.paid("ATL", kind="variation")) == {"USD"}
    assert floor.paid("ATL", kind="notional")["EUR"] == size


def race_for_margin(world):
    floor = Floor(world, names=("ATL", "BRI"))
    floor.novate(swap("T0", rate="3"))
    floor.deposit("ATL", Decimal(floor.account("ATL")["requirement"]) * 5 // 2 - 100_000_000)
    role, now = floor.source.role, timezone.now()
    bodies = [Submission(**submission([swap(f"T{n}", rate="3")])) for n in (1, 2, 3, 3)]
    together(*(lambda body=body: submit(role, body, now) for body in bodies))
    world.wait(5)
    return len(floor.trades("ATL"))


def test_trades_that_come_at_once_cannot_spend_the_same_margin(shared_world):
    assert race_for_margin(shared_world) == 2


def test_control_they_would_if_nobody_looked_for_a_change_after_pricing(shared_world, monkeypatch):
    priced, price = threading.Barrier(3), booking.Booking.__init__

    def wait_for_all(self, house, plans):
        price(self, house, plans)
        if plans[0].opens[0].reference != "T0":
            with suppress(threading.BrokenBarrierError):
                priced.wait(2)
                priced.abort()

    monkeypatch.setattr(booking.Booking, "__init__", wait_for_all)
    monkeypatch.setattr(booking.Booking, "_require_unchanged", lambda self: None)
    assert race_for_margin(shared_world) > 2


def test_a_members_positions_are_numbered_without_regard_to_what_others_book(floor):
    first, _ = floor.novate(swap())
    floor.novate(swap("T2"), "BRI", "CAM")
    second, theirs = floor.novate(swap("T3"))
    assert (first, second) == (f"P{floor.ids['ATL']}-1", f"P{floor.ids['ATL']}-2")
    listed = f"{floor.path('ATL')}positions/"
    for query in (f"after={first}", f"search={second.lower()}"):
        rows = floor.world.atl.get(f"{listed}?{query}")["results"]
        assert [row["position"] for row in rows] == [second]
    given = floor.transfer("BRI", theirs, to_member="ATL").json()
    assert theirs not in str(floor.seen(given, floor.world.atl))
    for stranger in (theirs, "7", "P1-99999999999999999999"):
        assert floor.world.atl.call("GET", f"clearing/positions/{stranger}/").status_code == 404


def test_a_cross_currency_swap_is_a_backload_only_after_its_initial_exchange(floor):
    for start, kind in ((WEDNESDAY, "novation"), (date(2026, 12, 1), "backload")):
        trade = cross_currency_swap(kind, "EUR", start, tenor("2Y"), Decimal(10**6), 0, True)
        assert floor.submit(trade._replace(trade_date=OLD))[0]["kind"] == kind


def test_a_lump_sum_swap_counts_with_the_notional_of_its_floating_leg(floor):
    fixed, floating = (plain := swap(term="1Y")).legs
    terms = fixed.terms._replace(frequency=tenor("1T"), payment_frequency=tenor("1T"))
    lump = fixed._replace(terms=terms, notional=Decimal(0), known_amount=Decimal(2_500_000))
    ours, _ = floor.novate(plain._replace(legs=(lump, floating)))
    assert Decimal(floor.operator.get(f"clearing/positions/{ours}/")["notional"]) == 100_000_000
    assert Volume.objects.get(day=MONDAY, member__code="ATL").amount == 100_000_000


def test_an_old_label_is_converted_at_novation(floor):
    for code in ("ELD", "NEW"):
        floor.world.add_firm(code, licences={"IRS": ["GBP"]})
        floor.open(code)
    floor.load(MONDAY, sample_market(MONDAY, currencies=("GBP",)))
    body = submission([swap(term="1Y", curve="GBP-SONIA")], "ELD", "NEW")
    body["fpml"] = body["fpml"].replace("GBP-SONIA-OIS Compound", "GBP-WMBA-SONIA-COMPOUND")
    floor.source.do("clearing/trades/", body)
    assert floor.trades("ELD")[0].legs[1].floating.option == "GBP-SONIA-COMPOUND"
