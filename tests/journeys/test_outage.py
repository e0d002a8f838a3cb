"""A real server is killed just before a close, and its operators take it from there."""

import time
from datetime import UTC, datetime, timedelta

from click.testing import CliRunner
from playwright.sync_api import expect

from closeout import proofs
from closeout.cli import main
from tests.servers import click, eventually, fill, says


def step(demo, path, body):
    proposal = demo.call(demo.user("operator"), "POST", path, body)
    assert proposal.status_code == 201, proposal.text
    return approve(demo, proposal.json()["id"])


def approve(demo, proposal):
    path = f"proposals/{proposal}/approval/"
    return demo.call(demo.user("operator", 1), "POST", path).raise_for_status().json()


def signed_in(tabs, demo, user, path):
    page = tabs.open(f"{demo.url}/sign-in/?next={path}")
    fill(page, {"Username": user["username"], "Password": user["password"]})
    page.get_by_role("button", name="Sign in").click()
    return page


def test_an_auction_whose_server_died_is_held_reopened_and_decided(installation, tabs):
    demo = installation.demo()
    trader, first = demo.user("trader"), demo.user("operator")
    known = demo.call(trader, "GET", f"auctions/{demo.open_auction('hedging')}/").json()
    terms = {"code": "H9", "group": known["group"], "currency": known["currency"], "units": 2}
    terms |= {"minimum_units": 1, "max_spread": "9000", "hedge_side": "A", "window_seconds": 6}
    announced = step(demo, "defaults/1/hedging-auctions/", terms | {"invited": [trader["member"]]})
    auction = f"auctions/{announced['subject']}/"
    placeholder = {"lines": [{"units": 2, "price_a": "-900m", "price_b": "900m"}], "confirm": True}
    demo.call(trader, "POST", f"{auction}bids/", placeholder).raise_for_status()
    demo.process.kill()
    time.sleep(5)  # With the start, an outage well over the five seconds that are let pass.

    demo = installation.demo()
    eventually(lambda: demo.call(trader, "GET", auction).json()["status"] == "held")
    bidder = signed_in(tabs, demo, trader, f"/{auction}")
    says(bidder, "It takes no bids, and yours stay sealed")
    tabs.photograph(bidder, "held-trader")
    operator = signed_in(tabs, demo, first, f"/control/{auction}")
    says(operator, "No bid could be stored")
    tabs.photograph(operator, "held-operator")
    click(operator, "Reopen")
    tabs.photograph(operator, "reopen")

    bidder.goto(f"{demo.url}/desk/")
    says(bidder, "is held. If it is reopened, its ticket comes back here.")
    closes_at = (datetime.now(UTC) + timedelta(seconds=10)).isoformat()
    step(demo, f"{auction}extension/", {"closes_at": closes_at, "reason": "Our outage"})
    demo.call(first, "POST", f"{auction}hold/", {"reason": "To be sure"}).raise_for_status()
    real = {"lines": [{"units": 2, "price_a": "1000", "price_b": "-2000"}], "confirm": True}
    demo.call(trader, "POST", f"{auction}bids/", real).raise_for_status()
    expect(bidder.get_by_role("heading", name="Hedging Auction H9")).to_be_visible()

    operator.goto(f"{demo.url}/control/{auction}")
    says(operator, "is held, and waits for two operators")
    click(operator, "Decide as it stands")
    fill(operator, {"Reason": "All have bid"})
    click(operator, "Propose to decide it")
    says(operator, "Nothing can undo that")
    tabs.photograph(operator, "decision")
    approve(demo, operator.url.split("/")[-2])
    result = demo.call(first, "GET", f"{auction}result/").json()["result"]
    assert [award["price"] for award in result["awards"]] == ["1000.00"]

    journal = installation.folder / "journal.jsonl"
    journal.write_bytes(demo.call(first, "GET", "journal/export/").content)
    found = proofs.verify(journal)["journal"]
    assert {outage["auction"] for outage in found["outages"]} == {"Hedging Auction H9"}
    assert [hold["outcome"] for hold in found["holds"]] == ["reopened", "decided as it stood"]
    assert "Held. No bid" in CliRunner().invoke(main, ["verify", str(journal)]).output
