"""What the database holds of a price, and what another secret does to it."""

import pytest
from django.db import connection
from django.utils import timezone

from auctions import lost_keys
from auctions.models import Auction, Bid, BidKey, Draft
from journal.refusals import Refusal
from journal.sealing import BrokenSeal
from members.models import Member
from tests.world import Person, quote, refusal

WHY = {"reason": "Its line is down"}
BID, LINE, DRAFT, PHONED, REFERENCE = "41234567", "7654321", "42345678", "43456789", "44567891"


def stored():
    """Every row of every table, as whoever reads the database sees it."""
    rows = []
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names():
            cursor.execute(f'SELECT * FROM "{table}"')
            rows += [[bytes(c) if isinstance(c, memoryview) else c for c in r] for r in cursor]
    return str(rows).replace(",", "")


def readable():
    text = stored()
    return {price for price in (BID, LINE, DRAFT, PHONED, REFERENCE) if price in text}


@pytest.fixture
def sale(world):
    sale = world.announce("dm")
    world.atl.do(f"{sale}reference/", {"price": REFERENCE}, "PUT")
    world.atl.post(f"{sale}bids/", {"price": BID}, **{"Idempotency-Key": "one"})
    return sale


def test_no_price_is_readable_until_the_decision_and_then_only_those_of_bids(world, sale):
    world.bri.bid(world.announce("hedging"), lines=[quote(2, LINE, f"-{LINE}")])
    Member.objects.filter(code="CAM").update(bids_need_approval=True)
    assert world.cam.browser.post(f"/{sale}", {"price": DRAFT, "form_key": "k"}).status_code == 302
    call = {"member": "BRI", "price": PHONED, "approver": "approver", **WHY}
    proposal = world.operator.post(f"{sale}phoned-bids/", call, **{"Idempotency-Key": "two"}).json()
    assert "43,456,789" in world.approver.page(f"/control/proposals/{proposal['id']}/")
    assert Draft.objects.get().content == {"price": f"{DRAFT}.00"}
    assert readable() == set() and not BidKey.objects.exclude(opened=None).exists()
    world.close()
    assert readable() == {BID, LINE}


def test_a_decided_auction_is_read_without_the_secret_and_a_cancelled_one_never(
    world, sale, settings
):
    hedge = world.announce("hedging")
    world.atl.bid(hedge, lines=[quote(2, LINE, f"-{LINE}")])
    world.step(f"{hedge}cancellation/", WHY)
    world.close()
    settings.SECRET_KEY = "another secret"
    lost_keys.require_same_secret()
    trader = Person(world.atl.role)
    assert [bid["price"] for bid in trader.get(f"{sale}bids/")["results"]] == [f"{BID}.00"]
    assert trader.get(sale)["duties"][0]["reference_price"] is None
    assert trader.get(f"{hedge}bids/")["results"] == [] and LINE not in readable()


def test_length_says_nothing_of_a_prices_size_or_of_a_warning(world):
    sale = world.announce("dm")
    for price in ("1", "-999999999999.99", "50m"):
        world.atl.bid(sale, price)
    assert any(bid.signed["warnings"] for bid in Bid.objects.all())
    assert len({(len(b.sealed_content), len(b.sealed_receipt)) for b in Bid.objects.all()}) == 1


def test_a_sealed_price_opens_only_as_the_bid_that_it_was(world, sale):
    world.bri.bid(sale, "1")
    first, second = Auction.objects.get().bids.all()
    second.sealed_content = first.sealed_content
    with pytest.raises(BrokenSeal):
        second.content  # noqa: B018


def test_under_another_secret_nothing_is_decided_and_the_old_one_mends_it(world, sale, settings):
    secret, settings.SECRET_KEY = settings.SECRET_KEY, "another secret"
    with pytest.raises(Refusal, match="DM Auction D1 were sealed under another secret"):
        lost_keys.require_same_secret()
    world.close()
    assert not Auction.objects.get().is_closed
    settings.SECRET_KEY = secret
    world.wait(5)
    assert world.operator.get(f"{sale}result/")["result"]["price"] == f"{BID}.00"


def test_once_the_secret_is_given_up_the_auction_can_only_be_cancelled(world, sale, settings):
    settings.SECRET_KEY = "another secret"
    assert lost_keys.give_up(timezone.now()) == list(Auction.objects.all())
    lost_keys.require_same_secret()
    assert refusal(world.bri.post(f"{sale}bids/", {"price": "1"})) == (409, "unreadable")
    assert "can only be cancelled" in world.operator.get(world.default)["steps"][0]["text"]
    world.close()
    assert refusal(world.operator.post(f"{sale}decision/", WHY)) == (409, "unreadable")
    world.step(f"{sale}cancellation/", WHY)
    world.announce("dm", code="D2")
