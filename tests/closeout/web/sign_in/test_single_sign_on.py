import ssl
from urllib.request import HTTPRedirectHandler, HTTPSHandler, ProxyHandler, build_opener

import pytest

from closeout.web.sign_in import provider_client
from members.models import User
from tests.certificates import issue
from tests.closeout.web.sign_in.cast import Browser
from tests.closeout.web.sign_in.provider import Provider
from tests.servers import code_for


class Stay(HTTPRedirectHandler):
    def http_error_302(self, request, response, *_):
        return response


def way_back(url, *handlers):
    with build_opener(ProxyHandler({}), Stay, *handlers).open(url) as response:
        return response.headers["Location"]


def sign_on(browser):
    return browser.get(way_back(browser.get("/sign-in/sso/?next=/people/").url), follow=True)


def start_connecting(browser):
    return way_back(browser.post("/account/sso/")["Refresh"].partition("url=")[2])


@pytest.fixture
def provider(office, settings, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(provider_client, "_last_accepted", [])
    with Provider() as provider:
        settings.OIDC = provider.settings
        yield provider


@pytest.fixture
def key(provider):
    """Of the auditor, who has connected the identity "one"."""
    key, _ = (browser := Browser()).pair()
    assert "can now sign in with" in browser.get(start_connecting(browser), follow=True).text
    return key


def test_it_stands_in_for_the_password_and_not_for_the_code(key):
    browser = Browser()
    assert "Sign in with Utopia ID" in browser.get("/sign-in/").text
    assert "Enter your code" in sign_on(browser).text and not browser.is_in
    assert browser.code(code_for(key, 1)).url == "/people/" and browser.is_in


def test_a_matching_name_or_e_mail_neither_signs_in_nor_signs_up(provider, key):
    known = {"email": "audit@utopia.example", "email_verified": True}
    provider.claims = {"sub": "two", "preferred_username": "auditor", **known}
    response = sign_on(browser := Browser())
    assert (response.status_code, "No account here is connected" in response.text) == (403, True)
    assert browser.code(code_for(key, 1)).url.startswith("/sign-in/?next")
    assert User.objects.count() == 2


@pytest.mark.parametrize("claim", [{"aud": "other"}, {"iss": "http://other.example"}, {"exp": 1}])
def test_a_token_for_another_client_issuer_or_time_is_refused(provider, key, claim):
    provider.claims |= claim
    assert "did not succeed" in sign_on(Browser()).text


def test_an_answer_counts_once_and_only_in_the_browser_that_asked(key):
    browser = Browser()
    back = way_back(browser.get("/sign-in/sso/").url)
    assert Browser().get(back).status_code == 400
    assert [browser.get(back).status_code for _ in range(2)] == [302, 400]


def test_an_identity_belongs_to_one_account(office, key):
    browser = office.operator.browser
    assert "connected to another account" in browser.get(start_connecting(browser)).text


@pytest.mark.parametrize("ending", ["disconnected", "new link", "role ended"])
def test_it_ends_with_the_rest_of_a_persons_access(office, key, ending):
    person = f"people/{office.auditor.role_id}/"
    if ending == "disconnected":
        office.auditor.browser.post("/account/sso/", {"end": "yes"})
    elif ending == "new link":
        office.operator.do(f"{person}invitation/")
    else:
        office.operator.do(person, method="DELETE")
    assert sign_on(Browser()).status_code == 403


def test_with_the_provider_down_the_password_still_works(provider, key):
    provider.down, browser = True, Browser()
    assert "sign in with your password" in browser.get("/sign-in/sso/").text
    browser.password(code=code_for(key, 1))
    assert browser.is_in


def connects(office):
    browser = office.operator.browser
    return "can now sign in with" in browser.get(start_connecting(browser), follow=True).text


@pytest.mark.parametrize("decodes", [True, False])
@pytest.mark.parametrize("listed", [[], ["basic"], ["basic", "post"]])
def test_a_provider_may_take_the_secret_only_in_the_header(office, provider, listed, decodes):
    provider.takes, provider.decode = "basic", provider.decode if decodes else str
    if listed:
        methods = [f"client_secret_{each}" for each in listed]
        provider.described = {"token_endpoint_auth_methods_supported": methods}
    assert connects(office)
    provider.refused = 0
    sign_on(Browser())
    assert provider.refused == 0 and not provider.granted


@pytest.mark.parametrize("method", ["basic", "post"])
def test_a_method_that_is_set_is_the_only_one_tried(office, provider, method):
    provider.takes, provider.settings["AUTH_METHOD"] = "basic", f"client_secret_{method}"
    assert (connects(office), provider.refused) == ((True, 0) if method == "basic" else (False, 1))


@pytest.mark.parametrize("named_in", ["CA_FILE", "SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"])
def test_a_private_authority_is_trusted_once_named(
    office, settings, monkeypatch, tmp_path, clock, named_in
):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    certificates, browser = issue(tmp_path), office.operator.browser
    with Provider(certificates) as provider:
        settings.OIDC = provider.settings
        assert "did not succeed" in Browser().get("/sign-in/sso/").text
        if named_in == "CA_FILE":
            settings.OIDC["CA_FILE"] = str(certificates.authority)
        else:
            monkeypatch.setenv(named_in, str(certificates.authority))
        trust = HTTPSHandler(context=ssl.create_default_context(cafile=certificates.authority))
        back = way_back(browser.post("/account/sso/")["Refresh"].partition("url=")[2], trust)
        assert "can now sign in with" in browser.get(back, follow=True).text
