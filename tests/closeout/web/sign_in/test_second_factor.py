import base64

import pytest
from django.contrib.sessions.models import Session
from django.utils import timezone

from journal.models import Entry
from journal.refusals import Refusal
from members.models import User
from members.notices.welcome import let_operator_back_in
from tests.closeout.web.sign_in.cast import Browser, recovery_codes
from tests.servers import code_for, secret_on
from tests.world import PASSWORD

CHOSEN = {"new_password1": "another long password", "new_password2": "another long password"}


@pytest.mark.parametrize("door", ["/sign-in/", "/admin/login/"])
def test_a_password_opens_nothing_until_the_code_is_given(office, door):
    key, _ = Browser().pair()
    browser = Browser()
    assert "Enter your code" in browser.password(at=door, next="/admin/").text
    assert not browser.is_in and browser.get("/admin/").status_code == 302
    assert browser.code(code_for(key, 2)).status_code == 400
    assert browser.code(code_for(key, 1)).url == "/admin/"
    assert browser.is_in and browser.get("/admin/").status_code == 200


def test_nobody_gets_in_without_pairing_an_app(office):
    browser = Browser()
    key = secret_on(browser.password().text)
    assert not browser.is_in
    assert secret_on(browser.code(code_for(key, 5)).text) == key and not browser.is_in
    assert len(recovery_codes(browser.code(code_for(key)))) == 10 and browser.is_in


def test_where_no_second_factor_is_asked_for_as_in_the_demo_a_password_is_enough(office, settings):
    settings.SECOND_FACTOR = False
    assert Browser().password(at="/admin/login/").redirect_chain == [("/admin/", 302)]


def test_no_code_works_twice(office):
    key, spare = Browser().pair()
    for code in (code_for(key, 1), spare[0].upper().replace("-", " ")):
        first, second = Browser(), Browser()
        for browser in (first, second):
            browser.password()
            browser.code(code)
        assert (first.is_in, second.is_in) == (True, False)
    assert "9 recovery codes left" in first.get("/account/").text
    assert Entry.objects.filter(action="recovery_code.used").count() == 1


def test_the_database_gives_away_neither_key_nor_recovery_codes(office, settings):
    browser = Browser()
    key = secret_on(browser.password().text).replace(" ", "")
    stored = str([session.get_decoded() for session in Session.objects.all()])
    spare = recovery_codes(browser.code(code_for(key)))
    stored += str(list(User.objects.values()))
    for secret in (key, base64.b32decode(key).hex(), spare[0], spare[0].replace("-", "")):
        assert secret not in stored

    settings.SECRET_KEY = "another key"
    (later := Browser()).password()
    assert later.code(code_for(key, 1)).status_code == 400
    assert later.code(spare[0]).status_code == 302


def test_wrong_codes_bring_a_wait_that_a_recovery_code_skips(office, clock):
    key, spare = Browser().pair()
    (thief := Browser()).password()
    assert [thief.code("x").status_code for _ in range(6)] == [400] * 5 + [429]
    assert thief.code(code_for(key, 1))["Retry-After"] == "30"
    clock.shift(30)
    thief.code("x")
    assert "Try again in 60 s" in thief.code("x").text
    (owner := Browser()).password()
    owner.code(spare[0])
    assert owner.is_in and not thief.is_in


@pytest.mark.parametrize("ending", ["time", "reset"])
def test_a_half_finished_sign_in_does_not_last(office, clock, ending):
    browser = Browser()
    key = secret_on(browser.password().text)
    if ending == "time":
        clock.shift(1801)
    else:
        office.operator.do(f"people/{office.auditor.role_id}/invitation/")
    assert browser.code(code_for(key)).url.startswith("/sign-in/?next")


def test_a_new_app_needs_the_password_and_voids_the_old_one(office, clock):
    browser, url = Browser(), "/account/authenticator/"
    old_key, old_spare = browser.pair()
    key = secret_on(browser.get(url).text)
    assert "not your password" in browser.post(url, {"code": code_for(key), "password": "x"}).text
    assert recovery_codes(browser.post(url, {"code": code_for(key), "password": PASSWORD}))
    (later := Browser()).password()
    tried = (code_for(old_key, 1), old_spare[0], code_for(key, 1))
    assert [later.code(code).status_code for code in tried] == [400, 400, 302]


def test_a_new_link_starts_a_person_afresh_and_signs_them_out(office):
    (old := Browser()).pair()
    link = office.operator.do(f"people/{office.auditor.role_id}/invitation/")["link"]
    assert not old.is_in
    assert "Pair an authenticator app" in Browser().post(link, CHOSEN, follow=True).text


def test_whoever_runs_the_server_can_let_the_last_operator_back_in(office):
    Browser().pair("operator")
    link = let_operator_back_in("operator", timezone.now())
    welcomed = Browser().post(link, CHOSEN, follow=True)
    assert "Pair an authenticator app" in welcomed.text
    assert Entry.objects.get(action="password.reset").actor == "(shell)"
    with pytest.raises(Refusal, match="auditor is not an operator"):
        let_operator_back_in("auditor", timezone.now())


@pytest.mark.parametrize("elsewhere", ["https://rival.example/", "//rival.example", "/\\r", "home"])
def test_signing_in_never_leads_to_another_site(office, elsewhere):
    key, _ = Browser().pair()
    (browser := Browser()).password(next=elsewhere)
    assert browser.code(code_for(key, 1)).url == "/"
