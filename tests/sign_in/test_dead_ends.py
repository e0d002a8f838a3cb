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


def test_a_buttons_address_is_no_blank_page(world):
    for address in ("/sign-out/", "/enter/1/"):
        page = world.atl.browser.get(address)
        assert (page.status_code, page["Allow"][:4]) == (405, "POST")
        assert "belongs to a button" in page.text
