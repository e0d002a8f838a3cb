from django.test import Client

from tests.world import uuid_of


def test_a_form_sent_after_the_session_ended_says_so_and_leads_back_to_its_page(world):
    ticket = f"/auctions/{uuid_of(world.announce('dm'))}/"
    for came_from, then in (
        (f"http://testserver{ticket}", ticket),
        ("http://x.example/", "/enter/1/"),
    ):
        page = Client().post("/enter/1/", headers={"Referer": came_from}, follow=True)
        assert page.redirect_chain == [(f"/sign-in/?next={then}", 302)]
        assert "You were signed out, so nothing was done" in page.text


def test_a_ticket_sent_in_the_background_says_so_too_and_no_refresh_swallows_it(world):
    browser, auction = Client(), uuid_of(world.announce("dm"))
    sent = browser.post(f"/desk/{auction}/", {"price": "1m"}, headers={"HX-Request": "true"})
    assert sent["HX-Refresh"] == "true"
    browser.get("/desk/", headers={"Closeout-Refresh": "1"}, follow=True)
    assert 'warn" role="alert">You were signed out' in browser.get("/desk/", follow=True).text


def test_a_refresh_that_is_answered_late_cannot_undo_a_sign_in(world):
    browser = world.atl.browser
    assert "csrftoken" in browser.get("/auctions/").cookies
    assert not browser.get("/auctions/", headers={"Closeout-Refresh": "1"}).cookies


def test_a_buttons_address_is_no_blank_page(world):
    for address in ("/sign-out/", "/enter/1/"):
        page = world.atl.browser.get(address)
        assert (page.status_code, page["Allow"][:4]) == (405, "POST")
        assert "belongs to a button" in page.text
