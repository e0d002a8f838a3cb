"""What a firm is told of its ranking. Each expected share is worked out from the Default Rules."""

import re

from django.urls import reverse

from members.notices.models import Notice
from tests.world import DECLARATION, WINDOW, quote


def words(person, url):
    return " ".join(re.sub(r"<[^>]+>", " ", person.page(url)).split())


def hedge(world, **units):
    """A minimum of 2, and every valid unit wins."""
    auction = world.announce("hedging")
    for code, count in units.items():
        getattr(world, code).bid(auction, lines=[quote(count, -5000, -5000)])
    world.close()
    return auction


def test_a_senior_firm_that_misses_a_dm_auction_is_nowhere_called_juniorized(world):
    hedge(world, atl=2, bri=1)
    sale = world.announce("dm")
    invitation = Notice.objects.get(member__code="ATL", subject__startswith="Invitation to DM")
    before = [words(world.atl, url) for url in (f"/{sale}", "/desk/", "/auctions/")]
    for text in (*before, invitation.text, world.atl.get(sale)["duties"][0]["if_missed"]):
        assert "would stay wholly senior" in text and "juniorized" not in text
        assert "Further Contribution of yours would be among the first" in text
    assert "would stay 1/2 junior and 1/2 senior" in words(world.bri, f"/{sale}")
    assert "would be juniorized" not in words(world.cam, f"/{sale}")  # It is wholly junior already.
    world.cam.bid(sale, "50m")
    world.close()
    result = words(world.atl, f"/{sale}")
    assert "contribution stays wholly senior" in result and "juniorized" not in result
    assert "Junior: used first EUR 0.00" in result
    assert "goes from wholly junior to wholly standard" in words(world.cam, f"/{sale}")
    statement = reverse("contribution", args=[world.default_id])
    assert "nothing is junior, despite no bid in D1" in words(world.atl, statement)
    assert "a DM Auction won remedies its failed units" in words(world.cam, statement)


def test_a_sufficient_bid_that_dilutes_a_remedy_is_said_to_juniorize(world):
    hedge(world, atl=2)
    world.cam.bid(world.announce("dm"), "50m")
    world.close()
    second = world.announce("dm", code="D2", currency="USD")
    world.atl.bid(second, "51m")
    world.cam.bid(second, "50m")
    world.close()
    said = words(world.cam, f"/{second}")
    assert "is juniorized, from wholly standard to 1/2 junior and 1/2 standard" in said


def test_a_shortfall_and_its_cure_are_told_in_the_firms_own_shares(world):
    auction = world.announce("hedging")
    assert "would be juniorized, from wholly standard to wholly junior" in words(
        world.bri, "/desk/"
    )
    [warning] = world.bri.bid(auction, lines=[quote(1, -5000, -5000)])["warnings"]
    assert "from wholly standard to 1/2 junior and 1/2 standard" in warning["message"]
    world.close()
    page = words(world.bri, f"/{auction}")
    assert "is juniorized, from wholly standard to 1/2 junior and 1/2 senior" in page
    assert "would go from 1/2 junior and 1/2 senior to 1/2 standard and 1/2 senior" in page
    world.bri.do(f"{auction}offers/1/", {"accept": True})
    page = words(world.bri, f"/{auction}")
    assert "goes from wholly standard to 1/2 standard and 1/2 senior" in page
    assert "juniorized" not in page


def test_a_standing_shortfall_is_told_anew_once_another_auction_has_closed(world):
    long = world.announce("hedging", code="H2", window_seconds=3 * WINDOW)
    world.atl.bid(long, lines=[quote(1, -5000, -5000)])
    hedge(world, atl=2)
    for url in (f"/{long}", "/auctions/"):
        assert "to 1/4 junior, 1/4 standard and 1/2 senior" in words(world.atl, url)


def test_nothing_said_before_the_close_depends_on_a_rivals_bid(world):
    auction, short = world.announce("hedging"), {"lines": [quote(1, -5000, -5000)]}

    def said():
        return world.atl.get(auction)["duties"], world.atl.do(f"{auction}bids/check/", short)

    before = said()
    world.bri.bid(auction, lines=[quote(7, -1000, -1000)])
    world.operator.do("tokens/", {"name": "So that nothing is answered from memory"})
    assert said() == before


def test_an_agent_sees_no_ranking_with_its_clients_bid_or_result(world):
    world.appoint("BRI", "ATL", "bidding_agent")
    auction = world.announce("hedging")
    receipt = world.atl.bid(auction, lines=[quote(1, -5000, -5000)], member="BRI")
    assert [w["message"] for w in receipt["warnings"]] == [
        "You are 1 unit short of the minimum of 2."
    ]
    world.close()
    clients, own = (words(world.atl, f"/{auction}?for={code}") for code in ("BRI", "ATL"))
    assert "whose agent you are" in clients and not re.search("junior|senior", clients, re.I)
    assert "Junior: used first EUR 60,000,000.00" in own


def test_a_firm_with_no_contribution_is_not_told_that_one_is_juniorized(world):
    world.add_firm("NEW", requirements={"IRS": "5m"})  # After the declaration.
    trader = world.add("new-trader", "trader", "NEW")
    [duty] = trader.get(world.announce("dm", mandatory=["ATL", "NEW"]))["duties"]
    assert "no penalty" in duty["if_missed"] and "no IRS contribution to rank" in duty["if_missed"]


def test_a_participant_reads_its_own_verdict_beside_its_own_bid(world):
    world.appoint("BRI", "CAM", "selected_participant")
    sale = world.announce("dm")
    world.cam.bid(sale, "10m", member="BRI")
    world.cam.bid(sale, "44m")
    world.atl.bid(sale, "45m")
    world.close()
    page = words(world.cam, f"/{sale}?for=BRI")  # As from the receipt of that bid.
    assert "Your bid was sufficient" in page and "Your bid for Brigadoon" not in page
    assert "Your bid The bidder pays EUR 44,000,000.00" in page


def test_a_trader_can_tell_apart_the_links_to_auctions_of_one_code(world):
    world.announce("dm")
    second = world.step("defaults/", DECLARATION | {"member": "ELD"})["default"]
    world.default = f"defaults/{second}/"
    world.announce("dm")
    for url in ("/desk/", "/auctions/"):
        links = re.findall(r">((?:Bid in )?D1[^<]*)</a>", world.atl.page(url))
        assert len(set(links)) == 2, links
