"""All that a defaulter holds pays first, and its estate gets nothing while others are owed."""

import pytest

from closeout.apps.fund.waterfall.live_case import case_of
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case, write_case
from members.defaults.models import Default
from tests.closeout.apps.fund.office import WHY
from tests.world import refusal


@pytest.fixture(autouse=True)
def an_export_gives_the_stored_result(office):
    yield
    for default in Default.objects.filter(publications__realised=True).distinct():
        exported = read_case(write_case(case_of(default)).encode())
        published = default.publications.last().result
        assert calculate(exported).as_json(working=True) == published.as_json(working=True)


def deliver(office, member, amount):
    office.demand(amounts={member: amount})
    return office.enter("further_contribution", member=member, group="IRS", amount=amount)


def strike(office, item, default=None):
    return office.operator.post(f"{default or office.default}items/{item['id']}/strike/", WHY)


def test_an_unused_further_contribution_pays_for_its_payers_own_default(office):
    office.sell(loss=130)  # It takes the Dedicated Amount, and half of each contribution.
    delivery = deliver(office, "ELD", "20m")
    office.realise()
    second = office.declare("ELD", loss=42)
    office.realise(second)
    # ELD has 5 + 20. The other 17 fall on the 30, 25 and 30 that are left.
    assert office.payers(second) == {"ELD": 25, "ATL": 6, "BRI": 5, "CAM": 6}
    assert office.column("unused") == {}
    assert refusal(strike(office, delivery)) == (409, "overdrawn")
    office.finish()
    office.finish(second)
    assert "Release everything" not in office.operator.page("/fund/")


def test_the_first_default_cannot_spend_what_the_second_took_of_a_delivery(office):
    deliver(office, "ELD", "18m")  # A twentieth of the calls, which draws 15.
    second = office.declare("ELD", loss=22)
    office.realise(second)
    assert (office.payers(second), office.column("unused")) == ({"ELD": 22}, {"ELD": 6})
    office.sell(loss=300)
    office.realise()
    paid = {"ICA": 20, "CCP": 30 + 15, "ATL": 60, "BRI": 50, "CAM": 60, "ELD": 6}
    assert office.payers() == paid


def test_a_correction_gives_a_delivery_back_to_the_default_that_it_was_for(office):
    deliver(office, "ELD", "18m")
    second = office.declare("ELD", loss=4)
    cost = office.enter("cost", second, group="IRS", amount="20m")
    office.realise(second)
    assert office.column("unused") == {"ELD": 4}
    strike(office, cost, second)
    office.realise(second)
    assert (office.column("unused"), office.column("contribution")["ELD"]) == ({"ELD": 18}, 6)


def test_an_agents_unused_indemnity_pays_for_its_own_default(office):
    office.world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ELD")
    first = office.declare("ISA", loss=9)
    office.enter("indemnity", first, group="IRS", amount="10m")
    office.realise(first)
    second = office.declare("ELD", loss=15)
    office.realise(second)
    assert office.payers(second) == {"ELD": 10 + 3, "CCP": 2}


def test_excess_that_is_returned_after_the_declaration_pays_first(office):
    office.moved("cash", "ELD", amount="8m")
    office.demand(amounts={"ELD": "8m"})
    second = office.declare("ELD", loss=20)
    [demand] = office.assessments()["demands"]
    office.world.step(f"{office.default}demands/withdrawal/", {"demands": [demand["id"]], **WHY})
    office.realise(second)
    assert office.payers(second) == {"ELD": 18, "CCP": 2}


def test_a_repayment_to_a_defaulter_is_kept_and_spares_those_who_paid_for_it(office):
    office.sell(loss=130)
    office.realise()
    second = office.declare("ELD", loss=5 + 17)
    office.realise(second)
    office.finish(second)
    office.enter("recovery", amount="61.2m")  # 68% of the members' 90, so 3.4 for ELD.
    office.realise()
    assert "It stays in the fund" in office.told("ELD")
    account = office.account("ELD")
    assert (account["excess"], account["releasable"]) == ("3400000.00", False)
    assert refusal(office.move("final_release", "ELD")) == (409, "not_repaid")
    page = office.operator.page("/fund/")
    assert "has cost others EUR 17,000,000.00" in page and "Release everything" not in page

    summary = dict(office.realise(second)["summary"])
    assert summary["Taken now from El Dorado Trust (ELD)"] == "EUR 3,400,000.00"
    assert summary["Given back to Brigadoon Securities (BRI)"] == "EUR 1,000,000.00"


def test_a_struck_recovery_takes_back_the_repayment_that_was_kept(office):
    office.sell(loss=130)
    office.realise()
    office.declare("ELD", loss=0)
    recovery = office.enter("recovery", amount="18m")
    office.realise()
    assert office.column("excess") == {"ELD": 1}
    strike(office, recovery)
    office.realise()
    assert (office.column("excess"), office.column("contribution")["ELD"]) == ({}, 5)


def test_an_estate_is_paid_once_everybody_is_repaid(office):
    office.sell(loss=30)
    office.realise()
    office.finish()
    office.enter("recovery", amount="10m")
    office.realise()
    office.moved("interest", "ICA", amount="1m")
    assert office.operator.get(f"{office.default}waterfall/")["published"]
    assert "EUR 1,000,000.00 released to the estate" in office.move("final_release", "ICA").text


def test_an_estate_waits_for_a_cost_that_is_not_realised_yet(office):
    office.sell(loss=5)
    office.realise()
    office.finish()
    waiting = office.move("final_release", "ICA").json()
    office.enter("cost", group="IRS", amount="12m")
    assert refusal(office.world.approve(waiting)) == (409, "not_realised")
    office.realise()
    assert "EUR 3,000,000.00 released to the estate" in office.move("final_release", "ICA").text


def test_an_uncovered_loss_bars_a_release_too(office):
    office.world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ATL")
    default = office.declare("ISA", loss=9)
    office.enter("indemnity", default, group="IRS", amount="0")
    office.realise(default)
    office.finish(default)
    office.moved("interest", "ISA", amount="1m")
    assert "has cost others EUR 7,000,000.00" in office.move("final_release", "ISA").text
    office.realise(default)
    assert office.payers(default) == {"ISA": 3}
