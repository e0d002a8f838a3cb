"""Case files, played through the API on a controlled clock."""

import json
from datetime import timedelta
from pathlib import Path

import pytest
from django.test import Client
from django.utils import timezone

from defaults.models import Default
from drills.rehearsal import Rehearsal
from fund.cases import case_of
from journal import jobs
from rulebook.calculation import calculate
from rulebook.case_file import read_case, write_case
from tests.results import CASES, assert_same_result

EXAMPLE = Path(__file__).parents[2] / "examples" / "small-default.yaml"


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
    return json.loads(stored.as_json())


@pytest.mark.parametrize("path", CASES, ids=lambda path: path.stem)
def test_the_live_system_gives_the_reference_result(db, clock, path):
    expected = json.loads(path.with_suffix(".result.json").read_text())
    assert_same_result(rehearse(path, clock), expected)


def test_the_live_system_agrees_with_calculate(db, clock):
    offline = calculate(read_case(EXAMPLE.read_bytes()))
    assert_same_result(rehearse(EXAMPLE, clock), json.loads(offline.as_json()))
