"""The least demand that covers a loss. The fund holds 230m, and all standard calls are 360m."""

from decimal import Decimal

import pytest


def suggested(office, default=None):
    return office.assessments(default)["groups"][0]["suggested"]


def deliver_all(office, default=None):
    for demand in office.assessments(default)["demands"]:
        if Decimal(demand["outstanding"]):
            paid = {"member": demand["member"], "group": "IRS", "amount": demand["outstanding"]}
            office.enter("further_contribution", default, **paid)


def uncovered(office, default=None):
    return office.operator.get(f"{default or office.default}waterfall/")["uncovered"]


@pytest.mark.parametrize(
    ("total", "left"), [("27272727.27", "0.00"), ("27272727.26", "0.02")], ids=["it", "a cent less"]
)
def test_it_is_the_least_that_covers_the_loss(office, total, left):
    # Each euro draws 300/360 more. 27,272,727.27 draws 22,727,272.725, which rounds up to make 50m.
    office.sell(loss=280)
    assert suggested(office) == "27272727.27"
    assert 'value="27,272,727.27"' in office.operator.page(f"/control/{office.default}demands/new/")
    office.demand(total=total)
    deliver_all(office)
    assert uncovered(office) == left


def test_a_standing_demand_counts_with_what_it_will_draw(office):
    office.sell(loss=230 + 66)
    office.demand(total="12m")
    assert suggested(office) == "24000000.00"
    office.demand(total="24m")
    assert suggested(office) == "0.00"
    steps = [step["action"] for step in office.operator.get(office.default)["steps"]]
    assert "Record payments" in steps and "Demand Further Contributions" not in steps


def test_nothing_is_expected_of_a_firm_that_defaulted_after_it_was_asked(office):
    office.sell(loss=230 + 33)
    office.demand(amounts={"ELD": "18m"})
    assert suggested(office) == "0.00"
    office.declare("ELD", loss=0)
    assert suggested(office) == "18000000.00"


def test_recoveries_come_off_and_the_open_calls_are_the_most(office):
    office.sell(loss=1000)
    assert suggested(office) == "360000000.00"
    office.enter("recovery", amount="737m")
    assert suggested(office) == "18000000.00"


def test_it_draws_only_what_another_default_has_left_of_the_further_dedicated_amount(office):
    office.sell(loss=230 + 66)
    office.realise()
    second = office.declare("ELD", loss=306 + 270)  # Nine tenths of the 340 and of the 300.
    assert suggested(office, second) == "306000000.00"
    office.demand(second, total="306m")
    deliver_all(office, second)
    office.realise(second)
    # Only 30 can be drawn now. So 66 takes the 36 that it took before, but 34 is all that is open.
    assert suggested(office) == "34000000.00"


def test_a_spent_further_dedicated_amount_leaves_more_to_the_members(office):
    office.sell(loss=230 + 22)
    office.realise()
    details = {"name": "Utopia Clearing", "further_dedicated_used": "296m"}
    office.operator.do("house/", details, method="PUT")
    assert suggested(office) == "18000000.00"  # And not the 12 that would have drawn 10.
