"""From an empty database to a decided auction, each role in its own browser and with no shell."""

from datetime import date, timedelta

import pytest
from playwright.sync_api import expect

from tests.servers import click, fill, pair_app, says

PASSWORD = "correct horse battery"
TODAY = date.today()  # noqa: DTZ011
TABLES = {
    "members": "member,name\nICA,Icarus Capital\nATL,Atlantis Bank\nBRI,Brigadoon\nAGT,Oz Agency",
    "licences": "member,group,currency\nICA,IRS,EUR\nATL,IRS,EUR\nBRI,IRS,EUR",
    "accounts": "member,account,kind,group,currencies\nATL,A1,own,IRS,EUR\nBRI,A1,own,IRS,EUR",
    "contributions": "member;group;requirement\nICA;IRS;10.000.000\nATL;IRS;60.000.000\n"
    "BRI;IRS;50.000.000",
    "volumes": "member,group,date,kind,volume\n"
    + "\n".join(
        f"{code},IRS,{TODAY - timedelta(9)},own,{size}" for code, size in (("ATL", 5), ("BRI", 7))
    ),
}
LET_TIME_PASS = """
from django.utils import timezone
from auctions import models, window
now = timezone.now()
models.Auction.objects.filter(kind="dm").update(closes_at=now, beat_at=now)
window.set_timers(models.Auction.objects.get(kind="dm"))
"""


def file(name, text):
    return [{"name": name, "mimeType": "text/csv", "buffer": text.encode()}]


class House:
    def __init__(self, tabs, setup_url):
        self.tabs, self.url = tabs, setup_url.partition("/setup/")[0]
        self.operator = page = tabs.open(setup_url)
        fill(page, {"The clearing house's name": "Utopia Clearing", "Your username": "operator"})
        self.choose_password(page, "Set up")

    def choose_password(self, page, button):
        for field in page.locator("[type=password]").all():
            field.fill(PASSWORD)
        click(page, button)
        pair_app(page)

    def go(self, page, path):
        page.goto(self.url + path)
        return page

    def do(self, page, step, fields, button, picture=None):
        click(page, step)
        fill(page, fields)
        if picture:
            self.tabs.photograph(page, picture)
        click(page, button)

    def invite(self, inviter, username, role, firm=None):
        fields = {"Username": username, "Role": role} | ({"Firm": firm} if firm else {})
        self.do(self.go(inviter, "/people/"), "Invite a person", fields, "Invite")
        page = self.tabs.open(inviter.locator(".secret").inner_text())
        self.choose_password(page, "Choose this password")
        says(page, username)
        return page

    def approve(self):
        says(self.operator, "Nothing happens until approver does")
        self.approver.goto(self.operator.url)
        click(self.approver, "Approve exactly this")
        says(self.approver, "Approved and done")


@pytest.fixture
def house(installation, tabs):
    yield House(tabs, installation.serve())
    assert "Traceback" not in installation.log.read_text()


def set_up(house):
    operator, picture = house.operator, house.tabs.photograph
    says(operator, "To be ready for a default")
    picture(operator, "checklist")
    house.do(operator, "Enter them", {"Dedicated Amount": "20m", "Second skin": "10m"}, "Save")
    house.do(operator, "Add a group", {"Code": "IRS", "Margin of all": "9bn"}, "Save")
    for table, text in TABLES.items():
        house.do(operator, table, {"File": file(f"{table}.csv", text)}, "Preview", "import")
        picture(operator, "import-preview")
        click(operator, "Import all of it")
    picture(operator, "members")
    house.approver = house.invite(operator, "approver", "operator")
    house.auditor = house.invite(operator, "auditor", "auditor")
    house.dmc = house.invite(operator, "brigadoon-dmc", "dmc", "BRI")
    house.coordinator = house.invite(operator, "atlantis-coordinator", "coordinator", "ATL")
    house.agency = house.invite(operator, "oz-coordinator", "coordinator", "AGT")
    house.trader = house.invite(house.coordinator, "atlantis-trader", "trader")
    house.agent = house.invite(house.agency, "oz-trader", "trader")
    picture(house.go(operator, "/people/"), "people")

    committee = {"Name": "Swaps committee", "Established on": str(TODAY), "IRS": True}
    house.do(house.go(operator, "/admin/committee/committee/"), "Add committee", committee, "Save")
    seat = {"Employer told on": str(TODAY - timedelta(99)), "Agreement signed on": str(TODAY)}
    house.do(operator, "Add a seat", seat, "Save", "seat")
    says(operator, "The agreement was signed late")
    picture(operator, "committee-seats")


def arrange(house):
    coordinator, operator = house.coordinator, house.operator
    house.do(
        house.go(coordinator, "/firm/"), "Sign the agreement", {"EUR": True}, "Sign", "agreement"
    )
    named = {"As": "bidding_agent", "Its member code": "AGT"}
    house.do(coordinator, "Let another firm bid", named, "Appoint")
    house.do(coordinator, "Change approval", {"A second person": True}, "Save")
    click(house.go(house.agency, "/firm/"), "Accept")
    click(house.go(operator, "/control/participants/"), "Countersign")
    house.tabs.photograph(operator, "participants")
    house.do(operator, "Appoint", {"EUR": True}, "Appoint")
    house.do(operator, "Send a survey", {"Swaps": "EUR; IRS; 10Y; 100m"}, "Send")
    house.tabs.photograph(house.go(coordinator, "/firm/"), "firm")
    coordinator.get_by_role("link", name="Hedging Survey of").click()
    house.do(coordinator, "Answer", {"10Y IRS": "0.4"}, "Send answers")
    says(coordinator, "Thank you.")
    operator.get_by_role("link", name="Hedging Survey of").click()
    house.tabs.photograph(operator, "survey")
    house.do(operator, "What it suggests for EUR", {"DV01": "50k"}, "Work it out")
    says(operator, "EUR 40,000.00 a unit")
    house.tabs.photograph(operator, "guidance")
    change = {"Title": "Shorter windows", "What changes": "Windows may be ten minutes long."}
    house.do(house.go(operator, "/rules/"), "Give notice of a change", change, "Publish")
    house.do(house.go(coordinator, "/rules/"), "Send objection", {"Text": "Too short."}, "Send")
    says(coordinator, "Objection by Atlantis Bank")
    house.tabs.photograph(coordinator, "rules")


def announce(house):
    operator = house.go(house.operator, "/control/")
    facts = {"Member": "ICA", "The defaulter had": True, "Value at the last": "EUR 100m"}
    house.do(operator, "Declare a default", facts | {"Reason": "No margin"}, "Propose", "declare")
    house.approve()
    default = house.approver.url
    operator.goto(default)
    terms = {
        "Units for sale": "5",
        "Minimum units": "2",
        "Maximum Hedging": "40k",
        "The winners": "B",
    }
    house.do(operator, "New Hedging Auction", terms, "Propose", "new-hedging")
    says(operator, "The minimums cover only 4 of the 5 units.")
    house.approve()
    operator.goto(default)
    terms = {"Mid-Market": "50m", "Initial Margin": "8m", "Portfolio files": file("unit.csv", "id")}
    house.do(operator, "New DM Auction", terms, "Propose", "new-dm")
    click(house.go(house.dmc, "/admin/"), "DM Auction D-EUR-1")
    house.do(house.dmc, "Give advice", {"Do not go ahead": True, "Reasons": "Hedge first."}, "Save")
    return default


def bid(house, default):
    trader, agent, operator = house.trader, house.agent, house.operator
    house.go(agent, "/auctions/")
    click(agent, "Bid in H-EUR-1 for Atlantis Bank")
    house.go(trader, "/desk/")
    expect(trader.locator("html")).to_have_attribute("data-feed", "connected")
    fill(trader, {"Line 1, units": "7"})
    agent.get_by_label("Line 1, units").evaluate(
        """field => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text", "1\\t-10.000,50\\t-9.000,00\\n1\\t-11k\\t-9.500,00");
            field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }"""
    )
    says(agent, "You receive EUR 10,000.50 a unit")
    click(agent, "Place bid")
    says(trader, "Placed by oz-trader")
    expect(trader.get_by_label("Line 1, units")).to_have_value("7")

    house.approve()
    trader.reload()
    sale = trader.locator("section", has_text="DM Auction D-EUR-1")
    fill(sale, {"Price, EUR": "45m"})
    click(sale, "Send for approval")
    says(trader, "Not a bid yet.")
    house.tabs.photograph(trader, "desk")
    click(house.go(house.coordinator, "/auctions/"), "DM Auction D-EUR-1")
    click(house.coordinator, "Approve and place")
    says(house.coordinator, "This bid is stored, and counts.")

    operator.goto(default)
    click(operator, "DM Auction D-EUR-1")
    call = {"Firm": "BRI", "Price": "30m", "Who called": "Its desk: the network is down"}
    house.do(operator, "Bid by phone", call, "Propose", "phoned")
    house.auditor.goto(operator.url)
    assert "30,000,000" not in house.auditor.content()
    house.approve()


def test_each_role_does_its_work_from_an_empty_installation(house, installation):
    set_up(house)
    arrange(house)
    default = announce(house)
    bid(house, default)
    trader, operator, picture = house.trader, house.operator, house.tabs.photograph

    picture(house.go(trader, "/notices/"), "notices")
    trader.get_by_role("link", name="Invitation to DM Auction").click()
    says(trader, "Your firm must bid.")
    picture(trader, "notice")
    click(trader, "Go there")
    click(trader, "unit.csv")
    with trader.expect_download() as download:
        click(trader, "I acknowledge this: download")
    assert download.value.path().read_text() == "id"
    click(trader, "Back")
    trader.context.set_offline(True)
    expect(trader.get_by_text("The connection is lost")).to_be_visible()
    trader.context.set_offline(False)

    operator.goto(default)
    click(operator, "Open the draft")
    says(operator, "Hedge first.")
    picture(operator, "bafin")
    click(operator, "It has been sent")
    meeting = {
        "Starts": f"{TODAY + timedelta(2)}T09:00",
        "Place": "Room 1",
        "Agenda": "The auctions",
    }
    house.do(house.go(operator, "/admin/committee/meeting/"), "Add meeting", meeting, "Save")
    says(house.go(house.dmc, "/admin/"), "Room 1")
    house.do(house.go(operator, "/control/drills/"), "Start a drill", {"Name": "Winter"}, "Start")
    house.do(operator, "Stand in", {"Temper": "keen"}, "Save")
    picture(operator, "drill")
    click(operator, "Enter the drill")
    says(operator, "No trade or payment here is real.")

    installation.python(LET_TIME_PASS)
    says(trader, "and take over the portfolio.")
    house.auditor.goto(default)
    click(house.auditor, "DM Auction D-EUR-1")
    expect(house.auditor.get_by_role("row", name="BRI Insufficient")).to_be_visible()
    says(
        house.go(house.auditor, "/control/journal/?topic=bids"),
        "Saw the price that Brigadoon (BRI) phoned in",
    )
    picture(house.auditor, "journal")
