from tests.closeout.apps.fund.office import millions, some
from tests.world import refusal


def demands(office, column, default=None):
    return some((d["member"], d[column]) for d in office.assessments(default)["demands"])


def refused_demand(office, default=None, **body):
    return office.operator.post(f"{default or office.default}demands/", {"group": "IRS", **body})


def test_a_demand_sets_off_excess_and_is_due_in_one_business_day(office):
    office.moved("cash", "ATL", amount="5m")
    office.moved("cash", "ELD", amount="5m")
    office.go_to("2026-12-31")
    office.demand(total="36m")
    assert demands(office, "amount") == {"ATL": 12, "BRI": 10, "CAM": 12, "ELD": 2}
    assert demands(office, "outstanding") == {"ATL": 7, "BRI": 10, "CAM": 12}
    assert office.column("excess") == {"ELD": 3}
    assert "Pay EUR 7,000,000.00 by 04 Jan 2027" in office.told("ATL")

    item = {"kind": "further_contribution", "member": "ATL", "group": "IRS", "amount": "7m"}
    items = f"{office.default}items/"
    assert "owes EUR 7,000,000.00" in office.operator.post(items, item | {"amount": "8m"}).text
    assert refusal(office.operator.post(items, item | {"collected": True})) == (409, "not_overdue")
    office.go_to("2027-01-05")
    twice = {"items": [item, item]}
    assert office.operator.post(f"{office.default}item-batches/", twice).status_code == 400
    office.operator.do(items, item | {"collected": True})
    assert demands(office, "delivered") == {"ATL": 7}


def test_dm_non_bidders_are_asked_first(office):
    sale = office.world.announce("dm", mid_market_value="70m")
    office.world.atl.bid(sale, "70m")
    office.world.bri.bid(sale, "70m")
    office.world.close()
    office.demand(total="144m")
    assert demands(office, "amount") == {"CAM": 120, "ATL": 12, "BRI": 10, "ELD": 2}


def test_the_further_dedicated_amount_follows_deliveries_and_its_cap_is_for_life(office):
    office.sell(loss=230 + 33)
    office.demand(amounts={"ATL": "36m"})  # A tenth of all calls, which brings in 30.
    office.enter("further_contribution", member="ATL", group="IRS", amount="36m")
    office.realise()
    assert (office.payers()["ATL"], office.payers()["CCP"]) == (60 + 18, 30 + 15)
    assert millions(office.operator.get("fund/")["further_dedicated_left"]) == 285
    office.finish()
    assert office.column("excess") == {"ATL": 18}
    second = office.declare("ELD", loss=1)
    assert office.operator.get(f"{second}case/")["ccp"]["further_dedicated_used"] == "15000000.00"


def test_the_cap_is_twice_the_original_requirement_across_the_period(office):
    office.demand(amounts={"BRI": "70m"})
    office.go_to("2027-01-12")
    office.moved("requirement", "BRI", group="IRS", amount="90m")
    second = office.declare("ELD", loss=500)
    assert office.assessments(second)["period"]["last_day"] == "2027-02-08"
    too_much = refused_demand(office, second, amounts={"BRI": "30000000.01"})
    assert "Liability Cap of BRI, of which EUR 30,000,000.00 is left" in too_much.text
    waiting = refused_demand(office, amounts={"BRI": "0.01"}).json()
    office.demand(second, amounts={"BRI": "30m"})
    assert "above the Liability Cap" in office.world.approve(waiting).text
    assert "not a surviving member" in refused_demand(office, amounts={"ELD": "1"}).text

    office.go_to("2027-02-09")
    assert refusal(refused_demand(office, total="1")) == (409, "period_over")
    caps = office.assessments(office.declare("CAM", loss=1))["caps"]
    assert some((cap["member"], cap["left"]) for cap in caps) == {"ATL": 120, "BRI": 180}


def test_only_a_firm_gone_and_settled_before_the_period_is_exempt(office):
    office.go_to("2027-03-01")
    office.moved("leaving", "ATL", left_on="2027-02-26", settled_on="2027-02-26")
    office.moved("leaving", "BRI", left_on="2027-02-26")
    office.moved("leaving", "CAM", left_on="2027-03-01", settled_on="2027-02-26")
    second = office.declare("ELD", loss=500)
    assert "exempt" in refused_demand(office, second, amounts={"ATL": "1"}).text
    office.demand(second, total="220m")
    assert demands(office, "amount", second) == {"BRI": 100, "CAM": 120}


def test_replenishment_falls_due_after_the_period_but_not_for_a_leaver(office):
    office.sell(loss=130)
    office.realise()
    office.moved("cash", "ATL", amount="12m")
    office.go_to("2027-01-12")
    office.moved("leaving", "ELD", left_on="2027-01-08", settled_on="2027-01-12")
    assert (office.column("shortfall"), office.column("excess")) == ({}, {"ATL": 12})
    office.go_to("2027-01-13")
    assert office.column("shortfall") == {"ATL": 18, "BRI": 25, "CAM": 30}
    assert office.account("BRI")["due_on"] == "2027-01-14"


def test_replenishment_waits_for_the_last_position_of_the_period(office):
    office.realise(office.declare("ELD", loss=10 + 20 + 17))
    office.go_to("2027-02-01")
    assert office.column("shortfall") == {}
    office.sell(loss=0)
    office.realise()
    assert office.column("shortfall") == {"ATL": 6, "BRI": 5, "CAM": 6}


def test_the_period_ends_early_only_if_the_fund_was_not_used(office):
    office.sell(loss=20)
    office.realise()
    office.go_to("2026-12-16")
    office.finish()
    assert office.assessments()["period"]["last_day"] == "2026-12-16"
    assert "the Capped Period ends today" in office.told("ATL")

    second = office.declare("ELD", loss=11)
    office.realise(second)
    office.finish(second)
    period = office.assessments(second)["period"]
    assert (period["first_day"], period["last_day"]) == ("2026-12-16", "2027-01-14")


def withdrawal(office, *members, default=None):
    ids = [d["id"] for d in office.assessments(default)["demands"] if d["member"] in members]
    body = {"demands": ids, "reason": "Wrong group"}
    return office.operator.post(f"{default or office.default}demands/withdrawal/", body)


def test_a_withdrawn_demand_gives_back_the_excess_and_the_cap(office):
    office.moved("cash", "ELD", amount="5m")
    office.demand(amounts={"ELD": "20m", "BRI": "9m"})
    paid = office.enter("further_contribution", member="BRI", group="IRS", amount="1m")
    assert refusal(withdrawal(office, "ELD", "BRI")) == (409, "delivered")
    office.operator.do(f"{office.default}items/{paid['id']}/strike/", {"reason": "Refunded"})
    first, second = withdrawal(office, "ELD", "BRI").json(), withdrawal(office, "ELD").json()
    assert demands(office, "outstanding") == {"ELD": 15, "BRI": 9}
    assert [office.world.approve(each).status_code for each in (first, second)] == [200, 400]
    assert (demands(office, "outstanding"), office.column("excess")) == ({}, {"ELD": 5})
    assert "EUR 5,000,000.00 set off against it is yours again" in office.told("ELD")
    caps = some((cap["member"], cap["left"]) for cap in office.assessments()["caps"])
    assert (caps["ELD"], caps["BRI"]) == (20, 100)
    assert not office.operator.get(f"{office.default}case/").get("further_contributions")
    office.operator.do(f"proposals/{second['id']}/rejection/", {"reason": "Twice"})
    office.sell(loss=5)
    office.realise()
    office.finish()
    assert office.assessments()["period"]["ended_early"]


def test_a_cap_freed_by_a_withdrawal_serves_another_default_until_the_money_is_used(office):
    office.demand(amounts={"BRI": "100m"})
    second = office.declare("ELD", loss=500)
    office.realise(second)
    office.world.approve(withdrawal(office, "BRI").json())
    office.moved("cash", "BRI", amount="40m")
    office.demand(second, amounts={"BRI": "40m"})
    office.realise(second)
    assert office.payers(second)["BRI"] == 50 + 40
    assert refusal(withdrawal(office, "BRI", default=second)) == (409, "overdrawn")


def test_no_finish_ends_the_capped_period_unless_its_approver_was_told(office):
    office.sell(loss=0)
    second = office.declare("ELD", loss=0)
    office.realise(), office.realise(second)
    proposal = office.operator.do(f"{office.default}finish/")
    assert dict(proposal["summary"])["Capped Period"] == "It is not changed."
    office.finish(second)
    assert refusal(office.world.approve(proposal)) == (409, "out_of_date")
