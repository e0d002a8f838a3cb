"""The ticket in Chromium: pastes from the real clipboard, and a late bid on a phone."""

from playwright.sync_api import expect

from tests.servers import PHONE, click, fill, says

SALE = """
from django.utils import timezone
from auctions import models, window
now, sale = timezone.now(), models.Auction.objects.filter(id="{}")
"""


def paste(page, label, text):
    page.get_by_label(label).focus()
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("ControlOrMeta+v")


def holds(page, *lines):
    for number, line in enumerate(lines, 1):
        for column, value in zip(("units", "price for A", "price for B"), line, strict=True):
            expect(page.get_by_label(f"Line {number}, {column}")).to_have_value(value)


def test_a_trader_pastes_a_ladder_and_then_bids_late_from_a_phone(installation, tabs):
    demo = installation.demo()
    page = tabs.open(demo.url)
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    click(page, "Start the tour")
    says(page, "My auctions")
    page.goto(f"{demo.url}/auctions/{demo.open_auction('hedging')}/")
    paste_and_undo(page, tabs)
    installation.environment["CLOSEOUT_DATA"] = str(installation.folder / "data")
    bid_late(page, tabs, installation, demo)


def paste_and_undo(page, tabs):
    first, second = ("2", "-100,000.00", "85,000.00"), ("1", "-41,237.00", "38,914.00")
    paste(page, "Line 1, price for A", "2\t-100,000\t85,000\r\n1\t-41,237\t38,914\r\n")
    holds(page, first, second)
    says(page, "The comma marks thousands throughout")

    paste(page, "Line 1, price for A", "-90000.4567\r\n-42000\r\n")
    holds(page, ("2", "-90,000.46", "85,000.00"), ("1", "-42,000.00", "38,914.00"))
    says(page, "Line 1, price for A: -90000.4567 is rounded to EUR -90,000.46.")
    tabs.photograph(page, "pasted")
    page.keyboard.press("ControlOrMeta+z")
    holds(page, first, second)

    paste(page, "Line 2, price for A", "1.250\t-1.300\r\n1.270\t-1.310\r\n")
    says(page, "Nothing is filled in yet")
    holds(page, first, second)
    tabs.photograph(page, "paste-in-doubt")
    click(page, "1250")
    holds(page, first, ("1", "1,250.00", "-1,300.00"), ("", "1,270.00", "-1,310.00"))
    click(page, "Undo")
    holds(page, first, second, ("", "", ""))

    paste(page, "Line 1, price for B", "USD 5\r\n")
    says(page, "is not an amount in EUR")
    holds(page, first, second)

    upload = {"name": "l.csv", "mimeType": "text/csv", "buffer": b"3;-41.237;38.914"}
    page.locator(".ticket [type=file]").set_input_files([upload])
    holds(page, ("3", "-41,237.00", "38,914.00"), ("", "", ""))
    click(page, "Read it the other way")
    holds(page, ("3", "-41.24", "38.91"))


def bid_late(page, tabs, installation, demo):
    sale = demo.open_auction("dm")
    page.set_viewport_size(PHONE)
    # The phone has not heard of the deadline, or it would have taken the ticket away.
    page.route(url := f"{demo.url}/auctions/{sale}/", deaf)
    page.goto(url)
    fill(page, {"Price": "-35m"})
    installation.python(SALE.format(sale) + "sale.update(closes_at=now, beat_at=now)")
    click(page, "Place bid")
    says(page, "Not placed.")
    page.unroute(url)
    installation.python(SALE.format(sale) + "window.set_timers(sale.get())")
    says(page, "You had to bid, and did not")
    expect(page.get_by_text("Not placed.")).to_be_in_viewport(ratio=1)
    tabs.photograph(page, "late-bid")


def deaf(route):
    route.abort() if "closeout-refresh" in route.request.headers else route.continue_()
