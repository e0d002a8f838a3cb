from tests.world import uuid_of

WANTED = "Your advice is wanted on DM Auction D1"


def test_advice_is_asked_for_until_it_is_given(world):
    auction = world.propose("dm").json()["subject"]
    assert WANTED in world.dmc.page("/admin/") and WANTED not in world.operator.page("/admin/")
    advice = {"matter": "dm_auction", "stance": "for", "text": "Yes", "auction": auction}
    world.dmc.do(f"{world.default}advice/", advice)
    assert WANTED not in world.dmc.page("/admin/")


def test_a_member_without_a_seat_is_told_why_it_sees_nothing(world):
    assert "until you have a seat" in world.add("new-dmc", "dmc", "BRI").page("/admin/")


def test_the_committee_reads_each_price_in_words(world):
    auction = world.announce("dm")
    world.atl.bid(auction, "-1250000")
    url = f"/admin/auctions/auction/{uuid_of(auction)}/change/"
    assert "sealed until the auction is decided" in world.dmc.page(url)
    world.close()
    assert "receives EUR 1,250,000.00" in world.dmc.page(url)
