"""The optional fields by which other defaults, and recovery, change a case. Each firm holds 100."""

import re

import pytest

from closeout_core.values import Faults
from tests.closeout_core.rulebook.cast import paid, work_out


def lose(amount, **changes):
    return work_out(groups={"IRS": {"total_margin": "1", "other_costs": str(amount)}}, **changes)


def shares(result, paragraph):
    return {payer: amount for (p, _, payer), amount in paid(result).items() if p == paragraph}


def test_shares_follow_what_other_defaults_have_left():
    result = lose(110, carried={"contributions_used": {"DEF": "40", "A": "50"}})
    assert (shares(result, 1), shares(result, 8)) == ({"DEF": 60}, {"A": 10, "B": 20, "C": 20})


def test_a_ceiling_stops_one_payer_and_the_others_share_the_rest():
    ceilings = {"ceilings": {"contribution": {"A": "10", "B": "45"}}}
    assert shares(lose(130, carried=ceilings), 8) == {"A": 10, "B": 10, "C": 10}
    assert shares(lose(205, carried=ceilings), 8) == {"A": 10, "B": 45, "C": 50}
    assert lose(300, carried=ceilings).uncovered == {"IRS": 45}


def test_earlier_demands_wear_the_cap_down():
    carried = {"further_called": {"A": "150", "B": "200"}, "original_requirements": {"C": "60"}}
    ccp = {"dedicated_amount": "0", "ssitg": "0", "further_dedicated_used": "300m"}
    result = lose(1000, carried=carried, further_contributions="full", ccp=ccp)
    assert shares(result, 15) == {"A": 50, "C": 120}


@pytest.mark.parametrize(
    ("before", "ssitg", "repaid"),
    [(None, 0, 8), (4, 30, 4), (6, 30, 9), (14, 0, 8)],
)
def test_the_ssitg_is_used_and_repaid_in_the_place_that_it_was_moved_to(before, ssitg, repaid):
    ccp = {"dedicated_amount": "10", "ssitg": "30"}
    result = lose(140, ccp=ccp, ssitg_before=before, recovered="3")
    assert shares(result, 9).get("CCP", 0) == ssitg
    assert {row.paragraph for row in result.repayments} == {repaid}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"ssitg_before": 5}, "ssitg_before: the SSITG can be moved to"),
        ({"carried": {"contributions_used": {"A": "101"}}}, "used.A: this is more than it held"),
        ({"carried": {"ssitg_used": "1"}}, "carried.ssitg_used: this is above"),
        ({"carried": {"ceilings": {"ssitg": {"Q": "1"}}}}, "ceilings.ssitg.Q: unknown member"),
        (
            {"carried": {"repaid": [{"paragraph": 8, "payer": "A", "amount": "1"}]}},
            "carried.repaid: this is more than was recovered",
        ),
    ],
)
def test_what_cannot_have_been_carried_is_refused(changes, message):
    with pytest.raises(Faults, match=re.escape(message)):
        lose(1, **changes)
