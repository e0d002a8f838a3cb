from decimal import Decimal

from closeout.apps.fund.waterfall.live_case import case_of
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case, write_case
from members.defaults.models import Default, Proposal
from tests.closeout.apps.fund.office import WHY
from tests.world import refusal

HALF_USED = {"ATL": 30, "BRI": 25, "CAM": 30, "ELD": 5}  # After a loss of 20 + 20 + 90.


def test_the_fund_is_realised_on_second_approval_and_only_once(office):
    office.sell(loss=130)
    first = office.operator.do(f"{office.default}publication/")
    twin = Proposal.objects.get(id=first["id"])  # Release 1.0.0 let the same wait twice.
    twin.id = twin.facts = None
    twin.save()
    second = {"id": twin.id}
    assert ["Taken now from Brigadoon Securities (BRI)", "EUR 25,000,000.00"] in first["summary"]
    assert office.operator.post(f"proposals/{first['id']}/approval/").status_code == 403
    assert office.own() == (20, 10)
    office.world.approve(first)
    assert refusal(office.world.approve(second)) == (409, "out_of_date")
    assert (office.column("contribution"), office.own()) == (HALF_USED, (0, 10))
    assert "EUR 25,000,000.00 of yours is used" in office.told("BRI")


def test_a_provisional_result_moves_no_money(office):
    office.enter("cost", group="IRS", amount="100m")
    office.realise()
    assert office.own() == (20, 10)


def test_a_later_cost_is_a_further_realisation_and_striking_it_gives_back(office):
    office.sell(loss=130)
    office.realise()
    cost = office.enter("cost", group="IRS", amount="18m")
    assert ["Taken now from El Dorado Trust (ELD)", "EUR 1,000,000.00"] in office.realise()[
        "summary"
    ]
    assert office.column("contribution") == {"ATL": 24, "BRI": 20, "CAM": 24, "ELD": 4}
    office.operator.do(f"{office.default}items/{cost['id']}/strike/", WHY)
    office.realise()
    assert office.column("contribution") == office.column("deferred") == HALF_USED


def test_a_second_default_sees_what_the_first_left(office):
    office.sell(loss=130)
    office.realise()
    assert office.payers(office.declare("ELD", loss=22)) == {"ELD": 5, "ATL": 6, "BRI": 5, "CAM": 6}


def test_two_defaults_at_once_cannot_spend_the_same_money(office):
    second = office.declare("ELD", loss=22)
    assert office.payers(second) == {"ELD": 10, "CCP": 12}
    stale = office.operator.do(f"{second}publication/")
    office.sell(loss=130)
    office.realise()
    assert refusal(office.world.approve(stale)) == (409, "out_of_date")
    office.realise(second)
    assert office.column("contribution") == {"ATL": 24, "BRI": 20, "CAM": 24}
    for default in Default.objects.all():
        exported = read_case(write_case(case_of(default)).encode())
        published = default.publications.last().result
        assert calculate(exported).as_json(working=True) == published.as_json(working=True)


def test_a_later_cost_passes_over_a_payer_that_another_default_has_emptied(office):
    office.sell(loss=130)
    office.realise()
    office.realise(office.declare("ELD", loss=5))
    office.enter("cost", group="IRS", amount="17m")
    office.realise()
    assert office.payers() == {"ICA": 20, "CCP": 20, "ATL": 36, "BRI": 30, "CAM": 36, "ELD": 5}


def test_recoveries_repay_in_reverse_order_and_what_is_repaid_stands(office):
    office.sell(loss=130)
    office.realise()
    office.enter("recovery", amount="95m")
    office.realise()
    assert office.payers(column="repaid") == HALF_USED | {"CCP": 5}
    assert (office.column("contribution"), office.own()) == (HALF_USED, (5, 10))
    assert "EUR 5,000,000.00 is repaid to you" in office.told("ELD")
    office.enter("cost", group="IRS", amount="18m")
    office.enter("recovery", amount="9m")
    office.realise()
    repaid = {"ATL": 33, "BRI": Decimal("27.5"), "CAM": 33, "ELD": Decimal("5.5"), "CCP": 5}
    assert office.payers(column="repaid") == repaid


def test_a_recovery_entered_by_mistake_is_taken_back(office):
    office.sell(loss=30)
    recovery = office.enter("recovery", amount="4m")
    office.realise()
    assert office.own() == (14, 10)
    office.operator.do(f"{office.default}items/{recovery['id']}/strike/", WHY)
    office.realise()
    assert office.own() == (10, 10)


def test_under_recovery_the_ssitg_can_go_before_the_members(office):
    office.sell(loss=50)
    office.enter("ssitg_order", before=6, indicator="Capital below its threshold")
    office.realise()
    assert (office.payers(), office.own()) == ({"ICA": 20, "CCP": 30}, (0, 0))


def test_an_agents_indemnity_spares_the_fund_and_what_is_left_goes_back(office):
    office.sell(loss=0)
    office.world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ATL")
    default = office.declare("ISA", loss=9)
    office.enter("indemnity", default, group="IRS", amount="10m")
    office.realise(default)
    assert (office.payers(default), office.column("unused")) == ({"ISA": 2, "ATL": 7}, {"ATL": 3})
    office.finish(default)
    assert (office.column("excess"), office.own()) == ({"ATL": 3}, (20, 10))


def test_an_indemnity_paid_late_or_in_parts_never_lets_the_fund_be_used(office):
    office.world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ATL")
    default = office.declare("ISA", loss=9)
    for amount, covered in (("0", {}), ("4m", {"ATL": 4}), ("3m", {"ATL": 7})):
        office.enter("indemnity", default, group="IRS", amount=amount)
        office.realise(default)
        assert office.payers(default) == {"ISA": 2} | covered


def test_an_agent_that_defaulted_first_gives_no_indemnity(office):
    office.world.add_firm("ISA", requirements={"IRS": "2m"}, agent="ELD")
    office.declare("ELD", loss=0)
    default = office.declare("ISA", loss=12)
    item = {"kind": "indemnity", "group": "IRS", "amount": "0"}
    assert refusal(office.operator.post(f"{default}items/", item)) == (409, "in_default")
    assert "(ELD) owes one" in dict(office.realise(default)["summary"])["No indemnity"]
    assert office.payers(default) == {"ISA": 2, "CCP": 10}


def test_the_approver_is_warned_of_a_balance_that_one_operator_has_typed_down(office):
    office.sell(loss=130)
    assert "Warning" not in dict(office.operator.do(f"{office.default}publication/")["summary"])
    office.world.add_firm("ATL", requirements={"IRS": "60m"}, contribution="1m")
    assert "lowered what is held by ATL," in dict(office.realise()["summary"])["Warning"]
