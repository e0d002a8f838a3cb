"""Each step on the start page leads to a page that offers what the step's button says."""

from lxml import html

from closeout_core.swaps.writers import trades_csv
from tests.books import load_market, run_task, trades, upload
from tests.closeout.apps.fund.office import Office
from tests.world import quote

# What the page must have for each button: another button or link with these words, or a heading.
OFFERED = {
    "Open the portfolio": "Upload trades",
    "Check them": "to the book",
    "Upload market data": "Read the files",
    "Upload newer data": "Read the files",
    "Propose a hedge": ("Hedge EUR", "Propose"),
    "Propose a DM Auction": "Propose",
    "Record an independent trade": "Enter",
    "Make a second offer": "offer",
    "Review it": "Approve exactly this",
    "See who has bid": "Extend",
    "See the answers": "Working",
    "Demand Further Contributions": "Demand Further Contributions",
    "Record payments": "Record payments",
    "Open the waterfall": "Propose to publish",
    "See who pays": "Members' statements",
    "Propose to finish": "Propose",
    "Read the report": "PDF",
    "Collect it": ("Propose", "Record"),
    "Release it": "Propose",
}


def follow_steps(person):
    """The start page's text, and the buttons of its steps, each of which has been followed."""
    person.browser.force_login(person.role.user)  # Days may have passed.
    start = html.fromstring(person.page("/control/"))
    buttons = start.xpath("//div[contains(@class, 'step')]/span[@class='actions']/a")
    for button in buttons:
        target = html.fromstring(person.page(button.get("href")))
        controls = [each.text_content() for each in target.xpath("//main//button | //main//a")]
        wanted = OFFERED[button.text]
        either = (wanted,) if isinstance(wanted, str) else wanted
        assert any(words in each for words in either for each in controls), (button.text, controls)
    return " ".join(start.text_content().split()), {button.text for button in buttons}


def test_from_the_declaration_to_the_sale(world):
    def buttons(person=world.operator):
        return follow_steps(person)[1]

    assert "Open the portfolio" in buttons()
    files = [upload("book.csv", trades_csv(trades()[:3]))]
    task = run_task(world, "trades/", {"group": "IRS", "files": files})
    assert "Check them" in buttons()
    world.operator.do(f"tasks/{task['id']}/acceptance/")
    assert {"Upload market data", "Propose a hedge"} <= buttons()
    load_market(world)
    assert "Propose a hedge" in buttons()
    proposal = world.propose("hedging").json()
    assert "Review it" in buttons(world.approver)
    world.approve(proposal)
    world.atl.bid(f"auctions/{proposal['subject']}/", lines=[quote(2, 900, -1000)])
    world.announce("dm", currency="USD")
    assert "See who has bid" in buttons()
    world.close()
    assert {"See the answers", "Record an independent trade"} <= buttons()
    world.wait(6 * 24 * 3600)
    assert {"Make a second offer", "Propose a DM Auction", "Upload newer data"} <= buttons()


def test_from_the_sale_to_the_report(world):
    office = Office(world)
    office.sell(300)
    assert follow_steps(world.operator)[1] == {"Demand Further Contributions", "Open the waterfall"}
    office.demand(total="36m")
    office.realise()
    assert {"Record payments", "Propose to finish"} <= follow_steps(world.operator)[1]
    office.go_to("2026-12-22")
    assert "Collect it" in follow_steps(world.operator)[1]
    office.finish()
    assert "Read the report" in follow_steps(world.operator)[1]


def test_no_demand_is_suggested_once_the_capped_period_is_over(world):
    office = Office(world)
    office.sell(300)
    office.realise()
    office.go_to("2027-06-01")
    text, buttons = follow_steps(world.operator)
    assert "is uncovered. The Capped Period ended on" in text
    assert "Demand Further Contributions" not in buttons


def test_nor_once_every_cap_is_used_up(world):
    office = Office(world)
    office.sell(2000)
    office.demand(amounts={"ATL": "120m", "BRI": "100m", "CAM": "120m", "ELD": "20m"})
    office.realise()
    text, buttons = follow_steps(world.operator)
    assert "Every Liability Cap is used up" in text
    assert "Demand Further Contributions" not in buttons


def test_the_step_to_finish_says_what_must_come_first(world):
    office = Office(world)
    office.sell(10)
    office.realise()
    facts = world.operator.get(world.default)["facts"] | {"reason": "A rate was missing"}
    facts["fx"]["GBP"] = "0.85"
    world.operator.do(f"{world.default}amendment/", facts)
    text, _ = follow_steps(world.approver)
    assert 'cannot be finished yet. "Correct the figures of' in text


def test_the_start_page_has_overdue_shortfalls_and_requests_for_excess(world):
    office = Office(world)
    office.moved("requirement", "ELD", group="IRS", amount="12m")
    office.moved("cash", "ATL", amount="5m")
    world.coordinator("ATL").do("fund/release-request/", {"amount": "4m"})
    assert "short, which was due" not in follow_steps(world.operator)[0]
    office.go_to("2026-12-22")
    text, buttons = follow_steps(world.operator)
    assert "El Dorado Trust is EUR 2,000,000.00 short, which was due on" in text
    assert "Atlantis Bank asks for EUR 4,000,000.00 of its excess." in text
    assert {"Collect it", "Release it"} <= buttons

    office.moved("expense", "ATL", amount="2m")
    assert "amount=3000000.00" in world.operator.page("/control/")
    office.moved("expense", "ATL", amount="3m")
    assert "Release it" not in follow_steps(world.operator)[1]
