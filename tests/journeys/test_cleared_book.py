"""From novation to the waterfall, through the API, with every euro accounted for."""

from datetime import date
from decimal import Decimal

from tests.closeout.apps.clearing.cast import Floor, swap
from tests.closeout.apps.portfolio.test_portfolio import offer_hedge, offer_unit
from tests.world import quote

SURVIVORS = ["ATL", "BRI"]


def test_a_book_is_settled_defaults_is_ported_hedged_and_sold_and_the_cash_ties_out(world):
    floor = Floor(world, "30m", names=("ATL", "BRI", "CAM", "CAM/FUND", "CAM/PENSIONS"))
    floor.novate(swap("A", 400, "2.9"), "CAM", "ATL")
    floor.novate(swap("B", 90, "2", "5Y", start=date(2026, 6, 18), pay=False), "CAM", "BRI")
    floor.novate(swap("C", 60, "3", "30Y"), "CAM/FUND", "BRI")
    floor.novate(swap("D", 40, "2.6", curve="EUR-ESTR"), "CAM/PENSIONS", "ATL")
    floor.novate(swap("E", 75, "2.7"), "ATL", "BRI")
    assert [floor.end_day()["net"] for _ in range(3)] == [{"EUR": "0.00"}] * 3
    assert len(floor.notices("CAM", "daily_report")) == 3

    # Thursday: Camelot defaults, and nothing is uploaded. One client finds another member.
    floor.declare("CAM")
    assert floor.port("CAM/FUND", "BRI")["state"] == "accepted"
    paid_to_camelot = floor.paid(member__code="CAM", kind="variation")
    kept = paid_to_camelot["EUR"] - floor.paid("CAM/FUND", kind="variation")["EUR"]
    assert Decimal(floor.figures()["settled_value"]["EUR"]) == kept

    hedging, _ = offer_hedge(world, invited=SURVIVORS)
    world.atl.bid(hedging, lines=[quote(3, -9_000, -9_000)])
    world.close()
    world.bri.do(f"{hedging}offers/1/", {"accept": True})
    world.wait(300)
    assert floor.paid(kind="auction", member__isnull=False) == {"EUR": 4 * 9_000}
    floor.end_day()  # Thursday's run, with the default account in it.

    # Friday: a coupon falls due on the defaulter's book, and the unit is sold far below its value.
    sale = offer_unit(world, mandatory=None)
    bid = kept - 150_000_000
    world.atl.bid(sale, bid - 1), world.bri.bid(sale, bid), world.eld.bid(sale, bid - 2)
    world.close()
    floor.end_day(), floor.end_day()
    accounts = floor.operator.get("clearing/accounts/")["results"]
    assert [a["positions"] for a in accounts if a["member"] is None] == [0, 0, 0]
    assert floor.paid(kind="coupon", member=None)["EUR"] != 0

    # Members and the clearing house have paid each other exactly what the other received.
    assert floor.paid() == {"EUR": 0}
    out_of_pocket = -floor.paid(member=None)["EUR"]
    pensions = floor.figures()["client_accounts"]["PENSIONS"]
    from_client = min(Decimal(pensions["loss"]), Decimal(pensions["collateral"]))
    result = floor.operator.get(f"{world.default}waterfall/")["result"]
    assert 0 < from_client < 30_000_000 and not result["provisional"]
    assert Decimal(result["losses"]["IRS"]) == out_of_pocket - 30_000_000 - from_client
    realised = sum(Decimal(row["amount"]) for row in result["waterfall"])
    assert realised + 30_000_000 + from_client == out_of_pocket > 150_000_000 - 1_000_000
