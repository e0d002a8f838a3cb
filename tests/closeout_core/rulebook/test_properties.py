"""The invariants, stated again from the outside, on random defaults."""

from collections import Counter
from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.closeout_core.rulebook.cast import bid, hedge, paid, sale, work_out

GROUPS, FIRMS = ["X", "Y", "Z"], ["A", "B", "C", "D"]
cents = (st.integers(0, 300) | st.integers(0, 10**10)).map(lambda n: str(Decimal(n).scaleb(-2)))
prices = st.integers(-3, 3).map(lambda n: str(n * 4))
firms = st.sampled_from(FIRMS)
lines = st.lists(st.tuples(st.integers(1, 4), prices, prices), min_size=1, max_size=3)


@st.composite
def defaults(draw):
    members = {
        code: {
            "requirements": draw(st.dictionaries(st.sampled_from(GROUPS), cents)),
            "contribution": draw(cents),
        }
        for code in ["DEF", "ISA", *FIRMS]
    }
    members["ISA"]["agent"] = draw(st.sampled_from(["DEF", "A"]))
    return {
        "members": members,
        "ccp": {"dedicated_amount": draw(cents), "ssitg": draw(cents)},
        "groups": {
            code: {"total_margin": draw(cents), "other_costs": draw(cents), "relevant": code != "Z"}
            for code in GROUPS
        },
        "hedging_auctions": [
            hedge(
                *(bid(m, *ls) for m, ls in draw(st.lists(st.tuples(firms, lines), max_size=5))),
                id=group,
                group=group,
                invited=FIRMS,
                tie_break=draw(st.sampled_from(["time", "pro_rata"])),
            )
            for group in "XY"
        ],
        "dm_auctions": [
            sale(*draw(st.lists(st.tuples(firms, prices))), id=group, group=group, mandatory=FIRMS)
            for group in "XY"
        ],
        "further_contributions": draw(st.sampled_from(["full", {}])),
        "recovered": draw(cents),
    }


@settings(max_examples=150)
@given(defaults())
def test_money_adds_up_nobody_is_overdrawn_and_no_unit_is_sold_twice(case):
    result = work_out(**case)
    for group, loss in result.losses.items():
        assert (
            sum(p.amount for p in result.waterfall if p.group == group)
            == loss - result.uncovered[group]
        )
    taken = Counter()
    for payment in result.waterfall:
        taken[payment.payer] += payment.amount if payment.paragraph <= 13 else 0
    for code, member in case["members"].items():
        assert taken[code] <= Decimal(member["contribution"])
    for auction in result.hedging_auctions.values():
        assert sum(award.units for award in auction.awards) == 6 - auction.unsold_units
    for members in result.ratios.values():
        assert all(0 <= r.junior <= 1 - r.senior <= 1 for r in members.values())
    assert sum(row.amount for row in result.repayments) <= Decimal(case["recovered"])


@settings(max_examples=60)
@given(defaults())
def test_a_group_reaches_a_paragraph_only_when_the_pool_before_it_is_empty(case):
    result = work_out(**case)
    last = max((payment.paragraph for payment in result.waterfall), default=0)
    for layer in result.layers:
        if layer.paragraph in (2, 5, 7, 10, 11, 13) and layer.paragraph < last:
            assert layer.used == layer.available


@settings(max_examples=40)
@given(defaults())
def test_the_order_of_members_and_groups_in_the_file_changes_nothing(case):
    turned = {key: dict(reversed(case[key].items())) for key in ("members", "groups")}
    assert paid(work_out(**case | turned)) == paid(work_out(**case))
