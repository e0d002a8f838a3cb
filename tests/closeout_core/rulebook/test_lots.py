"""Lots, units, the band and reserve prices: what a case may not say, and what always holds."""

from collections import Counter
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from closeout_core.rulebook import invariants
from closeout_core.rulebook.case import DmAuction
from closeout_core.rulebook.minimums import by_size
from closeout_core.values import Faults
from tests.closeout_core.rulebook.cast import hedge, sale, work_out

RULES = {
    "threshold_floor": "0",
    "penalty_per_percent": "1",
    "penalty_cap": "100",
    "liability_cap_multiple": 2,
    "further_dedicated_cap": "0",
    "reserve_prices": True,
}
TRADE = {"group": "IRS", "currency": "EUR", "price": "1"}


def bid(member, *steps):
    return {"member": member, "lines": [{"units": n, "price": str(price)} for n, price in steps]}


def sales(*each):
    return {"dm_auctions": [one | {"id": f"D{number}"} for number, one in enumerate(each)]}


HALF_SOLD = sale(bid("A", (2, 1)), units=4)


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        (sales(sale(units=2, minimums={"A": 3})), "minimums.A: the minimum of 3 is above the 2"),
        (sales(sale(mandatory=["A"], minimums={"B": 1})), "B has a minimum, but is not mandatory"),
        ({"hedging_auctions": [hedge(minimums={"A": 7})]}, "minimums.A: the minimum of 7 is above"),
        ({"hedging_auctions": [hedge(bid("A", (1, 1)))]}, "give `price_a` and `price_b`"),
        (sales(sale(reserve_price="1")), "reserve_price: the rules allow no reserve price"),
        (sales(sale(("A", "1"), units=2)), "a single price is for a one-sided auction of one unit"),
        (sales(sale({"member": "A", "lines": [{"units": 1}]})), "one-sided: give `price`"),
        (sales(sale(max_spread="1")), "sold_side: a two-sided auction has both"),
        (
            sales(HALF_SOLD, sale(units=3)),
            "units: a repeat offers exactly the units left: D0 left 2",
        ),
        (sales(HALF_SOLD, sale(lot="X")), "cannot be split into lots, as D0 has sold from it"),
        (sales(sale(lot="X"), sale()), "is sold in lots since D0: name the lot"),
        (sales(sale(("A", "1"), lot="X"), sale(lot="X")), "lot X was already sold in D0"),
        (sales(sale()) | {"independent_trades": [TRADE | {"lot": "X"}]}, "unknown lot X"),
        ({"parameters": RULES | {"sufficient_within": "2"}}, "below `sufficient_within`"),
        ({"currency": "USD"}, "fx.USD: USD per USD can only be 1"),
        ({"currency": "JPY", "fx": {}, "recovered": "0.5"}, "recovered: 0.5 is too fine"),
    ],
)
def test_a_case_that_cannot_be_is_refused_with_its_place(changes, fault):
    with pytest.raises(Faults) as refused:
        work_out(**changes)
    assert fault in str(refused.value)


def test_lots_not_yet_auctioned_are_carried_beside_the_rests_of_the_others():
    groups = {"IRS": {"total_margin": "1", "awaiting_auction": {"EUR": "-50"}}}
    whole = sale(mid_market_value="-900")
    third_left = sale(bid("A", (2, -30)), lot="X", units=3, mid_market_value="-100")
    result = work_out(groups=groups, **sales(whole, third_left))
    assert (result.losses, result.provisional) == ({"IRS": Decimal("143.33")}, True)


def test_a_fund_in_yen_is_shared_out_in_whole_yen():
    groups = {"IRS": {"total_margin": "1", "other_costs": "200", "settled_value": {"EUR": "0.01"}}}
    result = work_out(currency="JPY", fx={"EUR": "0.006"}, groups=groups)
    assert [(p.payer, str(p.amount)) for p in result.waterfall] == [
        *(("DEF", "100"), ("A", "34"), ("B", "34"), ("C", "33"))  # 1.67 yen is rounded to 1.
    ]
    assert result.waterfall[1].working[0].value == "JPY 34"


steps = st.lists(st.tuples(st.integers(1, 5), st.integers(-4, 4)), min_size=1, max_size=4)
terms = st.fixed_dictionaries(
    {
        "units": st.integers(1, 12),
        "pricing": st.sampled_from(["pay_as_bid", "uniform"]),
        "tie_break": st.sampled_from(["time", "pro_rata"]),
        "reserve_price": st.none() | st.integers(-4, 4).map(str),
    }
)


@settings(max_examples=200)
@given(st.dictionaries(st.sampled_from("ABC"), steps), terms)
def test_the_best_units_win_once_each_and_nobody_pays_more_than_it_bid(bids, terms):
    offered = sale(*(bid(code, *own) for code, own in bids.items()), **terms)
    result = work_out(parameters=RULES, dm_auctions=[offered]).dm_auctions["D"]
    asked = {
        c: sorted((p for n, p in own for _ in range(n)), reverse=True) for c, own in bids.items()
    }
    every = sorted((price for own in asked.values() for price in own), reverse=True)
    best = [price for price in every if price >= int(terms["reserve_price"] or -9)][
        : terms["units"]
    ]
    paid = {code: [] for code in bids}
    for award in result.awards:
        paid[award.member] += [award.price] * award.units
    assert sum(map(len, paid.values())) == len(best) == terms["units"] - result.unsold_units
    assert Counter(p for code in bids for p in asked[code][: len(paid[code])]) == Counter(best)
    for code, prices in paid.items():
        own = asked[code][: len(prices)]
        assert prices == (own if terms["pricing"] == "pay_as_bid" else best[-1:] * len(own))


@pytest.mark.parametrize(
    ("change", "breach"),
    [({"units": 3}, "sold at most once"), ({"price": Decimal("1.01")}, "no more than it bid")],
)
def test_a_wrong_award_breaks_an_invariant(change, breach):
    result = work_out(dm_auctions=[HALF_SOLD]).dm_auctions["D"]
    wrong = result.model_copy(update={"awards": (result.awards[0].model_copy(update=change),)})
    with pytest.raises(invariants.Breach, match=breach):
        invariants.check_dm(DmAuction.model_validate(HALF_SOLD), wrong)


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=8), st.integers(1, 40), st.data())
def test_suggested_minimums_add_up_and_keep_the_order_of_sizes(sizes, units, data):
    multiple = data.draw(st.integers(-(-len(sizes) // units), len(sizes)))
    by_code = {f"F{number}": Decimal(size) for number, size in enumerate(sizes)}
    found = by_size(by_code, units, Decimal(multiple))
    assert sum(found.values()) == multiple * units
    assert all(1 <= least <= units for least in found.values())
    assert all(found[a] >= found[b] for a in found for b in found if by_code[a] > by_code[b])


def test_the_band_s_ends_belong_to_the_classes_outside_it():
    rules = RULES | {"sufficient_within": "0.5", "junior_beyond": "2"}
    bids = (("A", "-5"), ("B", "-5.01"), ("C", "-20"), ("D", "0"))
    members = {code: {"requirements": {"IRS": "1"}} for code in ("DEF", *"ABCD")}
    offered = sale(*bids, initial_margin="10", voluntary=["D"])
    result = work_out(parameters=rules, members=members, dm_auctions=[offered])
    assert [result.ratios["IRS"][code].junior for code in "ABC"] == [0, Fraction(1, 1500), 1]
