"""Slips, prices that name a currency, and bids that another firm placed."""

import pytest
from django.utils import timezone

from auctions.bids.house_copies import house_copy
from auctions.bids.warnings import Caution
from auctions.models import Bid
from closeout_core.proof.receipts import verify_receipt
from closeout_core.proof.signatures import ProofFault
from journal import keys
from tests.world import quote, refusal


def ladder(*prices):
    return {"lines": [quote(2, a, -a - 1000) for a in prices]}


def drawn(person, auction, ticket):
    checked = person.do(f"{auction}bids/check/", ticket)
    return [warning["message"].split(".")[0] for warning in checked["warnings"]]


def test_each_line_is_held_against_the_line_that_it_replaces(world):
    auction = world.announce("hedging")
    world.atl.bid(auction, **ladder(-5000, -90000))
    for prices, expected in [
        ((-5000, -90000), []),
        ((-90000, -5000), []),
        ((-5100, -91000), []),
        ((-5000, -80000, -90000), []),
        ((-90000,), []),
        ((-50000, -90000), ["Check the size of A in line 1"]),
        ((-5000, -9000), ["Check the size of A in line 2"]),
        ((-5000, 90000), ["Check the sign of A in line 2"]),
        ((-5000, -90000, -900000), ["Check the size of A in line 3"]),
    ]:
        assert drawn(world.atl, auction, ladder(*prices)) == expected, prices
    assert world.atl.post(f"{auction}bids/", ladder(-5000, -90000)).status_code == 201
    only_b = {"lines": [quote(2, -5000, -4000), quote(2, -90000, 89000)]}
    assert drawn(world.atl, auction, only_b) == ["Check the sign of B in line 1"]


@pytest.mark.parametrize("before", ["withdrawal", "reference of 0", "bid of 0"])
def test_a_new_warning_is_returned_and_stops_only_a_page_or_a_strict_program(world, before):
    sale = world.announce("dm")
    world.atl.bid(sale, "0" if before == "bid of 0" else "40m")
    if before == "withdrawal":
        world.atl.bid(sale, withdrawn=True)
    if before == "reference of 0":
        world.atl.do(f"{sale}reference/", {"price": "0"}, "PUT")
    assert "Check the size" in world.atl.browser.post(f"/{sale}", {"price": "400m"}).text
    strict = world.atl.post(f"{sale}bids/", {"price": "400m", "strict": True})
    assert refusal(strict) == (400, "needs_confirmation")
    receipt = world.atl.do(f"{sale}bids/", {"price": "400m"})
    assert [(w["code"], w["advisory"]) for w in receipt["warnings"]] == [("size_slip", True)]
    assert verify_receipt(receipt, [])["member"] == "ATL"


def test_around_a_reference_of_0_a_quote_may_lie_as_far_as_the_spread(world):
    auction = world.announce("hedging")
    world.atl.do(f"{auction}reference/", {"price": "0"}, "PUT")
    assert drawn(world.atl, auction, ladder(-20000, 5000)) == []
    assert drawn(world.atl, auction, ladder(-5000, -50000)) == ["Check the size of A in line 2"]


def test_operators_never_read_a_reference_price_in_a_receipt(world):
    sale = world.announce("dm")
    world.atl.do(f"{sale}reference/", {"price": "4321000"}, "PUT")
    assert "4,321,000" in world.atl.post(f"{sale}bids/", {"price": "43m"}).text
    world.atl.bid(sale, "43m")
    world.close()
    opened = str(world.operator.get(f"{sale}bids/"))
    assert "size_slip" in opened and "4,321,000" not in opened


def test_a_price_may_name_the_auctions_currency_and_no_other(world):
    sale, hedge = world.announce("dm", currency="USD"), world.announce("hedging")
    for text in ("USD -35m", "-35m usd", "-$35m", "(USD 35 mio)"):
        assert world.atl.bid(sale, text)["price"] == "-35000000.00"
    assert world.atl.browser.post(f"/{sale}", {"price": "USD -35m"}).status_code == 302
    world.atl.do(f"{sale}reference/", {"price": "USD -35m"}, "PUT")
    stored = Bid.objects.count()
    for wrong in (
        world.atl.post(f"{sale}bids/", {"price": "EUR -35m", "confirm": True}),
        world.atl.browser.post(f"/{sale}", {"price": "€35m"}),
        world.atl.call("PUT", f"{sale}reference/", {"price": "EUR -35m"}),
        world.atl.browser.post(f"/{sale}reference/", {"price": "EUR -36m"}),
        world.atl.post(f"{hedge}bids/", {"lines": [quote(2, "EUR 5", "USD -6")]}),
    ):
        assert wrong.status_code == 400 and "the currency of this auction" in wrong.text
    assert Bid.objects.count() == stored


def test_a_firm_sees_its_participants_bid_and_is_warned_before_it_ends_it(world):
    world.appoint("ATL", "ELD", "selected_participant")
    sale = world.announce("dm")
    world.eld.bid(sale, "45m", member="ATL")
    assert world.atl.get(sale)["duties"][0]["placed_by"] == "ELD"
    for url in (f"/{sale}", "/desk/"):
        page = world.atl.page(url)
        assert "El Dorado Trust (ELD), has bid for your firm" in page and "45,000" not in page
    for sent, verb in (({"withdraw": 1}, "withdraws"), ({"price": "1m"}, "replaces")):
        page = world.atl.browser.post(f"/{sale}", sent).text
        assert f"This {verb} that bid" in page and "45,000" not in page
    assert Bid.objects.count() == 1
    taken = world.atl.do(f"{sale}bids/", {"price": "1m"})
    assert [warning["code"] for warning in taken["warnings"]] == ["placed_by_another"]
    assert world.atl.get(sale)["duties"][0]["placed_by"] is None
    assert drawn(world.eld, sale, {"price": "45m", "member": "ATL"}) == [
        "Atlantis Bank (ATL) itself placed the bid that counts for it"
    ]


def test_a_firm_is_not_told_that_it_pays_its_participants_price(world):
    world.appoint("ATL", "ELD", "selected_participant")
    world.eld.bid(sale := world.announce("dm"), "45m", member="ATL")
    world.close()
    page = world.atl.page(f"/{sale}")
    assert "ELD pays EUR 45,000,000.00 if it wins" in page and "You pay" not in page


def test_a_confirmation_covers_only_the_warnings_that_its_page_showed(world):
    world.appoint("ATL", "ELD", "bidding_agent")
    auction = world.announce("hedging")
    world.atl.bid(auction, **ladder(-5000))
    asked = world.atl.browser.post(f"/{auction}", {"withdraw": 1}).text
    assert 'name="warned" value="mandatory_withdrawn"' in asked
    world.eld.bid(auction, **ladder(-6000), member="ATL")
    sent = {"withdraw": 1, "confirm": 1, "warned": ["mandatory_withdrawn"]}
    assert "This withdraws that bid" in world.atl.browser.post(f"/{auction}", sent).text
    sent["warned"].append("placed_by_another")
    assert world.atl.browser.post(f"/{auction}", sent).status_code == 302


@pytest.mark.parametrize("reference", ["4321000", "-4321000"])
def test_the_house_reads_no_reference_price_in_a_receipt_of_the_first_release(
    world, monkeypatch, reference
):
    sale = world.announce("dm")
    world.atl.do(f"{sale}reference/", {"price": reference}, "PUT")
    with monkeypatch.context() as then:  # It signed each warning as the trader read it.
        then.setattr(Caution, "on_receipt", Caution.model_dump)
        signed = world.atl.bid(sale, "43m")
    world.close()
    keys.rotate(timezone.now())
    own = world.atl.get(f"{sale}bids/{signed['id']}/")
    assert signed.items() <= own.items() and "4,321,000" in str(own)
    for reader in (world.operator, world.auditor):
        [copy] = reader.get(f"{sale}bids/")["results"]
        assert copy == reader.get(f"{sale}bids/{signed['id']}/")
        assert "4,321,000" not in str(copy) and copy["withheld"] == "reference price"
        for pinned in ([], [signed["signature"]["key"]]):
            assert verify_receipt(copy, pinned)["counted"]

    changed = house_copy(signed | {"entered_by": "somebody else"})
    assert "4,321,000" not in str(changed)
    with pytest.raises(ProofFault):
        verify_receipt(changed, [])


def test_the_receipt_of_a_participants_bid_says_who_pays(world):
    world.appoint("ATL", "ELD", "selected_participant")
    receipt = world.eld.bid(sale := world.announce("dm"), "45m", member="ATL")
    world.close()
    url = f"/{sale}receipts/{receipt['id']}/"
    assert "You pay EUR 45,000,000.00" in world.eld.page(url)
    page = world.atl.page(url)
    assert "ELD pays EUR 45,000,000.00 if it wins" in page and "You pay" not in page
