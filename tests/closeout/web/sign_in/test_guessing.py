import re

import pytest

from closeout.web.sign_in import password_attempts
from tests.closeout.web.sign_in.cast import Browser
from tests.servers import code_for


def guess(times, username="auditor", address="127.0.0.1"):
    rival = Browser(REMOTE_ADDR=address)
    return [rival.password(username, "wrong").status_code for _ in range(times)]


def alert(response):
    return response.status_code, re.search(
        r'<div[^>]*role="alert"[^>]*>(.*?)</div>', response.text, re.S
    )[1]


@pytest.mark.parametrize("rivals_address", ["127.0.0.1", "192.0.2.1"])
def test_guessing_is_refused_but_the_owner_signs_in_at_once(office, rivals_address):
    key, _ = Browser().pair()
    assert guess(35, address=rivals_address) == [400] * 5 + [429] * 30
    for _ in range(10):
        Browser(REMOTE_ADDR=rivals_address).password(password="wrong", code="123456")
    owner = Browser()
    assert 'name="code"' in owner.password().text
    owner.password(code=code_for(key, 1))
    assert owner.is_in


def test_a_guesser_is_then_not_told_when_the_password_is_right(office):
    Browser().pair()
    guess(5)
    guess(5, "nobody")
    answers = {
        alert(Browser().password(**attempt, code=code))
        for attempt in ({}, {"password": "wrong"}, {"username": "nobody"})
        for code in ("", *"xxxxxx")
    }
    assert [status for status, _ in answers] == [429]


def test_the_suspicion_wears_off_and_signing_in_arouses_none(office, clock):
    Browser().pair()
    guess(6)
    clock.shift(60)
    assert {Browser().password().status_code for _ in range(32)} == {200}


def test_an_address_that_tries_many_names_costs_no_more_hashing(office, monkeypatch):
    for number in range(30):
        assert guess(1, f"name{number}", f"2001:db8::{number}") == [400]
    assert guess(1, "next", "2001:db8:1::1") == [400]
    monkeypatch.delattr(password_attempts, "authenticate")
    assert guess(1, "next", "2001:db8::ffff") == [429]


def test_a_rival_cannot_keep_a_newcomer_from_pairing_an_app(office):
    guess(6, address="192.0.2.1")
    assert "Pair an authenticator app" in Browser().password().text


def test_an_open_browser_cannot_be_used_to_guess_its_password(office):
    tries = [office.auditor.browser.post("/account/password/", {"x": 1}) for _ in range(11)]
    assert [each.status_code for each in tries] == [400] * 10 + [429]
