"""The demo's tour from its first page to its last, in Chromium. The trader uses no mouse."""

import re

from playwright.sync_api import expect

from tests.journeys.keyboard import press, type_into
from tests.servers import click, says


def test_a_newcomer_bids_by_keyboard_alone_and_is_led_through_the_default(installation, tabs):
    demo = installation.demo()
    visitor, operator = tabs.open(demo.url), tabs.open(demo.url)
    tabs.photograph(visitor, "demo")
    press(visitor, "Start the tour")
    says(visitor, "With no bid you pay a penalty of EUR 5,000,000.00")
    tabs.photograph(visitor, "my-auctions")

    atlantis = watch_the_hedge(operator, tabs)
    quote_for_the_hedge(visitor, tabs)
    # The other browser hears of it sooner than it would poll, and sees no price.
    expect(atlantis).to_contain_text("Bid placed", timeout=8000)
    assert "1,111.11" not in operator.content()
    tabs.photograph(operator, "who-has-bid")
    press(visitor, "Close the window now")
    either = (
        r"A. You receive EUR 1,250.00 a unit, EUR 2,500.00|B. .* EUR 1,111.11 a unit, EUR 2,222.22"
    )
    says(visitor, re.compile(f"2 units of portfolio ({either}) in all."))
    says(operator, "Result: 2 of 10 units unsold")
    tabs.photograph(visitor, "hedging-result")
    tabs.photograph(operator, "hedging-result-operator")
    operator.close()

    press(visitor, "Go to DM Auction D-USD-1")
    win_the_portfolio(visitor, "USD", tabs.photograph)
    press(visitor, "See who pays")
    brigadoon = visitor.get_by_role("row").filter(has_text="Brigadoon Securities").first
    expect(brigadoon).to_contain_text("Wholly junior in IRS: no bid in D-USD-1")
    expect(brigadoon).to_contain_text("45,000,000.00")
    expect(visitor.locator(".bars")).to_contain_text("(6) Junior contributions")
    tabs.photograph(visitor, "waterfall")

    accept_the_offer(visitor, tabs)
    advise_and_approve(visitor, tabs)
    sell_the_rest(visitor, tabs)
    publish(visitor, tabs)

    click(visitor, "API")
    says(visitor, "Place, replace or withdraw a bid")
    assert "1111.11" not in installation.log.read_text()
    assert "Traceback" not in installation.log.read_text()


def watch_the_hedge(operator, tabs):
    click(operator, "Operator")
    tabs.photograph(operator, "control-room")
    click(operator, "Default of Icarus Capital")
    tabs.photograph(operator, "default")
    click(operator, "Hedging Auction H-EUR-1")
    expect(operator.locator("html")).to_have_attribute("data-feed", "connected")
    atlantis = operator.get_by_role("row", name="Atlantis Bank")
    expect(atlantis).to_contain_text("No bid")
    return atlantis


def quote_for_the_hedge(trader, tabs):
    """An unclear price and a quote that is too wide are questioned, and then put right."""
    press(trader, "Go to Hedging Auction H-EUR-1")
    expect(trader.locator(".clock .countdown")).to_have_text(re.compile(r"\d+:\d\d"))
    type_into(trader, "Line 1, units", "2\n-1.250\n-261k")
    says(trader, "can be read in two ways")
    assert "261k" not in trader.evaluate("JSON.stringify(sessionStorage)")
    trader.reload()
    says(trader, "This is what you had typed. It is not placed.")
    type_into(trader, "Line 1, price for A", "-1.250,00")
    says(trader, "Line 1 is EUR 262,250.00 wide")
    tabs.photograph(trader, "hedging-ticket")
    trader.keyboard.press("Control+Enter")
    says(trader, "Not placed yet")
    tabs.photograph(trader, "confirmation")
    press(trader, "Change it")
    type_into(trader, "Line 1, price for B", "(1,111.11)\n\n")
    expect(trader.get_by_role("button", name="Place bid")).to_be_focused()
    says(trader, "You receive EUR 1,111.11 a unit")
    trader.keyboard.press("Enter")
    says(trader, "This bid is stored, and counts.")
    tabs.photograph(trader, "receipt")


def win_the_portfolio(trader, currency, photograph=lambda page, name: None):
    says(trader, f"your desk values them at {currency}")
    hinted = re.search(r"try (\S+m)", trader.locator("#tour").inner_text())[1]
    type_into(trader, f"Price, {currency}", hinted)
    says(trader, "if you win.")
    photograph(trader, "dm-ticket")
    trader.keyboard.press("Enter")
    says(trader, "This bid is stored, and counts.")
    press(trader, "Close the window now")
    says(trader, "and take over the portfolio.")
    says(trader, "Your bid was sufficient")
    photograph(trader, "dm-result")


def accept_the_offer(page, tabs):
    click(page, "Go on with the default")
    click(page, "Answer as its trader")
    says(page, "Offer of residual units")
    tabs.photograph(page, "offer")
    click(page, "Accept")
    says(page, "cured that by accepting an offer")
    click(page, "See who pays")
    click(page, "Go on with the default")


def advise_and_approve(page, tabs):
    click(page, "Advise as a DMC member")
    says(page, "Your advice is wanted")
    tabs.photograph(page, "committee")
    click(page, "Default of Icarus Capital")
    says(page, "The portfolio, at its last")
    tabs.photograph(page, "committee-portfolio")
    click(page, "DM Auction D-GBP-1")
    tabs.photograph(page, "committee-terms")
    click(page, "Give advice")
    page.get_by_label("Go ahead", exact=True).check()
    page.get_by_label("Reasons").fill("The book is hedged, and the market is calm.")
    tabs.photograph(page, "committee-advice")
    click(page, "Save")
    click(page, "Go on as the operator")
    click(page, "Review it")
    says(page, "Approve exactly this")
    says(page, "The book is hedged, and the market is calm.")
    tabs.photograph(page, "approval")
    click(page, "Approve exactly this")


def sell_the_rest(page, tabs):
    click(page, "Bid as a trader")
    win_the_portfolio(page, "GBP")
    click(page, "See who pays")
    click(page, "Portfolio")
    says(page, "H-EUR-1: 2 of its units, with ATL")
    says(page, "Passed to Atlantis Bank")
    tabs.photograph(page, "portfolio")

    # The hedged EUR trades are made into a unit, and left to the robots.
    click(page, "Default of Icarus Capital")
    click(page, "Propose a DM Auction")
    tabs.photograph(page, "new-unit")
    click(page, "Propose")
    click(page, "Become the other operator")
    click(page, "Approve exactly this")
    click(page, "Close it now")
    says(page, "Camelot Markets CAM wins")
    tabs.photograph(page, "dm-result-operator")


def publish(page, tabs):
    click(page, "Go to the next step")
    says(page, "Everything is sold.")
    click(page, "Waterfall")
    click(page, "Propose to publish")
    click(page, "Become the other operator")
    click(page, "Approve exactly this")
    says(page, "The result is published.")
    click(page, "Read a member's own")
    says(page, re.compile("You pay .* of a loss of EUR"))
    says(page, "That is the end of the tour.")
    tabs.photograph(page, "contribution")
