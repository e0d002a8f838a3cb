"""A double click at the door loses no session, no recovery code and no link."""

from copy import deepcopy

from closeout.web.membership.first_run import setup_path
from journal.models import Entry
from members.models import User
from tests.closeout.web.sign_in.cast import Browser, recovery_codes
from tests.repeats import double_click, notes, opened
from tests.servers import code_for, secret_on
from tests.world import PASSWORD

CODE = "/sign-in/code/"
NEW = dict.fromkeys(["new_password1", "new_password2"], "another long password")


def pairing(browser):
    return opened(browser, CODE, code=code_for(secret_on(browser.password().text)))


def halfway(browser):
    browser.post("/sign-in/", opened(browser, "/sign-in/", username="auditor", password=PASSWORD))
    return browser


def test_pairing_shows_the_same_recovery_codes_and_signs_in(office):
    browser = Browser(enforce_csrf_checks=True)
    key = secret_on(halfway(browser).get(CODE).text)
    fields = opened(browser, CODE, code=code_for(key))
    first, second = double_click(browser, CODE, fields)
    reloaded = browser.post(CODE, fields)  # Now with the cookies of the new session.

    assert len(recovery_codes(first)) == 10
    assert recovery_codes(second) == recovery_codes(reloaded) == recovery_codes(first)
    assert browser.is_in
    assert browser.post("/sign-out/", opened(browser, "/account/password/")).status_code == 302


def test_the_new_session_is_handed_over_only_briefly(office, clock):
    fields = pairing(browser := Browser())
    before = deepcopy(browser.cookies)
    browser.post(CODE, fields)
    clock.shift(120)
    browser.cookies = before
    assert browser.post(CODE, fields)["Location"].startswith("/sign-in/")
    assert not browser.is_in


def test_a_recovery_code_signs_in_and_a_wrong_code_counts_once(office):
    _, codes = Browser().pair()
    browser = halfway(Browser())
    answers = double_click(browser, CODE, wrong := opened(browser, CODE, code="000"))
    assert [answer.status_code for answer in answers] == [400, 400]
    assert User.objects.get(username="auditor").wrong_codes == 1
    assert browser.post(CODE, wrong | {"code": codes[0]}).status_code == 409

    double_click(browser, CODE, opened(browser, CODE, code=codes[0]))
    assert browser.is_in
    assert len(User.objects.get(username="auditor").recovery_codes) == 9


def test_a_new_authenticator_keeps_the_codes_that_were_shown(office):
    (browser := Browser()).pair()
    url = "/account/authenticator/"
    code = code_for(secret_on(browser.get(url).text))
    first, second = double_click(browser, url, opened(browser, url, code=code, password=PASSWORD))
    assert recovery_codes(first) == recovery_codes(second)
    (other := halfway(Browser())).code(recovery_codes(second)[0])
    assert other.is_in


def test_a_changed_password_is_confirmed_and_leaves_the_browser_signed_in(office):
    browser, url = office.auditor.browser, "/account/password/"
    _, second = double_click(browser, url, opened(browser, url, old_password=PASSWORD, **NEW))
    assert notes(browser, second)[0].startswith("Your password is changed")
    assert Entry.objects.filter(action="password.changed").count() == 1


def test_a_welcome_link_leads_on_and_is_not_called_used(office):
    link = office.operator.do("people/", {"username": "newcomer", "role": "auditor"})["link"]
    double_click(browser := Browser(), link, opened(browser, link, **NEW))
    assert "Pair an authenticator app" in browser.get(CODE).text


def test_so_does_setting_up(db):
    browser, url = Browser(), setup_path()
    double_click(browser, url, opened(browser, url, name="Utopia", username="first", **NEW))
    assert "Pair an authenticator app" in browser.get(CODE).text
