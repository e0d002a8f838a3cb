import json

import pytest

from closeout_core.rulebook.house.rules_file import read_rules
from closeout_core.rulebook.house.words import house_words, worded_by
from closeout_core.rulebook.result import Result
from closeout_core.rulebook.working import Working
from closeout_core.values import Faults
from tests.closeout_core.rulebook.cast import bid, hedge, paid, sale, work_out
from tests.own_rules import rules_text


def own(**changed):
    """The parts of a case that carry the example's rules."""
    rules = read_rules(rules_text(currency="EUR", **changed).encode()).rules
    return {
        name: getattr(rules, name).model_dump(mode="json") for name in ("rulebook", "parameters")
    }


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("4.3.3 (5) (a)", "R11.6"),
        ("4.3.3 (2)", "R11"),
        ("4.3.3 (3) to (5)", "R11.4 to R11.6"),
        ("3.2.1 (6), (8), (12)", "R15 (d), R15"),
        ("4.2 (2) (viii) (a)", "R10"),
        ("It is held until then (3.4.2).", "It is held until then."),
        ("It is due (3.3.1 (a)).", "It is due (R17)."),
        ("By Number 4.3.1 it is so", "By the clause on independent trades it is so"),
        ("Number 4.1.3 of the Default Rules", "Number R8.2 of Albion Clearing Default Rules"),
        ("BaFin is told", "The Albion Markets Authority is told"),
        ("Tell BaFin", "Tell the Albion Markets Authority"),
    ],
)
def test_a_sentence_is_put_in_the_houses_terms_and_stays_for_eurex(ours, theirs):
    assert house_words(ours) == ours
    with worded_by(lambda: read_rules(rules_text().encode()).rules):
        assert house_words(ours) == theirs


def clauses_in(result):
    found = set()
    json.loads(result.as_json(working=True), object_hook=lambda row: found.add(row.get("clause")))
    return found - {None}


AUCTIONS = {
    "groups": {"IRS": {"total_margin": "1", "other_costs": "900"}},
    "hedging_auctions": [hedge(bid("A", (2, "1", "-1")))],
    "dm_auctions": [sale(("A", "0"))],
    "further_contributions": "full",
    "recovered": "800",
}


def test_a_case_without_clause_numbers_cites_each_rule_by_its_topic():
    rules = own()
    del rules["rulebook"]["clauses"]
    clauses = clauses_in(work_out(**AUCTIONS, **rules))
    assert {"on penalties", "on the Juniorization Threshold", "on recoveries"} <= clauses
    assert [clause for clause in clauses if "." in clause] == []


def test_a_stored_working_keeps_its_clause_though_that_looks_like_one_of_eurexs():
    rules = own(penalty="4.3.3 (3)", threshold="3.2.3")
    result = work_out(**AUCTIONS, **rules)
    by_figure = {how.figure: how.clause for how in result.dm_auctions["D"].working}
    assert by_figure["Penalty of B for not bidding"] == "4.3.3 (3)"
    with worded_by(lambda: read_rules(rules_text().encode()).rules):
        assert Result.model_validate_json(result.as_json(working=True)) == result
        fresh = Working(figure="F", value="1", clause="4.3.3 (3)", formula="f", inputs={})
    assert fresh.clause == "R11.4"


@pytest.mark.parametrize(("recovery", "payer"), [(None, "CCP"), (12, "A")])
def test_the_ssitg_stands_where_the_rules_put_it_unless_recovery_moves_it(recovery, payer):
    """The defaulter's 100 leave 30, which the SSITG of 30 covers if it comes first."""
    facts = {"ccp": {"dedicated_amount": "0", "ssitg": "30"}, "ssitg_before": recovery}
    result = work_out(groups={"IRS": {"total_margin": "1", "other_costs": "130"}}, **facts, **own())
    assert paid(result).get((9, "IRS", "CCP"), 0) == (30 if payer == "CCP" else 0)
    assert paid(result).get((8, "IRS", "A"), 0) == (10 if payer == "A" else 0)


def test_a_case_cannot_run_on_rules_that_began_after_it():
    with pytest.raises(Faults, match=r"rulebook\.first_day: these rules begin after"):
        work_out(**own(first_day="2026-12-15"))


def test_one_houses_numbers_never_reach_anothers_workings():
    for rules, cited in ((own(), "R10"), ({}, "4.2 (2) (x)"), (own(hedging_auctions="H"), "H")):
        working = work_out(**AUCTIONS, **rules).ratios["IRS"]["A"].working
        assert [how.clause for how in working if how.figure == "Winning Ratio"] == [cited]
