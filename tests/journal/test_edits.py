from itertools import product

from journal.edits import Clash, merge

ABSENT = "absent"


def holding(value):
    return {} if value == ABSENT else {"a": value}


def test_every_way_in_which_two_people_can_treat_one_value():
    for seen, mine, theirs in product([ABSENT, 1, 2, 3], repeat=3):
        merged, clashes = merge(*map(holding, (seen, mine, theirs)))
        assert merged == holding(theirs if mine == seen else mine)
        assert bool(clashes) == (len({seen, mine, theirs}) == 3)


def test_changes_in_different_parts_of_one_value_are_both_kept():
    seen = {"requirements": {"IRS": 1, "EQD": 1}}
    mine, theirs = {"requirements": {"IRS": 2, "EQD": 1}}, {"requirements": {"IRS": 1, "FX": 5}}
    assert merge(seen, mine, theirs) == ({"requirements": {"IRS": 2, "FX": 5}}, [])


def test_removing_what_another_has_changed_is_a_clash():
    seen, theirs = ({"groups": {"IRS": {"collateral": amount}}} for amount in (1, 2))
    _, clashes = merge(seen, {"groups": {}}, theirs)
    assert clashes == [Clash("groups.IRS", {"collateral": 1}, {"collateral": 2})]
