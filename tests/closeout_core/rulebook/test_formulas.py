"""A default is decided by one edition of the formulas, whatever editions come later."""

import json
from pathlib import Path

import pytest

from closeout import proofs
from closeout.errors import BadInput
from closeout_core.rulebook import calculation
from closeout_core.rulebook.case import FIRST_FORMULAS
from closeout_core.values import Faults
from tests.closeout.apps.fund.office import Office
from tests.closeout_core.rulebook.cast import work_out
from tests.closeout_core.rulebook.pinned_cases import pinned_case, result_digest

# By edition, the digests that the release which brought it gave. For the first that is 1.0.0.
PINNED = json.loads(Path(__file__).with_name("pinned_results.json").read_text())
SECOND = "closeout-formulas/2"


@pytest.mark.parametrize("edition", calculation.EDITIONS)
def test_an_edition_gives_what_it_always_gave(edition):
    cases = (pinned_case(seed) | {"formulas": edition} for seed in range(len(PINNED[edition])))
    assert [result_digest(work_out(**case)) for case in cases] == PINNED[edition]


def test_a_case_of_a_later_edition_is_refused_and_not_worked_out_by_ours():
    with pytest.raises(Faults, match=f"formulas: it was decided by {SECOND}, and this release has"):
        work_out(formulas=SECOND)


def test_a_later_edition_decides_only_later_defaults(world, monkeypatch, tmp_path):
    office, first = Office(world), calculation.EDITIONS[FIRST_FORMULAS]
    office.sell(loss=30)

    def without_the_dedicated_amount(case):
        ccp = case.ccp.model_copy(update={"dedicated_amount": 0 * case.ccp.dedicated_amount})
        return first.calculate(case.model_copy(update={"ccp": ccp}))

    with monkeypatch.context() as later:
        later.setitem(
            calculation.EDITIONS, SECOND, first._replace(calculate=without_the_dedicated_amount)
        )
        second = office.declare("ELD", loss=27)
        assert office.payers() == {"ICA": 20, "CCP": 10}
        assert office.payers(second) == {"ELD": 10, "ATL": 6, "BRI": 5, "CAM": 6}
        assert world.operator.get(f"{second}case/")["formulas"] == SECOND
        journal = tmp_path / "journal.jsonl"
        journal.write_bytes(world.operator.call("GET", "journal/export/").content)
        assert len(proofs.verify(journal)["journal"]["defaults"]) == 2
    with pytest.raises(BadInput, match=f"decided by {SECOND}"):
        proofs.verify(journal)
