"""Reversing what a later posting has replaced, and removing a wrong leaving."""

import pytest

from tests.closeout.apps.fund.office import WHY, millions, some
from tests.world import refusal


def bund(office, kind, value):
    return office.moved(kind, "ATL", security="Bund", market_value=value)


def held(office):
    return millions(office.account("ATL")["securities"]["Bund"])


def reverse(office, posting):
    proposed = office.operator.post(f"fund/postings/{posting}/reversal/", WHY)
    return office.world.approve(proposed.json()) if proposed.status_code == 201 else proposed


def test_revaluations_are_reversed_from_the_latest_back(office):
    provided = bund(office, "securities", "10m")
    older, newer = bund(office, "revaluation", "12m"), bund(office, "revaluation", "9m")
    assert (
        refusal(reverse(office, older)) == refusal(reverse(office, provided)) == (409, "replaced")
    )
    listed = {p["id"]: p for p in office.operator.get("fund/postings/")["results"]}
    assert (listed[older]["reversible"], listed[older]["replaced_by"]) == (False, newer)
    page = office.operator.page("/fund/?member=ATL")
    assert f"as posting {newer} has replaced it" in page and page.count(">Reverse<") == 1
    for posting, value in ((newer, 12), (older, 10)):
        reverse(office, posting)
        assert held(office) == value


def test_a_reversal_that_was_waiting_is_refused_after_a_revaluation(office):
    bund(office, "securities", "10m")
    older = bund(office, "revaluation", "12m")
    waiting = office.operator.do(f"fund/postings/{older}/reversal/", WHY)
    bund(office, "revaluation", "9m")
    assert (office.world.approve(waiting).status_code, held(office)) == (409, 9)


def test_a_revaluation_stands_once_part_of_the_holding_has_gone(office):
    bund(office, "securities", "10m")
    revalued = bund(office, "revaluation", "12m")
    released = office.moved("release", "ATL", security="Bund", amount="6m")
    assert refusal(reverse(office, revalued)) == (409, "replaced")
    bund(office, "revaluation", "5m")
    assert refusal(reverse(office, released)) == (409, "replaced")


def test_other_holdings_and_later_deliveries_replace_nothing(office):
    cash = office.moved("cash", "ATL", amount="1m")
    bund(office, "securities", "10m")
    revalued = bund(office, "revaluation", "12m")
    bund(office, "securities", "3m")
    for kind, value in (("securities", "1m"), ("revaluation", "2m")):
        office.moved(kind, "BRI", security="Bund", market_value=value)
    assert [reverse(office, each).status_code for each in (revalued, cash)] == [200, 200]
    assert held(office) == 13


def test_a_typed_balance_replaces_the_movements_before_it(office):
    cash, other = (office.moved("cash", code, amount="5m") for code in ("ATL", "BRI"))
    raised = office.moved("own_resources", resource="ssitg", amount="2m")
    office.world.add_firm("ATL", requirements={"IRS": "60m"}, contribution="70m")
    office.operator.do("house/", {"name": "Utopia Clearing", "ssitg": "15m"}, method="PUT")
    assert refusal(reverse(office, cash)) == refusal(reverse(office, raised)) == (409, "replaced")
    assert reverse(office, other).status_code == 200


def test_a_wrong_leaving_is_removed_on_the_page(office):
    assert refusal(office.move("staying", "ATL")) == (409, "not_leaving")
    assert "Remove the leaving" not in office.operator.page("/fund/?member=ATL")
    office.moved("leaving", "ATL", left_on="2026-12-01", settled_on="2026-11-02")
    assert office.account("ATL")["releasable"]
    assert "Remove the leaving" in office.operator.page("/fund/?member=ATL")
    office.operator.browser.post("/fund/movements/staying/", {"member": "ATL"})
    office.world.approve(office.operator.get("proposals/")["results"][0])
    account = office.account("ATL")
    assert (account["left_on"], account["settled_on"], account["releasable"]) == (None, None, False)
    assert "Termination effective on 01 Dec 2026 removed" in office.told("ATL")


@pytest.mark.parametrize("correction", [("staying", {}), ("leaving", {"left_on": "2027-06-01"})])
def test_the_exemption_that_a_wrong_leaving_gave_ends_with_it(office, correction):
    office.go_to("2027-03-01")
    office.moved("leaving", "ATL", left_on="2027-02-26", settled_on="2027-02-26")
    second = office.declare("ELD", loss=500)
    proposal = office.move(correction[0], "ATL", **correction[1]).json()
    assert "no longer exempt in Default of El Dorado Trust" in proposal["title"]

    def caps():
        return some((cap["member"], cap["cap"]) for cap in office.assessments(second)["caps"])

    assert caps() == {"BRI": 100, "CAM": 120}
    office.world.approve(proposal)
    assert caps() == {"ATL": 120, "BRI": 100, "CAM": 120}


def test_the_replenishment_that_a_wrong_leaving_spared_is_called(office):
    office.sell(loss=130)
    office.realise()
    office.moved("leaving", "ELD", left_on="2026-12-14", settled_on="2026-12-14")
    office.go_to("2027-01-13")
    assert "ELD" not in office.column("shortfall")
    office.moved("staying", "ELD")
    office.world.wait(0)
    assert office.column("shortfall")["ELD"] == 5
