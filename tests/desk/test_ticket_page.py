import pytest

from auctions.models import Bid
from tests.world import WINDOW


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
