"""Two copies of a request in flight, on real threads and whichever database is in use."""

import threading
from copy import deepcopy

import pytest
from django.db import connection
from django.test import Client
from django.urls import reverse

from closeout.workflows import loss_account
from journal.commands import Command
from journal.models import Entry, UsedKey
from tests.auctions.test_races import together
from tests.repeats import notes, opened

RECOVERY = {"kind": "recovery", "amount": "7m"}


@pytest.fixture
def world(shared_world, monkeypatch):
    """Neither copy enters the service until both have found the key free."""
    both, enter_item = threading.Barrier(2, timeout=60), loss_account.enter_item

    def enter_together(*given):
        assert not connection.in_atomic_block  # So a service is free to price before its change.
        both.wait()
        return enter_item(*given)

    monkeypatch.setattr(loss_account, "enter_item", enter_together)
    return shared_world


def by_api(world, body=RECOVERY):
    headers = {"Authorization": f"Bearer {world.operator.token}", "Idempotency-Key": "k1"}
    url = f"/api/v1/{world.default}items/"
    return lambda: Client().post(url, body, "application/json", headers=headers)


def entered():
    return Entry.objects.filter(action="item.entered").count()


def test_two_copies_act_once_and_both_get_the_answer(world):
    first, second = together(by_api(world), by_api(world))
    assert (first.status_code, second.status_code, entered()) == (201, 201, 1)
    assert first.json() == second.json()

    UsedKey.objects.all().delete()
    answers = together(by_api(world), by_api(world, RECOVERY | {"amount": "8m"}))
    assert (sorted(answer.status_code for answer in answers), entered()) == ([201, 409], 2)

    url, browsers = reverse("new-item", args=[world.default_id, "recovery"]), [Client(), Client()]
    fields = opened(world.operator.browser, url, amount="7m")
    for browser in browsers:
        browser.cookies = deepcopy(world.operator.browser.cookies)
    answers = together(*(lambda each=each: each.post(url, fields) for each in browsers))
    assert entered() == 3
    for browser, answer in zip(browsers, answers, strict=True):
        assert notes(browser, answer)[0].startswith("Entered: ")


def test_control_if_the_key_is_only_looked_up_both_act(world, monkeypatch):
    monkeypatch.setattr(Command, "_take_key", lambda command: None)
    together(by_api(world), by_api(world))
    assert entered() == 2
