"""A book of futures from its upload to the booking file, in Chromium."""

import csv
from datetime import UTC, datetime, timedelta

from tests.journeys.keyboard import type_into
from tests.servers import click, fill, says

BOOK = """account;id;instrument;quantity;currency;value;margin;expiry;trader
OWN;X-71;Utopia 10Y Mar;1.204;USD;-60.200,00;2.408.000,00;2027-03;Daedalus
OWN;X-72;Utopia 2Y Mar;-600;USD;12.000,00;300.000,00;2027-03;Daedalus
A1;X-73;Utopia 10Y Jun;50;USD;0,00;100.000,00;2027-06;A client
"""
# The demo's visitor clears no futures, and its defaulter has none in dollars.
SCENE = """
from members.defaults.models import Default
from members.models import Account, Licence, LiquidationGroup, Member
group = LiquidationGroup.objects.get(code="LISTED")
own = {"member": Member.objects.get(code="ATL"), "group": group}
Licence.objects.create(**own, currency="USD")
Account.objects.create(**own, code="FUTURES", kind="own", currencies=["USD"])
default = Default.objects.get()
default.opening_json["groups"]["LISTED"]["settled_value"]["USD"] = "0"
default.save()
"""


def rows_of(page, link):
    with page.expect_download() as download:
        click(page, link)
    return list(csv.DictReader(download.value.path().read_text().splitlines()))


def test_a_futures_book_is_uploaded_cut_sold_in_units_and_handed_over(installation, tabs, tmp_path):
    demo = installation.demo()
    installation.environment["CLOSEOUT_DATA"] = str(installation.folder / "data")
    installation.python(SCENE)
    operator, approver, trader = (tabs.open(demo.url) for _ in range(3))
    click(operator, "Operator")
    click(operator, "Default of Icarus Capital")
    says(operator, "D-FUTURES-1")
    upload(operator, tabs, tmp_path / "futures.csv")
    cut_into_units(operator, tabs)
    propose(operator, tabs)

    click(approver, "Second operator")
    approver.goto(operator.url)
    says(approver, "Bidders see")
    tabs.photograph(approver, "futures-proposal")
    approver.get_by_role("button", name="Approve exactly").click()
    says(approver, "Approved")

    auction = demo.call(demo.user("trader"), "GET", "auctions/").json()["results"]
    [auction] = [each["id"] for each in auction if each["code"] == "D-USD-2"]
    click(trader, "Start the tour")
    trader.goto(f"{demo.url}/auctions/{auction}/")
    type_into(trader, "Line 1, units", "3\n-5000")
    click(trader, "Place bid")
    says(trader, "This bid is stored, and counts.")
    click(trader, "Close the window now")
    click(trader, "Your confirmation and share")
    says(trader, "You receive USD 15,000.00 on")
    click(trader, "positions.csv")
    with trader.expect_download() as download:
        trader.locator("main button.primary").click()
    share = csv.DictReader(download.value.path().read_text().splitlines())
    assert [(row["quantity"], row["expiry"]) for row in share] == [
        ("300", "2027-03"),
        ("-150", "2027-03"),
    ]
    trader.goto(f"{demo.url}/auctions/{auction}/confirmation/")
    says(trader, "Utopia 10Y Mar")
    tabs.photograph(trader, "futures-confirmation")
    assert "X-71" not in trader.content() and "Daedalus" not in trader.content()

    operator.goto(f"{demo.url}/control/auctions/{auction}/")
    says(operator, "all 12 units sold")
    tabs.photograph(operator, "futures-result")
    booked = rows_of(operator, "Booking file")
    own = {row["id"]: row["quantity"] for row in booked if row["member"] == "ATL"}
    assert own == {"X-71": "300", "X-72": "-150"}
    for name, whole in (("X-71", 1200), ("X-72", -600)):
        assert sum(int(row["quantity"]) for row in booked if row["id"] == name) == whole
    click(operator, "Portfolio")
    says(operator, "Shared among the winners of D-USD-2")
    tabs.photograph(operator, "futures-sold")
    assert "Traceback" not in installation.log.read_text()


def upload(operator, tabs, file):
    file.write_text(BOOK)
    click(operator, "Portfolio")
    click(operator, "Upload positions")
    yesterday = f"{datetime.now(UTC) - timedelta(days=1):%Y-%m-%dT%H:%M}"
    fill(operator, {"Files": [file], "Liquidation group": "LISTED"})
    fill(operator, {"Valued at": yesterday, "Valued by": "Prisma"})
    tabs.photograph(operator, "futures-upload")
    click(operator, "Read the files")
    says(operator, "Not known, so treated as a client's")
    tabs.photograph(operator, "futures-read")
    click(operator, "Add them to the book")
    says(operator, "from Prisma as of")


def cut_into_units(operator, tabs):
    card = operator.locator("section", has_text="3 USD positions in LISTED")
    card.get_by_role("link", name="Cut into lots or units").click()
    fill(operator, {"Identical units": "12"})
    tabs.photograph(operator, "futures-split-form")
    click(operator, "Work out the lots")
    says(operator, "The contracts that do not divide into units")
    says(operator, "Held back for a client, and so in no lot: A1.")
    tabs.photograph(operator, "futures-split")
    click(operator, "Cut the book")
    says(operator, "2,700,000.00")
    tabs.photograph(operator, "futures-lots")


def propose(operator, tabs):
    click(operator, "Sell L1")
    fill(operator, {"expiry": True})
    operator.get_by_role("group", name="Voluntary bidders").get_by_label("Atlantis").check()
    click(operator, "Suggest by size")
    says(operator, "You can edit them")
    tabs.photograph(operator, "futures-terms")
    click(operator, "Propose")
    says(operator, "Announce DM Auction D-USD-2")
