from decimal import Decimal
from fractions import Fraction

import pytest

from closeout_core.values import Faults
from tests.closeout_core.rulebook.cast import bid, case_data, hedge, sale, work_out


def hedged(*bids, **changes):
    return work_out(hedging_auctions=[hedge(*bids, **changes)]).hedging_auctions["H"]


def sold(*bids, **changes):
    return work_out(dm_auctions=[sale(*bids, **changes)]).dm_auctions["D"]


def rows(awards):
    return [(award.member, award.units, award.price) for award in awards]


def test_a_line_needs_both_prices_within_the_spread_either_way():
    result = hedged(
        bid("A", (1, "100", "-110"), (1, "100", "-110.01")),
        bid("B", (1, "99", "-89"), (1, "100", "100")),
        bid("C", (2, "100")),
    )
    assert rows(result.awards) == [("A", 1, 100), ("B", 1, 99)]
    assert result.failed_units == {"A": 1, "B": 1, "C": 2}


def test_a_replaced_bid_loses_its_place_in_a_tie():
    line = (4, "100", "-100")
    result = hedged(bid("A", line), bid("B", line), bid("A", line))
    assert rows(result.awards) == [("B", 4, 100), ("A", 2, 100)]


def test_pro_rata_gives_the_odd_unit_to_the_earlier_bid():
    line = (2, "100", "-100")
    result = hedged(bid("C", line), bid("A", line), units=3, tie_break="pro_rata")
    assert rows(result.awards) == [("C", 2, 100), ("A", 1, 100)]


def test_a_withdrawn_bid_counts_as_none():
    result = hedged(bid("A", (2, "1", "-1")), {"member": "A", "withdrawn": True})
    assert (result.awards, result.residual_offers, result.unsold_units) == ((), (), 6)


def test_a_late_yes_cures_even_when_no_unit_is_left():
    result = hedged(bid("A", (2, "7", "-7"), (3, "5", "-5")), first_offer_accepted=["C", "B"])
    assert rows(result.residual_offers) == [("B", 1, 7), ("C", 1, 7)]
    assert rows(result.residual_awards) == [("C", 1, 7)]
    assert result.cured == ("B", "C")


def test_the_second_offer_goes_to_those_who_have_not_accepted():
    result = hedged(
        bid("A", (2, "7", "-7")),
        first_offer_accepted=["B"],
        second_offer={"price": "3", "accepted": ["C"]},
    )
    assert rows(result.residual_awards) == [("B", 2, 7), ("C", 2, 3)]


def test_a_bid_on_the_threshold_is_sufficient_and_a_cent_below_is_not():
    result = sold(("A", "-1000000"), ("B", "-4000000"), ("C", "-4000000.01"))
    assert result.threshold == -4_000_000
    assert result.classes == {"A": "sufficient", "B": "sufficient", "C": "insufficient"}
    assert result.penalties == {}


def test_the_threshold_floor_is_converted_and_margin_above_it_decides():
    assert sold(("A", "5"), currency="JPY").threshold == -480_000_000
    assert sold(("A", "5"), initial_margin="3000001").threshold == -3_000_001


def test_a_selected_auction_participant_wins_for_itself_and_classifies_its_principal():
    result = sold({"member": "B", "price": "9", "by": "A"}, ("C", "9"))
    assert (result.winner, result.classes["B"], result.classes["A"]) == (
        "A",
        "sufficient",
        "missing",
    )


def test_a_penalty_follows_the_share_in_that_currency_without_isa_direct_members():
    members = case_data()["members"] | {
        "A": {
            "requirements": {"IRS": "100"},
            "currency_shares": {"IRS": {"EUR": "0.2"}},
            "excess": "900",
        },
        "B": {"requirements": {"IRS": "280"}},
        "C": {"requirements": {"IRS": "100"}, "currency_shares": {"IRS": {"USD": "1"}}},
        "ISA": {"requirements": {"IRS": "5000"}, "agent": "B"},
    }
    result = work_out(members=members, dm_auctions=[sale()]).dm_auctions["D"]
    # A holds 20 of 400, which is 5 per cent; B's 70 per cent is capped.
    assert result.penalties == {"A": 2_500_000, "B": 5_000_000, "C": 0}


def test_an_unsold_unit_is_carried_until_a_repeat_or_a_trade_sells_it():
    failed = sale(mid_market_value="-500")
    assert work_out(dm_auctions=[failed]).losses == {"IRS": 500}
    assert work_out(dm_auctions=[failed]).provisional
    repeated = work_out(dm_auctions=[failed, sale(("A", "-600"), id="D2")])
    assert (repeated.losses, repeated.provisional) == ({"IRS": 600}, False)
    trade = {"group": "IRS", "currency": "EUR", "price": "-700"}
    traded = work_out(dm_auctions=[failed], independent_trades=[trade])
    assert (traded.losses, traded.provisional) == ({"IRS": 700}, False)


def test_juniorization_comes_before_seniorization():
    won = hedge(bid("A", (4, "1", "-1")))
    missed = hedge(id="H2")
    ratios = work_out(hedging_auctions=[won, missed]).ratios["IRS"]["A"]
    assert (ratios.winning, ratios.junior, ratios.senior) == (1, Fraction(1, 2), Fraction(1, 2))


def test_a_firm_excused_after_the_close_has_no_class_penalty_or_ratio():
    result = work_out(
        hedging_auctions=[hedge(excused_after_close=["A"])],
        dm_auctions=[sale(("B", "0"), excused_after_close=["A"])],
    )
    assert result.dm_auctions["D"].penalties == {"C": Decimal(5_000_000)}
    assert (result.ratios["IRS"]["A"].junior, result.ratios["IRS"]["C"].junior) == (0, 1)


@pytest.mark.parametrize(
    ("part_paid", "message"),
    [
        ({"X": {"A": "1"}}, "penalties_part_paid.X: unknown auction"),
        ({"D": {"B": "1"}}, "penalties_part_paid.D.B: B is not among"),
        ({"D": {"A": "5000000.01"}}, "penalties_part_paid.D.A: this is above its penalty"),
    ],
)
def test_only_part_of_an_unpaid_penalty_can_be_part_paid(part_paid, message):
    with pytest.raises(Faults, match=message):
        work_out(dm_auctions=[sale(unpaid_penalties=["A"])], penalties_part_paid=part_paid)


def test_a_trade_in_part_of_a_unit_leaves_the_rest_unsold():
    part = {"group": "IRS", "currency": "EUR", "price": "-200", "partial": True}
    result = work_out(dm_auctions=[sale(mid_market_value="-500")], independent_trades=[part])
    assert (result.losses, result.provisional) == ({"IRS": 700}, True)
    with pytest.raises(Faults, match=r"independent_trades\[0\].partial: the rest of this unit"):
        work_out(independent_trades=[part])


def test_dm_wins_remedy_failed_hedge_bids_in_proportion_and_never_beyond():
    # A fails 2 of its 2 units and B 1 of 2. Of four mandatory DM Auctions A wins one and B three.
    winners = zip("ABBB", ("EUR", "USD", "JPY", "GBP"), strict=True)
    sales = [
        sale((winner, "0"), *((m, "-1") for m in "ABC" if m != winner), id=ccy, currency=ccy)
        for winner, ccy in winners
    ]
    quotes = hedge(bid("C", (6, "9", "-9")), bid("B", (1, "1", "-1")))
    fx = case_data()["fx"] | {"GBP": "0.9"}
    ratios = work_out(fx=fx, hedging_auctions=[quotes], dm_auctions=sales).ratios["IRS"]
    assert [(str(r.non_bidding), str(r.remedied), str(r.junior)) for r in ratios.values()] == [
        ("1", "1/4", "3/4"),
        ("1/2", "1/2", "0"),
        ("0", "0", "0"),
    ]


def test_hedge_units_won_seniorize_in_proportion_to_the_minimum_and_at_most_wholly():
    quotes = hedge(bid("A", (5, "9", "-9")), bid("B", (2, "8", "-8")), bid("C", (2, "7", "-7")))
    ratios = work_out(hedging_auctions=[quotes]).ratios["IRS"]
    assert [str(each.senior) for each in ratios.values()] == ["1", "1/2", "0"]


def test_an_insufficient_bid_juniorizes_all_that_is_not_senior_and_costs_no_penalty():
    quotes = hedge(bid("A", (1, "9", "-9"), (1, "0", "0")), units=1, minimum_units=1, invited=["A"])
    other = hedge(bid("A", (1, "0", "0")), bid("B", (1, "9", "-9")), id="H2", units=1)
    result = work_out(
        hedging_auctions=[quotes, other | {"minimum_units": 1, "invited": ["A", "B"]}],
        dm_auctions=[sale(("A", "-3000000.01"), ("B", "0"), ("C", "0"))],
    )
    ratios = result.ratios["IRS"]["A"]
    assert (ratios.dm_non_bidder, str(ratios.junior), str(ratios.senior)) == (True, "1/2", "1/2")
    assert result.dm_auctions["D"].penalties == {}
