"""Whatever state a default is in, its pages say what to do about it."""

import html
import re

from closeout_core.swaps.writers import trades_csv
from tests.books import load_market, run_task, trades, upload
from tests.world import BIDDERS, DM, quote


def steps(world, person=None):
    return [step["text"] for step in (person or world.operator).get(world.default)["steps"]]


def text_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def test_the_portfolio_is_the_first_step_until_it_is_loaded_and_valued(world):
    assert steps(world)[0].startswith("Upload the defaulter's trades")
    files = [upload("book.csv", trades_csv(trades()[:3]))]
    task = run_task(world, "trades/", {"group": "IRS", "files": files})
    assert steps(world)[0] == "Trades were read, and are not in the book yet."
    world.operator.do(f"tasks/{task['id']}/acceptance/")
    assert steps(world)[0].startswith("Without market data")
    load_market(world, "USD")
    assert steps(world)[0].startswith("The trades in IRS could not be valued")
    assert world.operator.get(world.default)["stage"] == "portfolio"
    load_market(world)
    assert steps(world)[0].startswith("Hedge the EUR trades in IRS")
    assert world.operator.get(world.default)["stage"] == "auctions"
    assert not any("The market data is of" in step for step in steps(world))
    world.wait(6 * 24 * 3600)
    assert steps(world)[-1].startswith("The market data is of")


def test_a_default_sold_outside_auctions_goes_on_to_its_loss(world):
    for currency in ("EUR", "USD"):
        sale = {"kind": "independent_trade", "group": "IRS", "currency": currency, "price": "0"}
        world.operator.do(f"{world.default}items/", sale)
    [step] = steps(world)
    assert step.startswith("Everything is sold")


def test_the_rest_of_a_unit_that_was_sold_in_part_is_still_to_be_sold(world):
    sale = {"kind": "independent_trade", "group": "IRS", "price": "0"}
    world.operator.do(f"{world.default}items/", sale | {"currency": "USD"})
    world.operator.do(f"{world.default}items/", sale | {"currency": "EUR", "rest_value": "90m"})
    assert "Hedge the EUR trades in IRS, or sell them as they are." in steps(world)


def test_the_approver_reads_general_advice_against_that_kind_of_auction(world):
    for matter, text in (("dm_auction", "Sell nothing today"), ("hedging", "Hedge nothing")):
        advice = {"matter": matter, "stance": "against", "text": text}
        world.dmc.do(f"{world.default}advice/", advice)
    page = world.approver.page(f"/control/proposals/{world.propose('dm').json()['id']}/")
    assert "Sell nothing today" in page and "Hedge nothing" not in page


def test_a_proposal_names_its_approver_and_its_deadline_and_then_lapses(world):
    sale = world.announce("dm")
    made = world.operator.do(f"{sale}cancellation/", {"reason": "Wrong files"})
    url = f"/control/proposals/{made['id']}/"
    assert steps(world)[0] == "Cancel DM Auction D1: waiting for approver."
    first = world.approver.get(world.default)["steps"][0]
    assert first["text"].endswith("operator asks for your approval.")
    assert first["due_at"] == world.operator.get(sale)["closes_at"]
    assert "Approve exactly this" in world.approver.page(url)

    world.close()
    assert steps(world)[0].endswith("it was not approved in time.")
    late = world.approver.browser.post(f"{url}approve/")
    assert late.status_code == 409 and f'href="{url}reject/"' in late.text
    assert "Nothing was done. DM Auction D1 is closed" in text_of(late)
    assert "Approve exactly this" not in late.text
    assert world.operator.browser.get(f"/control/{sale}extend/").status_code == 409

    world.approver.browser.post(f"{url}reject/", {"reason": "Too late"})
    page = text_of(world.operator.browser.get(f"/control/{world.default}"))
    assert "approver rejected Cancel DM Auction D1 : Too late" in page
    assert "DM Auction D1 Closed EUR in IRS Nobody bid" in page


def test_two_operators_set_the_mandatory_participants_on_the_page(world):
    url = f"/control/{world.default}dm-auctions/new/?unit=IRS/EUR"
    form = world.operator.page(url)
    ticked = re.findall(r'name="mandatory" value="(\w+)"[^>]* checked', form)
    assert ticked == [*BIDDERS, "ELD"]
    typed = {name: DM[name] for name in ("mid_market_value", "initial_margin")}
    typed |= {"code": "D1", "window_seconds": 10}
    typed["as_shown"] = html.unescape(re.search(r'name="as_shown" value="([^"]+)"', form)[1])

    def propose(**lists):
        assert world.operator.browser.post(url, typed | lists).status_code == 302
        made = world.operator.get("proposals/")["results"][0]
        world.operator.do(f"proposals/{made['id']}/rejection/", {"reason": "A trial"})
        return dict(made["summary"])

    by_hand = propose(mandatory=BIDDERS, voluntary=["ELD"])
    named = "Atlantis Bank (ATL), Brigadoon Securities (BRI), Camelot Markets (CAM)"
    assert (by_hand["Mandatory"], by_hand["Voluntary"]) == (named, "El Dorado Trust (ELD)")
    assert by_hand["Warning"] == (
        "This list departs from 4.3.3 (2) for El Dorado Trust (ELD). "
        "Bidders get no file that describes the portfolio."
    )
    # Left as it was, the list follows the rule even if a firm has joined since the form opened.
    world.add_firm("NEW", requirements={"IRS": "1m"})
    by_rule = propose(mandatory=ticked)
    assert by_rule["Mandatory"].startswith(f"{named}, El Dorado Trust (ELD), ")
    assert "NEW" in by_rule["Mandatory"]
    assert by_rule["Warning"] == "Bidders get no file that describes the portfolio."


def test_a_hedging_result_gives_each_firms_total_and_why_a_bid_does_not_count(world):
    hedge = world.announce("hedging")
    world.atl.bid(hedge, lines=[quote(1, -1, -1)])
    world.atl.bid(hedge, lines=[quote(2, 900, -1000), quote(1, 400, -500), quote(1, 900_000, 0)])
    world.close()
    page = text_of(world.auditor.browser.get(f"/control/{hedge}"))
    assert "Atlantis Bank ATL 1 2 -500.00 -1,000.00 Receives 2,500.00 –" in page
    assert "Brigadoon Securities BRI – – – 2" in page
    assert "-1.00 -1.00 No: replaced" in page and "Yes, but not line 3: invalid" in page
    assert "Failed units of BRI: 2" in world.auditor.page(f"/control/{hedge}working/")
