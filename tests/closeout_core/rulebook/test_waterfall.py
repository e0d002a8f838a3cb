from datetime import date
from decimal import Decimal

import pytest

from closeout_core.rulebook import invariants
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case
from closeout_core.rulebook.parameters import HISTORY, Parameter, in_force
from tests.closeout_core.rulebook.cast import bid, case_data, hedge, paid, sale, work_out
from tests.shared import EXAMPLES

EXAMPLE = EXAMPLES / "small-default.yaml"


def test_the_example_agrees_with_the_sums_done_by_hand():
    result = calculate(read_case(EXAMPLE.read_bytes()))
    # Hedges cost 2 x 100,000 + 110,000 + 2 x 100,000, so EUR loses 200m - 46m + 0.51m.
    # USD loses 7.5m / 1.25 = 6m. With costs of 0.5m and collateral of 30m: 131.01m.
    assert result.losses == {"IRS": 131_010_000}
    # ELD's penalty is 5 per cent x 500,000. CAM failed its hedge bid and ELD its DM bid, so both
    # are junior, 60 : 10. BRI's win in D-EUR remedies its half.
    assert paid(result) == {
        (1, "IRS", "ICA"): 20_000_000,
        (4, "IRS", "CCP"): 22_500_000,
        (6, "IRS", "CAM"): 60_000_000,
        (6, "IRS", "ELD"): 10_000_000,
        (8, "IRS", "BRI"): 18_510_000,
    }


def two_groups(loss, **changes):
    """X has the loss and Y none; Z is not relevant. A is junior in X, B half senior, C standard."""
    return work_out(
        **{
            "ccp": {"dedicated_amount": "40", "ssitg": "80"},
            "groups": {
                "X": {"total_margin": "1", "other_costs": loss},
                "Y": {"total_margin": "1"},
                "Z": {"total_margin": "2", "relevant": False},
            },
            "members": {
                code: {"requirements": {"X": "100", "Y": "100", "Z": "100"}}
                for code in ("DEF", "A", "B", "C")
            },
            "hedging_auctions": [
                hedge(bid("B", (2, "0", "0")), group="X", units=2, invited=["B"]),
                hedge(bid("B", (2, "0", "0")), id="H2", group="Y", units=2, invited=["A", "B"]),
            ],
            "dm_auctions": [
                sale(
                    ("C", "0"), group="X", mandatory=["A"], voluntary=["C"], unpaid_penalties=["A"]
                )
            ],
            "further_contributions": {"A": {"X": "200"}, "C": {"X": "100"}},
        }
        | changes
    )


def test_a_loss_beyond_everything_passes_through_each_paragraph_in_order():
    result = two_groups("100000000")
    assert {
        (paragraph, payer): amount for (paragraph, _, payer), amount in paid(result).items()
    } == {
        (1, "DEF"): 100,
        (2, "DEF"): 200,
        (4, "CCP"): 20,
        (5, "CCP"): 20,
        (6, "A"): 100,
        (7, "A"): 100,
        (8, "C"): 100,
        (9, "CCP"): 20,
        (10, "A"): 100,
        (10, "B"): 100,
        (10, "C"): 200,
        (11, "CCP"): 60,
        (12, "B"): 100,
        (13, "B"): 100,
        (14, "A"): 200,
        (15, "C"): 100,
        # 300m x half the relevant margin x 300 delivered of 600 called.
        (15, "CCP"): 75_000_000,
    }
    assert result.uncovered == {"X": 100_000_000 - 75_001_620, "Y": 0}


def test_each_paragraph_serves_all_groups_before_the_next_and_shares_pro_rata():
    result = work_out(
        groups={
            "X": {"total_margin": "1", "other_costs": "160"},
            "Y": {"total_margin": "1", "other_costs": "300"},
            "Z": {"total_margin": "1", "other_costs": "40"},
        },
        members={
            "DEF": {"requirements": {"X": "60", "Z": "40"}, "excess": "100"},
            "A": {"requirements": {"X": "10", "Y": "300"}},
            "B": {"requirements": {"X": "30", "Y": "100"}},
        },
    )
    assert paid(result) == {
        (1, "X", "DEF"): 120,
        (1, "Z", "DEF"): 40,
        # The 40 that Z leaves is shared 40 : 300 by the open losses, and no group is served first.
        (2, "X", "DEF"): Decimal("4.71"),
        (2, "Y", "DEF"): Decimal("35.29"),
        (8, "X", "A"): Decimal("8.82"),
        (8, "X", "B"): Decimal("26.47"),
        (8, "Y", "A"): Decimal("198.53"),
        (8, "Y", "B"): Decimal("66.18"),
    }


def test_an_isa_direct_member_ranks_as_its_agent_has_bid():
    isa = {"ISA": {"requirements": {"IRS": "50"}, "agent": "A"}}
    result = work_out(
        members=case_data()["members"] | isa,
        groups={"IRS": {"total_margin": "1", "other_costs": "130"}},
        dm_auctions=[sale(("A", "-4000000"), ("B", "0"), ("C", "0"))],
    )
    assert paid(result) == {(1, "IRS", "DEF"): 100, (6, "IRS", "A"): 20, (6, "IRS", "ISA"): 10}


def test_a_recovery_meets_the_uncovered_loss_and_then_runs_backwards():
    # 1,320 of the fund, then 200 under 14; nothing is delivered for 15 and the CCP has none left.
    result = two_groups(
        "1600",
        ccp={"dedicated_amount": "40", "ssitg": "80", "further_dedicated_used": "300000000"},
        further_contributions={"A": {"X": "200"}},
        recovered="330",
    )
    assert result.uncovered["X"] == 80
    assert [(r.paragraph, r.payer, r.amount) for r in result.repayments] == [
        (14, "A", 200),
        (13, "B", 50),
    ]


def test_an_indemnity_spares_the_fund_and_the_isa_direct_member_is_repaid():
    members = case_data()["members"] | {"DEF": {"requirements": {"IRS": "100"}, "agent": "A"}}
    result = work_out(
        members=members,
        groups={"IRS": {"total_margin": "1", "other_costs": "500"}},
        indemnity={"group": "IRS", "amount": "150"},
        recovered="300",
    )
    assert paid(result) == {(1, "IRS", "DEF"): 100, (3, "IRS", "A"): 150}
    assert [(r.paragraph, r.payer, r.amount) for r in result.repayments] == [(1, "DEF", 50)]


def test_the_isa_direct_member_of_a_defaulted_agent_pays_all_it_holds_early():
    result = work_out(
        members=case_data()["members"]
        | {"ISA": {"requirements": {"IRS": "10", "Z": "30"}, "agent": "DEF"}},
        groups={
            "IRS": {"total_margin": "1", "other_costs": "1000"},
            "Z": {"total_margin": "1", "relevant": False},
        },
    )
    assert {k[0]: amount for k, amount in paid(result).items() if k[2] == "ISA"} == {6: 10, 7: 30}


def test_a_surplus_covers_other_groups_pro_rata_and_a_client_covers_only_itself():
    result = work_out(
        groups={
            "IRS": {"total_margin": "1", "collateral": "40"},
            "X": {"total_margin": "1", "other_costs": "100"},
            "Y": {
                "total_margin": "1",
                "other_costs": "350",
                "client_accounts": {"K": {"collateral": "900", "loss": "50"}},
            },
        }
    )
    assert (result.losses, result.surplus) == ({"IRS": 0, "X": 90, "Y": 270}, 0)


def test_a_clients_gain_is_left_for_it_and_covers_nobody_elses_loss():
    # The own account loses 100, client K gains 30 and client L loses 50: 120 in all.
    clients = {"K": {"collateral": "5", "loss": "-30"}, "L": {"collateral": "20", "loss": "50"}}
    group = {"total_margin": "1", "settled_value": {"EUR": "120"}, "client_accounts": clients}
    result = work_out(groups={"IRS": group | {"collateral": "10"}})
    assert result.losses == {"IRS": (100 - 10) + (50 - 20)}
    left = [how.value for how in result.loss_working if how.figure.startswith("Left for")]
    assert left == ["EUR 35.00", "EUR 0.00"]


def test_a_default_keeps_the_parameters_that_it_began_with():
    later = (*HISTORY, Parameter("penalty_cap", Decimal(1), date(2027, 1, 1), "4.3.3 (5) (a)"))
    assert in_force(date(2026, 12, 31), later).penalty_cap == 5_000_000
    kept = in_force(date(2027, 1, 1), later).model_dump(mode="json")
    assert work_out(parameters=kept, dm_auctions=[sale()]).dm_auctions["D"].penalties["A"] == 1


def test_a_payment_shows_its_clause_formula_and_inputs():
    (working,) = calculate(read_case(EXAMPLE.read_bytes())).waterfall[-1].working
    assert working.clause == "3.2.1 (8)"
    assert working.inputs == {
        "open loss": "EUR 18,510,000.00",
        "available from all": "EUR 25,000,000.00",
        "its amount": "EUR 25,000,000.00",
    }


@pytest.mark.parametrize(
    ("change", "broken"),
    [({"amount": Decimal("0.01")}, "add up"), ({"payer": "ELD"}, "ELD keeps within")],
)
def test_the_invariants_catch_a_wrong_payment(change, broken):
    case = read_case(EXAMPLE.read_bytes())
    result = calculate(case)
    wrong = (*result.waterfall[:-1], result.waterfall[-1].model_copy(update=change))
    with pytest.raises(invariants.Breach, match=broken):
        invariants.check_result(case, result.model_copy(update={"waterfall": wrong}))
