import re

import pytest

from auctions.models import Bid
from tests.world import WINDOW, quote


@pytest.fixture
def url(world):
    return f"/{world.announce('dm')}"


def test_a_double_click_places_one_bid(world, url):
    first, second = (world.atl.browser.post(url, {"price": "40m", "key": "k"}) for _ in "12")
    assert first.url == second.url and Bid.objects.count() == 1


def test_a_stale_page_changes_nothing_and_keeps_what_was_typed(world, url):
    world.atl.browser.post(url, {"price": "40m", "key": "k"})
    response = world.atl.browser.post(url, {"price": "41m", "key": "k"})
    assert "out of date" in response.text and 'value="41m"' in response.text
    assert 'name="key" value="k"' not in response.text and Bid.objects.count() == 1


def test_an_ambiguous_price_comes_back_with_both_readings(world, url):
    response = world.atl.browser.post(url, {"price": "1.250"})
    assert response.status_code == 400 and "write 1250 or 1.25" in response.text


def test_a_late_ticket_says_so(world, url):
    world.wait(WINDOW, worker=False)
    assert "closed before this reached us" in world.atl.browser.post(url, {"price": "1"}).text


def test_withdrawing_takes_a_confirmation(world, url):
    world.atl.browser.post(url, {"price": "40m"})
    assert "Withdraw anyway" in world.atl.browser.post(url, {"withdraw": 1, "price": "40m"}).text
    world.atl.browser.post(url, {"withdraw": 1, "confirm": 1})
    assert list(Bid.objects.values_list("withdrawn", flat=True)) == [False, True]


def test_the_faulty_cell_is_marked_and_takes_the_cursor(world):
    ladder = {"units": ["2", "1"], "price_a": ["-5k", "1.250"], "price_b": ["-5k", "-5k"]}
    page = world.atl.browser.post(f"/{world.announce('hedging')}", ladder).text
    (marked,) = re.findall(r"<input [^>]*aria-invalid[^>]*>", page)
    assert "Line 2, price for A" in marked and "autofocus" in marked


def test_a_ladder_short_of_the_minimum_never_looks_like_a_duty_done(world):
    auction = world.announce("hedging")
    for units, short in ((1, True), (2, False)):
        receipt = world.atl.bid(auction, lines=[quote(units, -5000, -5000)])["id"]
        for url in ("/auctions/", "/desk/", f"/{auction}", f"/{auction}receipts/{receipt}/"):
            page = world.atl.page(url)
            assert ("short of the minimum" in page) == short, url
            assert not (short and re.search(r'class="note[^"]* good', page)), url


def test_an_agents_receipt_names_the_firm_that_has_no_bid_yet(world):
    world.appoint("BRI", "ATL", "bidding_agent")
    auction, lines = world.announce("hedging"), [quote(2, -5000, -5000)]
    receipt = f"/{auction}receipts/{world.atl.bid(auction, lines=lines, member='BRI')['id']}/"
    assert "Atlantis Bank must bid too" in world.atl.page(receipt)
    world.atl.bid(auction, lines=lines)
    assert "must bid too" not in world.atl.page(receipt)


def test_an_offer_shows_wherever_a_trader_waits(world):
    world.atl.bid(world.announce("hedging"), lines=[quote(2, -5000, -5000)])
    world.close()
    for url in ("/auctions/", "/desk/"):
        assert "An offer is waiting" in world.bri.page(url)
        assert "An offer is waiting" not in world.atl.page(url)


def test_the_start_page_names_a_penalty_that_is_owed(world, url):
    world.atl.bid(url[1:], "50m")
    world.close()
    assert "owes penalties of EUR 5,000,000.00" in world.bri.page("/auctions/")
    assert "owes" not in world.atl.page("/auctions/")


def test_users_text_stays_text(world):
    script = "<script>alert(1)</script>"
    auction = world.announce("dm", code=script, notes=script)
    world.dmc.do(f"{world.default}advice/", {"matter": "other", "stance": "for", "text": script})
    pages = [
        world.atl.page(f"/{auction}"),
        world.atl.browser.post(f"/{auction}check/", {"price": script}).text,
        world.operator.page(f"/control/{auction}"),
        world.operator.page(f"/control/{world.default}"),
        world.operator.page("/control/journal/"),
        world.dmc.page(f"/admin/defaults/default/{world.default_id}/change/"),
    ]
    assert [(script in page, "&lt;script&gt;" in page) for page in pages] == [(False, True)] * 6
