"""Cases under a house's own rules, played by a live house that has adopted them."""

import json

import pytest

from closeout_core.rulebook.case_file import read_case
from members.defaults.models import Proposal
from tests.closeout.drills.test_rehearsal import rehearse
from tests.results import OWN_RULES_CASES, assert_same_result
from tests.shared import needs_shared


@needs_shared
@pytest.mark.parametrize("path", OWN_RULES_CASES, ids=lambda path: path.stem)
def test_a_house_that_has_adopted_a_cases_rules_gives_its_result(db, clock, path):
    expected = json.loads(path.with_suffix(".result.json").read_text())
    assert_same_result(rehearse(path, clock), expected)
    case, adoption = read_case(path.read_bytes()), Proposal.objects.get(action="adopt_rules")
    in_force = adoption.house.rules_on(case.date)
    assert (in_force.currency, in_force.parameters) == (case.currency, case.parameters)
    assert Proposal.objects.get(action="declare").payload["parameters"] is None
