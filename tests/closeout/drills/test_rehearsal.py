"""Case files, played through the API on a controlled clock."""

import json
from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone
from pypdf import PdfReader

from closeout.apps.fund.waterfall.live_case import case_of
from closeout.drills.rehearsal.records import keep_records
from closeout.drills.rehearsal.script import Rehearsal
from closeout_core.rulebook.calculation import calculate
from closeout_core.rulebook.case_file import read_case, write_case
from journal import jobs
from members.defaults.models import Default
from tests.closeout.apps.fund.office import assert_books_are_sound
from tests.closeout_core.rulebook.cast import case_data, sale
from tests.results import CASES, LOT_CASES, assert_same_result
from tests.shared import EXAMPLES, needs_shared

EXAMPLE = EXAMPLES / "small-default.yaml"


def rehearse(path, clock):
    client = Client()

    def send(method, path, token, body):
        clock.shift(timedelta(milliseconds=1))
        headers = {"Authorization": f"Bearer {token}"}
        response = client.generic(method, f"/api/v1/{path}", json.dumps(body), headers=headers)
        assert response.status_code < 300, response.content
        return response.json() if response.content else {}

    def pause():
        clock.shift(timedelta(seconds=30))
        jobs.run_due()

    stored = Rehearsal(read_case(path.read_bytes()), timezone.now()).play(send, pause, len)
    exported = read_case(write_case(case_of(Default.objects.get())).encode())
    assert calculate(exported) == stored
    assert_books_are_sound()
    return json.loads(stored.as_json())


@needs_shared
@pytest.mark.parametrize("path", [*CASES, *LOT_CASES], ids=lambda path: path.stem)
def test_the_live_system_gives_the_reference_result(db, clock, path):
    expected = json.loads(path.with_suffix(".result.json").read_text())
    assert_same_result(rehearse(path, clock), expected)


def test_the_live_system_agrees_with_calculate_and_leaves_its_records(db, clock, tmp_path):
    case = read_case(EXAMPLE.read_bytes())
    stored = rehearse(EXAMPLE, clock)
    assert_same_result(stored, json.loads(calculate(case).as_json()))
    keep_records(tmp_path, Default.objects.get().id)
    assert (
        json.loads(calculate(read_case((tmp_path / "case.json").read_bytes())).as_json()) == stored
    )
    kept = {path.name for path in (tmp_path / "statements").iterdir()}
    assert kept == {f"{code}.{kind}" for code in case.members for kind in ("pdf", "xlsx")}
    pages = PdfReader(tmp_path / "statements" / f"{case.survivors[0]}.pdf").pages
    assert all("DRILL" in page.extract_text() for page in pages)


def test_an_old_case_with_what_other_defaults_left_is_replayed(db, clock, tmp_path):
    carried = {
        "contributions_used": {"A": "50"},
        "further_called": {"B": "150"},
        "repaid": [{"paragraph": 8, "payer": "C", "amount": "7"}],
    }
    data = case_data(
        date="2026-03-02",
        groups={"IRS": {"total_margin": "1", "other_costs": "900"}},
        independent_trades=[
            {"group": "IRS", "currency": "EUR", "price": "1", "cash_settlement": True},
            {"group": "IRS", "currency": "USD", "price": "5", "partial": True},
        ],
        dm_auctions=[
            sale(
                ("A", "0"),
                ("C", "0"),
                currency="USD",
                unpaid_penalties=["B"],
                excused_after_close=["C"],
            )
        ],
        penalties_part_paid={"D": {"B": "3"}},
        further_contributions="full",
        recovered="20",
        ssitg_before=4,
        carried=carried,
    )
    (path := tmp_path / "case.json").write_text(json.dumps(data))
    assert rehearse(path, clock) == json.loads(calculate(read_case(path.read_bytes())).as_json())
