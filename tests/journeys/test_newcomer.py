"""The README's first five minutes, in Chromium, against `closeout demo`."""

import re

from playwright.sync_api import expect


def click(page, name):
    role = page.get_by_role("button", name=name, exact=True)
    role.or_(page.get_by_role("link", name=name, exact=True)).first.click()


def says(page, text):
    expect(page.locator("body")).to_contain_text(text)


def test_a_newcomer_bids_advises_and_sees_who_pays(installation, tabs):
    demo = installation.demo()
    trader, operator = tabs.open(demo.url), tabs.open(demo.url)
    tabs.photograph(trader, "demo")
    click(trader, "Trader at Atlantis Bank")
    says(trader, "With no bid you pay a penalty of EUR 5,000,000.00")
    tabs.photograph(trader, "my-auctions")
    click(operator, "Operator")
    tabs.photograph(operator, "control-room")
    click(operator, "Default of Icarus Capital")
    tabs.photograph(operator, "default")
    click(operator, "Hedging Auction H-EUR-1")
    expect(operator.locator("html")).to_have_attribute("data-feed", "connected")
    atlantis = operator.get_by_role("row", name="Atlantis Bank")
    expect(atlantis).to_contain_text("No bid")

    # A quote that is too wide is questioned, and then put right.
    click(trader, "Bid in H-EUR-1")
    expect(trader.locator(".clock .countdown")).to_have_text(re.compile(r"\d+:\d\d"))
    for column, typed in (("units", "2"), ("price for A", "-1.250"), ("price for B", "-61k")):
        trader.get_by_label(f"Line 1, {column}").fill(typed)
    says(trader, "can be read in two ways")
    trader.get_by_label("Line 1, price for A").fill("-1.250,00")
    says(trader, "Line 1 is EUR 62,250.00 wide")
    tabs.photograph(trader, "hedging-ticket")
    click(trader, "Place bid")
    says(trader, "Not placed yet")
    tabs.photograph(trader, "confirmation")
    click(trader, "Change it")
    trader.get_by_label("Line 1, price for B").fill("(1,111.11)")
    says(trader, "You receive EUR 1,111.11 a unit")
    click(trader, "Place bid")
    says(trader, "This bid is stored, and counts.")
    tabs.photograph(trader, "receipt")

    # The other browser hears of it sooner than it would poll, and sees no price.
    expect(atlantis).to_contain_text("Bid placed", timeout=8000)
    assert "1,111.11" not in operator.content()
    tabs.photograph(operator, "who-has-bid")
    click(trader, "Back to the auction")
    expect(trader.locator("html")).to_have_attribute("data-feed", "connected")
    click(operator, "Close the window now")
    says(trader, "2 units of portfolio B. You receive EUR 1,111.11 a unit, EUR 2,222.22 in all.")
    says(operator, "Result: 2 of 10 units unsold")
    tabs.photograph(trader, "hedging-result")
    tabs.photograph(operator, "hedging-result-operator")

    # The firm that did not quote is offered what is left, and accepts.
    rival = tabs.open(demo.url)
    click(rival, "Trader at Brigadoon Securities")
    click(rival, "Answer it")
    tabs.photograph(rival, "offer")
    click(rival, "Accept")
    says(rival, "cured that by accepting an offer")

    click(trader, "My auctions")
    click(trader, "Bid in D-USD-1")
    sale = demo.open_auction("dm")
    terms = demo.call(demo.user("operator"), "GET", f"auctions/{sale}/participation/").json()
    generous = terms["terms"]["mid_market_value"]
    trader.get_by_label("Price, USD").fill(generous)
    says(trader, "if you win.")
    tabs.photograph(trader, "dm-ticket")
    click(trader, "Place bid")
    click(trader, "Back to the auction")
    click(trader, "Close the window now")
    says(trader, "and take over the portfolio.")
    says(trader, "Your bid was sufficient")
    tabs.photograph(trader, "dm-result")

    click(rival, "Switch role")
    click(rival, "DMC member")
    tabs.photograph(rival, "committee")
    click(rival, "Default of Icarus Capital")
    says(rival, "The portfolio")
    tabs.photograph(rival, "committee-portfolio")
    click(rival, "DM Auction D-EUR-1")
    tabs.photograph(rival, "committee-terms")
    click(rival, "Give advice")
    rival.get_by_label("Go ahead", exact=True).check()
    rival.get_by_label("Reasons").fill("The book is hedged, and the market is calm.")
    tabs.photograph(rival, "committee-advice")
    click(rival, "Save")
    says(rival, "was added successfully")

    click(operator, "Default of Icarus Capital")
    click(operator, "Review it")
    says(operator, "The book is hedged, and the market is calm.")
    tabs.photograph(operator, "approval")
    click(operator, "Approve exactly this")
    click(operator, "DM Auction D-EUR-1")
    click(operator, "Close the window now")
    says(operator, "CAM wins")
    tabs.photograph(operator, "dm-result-operator")
    click(operator, "Default of Icarus Capital")
    says(operator, "Everything is sold.")
    click(operator, "Waterfall")
    brigadoon = operator.get_by_role("row", name="Brigadoon Securities")
    expect(brigadoon).to_contain_text(re.compile("Wholly junior: no bid in D-...-1"))
    expect(operator.locator(".bars")).to_contain_text("(6) Junior contributions")
    tabs.photograph(operator, "waterfall")
    click(operator, "Propose to publish")

    click(rival, "Switch role")
    click(rival, "Second operator")
    click(rival, "Review it")
    click(rival, "Approve exactly this")
    says(rival, "The result is published.")
    click(trader, "Your contribution in this default, with the working")
    says(trader, "You pay nothing of a loss of EUR")
    tabs.photograph(trader, "contribution")

    click(trader, "API")
    says(trader, "Place, replace or withdraw a bid")
    tabs.photograph(trader, "api")
    assert "1111.11" not in installation.log.read_text()
    assert "Traceback" not in installation.log.read_text()
