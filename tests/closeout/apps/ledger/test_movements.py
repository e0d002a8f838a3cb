from decimal import Decimal

import pytest
from django.db import IntegrityError, transaction

from closeout.apps.ledger.models import Posting, PostingLine
from tests.closeout.apps.fund.office import WHY, millions
from tests.world import refusal


def figures(account, *names):
    return tuple(millions(account[name]) for name in names)


def test_a_higher_requirement_is_due_in_one_business_day_and_then_collected(office):
    office.go_to("2026-12-24")
    office.moved("requirement", "ATL", group="IRS", by_currency={"EUR": "60m", "USD": "15m"})
    account = office.account("ATL")
    assert account["requirements"] == {"IRS, EUR": "60000000.00", "IRS, USD": "15000000.00"}
    assert (account["shortfall"], account["due_on"]) == ("15000000.00", "2026-12-28")
    assert "EUR 15,000,000.00 short. Provide this by 28 Dec 2026" in office.told("ATL")
    office.moved("cash", "ATL", amount="5m")
    office.go_to("2026-12-28")
    assert refusal(office.move("collection", "ATL")) == (409, "not_overdue")
    office.go_to("2026-12-29")
    office.moved("collection", "ATL")
    assert figures(office.account("ATL"), "contribution", "shortfall", "cash") == (75, 0, 75)


def test_securities_count_after_their_haircut_and_a_fall_takes_the_excess_first(office):
    bond = {"security": "DE0001102580", "haircut_percent": "2.5"}
    office.moved("securities", "ELD", market_value="8m", **bond)
    office.moved("release", "ELD", amount="5m")
    assert figures(office.account("ELD"), "contribution", "excess", "cash") == (
        10,
        Decimal("2.8"),
        5,
    )
    office.moved("revaluation", "ELD", market_value="4m", **bond)
    account = office.account("ELD")
    assert account["securities"] == {"DE0001102580": "3900000.00"}
    assert figures(account, "excess", "shortfall") == (0, Decimal("1.1"))


def test_interest_is_excess_and_expenses_beyond_it_leave_a_shortfall(office):
    office.moved("interest", "ELD", amount="1000.01")
    assert office.account("ELD")["excess"] == "1000.01"
    office.moved("expense", "ELD", amount="1500")
    assert office.account("ELD")["shortfall"] == "499.99"


def test_excess_is_released_on_request_and_never_more(office):
    coordinator = office.world.add("atl-office", "coordinator", "ATL")
    office.moved("cash", "ATL", amount="4m")
    assert coordinator.post("fund/release-request/", {"amount": "4000000.01"}).status_code == 400
    assert (
        coordinator.post("fund/release-request/", {"amount": "0", "member": "BRI"}).status_code
        == 400
    )
    coordinator.do("fund/release-request/", {"amount": "3m"})
    assert "asks for EUR 3,000,000.00" in office.operator.page("/fund/")
    assert "above its excess" in office.move("release", "ATL", amount="4000000.01").text
    office.moved("release", "ATL", amount="3m")
    assert figures(office.account("ATL"), "excess", "release_requested") == (1, 0)


def test_a_lower_requirement_frees_nothing_until_the_default_is_finished(office):
    office.moved("requirement", "ATL", group="IRS", amount="40m")
    assert office.column("excess") == {}
    office.sell(loss=0)
    office.realise()
    office.finish()
    assert office.column("excess") == {"ATL": 20}


def test_a_mistake_is_reversed_once_and_nothing_is_ever_changed(office):
    posting = office.moved("cash", "BRI", amount="7m")
    office.moved("requirement", "BRI", group="IRS", amount="53m")
    office.world.step(path := f"fund/postings/{posting}/reversal/", WHY)
    assert figures(office.account("BRI"), "contribution", "excess", "shortfall") == (50, 0, 3)
    assert refusal(office.operator.post(path, WHY)) == (409, "already_reversed")
    opening = Posting.objects.first()
    refused = office.operator.post(f"fund/postings/{opening.id}/reversal/", WHY)
    assert refusal(refused) == (409, "not_reversible")
    for rewrite in (
        opening.save,
        PostingLine.objects.all().delete,
        lambda: opening.lines.update(amount=1),
    ):
        with pytest.raises(IntegrityError), transaction.atomic():
            rewrite()


def test_money_that_has_left_cannot_be_reversed(office):
    posting = office.moved("securities", "ELD", security="Bund", market_value="3m")
    office.moved("release", "ELD", amount="3m", security="Bund")
    refused = office.operator.post(f"fund/postings/{posting}/reversal/", WHY)
    assert refusal(refused) == (409, "overdrawn")


def test_the_ssitg_spent_on_a_non_default_loss_is_not_there_for_the_default(office):
    assert (
        "only EUR 10,000,000.00" in office.move("non_default_loss", amount="11m", note="Fire").text
    )
    office.moved("non_default_loss", amount="4m", note="Fire")
    office.sell(loss=226)  # 20 + 20 + 180, and 6.
    assert office.payers()["CCP"] == 26
    office.realise()
    assert office.own() == (0, 0)


def test_every_member_sees_the_houses_own_resources_as_they_change(office):
    office.moved("own_resources", resource="dedicated_amount", amount="3m")
    assert figures(office.world.eld.get("fund/"), "dedicated_amount", "ssitg") == (23, 10)


def test_typed_balances_become_an_opening_and_then_adjustments(office):
    office.world.add_firm("NEW", requirements={"IRS": "9m"}, excess="1m")
    office.world.add_firm("NEW", requirements={"IRS": "9m"}, contribution="7m", excess="0")
    postings = office.operator.get("fund/postings/?member=NEW")["results"]
    assert [posting["kind"] for posting in postings] == ["adjustment", "opening"]
    changes = {line["account"]: millions(line["change"]) for line in postings[0]["lines"]}
    assert changes == {"contribution": -2, "excess": -1, "cash": -3}
    assert office.column("shortfall") == {"NEW": 2}


def test_an_agent_pays_for_and_sees_its_isa_direct_member_and_nobody_else_does(office):
    world = office.world
    world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ATL")
    office.moved("cash", "ISA", amount="1m")
    assert "For your ISA Direct member ISA: Cash of EUR 1,000,000.00" in office.told("ATL")
    assert [a["code"] for a in world.atl.get("fund/")["accounts"]] == ["ATL", "ISA"]
    assert world.bri.call("GET", "fund/postings/?member=ISA").status_code == 404
    lines = [line for p in world.bri.get("fund/postings/")["results"] for line in p["lines"]]
    assert {line["member"] for line in lines} == {"BRI"}


def test_a_leaver_waits_for_the_capped_period_and_thirty_days_after_its_last_trade(office):
    office.moved("leaving", "ELD", left_on="2026-12-15")
    assert refusal(office.move("final_release", "ELD")) == (409, "not_leaving")
    office.moved("leaving", "ELD", left_on="2026-12-15", settled_on="2026-12-01")
    assert office.account("ELD")["release_on"] == "2027-01-13"
    office.go_to("2026-12-21")
    office.moved("leaving", "ELD", left_on="2026-12-15", settled_on="2026-12-21")
    office.go_to("2027-01-19")
    assert refusal(office.move("final_release", "ELD")) == (409, "too_early")
    office.go_to("2027-01-20")
    office.moved("final_release", "ELD")
    assert figures(office.account("ELD"), "requirement", "contribution", "cash") == (0, 0, 0)


def test_a_movement_is_posted_only_when_a_second_operator_approves_its_very_amount(office):
    postings, told = Posting.objects.count(), office.told("ELD")
    proposal = office.move("expense", "ELD", amount="3m").json()
    assert dict(proposal["summary"])["Contribution"] == "EUR 7,000,000.00 (was EUR 10,000,000.00)"
    assert "A default is unfinished" in dict(proposal["summary"])["Warning"]
    assert refusal(office.move("expense", "ELD", amount="3m")) == (409, "already_proposed")
    assert office.operator.post(f"proposals/{proposal['id']}/approval/").status_code == 403
    assert (Posting.objects.count(), office.told("ELD")) == (postings, told)
    office.world.approve(proposal)
    office.go_to("2026-12-16")
    collection = office.move("collection", "ELD").json()
    office.moved("cash", "ELD", amount="1m")
    assert refusal(office.world.approve(collection)) == (409, "out_of_date")
    assert office.column("shortfall") == {"ELD": 2}
